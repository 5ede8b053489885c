"""Covariates, and the normalisation of counts."""

from pathlib import Path

import numpy as np
import pytest
from support.commands import evaluate, fit, refused, run, scores, weights
from support.studies import (
    canonical_correlations,
    design_of,
    frame_of,
    make_views,
    output_of,
    residuals,
    write_matrix,
    write_table,
)


def confounded(rows, widths, seed=0):
    """Views with a strong effect of site and age, and the table of those."""
    rng = np.random.default_rng(seed)
    table = frame_of("age", rng.normal(50, 10, rows))
    table["site"] = rng.choice(["north", "south", "west"], rows)
    design = design_of(table) / [1, 10, 1, 1, 1]
    views = [
        x + 3 * design @ rng.normal(size=(5, x.shape[1])) for x in make_views(rows, widths, 3, seed)
    ]
    return views, table


def counts(rows, widths, seed=0):
    """Sparse counts with three shared factors, and a depth that the views share too."""
    rng = np.random.default_rng(seed)
    depth = rng.lognormal(0, 0.8, (rows, 1))
    rates = [np.exp(0.4 * x + rng.normal(size=x.shape[1])) for x in make_views(rows, widths)]
    return [rng.poisson(depth * r / r.mean(1, keepdims=True)).astype(float) for r in rates]


def normalized(kind, train, new):
    if kind == "log":
        return np.log1p(new / new.sum(1, keepdims=True) * np.median(train.sum(1)))
    if kind == "clr":
        return np.log1p(new) - np.log1p(new).mean(1, keepdims=True)
    idf = 1 + np.log((1 + len(train)) / (1 + (train > 0).sum(0)))
    weighted = np.where(new > 1, 1 + np.log(np.maximum(new, 1)), new) * idf
    return weighted / np.linalg.norm(weighted, axis=1, keepdims=True)


@pytest.mark.parametrize("sparse", [False, True])
def test_partial_canonical_correlations(sparse):
    views, table = confounded(120, [5, 6])
    files = [write_matrix(name, x, sparse) for name, x in zip("ab", views, strict=True)]
    adjust = ["--covariates", write_table("z", table)]
    summary = fit(*files, "-k", 3, "--penalty", "none", *adjust)
    rest = [residuals(x, design_of(table)) for x in views]
    assert summary["correlations"] == pytest.approx(canonical_correlations(*rest)[:3], abs=1e-5)
    assert summary["covariates"] == ["age0", "site"]
    assert np.allclose(scores(files[0], *adjust), rest[0] @ weights("a"), atol=1e-4)
    assert evaluate(*files, *adjust)["captured"] == pytest.approx(summary["captured"], abs=1e-3)


@pytest.mark.parametrize("penalty", ["ridge:3", "l21:0.05+ridge:1", "auto"])
@pytest.mark.parametrize("kind", ["none", "clr"])
def test_a_wide_sparse_view_is_adjusted_as_its_residuals_would_be(penalty, kind):
    views = counts(150, [120, 90])
    table = confounded(150, [1])[1]
    views[0][:, 7] = 3 * (table["site"] == "west")  # Nothing is left of it.
    varied = [x if kind == "none" else normalized(kind, x, x) for x in views]
    rest = [residuals(x, design_of(table)).round(12) for x in varied]
    flags = ["-k", 3, "--penalty", penalty, "--tolerance", 1e-5]
    files = [write_matrix(name, x, False) for name, x in zip("ab", rest, strict=True)]
    given = [write_matrix(name, x, True) for name, x in zip("ab", views, strict=True)]
    summary = fit(*given, *flags, "--covariates", write_table("z", table), "--normalize", kind)
    # Tuning fits the covariates again in each fold, which it cannot do for the residuals.
    applied = [f"--penalty={view['name']}={view['penalty']}" for view in summary["views"]]
    expected = fit(*files, *flags, *applied, model="rest.sumcor")
    assert summary["correlations"] == pytest.approx(expected["correlations"], abs=2e-4)
    assert np.allclose(weights("a"), weights("a", model="rest.sumcor"), atol=2e-3)
    assert np.allclose(
        *(fitted["views"][0]["variance_explained"] for fitted in (summary, expected)), atol=1e-4
    )


