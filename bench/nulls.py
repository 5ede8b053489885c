"""Simulated studies with a known number of shared components. The tests use them too."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

L1 = "l1:0.2+ridge:0.3"


@dataclass
class Study:
    views: list[Any]
    shared: int = 0
    parameters: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, Any] = field(default_factory=dict)  # Covariates and groups.

    def quick(self) -> dict[str, Any]:
        """The test does not use the fit, so that is cut short, and tuned only if the study asks."""
        return (
            {"max_iter": 30} if "penalty" in self.parameters else {"solver": "admm", "max_iter": 3}
        )


def factors(
    rng: Generator,
    rows: int,
    widths: tuple[int, ...],
    shared: int = 0,
    private: int = 0,
    **parameters: Any,
) -> Study:
    common = rng.normal(size=(rows, shared))
    views = [
        0.6
        * np.c_[common, rng.normal(size=(rows, private))]
        @ rng.normal(size=(shared + private, m))
        + rng.normal(size=(rows, m))
        for m in widths
    ]
    return Study(views, shared, parameters)


def few_features(rng: Generator, count: int, size: float) -> Study:
    study = factors(rng, 100, (150, 150), penalty=L1)
    factor = size * rng.normal(size=(100, 1))
    for view in study.views:
        view[:, :count] += factor
    return Study(study.views, 1, study.parameters)


def faint_first(rng: Generator) -> Study:
    study, factor = factors(rng, 80, (80, 60), 0, 3), 0.2 * rng.normal(size=(80, 1))
    return Study([x + factor * rng.normal(size=x.shape[1]) for x in study.views], 1)


def with_covariates(rng: Generator, widths: tuple[int, ...], shared: int = 0) -> Study:
    study = factors(rng, 60, widths, shared)
    table = study.tables["covariates"] = np.c_[rng.normal(size=(60, 7)), rng.random((60, 3)) < 0.3]
    study.views = [x + table @ rng.normal(size=(10, x.shape[1])) for x in study.views]
    return study


def with_gaps(rng: Generator, share: float) -> Study:
    """The same half of the rows lacks this share of its cells in both views."""
    study = factors(rng, 80, (8, 6), missing="mean")
    for view in study.views:
        view[:40][rng.random(view[:40].shape) < share] = np.nan
    return study


def with_absences(rng: Generator, widths: tuple[int, ...], shared: int = 0) -> Study:
    study = factors(rng, 100, widths, shared, 1, absent="keep")
    for view in study.views:
        view[rng.random(100) < 0.3] = np.nan
    return study


def with_groups(
    rng: Generator, sizes: list[int], widths: tuple[int, ...], shared: int = 0, covariates: int = 0
) -> Study:
    groups = np.repeat(range(len(sizes)), sizes)
    subjects = factors(rng, len(sizes), widths, shared, 1)
    views = [x[groups] + 0.6 * rng.normal(size=x[groups].shape) for x in subjects.views]
    tables = {"covariates": rng.normal(size=(len(sizes), covariates))[groups]} if covariates else {}
    return Study(views, shared, {}, {"groups": groups, **tables})


def noisy_groups(rng: Generator, **design: Any) -> Study:
    made = with_groups(rng, **design)
    groups = made.tables["groups"]
    sizes = np.exp(0.6 * rng.normal(size=(groups.max() + 1, 1)))[groups]
    made.views = [sizes * x for x in made.views]
    return made


def skewed(rng: Generator, study: Callable[[Generator], Study]) -> Study:
    made = study(rng)
    made.views = [np.exp(x) for x in made.views]
    return made


def noisy_rows(
    rng: Generator, rows: int, widths: tuple[int, ...], spread: float, shared: int = 0, **more: Any
) -> Study:
    """The same rows are noisier in every view, as with sequencing depth."""
    sizes, study = np.exp(spread * rng.normal(size=(rows, 1))), factors(rng, rows, widths, shared)
    return Study([sizes * x for x in study.views], shared, more)


def rare(rng: Generator, rows: int, width: int, share: float) -> Study:
    views = [(rng.random((rows, width)) < share) * 1.0 for _ in "ab"]
    for view in views:
        view[rng.integers(rows), 0] = 1
    return Study(views)


def series(
    rng: Generator, rows: int, widths: tuple[int, ...], memory: float, size: float = 0
) -> Study:
    """Each column keeps `memory` of its last value. They share one more such series by `size`."""

    def walk(width: int) -> Any:
        return lfilter([1], [1, -memory], rng.normal(size=(rows + 100, width)), axis=0)[100:]

    common = size * walk(1)
    views = [walk(m) + common * rng.normal(size=m) for m in widths]
    return Study(views, int(size > 0), {"ordered": True})


def outcome(
    rng: Generator,
    study: Callable[[Generator], Study],
    levels: tuple[float, ...] = (),
    size: float = 0,
) -> Study:
    """Beside the views of `study`, on whose first columns it depends by `size`."""
    made = study(rng)
    units = made.tables.get("groups", np.arange(len(made.views[0])))
    noise = rng.normal(size=units.max() + 1)
    if made.parameters.get("ordered"):
        noise = lfilter([1], [1, -0.9], noise)
    y = noise[units] + size * made.views[0][:, :3].sum(1)
    labels = np.array(list("abc"))[np.searchsorted(np.quantile(y, levels), y)] if levels else y
    return Study(
        [*made.views, labels], 1, made.parameters | {"outcome": len(made.views)}, made.tables
    )


def wild_rows(rng: Generator) -> Study:
    """One shared factor, beside noise that is far larger in some rows."""
    sizes, factor = np.exp(0.6 * rng.normal(size=(150, 1))), 0.3 * rng.normal(size=(150, 1))
    noise = factors(rng, 150, (60, 80)).views
    return Study([sizes * x + factor * rng.normal(size=x.shape[1]) for x in noise], 1)


def with_outcome(rng: Generator) -> Study:
    study = factors(rng, 60, (100,), 0, 2, outcome=1)
    study.views.append(rng.permutation(np.repeat(["a", "b", "c"], [40, 14, 6])))
    return study


def weak_fourth(rng: Generator) -> Study:
    correlations = np.array([0.8, 0.7, 0.6, 0.25, 0])
    x, noise = rng.normal(size=(2, 200, 5))
    y = correlations * x + np.sqrt(1 - correlations**2) * noise
    return Study([x @ rng.normal(size=(5, 5)), y @ rng.normal(size=(5, 5))], 4)


def _of(*shape: Any, **parameters: Any) -> Callable[[Generator], Study]:
    return lambda rng: factors(rng, *shape, **parameters)


EQUAL, UNEQUAL = [4] * 20, [1, 1, 2, 2, 3, 4, 5, 6, 8, 12] * 2
# In each, the component after the shared ones is null.
NULLS: dict[str, Callable[[Generator], Study]] = {
    "noise, 100 × (5, 6)": _of(100, (5, 6)),
    "noise, 40 × (300, 200)": _of(40, (300, 200)),
    "noise, `ridge:1`": _of(40, (300, 200), penalty="ridge:1"),
    "private factors, the tuned default": _of(60, (30, 40), 0, 3, penalty="auto"),
    "log-normal noise": partial(skewed, study=_of(50, (30, 10), 0, 1)),
    "the same rows noisier in both views": partial(
        noisy_rows, rows=100, widths=(200, 150), spread=0.3
    ),
    "an outcome with a rare level": with_outcome,
    "second, beside private factors, 50 × (100, 60)": _of(50, (100, 60), 1, 3),
    "second, beside private factors, 200 × (8, 8)": _of(200, (8, 8), 1, 3),
    "fourth, beside private factors, 40 × (2000, 1000)": _of(40, (2000, 1000), 3, 5),
    "fourth, beside private factors, 60 × (10, 1000)": _of(60, (10, 1000), 3, 4),
    "seventh, beside private factors, 80 × (500, 300)": _of(80, (500, 300), 6, 2),
    "second, with some rows far noisier": wild_rows,
    "second, after a faint first": faint_first,
    "second, under `l1`": _of(50, (100, 60), 1, 3, penalty=L1),
    "second, under `l1`, after one in 3 features": partial(few_features, count=3, size=1.5),
    "second, under `l1`, after one in 15 features": partial(few_features, count=15, size=0.9),
    "10 covariates on 60 rows, narrow": partial(with_covariates, widths=(5, 6)),
    "10 covariates on 60 rows, wide": partial(with_covariates, widths=(100, 80)),
    "10 covariates, second": partial(with_covariates, widths=(30, 20), shared=1),
    "the same rows empty, `--missing mean`": partial(with_gaps, share=1),
    "the same rows mostly filled in": partial(with_gaps, share=0.7),
    "absent samples": partial(with_absences, widths=(8, 40, 100)),
    "absent samples, second": partial(with_absences, widths=(8, 40, 100), shared=1),
    "20 groups of 4": partial(with_groups, sizes=EQUAL, widths=(30, 20)),
    "20 groups of 1 to 12": partial(with_groups, sizes=UNEQUAL, widths=(30, 20)),
    "20 groups of 1 to 12, narrow": partial(with_groups, sizes=UNEQUAL, widths=(4, 5)),
    "20 groups of 1 to 12, log-normal": partial(
        skewed, study=partial(with_groups, sizes=UNEQUAL, widths=(10, 8))
    ),
    "20 groups of 1 to 12, 4 covariates": partial(
        with_groups, sizes=UNEQUAL, widths=(30, 20), covariates=4
    ),
    "20 groups of 1 to 12, 8 covariates": partial(
        with_groups, sizes=UNEQUAL, widths=(30, 20), covariates=8
    ),
    "20 groups of 1 to 12, 4 covariates, some far noisier": partial(
        noisy_groups, sizes=UNEQUAL, widths=(30, 20), covariates=4
    ),
    "20 groups of 4, second": partial(with_groups, sizes=EQUAL, widths=(30, 20), shared=1),
    "20 groups of 1 to 12, second": partial(with_groups, sizes=UNEQUAL, widths=(30, 20), shared=1),
    "three views": _of(60, (5, 30, 100), 0, 2),
    "three views, second": _of(60, (5, 30, 100), 1, 2),
    "three views, third": _of(80, (20, 30, 100), 2, 2),
}

KINDS: dict[str, dict[str, Callable[[Generator], Study]]] = {
    "common designs": NULLS,
    "uneven rows": {
        f"{rows} × {widths}, spread {spread}{', second' * shared}": partial(
            noisy_rows, rows=rows, widths=widths, spread=spread, shared=shared
        )
        for rows, widths, spread, shared in (
            (100, (1, 1), 0.6, 0),
            (100, (2, 3), 0.6, 0),
            (30, (5, 5), 0.6, 0),
            (500, (5, 5), 1.0, 0),
            (100, (10, 10), 0.3, 0),
            (60, (12, 13), 1.0, 0),
            (100, (19, 19), 0.3, 0),
            (100, (21, 21), 0.6, 0),
            (40, (60, 60), 1.0, 0),
            (80, (4, 100), 0.6, 0),
            (100, (6, 10, 15), 0.6, 0),
            (100, (8, 8), 0.6, 1),
        )
    },
    "rare 0/1 features": {
        f"{rows} × {width}, {share:.0%} ones": partial(rare, rows=rows, width=width, share=share)
        for rows, width, share in (
            (100, 5, 0.05),
            (100, 19, 0.03),
            (100, 40, 0.03),
            (50, 200, 0.02),
            (300, 25, 0.01),
            (60, 30, 0.2),
        )
    },
    "ordered rows": {
        f"{rows} × {widths}, memory {memory}{', second' * (size > 0)}": partial(
            series, rows=rows, widths=widths, memory=memory, size=size
        )
        for rows, widths, memory, size in (
            (100, (5, 5), 0, 0),
            (100, (8, 8), 0.5, 0),
            (200, (8, 8), 0.9, 0),
            (60, (1, 2), 0.95, 0),
            (100, (30, 30), 0.9, 0),
            (50, (150, 100), 0.8, 0),
            (100, (5, 5), 1, 0),
            (150, (25, 25), 1, 0),
            (200, (8, 8), 0.8, 1),
        )
    }
    | {"uneven, 100 × (10, 10)": lambda rng: noisy_rows(rng, 100, (10, 10), 0.5, ordered=True)},
    # Here the p-value is the outcome's.
    "an outcome of noise": {
        "1000 × (10, 10, 10)": partial(outcome, study=_of(1000, (10, 10, 10), 1)),
        "40 × (300, 200)": partial(outcome, study=_of(40, (300, 200), 2, 2)),
        "a rare class": partial(outcome, study=_of(60, (30, 20), 1), levels=(0.6, 0.9)),
        "under `l1`": partial(outcome, study=_of(60, (40, 30), 1, penalty=L1), levels=(0.5,)),
        "covariates": partial(outcome, study=partial(with_covariates, widths=(30, 20), shared=1)),
        "groups of 1 to 12": partial(
            outcome,
            study=partial(with_groups, sizes=UNEQUAL, widths=(30, 20), shared=1),
            levels=(0.7,),
        ),
        "ordered": partial(
            outcome, study=partial(series, rows=150, widths=(8, 8), memory=0.9, size=1)
        ),
    },
}
