"""Dense products and factorisations, against the OpenBLAS that NumPy and SciPy bring."""

import subprocess
import time
from functools import partial

import numpy as np
from common import BIN, markdown
from peers import timed
from scipy.linalg import lapack


def main() -> None:
    rows: list[list[object]] = [["X", "XᵀX", "pivoted Cholesky", "a form for every ridge"]]
    for shape in ((50_000, 400), (30_000, 1_000), (6_000, 3_000)):
        time.sleep(0.5)  # Idle BLAS threads spin for a while, and would hold a core.
        ours = subprocess.check_output([BIN / "sumcor_products", *map(str, shape)], text=True)
        x = np.random.default_rng(0).normal(size=shape)
        gram = x.T @ x
        works = (
            partial(np.matmul, x.T, x),
            partial(lapack.dpstrf, gram),
            partial(np.linalg.eigh, gram),
        )
        theirs = [min(timed(work)[1] for _ in range(3)) for work in works]
        pairs = zip(map(float, ours.split()), theirs, strict=True)
        rows.append([f"{shape[0]:,} × {shape[1]:,}", *(f"{a:.3f} / {b:.3f}" for a, b in pairs)])
    print(markdown(rows))


if __name__ == "__main__":
    main()
