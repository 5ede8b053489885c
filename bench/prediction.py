"""How well an outcome is predicted, on real studies, and how honestly, in simulations.

Usage: prediction.py DATA [PART...]     DATA has studies/, breast/ and cll/
$FIRST_SEED moves the splits and the draws. Keep the default ones for reporting, not for tuning.
"""

import hashlib
import os
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from common import markdown
from sumcor import GCCA, GCCAClassifier
from threadpoolctl import threadpool_limits

FIRST = int(os.environ.get("FIRST_SEED", "0"))
Views = dict[str, Any]


def clr(table: Any) -> Any:
    logs = np.log1p(table / table[table > 0].min(axis=None))
    return logs.sub(logs.mean(axis=1), axis=0)


# Each one's views, with what is done to them, and its outcome.
STUDIES: dict[str, tuple[dict[str, Callable[[Any], Any] | None], str]] = {
    "breast": (dict.fromkeys(["mrna", "mirna", "protein"]), "subtype"),
    "nutrimouse": (dict.fromkeys(["gene", "lipid"]), "diet"),
    "liver": (dict.fromkeys(["gene", "clinic"]), "dose"),
    "sinha": ({"genera": clr, "metabolites": None}, "group"),
    "gastrectomy": ({"genera": clr, "metabolites": np.log1p}, "group"),
    "infants": ({"genera": clr, "metabolites": np.log1p}, "months"),
}
NO_OUTCOME = {"multidrug": (dict.fromkeys(["abc", "compound"], lambda x: x.dropna(axis=1)), "")}


def study_views(folder: Path) -> Views:
    steps = (STUDIES | NO_OUTCOME)[folder.name][0]
    views = {name: pd.read_csv(folder / f"{name}.csv.gz", index_col=0) for name in steps}
    return {name: step(views[name]) if step else views[name] for name, step in steps.items()}


def cll_views(data: Path) -> Views:
    files = ("methylation.csv.gz", "mrna.csv.gz", "mutations.csv", "drugs.csv.gz")
    return {x.split(".")[0]: pd.read_csv(data / "cll" / x, index_col=0) for x in files}


def splits(folder: Path) -> Iterator[tuple[Views, Views]]:
    """Three sets of quarters, as the peers had them: training and test views."""
    views, outcome = study_views(folder), STUDIES[folder.name][1]
    ids = sorted(set.intersection(*(set(view.index) for view in views.values())))
    labels = pd.read_csv(folder / "labels.csv.gz", index_col=0).loc[ids]
    views = {name: view.loc[ids] for name, view in views.items()} | {"y": labels[[outcome]]}
    numeric = folder.name == "infants"
    units = labels["subject"] if numeric else labels.index.to_series()
    classes = {} if numeric else labels[outcome].to_dict()
    for repeat in range(FIRST, FIRST + 3):
        turns = {x: hashlib.md5(f"{repeat}:{x}".encode()).hexdigest() for x in units}
        order = [x for *_, x in sorted((classes.get(x, ""), turn, x) for x, turn in turns.items())]
        for quarter in range(4):
            test = units.isin(order[quarter::4]).to_numpy()
            parts = ({name: x[rows] for name, x in views.items()} for rows in (~test, test))
            yield next(parts), next(parts)


def studies(data: Path) -> None:
    rows: list[list[object]] = [["", *list(STUDIES)[:5], "mean", "infants", "most CPU seconds"]]
    settings: dict[str, dict[str, Any]] = {
        "sumcor": {},
        "`--features 20`": {"n_features": 20},
        "`--features cv`": {"n_features": "cv"},
        "`--predictor components`": {"predictor": "components"},
    }
    for name, setting in settings.items():
        means, slowest = [], 0.0
        for study in STUDIES:
            figures, seconds = [], []
            for train, test in splits(data / "studies" / study):
                classes = 0 if study == "infants" else train["y"].nunique().iloc[0]
                model = GCCA(max(2, classes - 1), outcome="y", n_jobs=1, **setting)
                started = time.process_time()
                model.fit(train)
                seconds.append(time.process_time() - started)
                found = model.evaluate(test, retrieval=False)["outcome"]
                figures.append(
                    100 * found["categories"][0]["balanced_error"]
                    if classes
                    else found["r_squared"]
                )
            means.append(np.mean(figures))
            slowest = max(slowest, float(np.mean(seconds)))
        errors = [f"{x:.1f}" for x in (*means[:5], np.mean(means[:5]))]
        rows.append([name, *errors, f"{means[5]:.3f}", f"{slowest:.2f}"])
    print(markdown(rows), flush=True)


