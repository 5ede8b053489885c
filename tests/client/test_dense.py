"""Dense views of every shape against closed forms, and the penalties that tune themselves."""

import numpy as np
import pytest
from support.commands import evaluate, fit, scores, weights
from support.studies import canonical_correlations, kkt_error, make_views, write_matrix, write_table


def saved(views, prefix=""):
    return [
        f"{name}={write_matrix(prefix + name, x, False)}"
        for name, x in zip("abc", views, strict=False)
    ]


def test_tall_views_reduce_to_the_closed_form_despite_large_means():
    a, b = make_views(30_000, [40, 30])
    files = saved([a + 1e7, b.astype(np.float32)])
    summary = fit(*files, "-k", 3, "--penalty", "none")
    np.testing.assert_allclose(summary["correlations"], canonical_correlations(a, b)[:3], atol=1e-6)
    own = scores(files[0])
    np.testing.assert_allclose(np.cov(own.T, bias=True), np.eye(3), atol=1e-6)
    # A checkpoint keeps the rows themselves in the loop.
    fit(*files, "-k", 3, "--penalty", "none", "--checkpoint", "state", model="rows")
    np.testing.assert_allclose(scores(files[0], model="rows"), own, atol=1e-2)


@pytest.mark.parametrize("ridge", [1e-6, 1e-2, 100])
@pytest.mark.parametrize("widths", [(400, 300, 20), (45, 40, 30)])
def test_any_ridge_converges_to_a_kkt_point(widths, ridge):
    views = make_views(50, widths)
    summary = fit(*saved(views), "-k", 2, "--penalty", f"ridge:{ridge}")
    assert summary["termination"] == "converged"
    assert kkt_error(views, list(map(weights, "abc")), 1 - np.eye(3), ridge) < 1e-3 * max(1, ridge)


def test_the_default_finds_factors_that_lie_beneath_private_ones():
    rng = np.random.default_rng(0)
    shared = 0.5 * rng.normal(size=(1300, 2))
    views = [
        np.c_[shared, 6 * rng.normal(size=(1300, 10))] @ rng.normal(size=(12, 80))
        + rng.normal(size=(1300, 80))
        for _ in "ab"
    ]
    files, new = saved([x[:300] for x in views]), saved([x[300:] for x in views], "new")
    assert [view["tuning"] for view in fit(*files, "-k", 2)["views"]] == ["tuned"] * 2
    tuned = evaluate(*new)["captured"]
    fixed = []
    for power in range(-5, 1):
        fit(*files, "-k", 2, "--penalty", f"ridge:{10.0**power}")
        fixed.append(evaluate(*new)["captured"])
    assert tuned > max(fixed) - 3 > fixed[-1] + 20


def test_folds_that_are_cut_or_skipped_are_reported():
    a, b = make_views(40, [6, 5])
    flags = ["-k", 2, "--penalty", "ridge:cv"]
    assert "folds" in " ".join(fit(*saved([a, b]), *flags, "--folds", 40)["warnings"])
    rare = np.eye(3)[[0, 1] * 19 + [0, 2]]
    summary = fit(write_table("a", a), write_table("b", rare), *flags)
    assert "level is rare" in " ".join(summary["warnings"])
