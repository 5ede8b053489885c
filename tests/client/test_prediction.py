"""An outcome, prediction, and what the summary says of each view."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from support.commands import FIXTURES, fit, refused, run, scores, weights
from support.studies import (
    design_of,
    frame_of,
    make_views,
    output_of,
    write_matrix,
    write_table,
)

TRAIN, NEW = slice(150), slice(150, None)


def write_split(**views):
    """Gives the training files, and the new ones as arguments."""
    train = [write_table(name, x, TRAIN) for name, x in views.items()]
    frames = {name: x if hasattr(x, "iloc") else frame_of(name, x) for name, x in views.items()}
    return train, [f"{name}={write_table('new_' + name, x, NEW)}" for name, x in frames.items()]


@pytest.mark.parametrize("adjusted", [False, True])
def test_numbers_are_regressed_on_the_shared_scores(adjusted):
    a, b, y = make_views(220, [6, 7, 2])
    table = frame_of("site", np.random.default_rng(0).choice(["x", "y", "z"], 220))
    design = design_of(table) if adjusted else np.ones((220, 1))
    y = np.column_stack([y * [1, 100] + 5 * design[:, -1:], np.full(220, 7.5)])
    adjust = ["--covariates", write_table("z", table)] if adjusted else []
    train, new = write_split(a=a, b=b, y=y)
    fit(*train, "-k", 3, "--outcome", "y", "--predictor", "components", *adjust)
    for given in (1, 2):
        shared = [
            np.mean([scores(file, *adjust) for file in files[:given]], 0) for files in (train, new)
        ]
        inputs = np.column_stack([np.vstack(shared), design])
        expected = inputs[NEW] @ np.linalg.lstsq(inputs[TRAIN], y[TRAIN], rcond=None)[0]
        predicted = output_of("predict", "m.sumcor", *new[:given], *adjust)
        assert list(predicted.columns) == ["y0", "y1", "y2"]
        assert predicted.index[0] == "s0150"
        assert np.allclose(predicted, expected, atol=1e-5)


def test_a_category_gets_the_level_of_discriminant_analysis():
    a, b, y = make_views(400, [6, 7, 1], factors=1)
    # The middle level lies between the others, where the largest fitted indicator never is.
    dose = pd.qcut(y[:, 0], [0, 0.4, 0.65, 1], ["low", "mid, or so", "=high"]).astype(str)
    train, new = write_split(a=a, b=b, dose=frame_of("dose", dose))
    fit(*train, "-k", 2, "--outcome", "dose", "--predictor", "components")
    shared = [output_of("transform", "m.sumcor", *files[:2]) for files in (train, new)]
    expected = LinearDiscriminantAnalysis().fit(shared[0], dose[TRAIN]).predict(shared[1])
    predicted = output_of("predict", "m.sumcor", *new[:2], "--view", "dose")["dose0"]
    assert set(predicted) == {"low", "mid, or so", "'=high"}
    assert np.mean(predicted.str.lstrip("'") == expected) > 0.98
    assert ".csv" in refused("predict", "m.sumcor", *new[:2], "-o", "p.npy")

    done = run("predict", "m.sumcor", *new, "-o", "all.csv")
    assert "not used to predict itself" in done.stderr
    assert pd.read_csv("all.csv", index_col=0)["dose0"].equals(predicted)


def test_each_sample_is_predicted_from_the_views_that_it_has():
    a, b, y = make_views(200, [6, 7, 4])
    train, new = write_split(a=a, b=b, y=y)
    fit(*train, "-k", 2)
    assert "--view" in refused("predict", "m.sumcor", *new[:2], "-o", "-")
    both, only_b = (
        output_of("predict", "m.sumcor", *f, "--view", "y") for f in (new[:2], new[1:2])
    )
    write_table("new_a", frame_of("a", a), slice(170, None))
    mixed = output_of("predict", "m.sumcor", *new[:2], "--view", "y").sort_index()
    assert np.allclose(mixed, pd.concat([only_b[:20], both[20:]]))


def test_the_held_out_accuracy_is_that_of_predict():
    a, b, y = make_views(200, [6, 7, 2])
    outcome = frame_of("y", y[:, 0])
    outcome["group"] = np.where(y[:, 1] > 1, "up", "down")
    files = [write_table("a", a), write_table("b", b), write_table("y", outcome)]
    flags = ["-k", 2, "--outcome", "y", "--holdout", 0.3, "--features", 4]
    summary = fit(*files, *flags)
    assert [pair["link"] for pair in summary["pairs"]] == [0.1, 1, 1]
    assert summary["views"][2]["selected_features"] == 3

    # The report draws the held-out rows hollow.
    run("report", "m.sumcor", "-o", "m.html")
    with open("m.html") as page:
        hollow = set(re.findall(r'fill="#fff" stroke[^<]*<title>([^<]*)', page.read()))
    truth = outcome[outcome.index.isin(hollow)]
    predicted = output_of("predict", "m.sumcor", *files[:2]).loc[truth.index]
    accuracy = summary["holdout"]["outcome"]
    assert accuracy["rows"] == len(truth) == 60
    errors = ((truth["y0"] - predicted["y0"]) ** 2).mean()
    assert accuracy["r_squared"] == pytest.approx(1 - errors / truth["y0"].var(ddof=0))
    table = pd.crosstab(truth["group"], predicted["group"]).to_numpy()
    (confusion,) = accuracy["categories"]
    assert confusion["counts"] == table.tolist()
    assert confusion["balanced_error"] == pytest.approx(1 - np.mean(np.diag(table) / table.sum(1)))
    assert "true \\ predicted" in run("fit", *files, *flags, "-o", "m.sumcor").stdout


def test_what_the_covariates_alone_predict_is_told_apart():
    rng = np.random.default_rng(0)
    age = rng.normal(size=300)
    files = [write_table(name, x) for name, x in zip("ab", make_views(300, [4, 4]), strict=True)]
    files.append(write_table("y", 3 * age + rng.normal(size=300)))
    flags = ["--outcome", "y", "--covariates", write_table("age", age), "--holdout", 0.4]
    held_out = fit(*files, "-k", 1, *flags)["holdout"]
    assert held_out["outcome_from_covariates"]["r_squared"] > 0.8
    assert (
        held_out["outcome"]["r_squared"] < held_out["outcome_from_covariates"]["r_squared"] + 0.02
    )


@pytest.mark.parametrize("scale", ["std", "none"])
def test_variance_explained(scale):
    views = [x * np.arange(1, x.shape[1] + 1) for x in make_views(80, [5, 4])]
    files = [write_matrix("a", views[0], False), write_matrix("b", views[1], True)]
    summary = fit(*files, "-k", 2, "--scale", scale)
    for x, file, view in zip(views, files, summary["views"], strict=True):
        squared = np.corrcoef(x.T, scores(file).T)[:-2, -2:] ** 2
        expected = np.average(squared, 0, x.var(0) if scale == "none" else None)
        assert view["variance_explained"] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("flags", [[], ["--holdout", 0.4]])
def test_a_view_that_takes_no_part_is_named(flags):
    a, b, c = make_views(200, [6, 6, 6])
    files = [write_table("a", a), write_table("b", b), write_table("c", c)]
    assert fit(*files, "-k", 2, *flags)["warnings"] == []
    write_table("c", c[::-1])
    (warning,) = fit(*files, "-k", 2, *flags)["warnings"]
    assert "'c' seems to take no part" in warning


def test_stored_models():
    arguments = ["predict", FIXTURES / "model-v1.sumcor", FIXTURES / "words.txt", "--view", "body"]
    assert "Fit it again" in refused(*arguments, "-o", "-")

    model, stored = FIXTURES / "model-v2.sumcor", FIXTURES / "model-v2.json"
    expected = json.loads(stored.read_text())
    for name, columns in expected["views"].items():
        write_table(name, pd.DataFrame(columns).rename_axis("id"))
    given = [model, "a.csv", "b.csv", "--covariates", "z.csv"]
    assert np.allclose(output_of("transform", *given), expected["shared_scores"])
    assert output_of("predict", *given)["y0"].tolist() == expected["predicted"]
    assert weights("y", model=model).shape == (2, 2)