def test_new_samples_get_the_training_effects():
    views, table = confounded(150, [5, 6])
    train, new = slice(100), slice(100, None)
    files = [write_table(name, x, train) for name, x in zip("ab", views, strict=True)]
    fit(*files, "-k", 2, "--covariates", write_table("z", table))
    design = design_of(table)
    effects = np.linalg.lstsq(design[train], views[0][train], rcond=None)[0]
    expected = (views[0] - design @ effects)[new] @ weights("a")

    view = f"a={write_table('new', frame_of('a', views[0]), new)}"
    assert "'age0', 'site'" in refused("transform", "m.sumcor", view, "-o", "-")
    assert "--covariates" in refused("evaluate", "m.sumcor", *files)
    write_table("later", table[["site", "age0"]].iloc[:100:-1])  # It lacks the first new sample.
    done = run("transform", "m.sumcor", view, "--covariates", "later.csv", "-o", "s.npy")
    assert "1 sample whose covariates are missing: 's0100'" in done.stderr
    assert np.isnan(np.load("s.npy")[0]).all()
    assert np.allclose(np.load("s.npy")[1:], expected[1:])
    write_table("later", table[["site"]])
    assert "lacks 1 column" in refused(
        "transform", "m.sumcor", view, "--covariates", "later.csv", "-o", "-"
    )


def test_held_out_rows_and_shuffles_see_no_confounder():
    rng = np.random.default_rng(0)
    site = rng.integers(2, size=400)
    files = [write_table(name, rng.normal(size=(400, 5)) + 3 * site[:, None]) for name in "ab"]
    Path("site.txt").write_text("site\n" + "".join(f"{'xy'[s]}\n" for s in site))
    checks = ["-k", 1, "--holdout", 0.5, "--permutations", 19]
    assert fit(*files, *checks)["holdout"]["correlations"][0] > 0.8
    summary = fit(*files, *checks, "--covariates", "site.txt")
    assert abs(summary["holdout"]["correlations"][0]) < 0.2
    assert summary["p_values"][0] > 0.05


def test_a_filled_cell_does_not_bring_the_confounder_back():
    rng = np.random.default_rng(0)
    table = frame_of("site", rng.choice(["x", "y"], 300))
    gaps = rng.random(300) < 0.3
    views = [rng.normal(size=(300, 3)) + 20 * (table.to_numpy() == "x") for _ in "ab"]
    for x in views:
        x[gaps, 0] = np.nan
    files = [write_table(name, x) for name, x in zip("ab", views, strict=True)]
    adjust = ["--covariates", write_table("z", table)]
    summary = fit(*files, "-k", 1, "--missing", "mean", *adjust)
    assert summary["correlations"][0] < 0.3
    assert evaluate(*files, *adjust)["correlations"] == pytest.approx(summary["correlations"])


def test_text_is_adjusted_too():
    rng = np.random.default_rng(0)
    table = frame_of("book", rng.choice(["old", "new"], 200))
    for name in "ab":
        words = [f"{book} {name}{chr(97 + rng.integers(20))}" for book in table["book0"]]
        Path(f"{name}.txt").write_text("\n".join(words) + "\n")
    flags = ["a.txt", "b.txt", "-k", 1, "--holdout", 0.4]
    assert fit(*flags)["holdout"]["correlations"][0] > 0.9
    summary = fit(*flags, "--covariates", write_table("z", table))
    assert abs(summary["holdout"]["correlations"][0]) < 0.35


