"""Small dense data from Python, against cca-zoo and mvlearn.

Usage: dense.py DATA     a folder with mfeat/ and tcga/, each with CSV files in train/ and test/
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from cca_zoo import linear, sparse
from common import markdown
from datasets import Views, read_tables, standardised
from mvlearn import embed
from mvlearn.compose import split as mvlearn_split
from peers import capped, timed
from scipy_pdd import captured
from sumcor import GCCA
from threadpoolctl import threadpool_limits

Make = Callable[[], Any]
SPLITS = 10


def measure(make: Make, train: Views, test: Views, repeats: int) -> list[float]:
    """Milliseconds, percent captured in training and held out, and features with a weight."""
    timings = []
    # NumPy's threads can slow a small fit down, so each method has its quicker setting.
    for threads in (2, 1):
        with threadpool_limits(threads):
            time.sleep(0.15)  # Idle BLAS threads spin for a while, and would hold a core.
            timings.append(timed(lambda: make().fit(train), repeats))
        if timings[-1][1] > 2:
            break
    model, seconds = min(timings, key=lambda timing: timing[1])
    features = sum(
        np.count_nonzero(np.abs(w).max(1) > 1e-12) for w in getattr(model, "weights_", [])
    )
    return [
        1e3 * seconds,
        *(captured(list(model.transform(x))) for x in (train, test)),
        float(features),
    ]


def mfeat(train: Views, test: Views) -> None:
    methods: dict[str, Make] = {
        "sumcor, to 81.8": lambda: GCCA(5, "none", options={"target-captured": 81.8}),
        "sumcor, converged": lambda: GCCA(5, "none"),
        "sumcor `paper`, 20 iterations": lambda: GCCA(5, "none", solver="paper", max_iter=20),
        **{
            f"sumcor `{s}`, to 81.8": partial(GCCA, 5, solver=s, options={"target-captured": 81.8})
            for s in ("lascca", "discca")
        },
        "cca-zoo MCCA": lambda: linear.MCCA(5),
        "cca-zoo MCCA, `pca=False`": lambda: linear.MCCA(5, pca=False),
        "mvlearn MCCA": lambda: embed.MCCA(5, regs=1e-6),
    }
    rows: list[list[object]] = [["mfeat, K = 5", "ms", "captured", "held out"]]
    for name, make in methods.items():
        figures = measure(make, *standardised(train, test), repeats=11)
        rows.append([name, f"{figures[0]:.0f}", f"{figures[1]:.2f}", f"{figures[2]:.2f}"])
    print(markdown(rows))


def tcga(train: Views, test: Views) -> None:
    """The strengths were chosen for their number of features alone."""
    methods: dict[str, Make] = {}
    for bound, l1 in ((0.2, 0.75), (0.25, 0.5), (0.3, 0.3)):
        methods[f"cca-zoo PMDCCA, {bound}"] = partial(
            sparse.PMDCCA, 3, l1_bound=bound, random_state=0
        )
        methods[f"sumcor `l1:{l1}+ridge:0.3`"] = partial(GCCA, 3, f"l1:{l1}+ridge:0.3")
        methods[f"sumcor `l1:{l1}+ridge:0.3`, `tol=0.01`"] = partial(
            GCCA, 3, f"l1:{l1}+ridge:0.3", tol=0.01
        )
    others: dict[str, dict[str, Any]] = {
        "SpanCCA": {"span": 20},
        "ParkhomenkoCCA": {"alpha": 0.3},
        "IPLSCCA": {"alpha": 0.2},
        "ADMMCCA": {},
        "ElasticNetCCA": {"alpha": 0.3},
        "MultiTaskElasticNetCCA": {"alpha": 0.3},
        "OrthogonalMatchingPursuitCCA": {"n_nonzero_coefs": 20},
    }
    slow = {
        name: partial(getattr(sparse, name), 3, random_state=0, **options)
        for name, options in others.items()
    }
    slow["SAR"] = partial(sparse.SAR, 3)

    everything = [np.vstack(parts) for parts in zip(train, test, strict=True)]
    splits = [standardised(train, test)]
    for seed in range(SPLITS - 1):
        rows_of = np.split(
            np.random.default_rng(seed).permutation(len(everything[0])), [len(train[0])]
        )
        splits.append(standardised(*([x[part] for x in everything] for part in rows_of)))

    def cells(figures: Any) -> list[str]:
        return [f"{figures[0]:.1f}", f"{figures[3]:.0f}", f"{figures[2]:.1f}"]

    columns = ["ms", "features", "held out"]
    rows: list[list[object]] = [["tcga, K = 3", *columns, *(f"mean {name}" for name in columns)]]
    # Split by split, so that a drift in the machine's speed reaches all methods alike.
    found = np.array(
        [[measure(make, *split, repeats=5) for make in methods.values()] for split in splits]
    )
    rows += [
        [name, *cells(found[0, i]), *cells(found[:, i].mean(0))] for i, name in enumerate(methods)
    ]
    for name, make in slow.items():
        result = capped(partial(measure, make, *splits[0], repeats=1), 20)
        rows.append(
            [
                f"cca-zoo {name}",
                *([result, "", ""] if isinstance(result, str) else cells(result)),
                "",
                "",
                "",
            ]
        )
    print(markdown(rows))


def main() -> None:
    # mvlearn predates the tags that this check of scikit-learn now needs.
    mvlearn_split.check_is_fitted = lambda _: None
    for benchmark in (mfeat, tcga):
        folder = Path(sys.argv[1], benchmark.__name__)
        benchmark(read_tables(folder / "train"), read_tables(folder / "test"))


if __name__ == "__main__":
    main()