def imputation(data: Path) -> None:
    views = cll_views(data)
    drugs = views.pop("drugs")
    ids = np.random.default_rng(FIRST).permutation(drugs.index.to_numpy(str))
    rows: list[list[object]] = [["R² of cll's drug responses", "new patients", "in the fit"]]
    for predictor in ("stacked", "components"):
        model, means = GCCA(10, absent="keep", missing="mean", predictor=predictor), []
        for in_fit in (False, True):
            explained = []
            for hidden in (ids[part::4] for part in range(4)):
                train = {
                    k: x.drop([] if in_fit else hidden, errors="ignore") for k, x in views.items()
                }
                model.fit(train | {"drugs": drugs.drop(hidden)})
                errors = drugs.loc[hidden] - model.predict(views, "drugs").loc[hidden]
                spread = drugs.loc[hidden] - drugs.drop(hidden).mean()
                explained.append(1 - np.nansum(errors**2) / np.nansum(spread**2))
            means.append(f"{np.mean(explained):.3f}")
        rows.append([predictor, *means])
    print(markdown(rows), flush=True)


# Training rows, features in a view, those that differ, by how much, and classes.
KINDS = {
    "5 strong features": (80, 300, 5, 0.9, 2),
    "100 faint ones": (80, 300, 100, 0.25, 2),
    "next to none": (60, 200, 10, 0.35, 2),
    "three classes": (90, 100, 10, 0.6, 3),
    "many rows": (600, 30, 10, 0.4, 2),
}


def draw(seed: int, kind: tuple[int, int, int, float, int]) -> tuple[list[Any], Any]:
    """Two views that carry the classes, and one of noise. The last 600 rows are for testing."""
    rows, features, differing, shift, classes = kind
    rng, y = np.random.default_rng(1000 + FIRST + seed), np.arange(rows + 600) % classes
    views = [rng.normal(size=(len(y), features)) for _ in range(3)]
    views[0][:, :differing] += shift * y[:, None]
    views[1][:, :differing] += shift / 2 * (y == 1)[:, None]
    return views, y


def honesty(_: Path, draws: int = 200) -> None:
    rows: list[list[object]] = [["", "error", "with a view of noise", "largest gap"]]
    for name, kind in KINDS.items():
        errors, stated, true = [], [], []
        for seed in range(draws):
            (views, y), n = draw(seed, kind), kind[0]
            for count in (2, 3):
                model = GCCAClassifier(1, n_jobs=1).fit([x[:n] for x in views[:count]], y[:n])
                shares = model.predict_proba([x[n:] for x in views[:count]])
                errors.append(100 * np.mean(shares.argmax(1) != y[n:]))
            stated.append(shares.ravel())
            true.append(np.eye(kind[4])[y[n:]].ravel())
        table = pd.DataFrame({"stated": np.concatenate(stated), "true": np.concatenate(true)})
        tenths = table.groupby(
            pd.qcut(table["stated"], 10, duplicates="drop"), observed=True
        ).mean()
        gap = 100 * (tenths["stated"] - tenths["true"]).abs().max()
        rows.append([name, *(f"{x:.1f}" for x in (*np.reshape(errors, (-1, 2)).mean(0), gap))])
    print(markdown(rows), flush=True)


def noise(_: Path, draws: int = 40) -> None:
    rows: list[list[object]] = [["`validate` on noise", "balanced error", "AUC"]]
    for name, features in (("all features", None), ("`--features cv`", "cv")):
        figures = []
        for seed in range(draws):
            views, y = draw(seed, (60, 200, 0, 0, 2))
            model = GCCAClassifier(1, n_features=features, n_jobs=1)
            (found,) = model.validate([x[:60] for x in views[:2]], y[:60], repeats=1)["outcome"][
                "categories"
            ]
            figures.append([found["balanced_error"], found["auc"]])
        both = zip(np.mean(figures, 0), np.std(figures, 0) / draws**0.5, strict=True)
        rows.append([name, *(f"{mean:.3f} ± {error:.3f}" for mean, error in both)])
    print(markdown(rows), flush=True)


def main() -> None:
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    for part in (studies, imputation, honesty, noise):
        if part.__name__ in sys.argv[2:] or len(sys.argv) <= 2:
            part(Path(sys.argv[1]))


if __name__ == "__main__":
    main()