def test_covariates_that_may_be_misread_are_named():
    views, table = confounded(90, [4, 4])
    files = [write_table(name, x) for name, x in zip("ab", views, strict=True)]
    table["batch"] = 1 + np.arange(90) % 5
    flags = [*files, "-k", 1, "--covariates", write_table("z", table)]
    assert "--categorical 'batch'" in fit(*flags)["warnings"][0]
    assert fit(*flags, "--categorical", "batch")["warnings"] == []
    write_table("z", frame_of("z", np.random.default_rng(0).normal(size=(90, 88))))
    assert "leave too little" in refused("fit", *flags, "-o", "m")
    assert "is also an input" in refused("fit", *flags, "-o", "z.csv")


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("kind", ["log", "clr", "tfidf"])
def test_the_model_repeats_the_normalisation(kind, sparse):
    raw = [x + (np.arange(x.shape[1]) == 0) for x in counts(260, [30, 40])]
    train = [x[:200] for x in raw]
    flags = ["-k", 2, "--penalty", "ridge:0.3"]
    ready = [
        write_matrix(n, normalized(kind, x, x), False) for n, x in zip("ab", train, strict=True)
    ]
    expected = fit(*ready, *flags, model="ready.sumcor")
    files = [write_matrix(name, x, sparse) for name, x in zip("ab", train, strict=True)]
    summary = fit(*files, *flags, "--normalize", kind)
    assert summary["correlations"] == pytest.approx(expected["correlations"], abs=1e-4)
    assert summary["views"][0]["kind"] == ("sparse" if sparse else "dense")
    new = write_matrix("new", normalized(kind, train[0], raw[0][200:]), False)
    wanted = scores(f"a={new}", model="ready.sumcor")
    assert np.allclose(scores(f"a={write_matrix('new', raw[0][200:], sparse)}"), wanted, atol=2e-3)
    negative = write_matrix("new", -raw[0], sparse)
    assert "needs counts" in refused("transform", "m.sumcor", f"a={negative}", "-o", "-")


def test_depth_is_warned_of_and_ratings_are_not():
    files = [write_table(n, x) for n, x in zip("ab", counts(200, [20, 15]), strict=True)]
    assert "component 1 follows its row totals" in fit(*files, "-k", 1)["warnings"][0]
    assert fit(*files, "-k", 1, "--normalize", "log")["warnings"] == []
    for name, x in zip("ab", make_views(200, [8, 8], factors=1), strict=True):
        write_table(name, np.clip(np.abs(x).round(), 0, 5))
    assert fit(*files, "-k", 1)["warnings"] == []


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.slow
def test_normalising_twice_is_warned_of(sparse):
    raw = [x + (np.arange(x.shape[1]) == 0) for x in counts(200, [60, 40])]

    def doubted(change, *flags):
        files = [write_matrix(n, change(x), sparse) for n, x in zip("ab", raw, strict=True)]
        return sum("normalised already" in w for w in fit(*files, "-k", 1, *flags)["warnings"])

    for change in (lambda x: normalized("log", x, x), lambda x: np.log2(1 + x)):
        assert doubted(change, "--normalize", "log") == 2
        assert doubted(change, "--normalize", "a=clr") == 1
        assert doubted(change) == 0
    for total in (1, 20, 1e6):
        assert (
            doubted(lambda x, t=total: t * x / x.sum(1, keepdims=True), "--normalize", "clr") == 0
        )
    assert doubted(lambda x: 0.9 * x, "--normalize", "log") == 0
    assert doubted(lambda x: np.minimum(x, 3), "--normalize", "tfidf") == 0


def test_a_normalised_view_is_predicted_as_counts():
    views = counts(300, [25, 12])
    files = [write_table(name, x) for name, x in zip("ab", views, strict=True)]
    fit(*files, "-k", 3, "--normalize", "log")
    predicted = output_of("predict", "m.sumcor", "a.csv", "--view", "b")
    on_log_scale = normalized("log", views[1][views[1].sum(1) > 0], views[1][views[1].sum(1) > 0])
    assert (predicted >= 0).all(axis=None)
    assert np.allclose(np.log1p(predicted).mean(), on_log_scale.mean(0), atol=0.05)
