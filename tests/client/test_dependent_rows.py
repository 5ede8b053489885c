"""Rows in order, rows that repeat, and splits of classes and of few groups."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from nulls import series
from support.commands import fit, refused, run, weights
from support.studies import frame_of, make_views, write_table


def written(views):
    return [write_table(name, x) for name, x in zip("abc", views, strict=False)]


def test_unrelated_series_are_warned_of_and_the_cure_works():
    files = written(series(np.random.default_rng(0), 300, (8, 8), 0.9).views)
    fooled = fit(*files, "-k", "auto")
    assert fooled["supported_components"] > 1
    assert "--ordered" in fooled["warnings"][fooled["warning_codes"].index("dependent_rows")]
    sound = fit(*files, "-k", "auto", "--ordered")
    assert sound["supported_components"] == 0
    assert "dependent_rows" not in sound["warning_codes"]


def test_a_shared_series_is_found_and_the_last_rows_are_held_out():
    views = series(np.random.default_rng(1), 203, (6, 5), 0.8, 1).views
    flags = ["-k", 1, "--ordered", "--penalty", "ridge:cv"]
    summary = fit(*written(views), *flags, "--holdout", 0.25, "--permutations", 99)
    assert (summary["p_values"], summary["warnings"]) == ([0.01], [])
    fit(*written([x[:152] for x in views]), *flags, model="first.sumcor")
    assert np.allclose(weights("a"), weights("a", model="first.sumcor"))


def test_rows_that_are_only_sorted_by_class_are_not_called_alike():
    rng = np.random.default_rng(0)
    classes = np.repeat(np.eye(3), 60, 0)
    views = [2 * classes @ rng.normal(size=(3, 20)) + rng.normal(size=(180, 20)) for _ in "ab"]
    assert fit(*written(views), "-k", 2)["warnings"] == []


def test_repeated_rows_are_named_unless_they_are_grouped():
    rng = np.random.default_rng(0)
    rows = [*range(57), 3, 8, 20]
    files = written([rng.normal(size=(57, 90))[rows] for _ in "ab"])
    assert "3 repeated rows: 's0003' and 's0057'" in fit(*files, "-k", "auto")["warnings"][0]
    grouped = fit(*files, "-k", "auto", "--groups", write_table("g", np.array(rows)))
    assert grouped["supported_components"] == 0
    assert "dependent_rows" not in grouped["warning_codes"]
    ratings = written([rng.integers(1, 4, size=(2000, 3)) for _ in "ab"])
    assert "dependent_rows" not in fit(*ratings, "-k", 1)["warning_codes"]


@pytest.mark.parametrize("seed", range(6))
def test_every_class_is_held_out_in_its_share(seed):
    labels = frame_of("y", np.random.default_rng(0).permutation(list("a" * 34 + "b" * 24 + "cc")))
    line = [*written(make_views(60, [5, 4])), write_table("y", labels), "--outcome", "y", "-k", 2]
    summary = fit(*line, "--holdout", 0.25, "--seed", seed)
    assert np.sum(summary["holdout"]["outcome"]["categories"][0]["counts"], 1).tolist() == [8, 6, 1]


def test_a_class_that_one_group_has_cannot_be_on_both_sides():
    labels = frame_of("y", list("a" * 30 + "b" * 24 + "c" * 6))
    line = [*written(make_views(60, [5, 4])), write_table("y", labels), "--outcome", "y", "-k", 2]
    summary = fit(*line, "--holdout", 0.3, "--groups", write_table("g", np.arange(60) // 6))
    warning = summary["warnings"][summary["warning_codes"].index("uneven_split")]
    assert "the held-out rows have no 'y0=c'" in warning


def test_one_training_group_is_too_few_to_tune_or_resample():
    groups = write_table("g", np.repeat(range(4), [60, 7, 7, 6]))
    line = [
        *written(make_views(80, [20, 20])),
        "-k",
        1,
        "--groups",
        groups,
        "--holdout",
        0.25,
        "--seed",
    ]
    seed = next(s for s in range(50) if fit(*line, s)["rows"] == 60)
    assert "untuned_ridge" in fit(*line, seed)["warning_codes"]
    for flags in (["--penalty", "l1:cv"], ["--penalty", "ridge:cv"], ["--bootstrap", 5]):
        assert "too few groups" in refused("fit", *line, seed, *flags, "-o", "m")


def test_the_outcome_has_its_own_p_value():
    a, b, y = make_views(200, [8, 8, 1], factors=1)
    line = [*written([a, b]), "y.csv", "--outcome", "y", "-k", 1, "--permutations", 99]
    write_table("y", y)
    assert fit(*line)["outcome_p_value"] == 0.01
    write_table("y", np.random.default_rng(1).permutation(y))
    assert fit(*line)["outcome_p_value"] > 0.05
    assert "Whether the other views predict y" in run("fit", *line, "-o", "m").stdout


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(16))
def test_what_is_held_out_cannot_change_the_model(seed):
    from sumcor import GCCA

    rng = np.random.default_rng(seed)
    views = [frame_of("x", np.exp(0.3 * x)) for x in make_views(60, [30, 8], seed=seed)]
    tables = {}
    if rng.random() < 0.4:
        tables["covariates"] = frame_of("z", rng.normal(size=(60, 2)))
    if rng.random() < 0.4:
        tables["groups"] = pd.Series(rng.integers(15, size=60), views[0].index)
    parameters = {
        "n_components": rng.choice(np.array([1, 2, "auto"], object)),
        "penalty": str(rng.choice(["auto", "ridge:cv", "l1:cv+ridge:1", "smooth:cv+ridge:1"])),
        "normalize": rng.choice(np.array([None, None, "log", "clr"], object)),
        "ordered": "groups" not in tables and rng.random() < 0.4,
        "outcome": 1 if rng.random() < 0.3 else None,
        "bootstrap": int(rng.choice([0, 3])),
    }

    def fitted():
        model = GCCA(holdout=0.25, random_state=seed, options={"folds": 2}, n_jobs=1, **parameters)
        return model.fit(views, **tables)

    before = fitted()
    before.save("m.sumcor")
    stored = Path("m.sumcor").read_bytes()
    held_out = [name for name in views[0].index if name.encode() not in stored]
    assert len(held_out) == before.summary_["holdout"]["rows"]
    for table in [*views, *[tables[name] for name in tables.keys() & {"covariates"}]]:
        table.loc[held_out] = 5 * rng.random((len(held_out), table.shape[1]))
    after = fitted()
    assert after.summary_["holdout"]["captured"] != before.summary_["holdout"]["captured"]
    assert after.summary_["p_values"] == before.summary_["p_values"]
    for old, new in zip(before.weights_, after.weights_, strict=True):
        assert np.array_equal(old, new)
