"""The default penalty and ridge:cv, against the best fixed ridge on new rows.

Usage: tuning.py DATA     a folder with cll/, mfeat/, nutrimouse/ and tcga/
"""

import sys
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from common import markdown
from datasets import Views, factor_views, read_tables
from peers import timed
from scipy_pdd import captured
from studies import read_cll
from sumcor import GCCA

Split = tuple[Views, Views]
DRAWS = 4
SHARES = 3.0 ** np.arange(4, -8, -1)


def planted(rows: int, width: int, sizes: list[float], span: int, seed: int) -> Split:
    """Two views, in which each factor is in `span` features of its own, or with 0 in all."""
    rng = np.random.default_rng(seed)
    factors = rng.normal(size=(rows + 1000, len(sizes))) * sizes
    views = [rng.normal(size=(rows + 1000, width)) for _ in range(2)]
    for view in views:
        for k, factor in enumerate(factors.T):
            part = view[:, k * span : (k + 1) * span] if span else view
            part += np.outer(factor, rng.choice([-1, 1], part.shape[1]))
    return [view[:rows] for view in views], [view[rows:] for view in views]


def quarter(views: Views, draw: int) -> Split:
    new = np.arange(len(views[0])) % 4 == 3 - draw
    return [view[~new] for view in views], [view[new] for view in views]


def real_data(data: Path) -> dict[str, Views]:
    frames = read_cll(data)[0]
    complete = pd.concat(frames.values(), axis=1, join="inner").index
    found = {"cll": [x.loc[complete].fillna(x.mean()).to_numpy(float) for x in frames.values()]}
    for name in ("tcga", "mfeat"):
        parts = (read_tables(data / name / part) for part in ("train", "test"))
        found[name] = [np.vstack(rows) for rows in zip(*parts, strict=True)]
    files = [file for file in sorted((data / "nutrimouse").glob("*.csv")) if file.stem != "labels"]
    return found | {"nutrimouse": [pd.read_csv(f, index_col=0).to_numpy(float) for f in files]}


def measure(k: int, train: Views, test: Views) -> list[float]:
    """Captured by the default, by cv and by each share of the formula; then three times."""
    formula = [0.5 * (len(train) - 1) * view.shape[1] / len(view) for view in train]
    penalties = ["auto", "ridge:cv", *([f"ridge:{s * r}" for r in formula] for s in SHARES)]
    runs = [timed(partial(GCCA(k).set_params(penalty=p).fit, train)) for p in penalties]
    untuned = runs[2 + list(SHARES).index(1)][1]
    return [
        *(captured(model.transform(test)) for model, _ in runs),
        runs[0][1],
        runs[1][1],
        untuned,
    ]


def main() -> None:
    warnings.simplefilter("ignore")
    real = real_data(Path(sys.argv[1]))
    cases: list[tuple[str, int, Callable[[int], Split]]] = [
        ("buried", 5, partial(factor_views, "buried")),
        ("50 × 5,000", 2, partial(planted, 50, 5000, [1.5, 1], 30)),
        ("500 × 60, weak", 2, partial(planted, 500, 60, [0.16, 0.13], 0)),
        *(
            (name, 5 if name in ("cll", "mfeat") else 3, partial(quarter, x))
            for name, x in real.items()
        ),
    ]
    columns = "K|formula|best fixed|default|`ridge:cv`|default, s|`ridge:cv`, s|one fit, s"
    rows: list[list[object]] = [["held-out captured", *columns.split("|")]]
    for name, k, split in cases:
        found = np.mean([measure(k, *split(draw)) for draw in range(DRAWS)], 0)
        fixed = found[2:-3]
        scores = fixed[list(SHARES).index(1)], fixed.max(), *found[:2]
        rows.append([name, k, *(f"{x:.1f}" for x in scores), *(f"{x:.2f}" for x in found[-3:])])
        print(name, np.round(fixed, 1), file=sys.stderr)
    print(markdown(rows))


if __name__ == "__main__":
    main()
