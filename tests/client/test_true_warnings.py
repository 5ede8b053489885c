"""Warnings that must come, with cures that work, and ones that must not."""

import numpy as np
import pytest
from support.commands import fit
from support.studies import frame_of, make_views, write_table


def test_a_depth_that_outlasts_normalising_is_warned_of_and_the_cure_works():
    rng = np.random.default_rng(0)
    depth = rng.lognormal(5, 1, (200, 1))
    views = [rng.poisson(depth * rng.dirichlet(20 * rng.lognormal(0, 2, 60), 200)) for _ in "ab"]
    line = [write_table("a", views[0]), write_table("b", views[1]), "-k", 1, "--normalize", "clr"]
    summary = fit(*line, "--holdout", 0.3)
    assert summary["holdout"]["correlations"][0] > 0.6
    assert summary["warning_codes"].count("follows_depth") == 2
    logs = np.log(np.c_[views[0].sum(1), views[1].sum(1)])
    totals = write_table("z", np.c_[logs, logs**2])
    cured = fit(*line, "--holdout", 0.3, "--covariates", totals)
    assert "follows_depth" not in cured["warning_codes"]
    assert cured["holdout"]["intervals"][0][0] < 0.1


def test_nonneg_says_when_there_is_no_positive_correlation():
    rng = np.random.default_rng(0)
    factor = rng.normal(size=(100, 1))
    a, b = (sign * factor + rng.normal(size=(100, 6)) for sign in (1, -1))
    line = [write_table("a", a), write_table("b", b), "-k", 1, "--penalty"]
    assert "as in --penalty a=nonneg" in fit(*line, "nonneg")["warnings"][0]
    cured = fit(*line, "a=nonneg")
    assert cured["warnings"] == []
    assert cured["correlations"][0] > 0.8


@pytest.mark.parametrize("penalty", ["smooth:100", "smooth:1e6", "smooth:100+l1:0.01", "ridge:1e4"])
@pytest.mark.parametrize("init", ["maxvar", "random"])
def test_no_fit_converges_where_a_change_of_sign_would_gain(penalty, init):
    converged = 0
    for seed in range(6):
        a, b = make_views(200, [6, 5], factors=2, seed=seed)
        line = [write_table("a", a), write_table("b", b), "--penalty", penalty, "--init", init]
        summary = fit(*line, "-k", 2)
        converged += summary["termination"] == "converged"
        assert min(summary["correlations"]) > -1e-3 or summary["termination"] != "converged"
    assert converged >= 2


@pytest.mark.slow
def test_a_few_strong_features_are_not_called_overfit_but_many_of_noise_are():
    rng = np.random.default_rng(0)
    y = np.arange(120) % 2
    noise = rng.normal(size=(2, 120, 400))
    line = ["a.csv", "b.csv", write_table("y", frame_of("y", np.array(["u", "v"])[y]))]
    for name, x in zip("ab", noise, strict=True):
        write_table(name, x + 1.5 * np.outer(y, np.arange(400) < 5))
    assert fit(*line, "--outcome", "y", "-k", 1, "--features", 5)["warnings"] == []
    for name, x in zip("ab", noise, strict=True):
        write_table(name, x)
    assert "overfitting" in fit(*line[:2], "-k", 1, "--features", 60)["warning_codes"]


def test_covariates_do_not_leak_into_the_tuning_of_a_ridge():
    rng = np.random.default_rng(0)
    a, b, z = (rng.normal(size=(60, width)) for width in (300, 200, 15))
    line = [write_table("a", a), write_table("b", b), "--covariates", write_table("z", z)]
    summary = fit(*line, "-k", 1)
    assert max(step["captured"] for step in summary["cross_validation"]) < 35
    assert "overfitting" in summary["warning_codes"]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_intervals_cover_the_correlation_of_skewed_scores():
    from p_values import covers, tailed

    draws = [covers(lambda rng: tailed(rng, "log-normal", "normal"), seed) for seed in range(100)]
    assert np.all(np.mean(draws, 0) > 0.88)
