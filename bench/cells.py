"""Single cells: a whole fit beside the usual pipeline's SVDs, its growth, its kernels, and Dask.

Usage: cells.py [PART...]     of speed, growth, products and dask_chunks; by default all
"""

import operator
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import dask
import dask.array as da
import numpy as np
import scipy.sparse as sp
from common import BIN, markdown, sumcor
from dask_rows import WORKER_BYTES, local_dask
from datasets import cells
from sumcor import GCCA

NAMES, ROWS, COMPONENTS = ("rna", "atac"), 10_000, 20
FLAGS = ["-k", COMPONENTS, "--normalize", "rna=log", "--normalize", "atac=tfidf", "-q"]


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def write(folder: Path, views: list[Any], prefix: str = "") -> list[str]:
    for name, view in zip(NAMES, views, strict=True):
        sp.save_npz(folder / f"{prefix}{name}", view, compressed=False)
    return [f"{name}={folder}/{prefix}{name}.npz" for name in NAMES]


def whole_process(files: list[str], model: Path, *flags: str) -> tuple[float, float]:
    """Its seconds, and the most bytes of its own that it was seen to hold."""
    line = [str(word) for word in (BIN / "sumcor", "fit", *files, *FLAGS, *flags, "-o", model)]
    started, peak = time.perf_counter(), 0
    with subprocess.Popen(line, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            status = Path(f"/proc/{process.pid}/status").read_text().partition("RssAnon:")[2]
            peak = max(peak, 1024 * int(status.split()[0]) if status else 0)
            time.sleep(0.01)
    if process.returncode:
        raise RuntimeError("the fit failed")
    return time.perf_counter() - started, peak


def usual_pipeline(train: list[Any], test: list[Any]) -> tuple[float, float]:
    """The seconds of its SVDs alone, and what CCA of those captures."""
    # Not at the top, or every Dask worker would load them.
    from sklearn.decomposition import TruncatedSVD
    from sklearn.feature_extraction.text import TfidfTransformer
    from sklearn.preprocessing import normalize

    depth = np.median(np.asarray(train[0].sum(1)))
    steps = (
        lambda x: (depth * normalize(x, "l1")).log1p(),
        TfidfTransformer(sublinear_tf=True).fit(train[1]).transform,
    )
    seconds, old, new = 0.0, [], []
    for step, rows, more in zip(steps, train, test, strict=True):
        svd, prepared = TruncatedSVD(50, random_state=0), step(rows).astype(np.float32)
        started = time.perf_counter()
        old.append(svd.fit_transform(prepared))
        seconds += time.perf_counter() - started
        new.append(svd.transform(step(more)))
    return seconds, GCCA(COMPONENTS, "none").fit(old).evaluate(new, retrieval=False)["captured"]


def speed(folder: Path, train: list[Any], test: list[Any]) -> None:
    files, new, model = write(folder, train), write(folder, test, "new_"), folder / "model"
    entries = sum(view.nnz for view in train)
    theirs, captured = usual_pipeline(train, test)
    rows: list[list[object]] = [
        ["", "seconds", "speed-up", "held-out captured", "own bytes for each nonzero"],
        ["scikit-learn's two SVDs alone", f"{theirs:.1f}", 1, f"{captured:.1f}", ""],
    ]
    for name, flags, repeats in (("sumcor", (), 5), ("with `--rank full`", ("--rank", "full"), 1)):
        runs = sorted(whole_process(files, model, *flags) for _ in range(repeats))
        seconds, peak = runs[repeats // 2]
        captured = sumcor("evaluate", model, *new).result["captured"]
        figures = f"{seconds:.2f} {theirs / seconds:.1f} {captured:.1f} {peak / entries:.1f}"
        rows.append([name, *figures.split()])
    print(markdown(rows), flush=True)


def growth(folder: Path, train: list[Any], _: list[Any]) -> None:
    """The larger study repeats the cells, so that it takes as many steps."""
    rows = []

    for copies in (1, 10):
        files = write(folder, [sp.vstack([x] * copies) for x in train])
        seconds, peak = min(whole_process(files, folder / "model") for _ in range(2))
        rows.append([f"{copies * ROWS:,}", f"{seconds:.1f}", round(peak / 1e6)])
    print(markdown([["cells", "seconds", "own memory, MB"], *rows]))


def in_pairs(pool: ThreadPoolExecutor, views: list[Any], thin: list[Any]) -> list[Any]:
    return list(pool.map(operator.matmul, views, thin))


def products(folder: Path, train: list[Any], _: list[Any]) -> None:
    """With 16 columns. SciPy has one thread for each view, as the others do."""
    files = [file.partition("=")[2] for file in write(folder, train)]
    lines = subprocess.check_output([BIN / "sumcor_kernels", *files], text=True).splitlines()
    rows: list[list[object]] = [["both views, ms", "sumcor", "Eigen", "GraphBLAS", "SciPy"]]
    for line, views in zip(lines, (train, [view.T for view in train]), strict=True):
        thin = [np.ones((view.shape[1], 16), np.float32) for view in views]
        with ThreadPoolExecutor(2) as pool:
            seconds = min(timed(partial(in_pairs, pool, views, thin)) for _ in range(5))
        rows.append([*line.split(" | ")[1:5], f"{1e3 * seconds:.1f}"])
    print(markdown(rows), flush=True)


def dask_chunks(folder: Path, train: list[Any], test: list[Any]) -> None:
    """Of 20,000 columns each. The chunks recur until they are three times the workers' memory."""
    train, test = ([view[:, :20_000] for view in part] for part in (train, test))
    size, lazy = 2500, []
    copies = int(3 * 2 * WORKER_BYTES / sum(8 * view.nnz for view in train)) + 1
    for name, view in zip(NAMES, train, strict=True):
        paths = [folder / f"{name}{first}.npz" for first in range(0, ROWS, size)]
        for number, path in enumerate(paths):
            sp.save_npz(path, view[number * size : (number + 1) * size], compressed=False)
        loads = (dask.delayed(sp.load_npz, pure=False)(path) for path in paths * copies)
        shape, meta = (size, view.shape[1]), view[:0]
        lazy.append(da.concatenate([da.from_delayed(x, shape, meta=meta) for x in loads]))
    model = GCCA(COMPONENTS, normalize=["log", "tfidf"])
    rows: list[list[object]] = [["", "GB", "seconds", "held-out captured"]]

    def measure(name: str, views: list[Any], times: int) -> None:
        seconds = timed(lambda: model.fit(views))
        captured = model.evaluate(test, retrieval=False)["captured"]
        size = times * sum(8 * view.nnz for view in train) / 1e9
        rows.append([name, f"{size:.1f}", f"{seconds:.1f}", f"{captured:.1f}"])

    measure("in memory", [sp.vstack([view] * copies) for view in train], copies)
    with local_dask() as client:
        victim = next(iter(client.run(os.getpid).values()))
        killer = threading.Timer(20, os.kill, (victim, signal.SIGKILL))
        killer.start()
        measure("on Dask, with a worker killed after 20 s", lazy, copies)
        killer.cancel()
    print(markdown(rows), flush=True)


def main() -> None:
    views = cells(np.random.default_rng(20), ROWS + 3000, (20_000, 100_000), 1500)
    for part in (speed, growth, products, dask_chunks):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            with tempfile.TemporaryDirectory() as folder:
                part(Path(folder), [x[:ROWS] for x in views], [x[ROWS:] for x in views])


if __name__ == "__main__":
    main()
