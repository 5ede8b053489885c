"""Whether the axes of `--axes variance` can be named, and whether `associate` keeps its level.

Usage: components.py DATA     DATA has studies/ and cll/
"""

import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from common import markdown
from prediction import NO_OUTCOME, STUDIES, cll_views, study_views
from sumcor import GCCA


def scores(views: dict[str, Any], components: int, axes: Any) -> Any:
    model = GCCA(components, axes=axes, absent="keep", missing="mean")
    return pd.DataFrame(model.fit(views).shared_scores(views))


def stability(data: Path) -> None:
    cll = cll_views(data)
    studies = {name: study_views(data / "studies" / name) for name in STUDIES | NO_OUTCOME} | {
        "cll": cll
    }
    ighv = cll["mutations"]["IGHV"].dropna()
    rows: list[list[object]] = [["axes", *(f"IGHV, K = {k}" for k in (2, 3, 6, 10)), *studies]]
    for axes in ("canonical", "variance"):
        figures = [scores(cll, k, axes).corrwith(ighv).abs().max() for k in (2, 3, 6, 10)]
        for views in studies.values():
            few, many = scores(views, 2, axes), scores(views, 10, axes)
            figures.append(min(many.corrwith(few[name]).abs().max() for name in few))
        rows.append([axes, *(f"{x:.2f}" for x in figures)])
    print(markdown(rows), flush=True)


def false_positives(annotations: int = 5000) -> None:
    """40 subjects give 3 samples each, which are alike. No annotation has to do with the views."""
    rows: list[list[object]] = [["p ≤ 0.05, %", "numbers", "skewed", "two classes", "four classes"]]
    for name, grouped in (("independent samples", False), ("groups of 3", True)):
        rng = np.random.default_rng(2000 + grouped)
        groups = np.arange(120) // (3 if grouped else 1)
        shared = rng.normal(size=(120, 2))[groups] + 0.3 * rng.normal(size=(120, 2))
        views = [shared @ rng.normal(size=(2, 20)) + rng.normal(size=(120, 20)) for _ in range(2)]
        model = GCCA(2).fit(views)
        drawn = rng.normal(size=(120, annotations))[groups]
        if grouped:
            drawn[:, ::2] += 0.5 * rng.normal(size=(120, annotations // 2))
        kinds = [
            drawn,
            np.exp(drawn),
            *(np.array(list("abcd"))[np.digitize(drawn, cuts)] for cuts in ([0], [-0.7, 0, 0.7])),
        ]
        found = [
            model.associate(
                views, pd.DataFrame(x).add_prefix("a"), groups=groups if grouped else None
            )
            for x in kinds
        ]
        rows.append([name, *(f"{100 * (x['p'] <= 0.05).mean():.1f}" for x in found)])
    print(markdown(rows), flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    stability(Path(sys.argv[1]))
    false_positives()
