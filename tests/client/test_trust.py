"""Cross-validation, warnings and resampling."""

import numpy as np
import pytest
from support.commands import evaluate, fit, refused, run, weights

FILES = ["a.npy", "b.npy"]


def write_views(seed, rows, widths, strengths=()):
    """Factor k drives columns 4k to 4k + 3 of each view; all else is noise."""
    rng = np.random.default_rng(seed)
    factors = rng.normal(size=(rows, len(strengths))) * strengths
    for file, width in zip(FILES, widths, strict=True):
        view = rng.normal(size=(rows, width))
        view[:, : 4 * len(strengths)] += np.repeat(factors, 4, 1)
        np.save(file, view)


def test_noise_looks_perfect_on_the_training_rows_and_is_exposed():
    write_views(0, 200, (300, 250))
    for penalty in ("none", "auto"):
        summary = fit(*FILES, "-k", 1, "--penalty", penalty, "--holdout", 0.5)
        assert "bound to overfit" in summary["warnings"][-1]
        assert "--holdout" not in summary["warnings"][-1]
        assert (summary["rows"], summary["holdout"]["rows"]) == (100, 100)
        assert summary["correlations"][0] > 0.9 > 0.3 > summary["holdout"]["correlations"][0]
    assert "bound to overfit" in run("fit", *FILES, "-k", 1, "-o", "m").stdout


@pytest.mark.slow
def test_cross_validation_beats_no_penalty_on_new_rows():
    write_views(1, 100, (70, 70), [1])
    for penalty in ("none", "ridge:cv", "l1:cv", "l21:cv+ridge:cv"):
        summary = fit(*FILES, "-k", 1, "--penalty", penalty, model=penalty)
    assert [step["term"] for step in summary["cross_validation"] if step["chosen"]] == [
        "l21",
        "ridge",
    ]
    fit(
        *FILES,
        "-k",
        1,
        "--penalty",
        f"a={summary['views'][0]['penalty']}",
        "--penalty",
        f"b={summary['views'][1]['penalty']}",
    )
    assert np.array_equal(weights("a"), weights("a", model=penalty))
    write_views(2, 1000, (70, 70), [1])
    plain, ridge, lasso, net = (
        abs(evaluate(*FILES, model=m)["captured"]) for m in ("none", "ridge:cv", "l1:cv", penalty)
    )
    assert plain + 15 < ridge < min(lasso, net)


@pytest.mark.slow
def test_held_out_folds_of_noise_show_no_correlation():
    write_views(3, 300, (400, 400))
    assert (
        max(
            abs(step["captured"])
            for step in fit(*FILES, "-k", 1, "--penalty", "ridge:cv")["cross_validation"]
        )
        < 20
    )


def test_about_n_features():
    write_views(4, 100, (200, 50), [2, 1])
    for penalty in ("auto", "l1:cv"):
        summary = fit(*FILES, "-k", 2, "--features", 20, "--features", "b=8", "--penalty", penalty)
        assert [view["selected_features"] for view in summary["views"]] == pytest.approx(
            [20, 8], abs=1
        )
    assert "Write cv" in refused(
        "fit", *FILES, "-k", 2, "--features", 20, "--penalty", "l1:1", "-o", "m"
    )


def test_the_bootstrap_keeps_components_apart_when_their_order_swaps():
    write_views(6, 150, (30, 30), [2, 2])
    assert (
        fit(*FILES, "-k", 2, "--penalty", "l1:0.4+ridge:0.5", "--bootstrap", 20)[
            "bootstrap_resamples"
        ]
        == 20
    )
    frequencies = weights("a", "--selection")
    blocks = np.sort([frequencies[:4].mean(0), frequencies[4:8].mean(0)])
    assert blocks[:, 1].min() > 0.9
    # Staying uncorrelated takes a few small weights in the other block.
    assert blocks[:, 0].max() < 0.6
    assert frequencies[8:].mean() < 0.1


@pytest.mark.parametrize(("name", "k", "least"), [("mfeat", 5, 78.5), ("tcga", 3, 61)])
@pytest.mark.slow
def test_cross_validated_ridge_on_real_data(data, name, k, least):
    fit(*sorted((data / name / "train").iterdir()), "-k", k, "--penalty", "ridge:cv")
    assert evaluate(*sorted((data / name / "test").iterdir()))["captured"] >= least


def test_a_wide_fit_that_holds_up_on_new_rows_is_not_called_overfit():
    write_views(7, 120, (300, 250), [6])
    assert fit(*FILES, "-k", 1, "--holdout", 0.3)["warnings"] == []
    assert "overfit in component" in fit(*FILES, "-k", 2, "--holdout", 0.3)["warnings"][0]


def test_a_sample_that_carries_a_component_is_named():
    write_views(8, 60, (5, 4))
    for file in FILES:
        view = np.load(file)
        view[7] += 12
        np.save(file, view)
    assert "row 8" in " ".join(fit(*FILES, "-k", 1)["warnings"])


def test_intervals_agree_with_normal_theory():
    """In Fisher's z, a correlation's standard error is 1 / √(n − 3)."""
    write_views(9, 3000, (4, 4), [1])
    summary = fit(*FILES, "-k", 1, "--holdout", 0.5, "--bootstrap", 100)
    (held_out,), ((low, high),) = (summary["holdout"][k] for k in ("correlations", "intervals"))
    assert low < held_out < high
    assert np.arctanh(high) - np.arctanh(low) == pytest.approx(3.92 / np.sqrt(1497), rel=0.3)
    loadings, low, high = weights("a", "--intervals").T
    np.testing.assert_array_equal(loadings, weights("a", "--loadings")[:, 0])
    # Four columns of factor plus noise each correlate with their sum at √(5/8).
    truth = np.sign(loadings) * np.sqrt(5 / 8)
    assert np.all((low - 0.02 < truth) & (truth < high + 0.02))
    assert np.all((high - low > 0.03) & (high - low < 0.15))
