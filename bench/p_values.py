"""The permutation test's false positives, its power and its cost, `-k auto`, and the intervals.

Usage: p_values.py [DRAWS [PART...]]
$FIRST_SEED moves all draws to other seeds. Keep the default ones for reporting, not for tuning.
"""

import os
import sys
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from common import markdown
from nulls import KINDS, Study, factors, few_features, outcome, series, weak_fourth, with_groups
from numpy.random import Generator
from peers import timed
from sumcor import GCCA
from threadpoolctl import threadpool_limits

Make = Callable[[Generator], Study]
FIRST_SEED = int(os.environ.get("FIRST_SEED", "500000"))


def fitted(study: Study, seed: int, **parameters: Any) -> GCCA:
    model = GCCA(random_state=seed, n_jobs=1, **parameters, **study.parameters)
    return model.fit(study.views, **study.tables)


def passes(make: Make, later: int, seed: int) -> bool:
    study = make(np.random.default_rng(seed))
    asks = "outcome" in study.parameters and study.shared > 0
    components = 1 if asks else study.shared + later
    summary = fitted(
        study, seed, n_components=components, permutations=39, **study.quick()
    ).summary_
    return bool((summary["outcome_p_value"] if asks else summary["p_values"][-1]) <= 0.05)


def finds(rows: int, widths: tuple[int, ...], count: int, seed: int) -> bool:
    study = factors(np.random.default_rng(seed), rows, widths, count, 2)
    return bool(
        fitted(study, seed, n_components="auto", **study.quick()).summary_["supported_components"]
        == count
    )


def covers(make: Make, seed: int) -> list[float]:
    """The truth is the model's correlation on all rows, and a fit's loadings on all."""
    study = make(np.random.default_rng(seed))
    whole, rows = study.views, 120
    tables = {name: table[:rows] for name, table in study.tables.items()}
    few = Study([x[:rows] for x in whole], 1, study.parameters, tables)
    model = fitted(few, seed, n_components=1, holdout=0.33, bootstrap=50)
    truth = model.evaluate(whole, retrieval=False)["correlations"][0]
    low, high = model.summary_["holdout"]["intervals"][0]
    loadings = GCCA(1, n_jobs=1).fit(whole).loadings_[0][:, 0]
    loadings *= np.sign(loadings @ model.loadings_[0][:, 0])
    ends = model.loading_intervals_[0][:, 0]
    return [low <= truth <= high, np.mean((ends[:, 0] <= loadings) & (loadings <= ends[:, 1]))]


def null_passes(kind: str, name: str, seed: int) -> bool:
    return passes(KINDS[kind][name], 1, seed)


def percent(work: Callable[[int], Any], draws: int) -> list[str]:
    with ProcessPoolExecutor() as pool:
        shares = np.mean(
            list(pool.map(work, range(FIRST_SEED, FIRST_SEED + draws), chunksize=10)), 0
        )
    return [f"{100 * share:.1f}" for share in np.atleast_1d(shares)]


def false_positives(draws: int) -> None:
    for kind, nulls in KINDS.items():
        rows = [[name, *percent(partial(null_passes, kind, name), draws)] for name in nulls]
        mean = np.mean([float(row[1]) for row in rows])
        print(markdown([[kind, "p ≤ 0.05, %"], *rows, ["all", f"{mean:.1f}"]]), flush=True)


def power(draws: int) -> None:
    cases: dict[str, Make] = {
        "the fourth of 0.8, 0.7, 0.6 and 0.25": weak_fourth,
        "in 3 of 150 features, under `l1`": partial(few_features, count=3, size=1.3),
        "between 20 groups of 4": partial(with_groups, sizes=[4] * 20, widths=(30, 20), shared=1),
        "ordered, 200 × (8, 8), memory 0.9": partial(
            series, rows=200, widths=(8, 8), memory=0.9, size=0.4
        ),
        "an outcome, 100 × (20, 20)": partial(
            outcome, study=partial(factors, rows=100, widths=(20, 20), shared=1), size=0.25
        ),
    }
    rows = [[name, *percent(partial(passes, make, 0), draws)] for name, make in cases.items()]
    print(markdown([["real component", "p ≤ 0.05, %"], *rows]))


def choice(draws: int) -> None:
    counts = (0, 1, 3, 6)
    rows = [
        [
            f"{size} × {widths}",
            *(percent(partial(finds, size, widths, n), draws // 5)[0] for n in counts),
        ]
        for size, widths in ((300, (15, 20)), (80, (500, 300)), (100, (20, 60, 300)))
    ]
    print(markdown([["planted number found, %", *counts], *rows]))


def tailed(rng: Generator, factor: str, noise: str) -> Study:
    draw: dict[str, Callable[[tuple[int, int]], Any]] = {
        "normal": lambda shape: rng.normal(size=shape),
        "log-normal": lambda shape: rng.lognormal(size=shape),
        "t3": lambda shape: rng.standard_t(3, shape),
        "gamma": lambda shape: 3 * rng.gamma(0.3, size=shape),
    }
    common = 0.5 * draw[factor]((20_000, 1))
    return Study([common * rng.normal(size=10) + draw[noise]((20_000, 10)) for _ in "ab"], 1)


def intervals(draws: int) -> None:
    cases: dict[str, Make] = {
        "narrow": partial(factors, rows=4000, widths=(6, 6), shared=1),
        "wide": partial(factors, rows=2000, widths=(150, 100), shared=1, private=1),
        "groups of 3": partial(with_groups, sizes=[3] * 1500, widths=(10, 10), shared=1),
        "ordered": partial(series, rows=20_000, widths=(6, 6), memory=0.6, size=1),
    }
    cases |= {
        f"{factor} factor, {noise} noise": partial(tailed, factor=factor, noise=noise)
        for factor, noise in (
            ("log-normal", "normal"),
            ("gamma", "normal"),
            ("t3", "normal"),
            ("normal", "t3"),
            ("log-normal", "log-normal"),
        )
    }
    rows = [[name, *percent(partial(covers, make), draws // 5)] for name, make in cases.items()]
    print(markdown([["covered, %", "held-out correlation", "loadings"], *rows]))


def cost(_: int) -> None:
    views = factors(np.random.default_rng(0), 300, (20_000, 20_000), 2, 2).views
    rows: list[list[object]] = [["300 × 20,000", "K", "one fit, s", "999 shuffles, s", "fits"]]
    for penalty, k in (
        ("auto", 2),
        ("auto", 5),
        ("ridge:30", 2),
        ("ridge:30", 5),
        ("l1:0.1+ridge:1", 1),
        ("l1:0.1+ridge:1", 2),
    ):
        plain, tested = (
            timed(partial(GCCA(k, penalty, permutations=n).fit, views))[1] for n in (0, 999)
        )
        rows.append([f"`{penalty}`", k, f"{plain:.2f}", f"{tested:.2f}", f"{tested / plain:.0f}"])
    print(markdown(rows))


def main() -> None:
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    for part in (false_positives, power, choice, intervals, cost):
        if part.__name__ in sys.argv[2:] or len(sys.argv) <= 2:
            part(int(sys.argv[1]) if sys.argv[1:] else 1000)


if __name__ == "__main__":
    main()
