"""The stacked predictor, panels and validation, against what the data were made from."""

import json

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import balanced_accuracy_score, r2_score, recall_score, roc_auc_score
from support.commands import evaluate, fit, refused, run, weights
from support.studies import frame_of, output_of, write_table

TRAIN, NEW = slice(150), slice(150, None)


def write_parts(**tables):
    for name, values in tables.items():
        frame = values if hasattr(values, "iloc") else frame_of(name, values)
        write_table(name, frame, TRAIN)
        write_table(f"new_{name}", frame, NEW)


def write_classes(shares=(0.5, 0.5), shift=1.0, seed=0):
    """View a carries the classes in four features, and b is noise."""
    rng = np.random.default_rng(seed)
    y = rng.choice(len(shares), 1650, p=shares)
    a, b = rng.normal(size=(2, len(y), 30))
    a[:, :4] += shift * y[:, None]
    labels = np.array(["ill", "well", "odd"])[y]
    write_parts(a=a, b=b, y=labels)
    return labels[NEW], a


def validate(*arguments):
    return json.loads(run("validate", *arguments, "--json").stdout)


def test_a_rare_class_is_found_beside_a_view_of_noise():
    truth, a = write_classes((0.88, 0.12))
    summary = fit("a.csv", "b.csv", "y.csv", "--outcome", "y", "-k", 1)
    assert summary["predictor"] == "stacked"
    assert summary["views"][0]["contribution"] > 0.85
    new = ["a=new_a.csv", "b=new_b.csv"]
    predicted = output_of("predict", "m.sumcor", *new, "--probabilities")
    best = balanced_accuracy_score(truth, np.where(a[NEW, :4].sum(1) > 2, "well", "ill"))
    assert balanced_accuracy_score(truth, predicted["y0"]) > best - 0.06
    np.testing.assert_allclose(predicted[["y0=ill", "y0=well"]].sum(axis=1), 1)

    (found,) = evaluate(*new, "y=new_y.csv")["outcome"]["categories"]
    assert found["auc"] == pytest.approx(roc_auc_score(truth == "well", predicted["y0=well"]))
    assert found["recalls"] == pytest.approx(recall_score(truth, predicted["y0"], average=None))
    markers = output_of("export", "m.sumcor", "--view", "a", "--markers")
    assert {*markers.index[:3]} < {"a0", "a1", "a2", "a3"}
    assert {*markers["marks"][:3]} == {"well"}


def test_probabilities_are_near_the_true_rates_also_from_one_view():
    truth, _ = write_classes((1 / 3,) * 3, 0.7)
    fit("a.csv", "b.csv", "y.csv", "--outcome", "y", "-k", 2)
    for given, hits in ((["a=new_a.csv"], 0.55), (["b=new_b.csv"], 0.3)):
        predicted = output_of("predict", "m.sumcor", *given, "--probabilities")
        right = (predicted["y0"] == truth).mean()
        assert right > hits
        assert predicted.iloc[:, 1:].max(axis=1).mean() == pytest.approx(right, abs=0.06)
    fit("a.csv", "y.csv", "b.csv", "--outcome", "y", "-k", 2, "--predictor", "components")
    message = refused("predict", "m.sumcor", "a.csv", "--probabilities", "-o", "p.csv")
    assert "--predictor stacked" in message


@pytest.mark.parametrize("size", [6, "cv"])
def test_a_panel_takes_one_of_many_copies_and_is_enough_to_predict(size):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(400, 60))
    x[:, 6:16] = x[:, 5:6] + 0.2 * x[:, 6:16]
    y = x[:, :6].sum(1) + 0.5 * rng.normal(size=400)
    write_parts(x=x, y=y)
    fit("x.csv", "y.csv", "--outcome", "y", "-k", 1, "--features", size)
    chosen = np.flatnonzero(weights("x"))
    assert {0, 1, 2, 3, 4} < {*chosen}
    assert len(chosen) <= 8
    assert np.count_nonzero(weights("x", "--loadings")) == 60
    write_table("panel", frame_of("x", x).iloc[NEW, chosen])
    predicted = output_of("predict", "m.sumcor", "x=panel.csv")
    pd.testing.assert_frame_equal(predicted, output_of("predict", "m.sumcor", "x=new_x.csv"))
    assert r2_score(y[NEW], predicted) > 0.93

    write_table("fewer", frame_of("x", x).iloc[NEW, chosen[1:]])
    line = ["predict", "m.sumcor", "x=fewer.csv", "-o", "p.csv"]
    assert "'x0'. Add or rename it, or give --missing mean" in refused(*line)
    assert "training mean" in run(*line, "--missing", "mean").stderr


def test_each_column_of_numbers_has_its_own_figure_whatever_its_units():
    rng = np.random.default_rng(0)
    x, noise = rng.normal(size=(1000, 20)), rng.normal(size=(1000, 2))
    y = np.c_[2 * x[:, 0] + noise[:, 0], 1e4 * noise[:, 1]]
    write_parts(x=x, y=y)
    fit("x.csv", "y.csv", "--outcome", "y", "-k", 2)
    found = [c["r_squared"] for c in evaluate("x=new_x.csv", "y=new_y.csv")["outcome"]["columns"]]
    predicted = output_of("predict", "m.sumcor", "x=new_x.csv")
    assert found == pytest.approx(r2_score(y[NEW], predicted, multioutput="raw_values"))
    assert found == pytest.approx([0.8, 0], abs=0.04)


def test_a_validation_is_the_whole_fit_on_each_fold():
    write_classes()
    write_table("study", frame_of("study", np.repeat(["p", "q", "r"], 50)))
    flags = ["--outcome", "y", "-k", 1, "--features", "a=4"]
    found = validate("a.csv", "b.csv", "y.csv", *flags, "--split", "study.csv", "-o", "folds.csv")
    predicted, truth = (pd.read_csv(file, index_col=0) for file in ("folds.csv", "y.csv"))
    for name in "aby":
        write_table(f"part_{name}", pd.read_csv(f"{name}.csv", index_col=0), slice(100))
    fit(*(f"{name}=part_{name}.csv" for name in "aby"), *flags)
    by_hand = output_of("predict", "m.sumcor", "a.csv", "b.csv", "--probabilities")
    pd.testing.assert_frame_equal(predicted[100:], by_hand[100:], atol=1e-6)

    errors = [
        1 - balanced_accuracy_score(truth["y0"][rows], predicted["y0"][rows])
        for rows in (slice(None), slice(50), slice(50, 100), slice(100, None))
    ]
    assert found["outcome"]["categories"][0]["balanced_error"] == pytest.approx(errors[0])
    assert found["outcome_spreads"][0]["balanced_error"] == pytest.approx(
        np.std(errors[1:], ddof=1)
    )
    assert found["outcome_from_views"]["b"]["categories"][0]["auc"] < 0.6
    assert [x["share"] for x in found["features"]] == [1] * 4

    write_table("subject", frame_of("subject", np.arange(150) // 4))
    line = ["validate", "a.csv", "y.csv", *flags, "--split", "study.csv", "--groups", "subject.csv"]
    assert "'s0050' in another fold" in refused(*line)


@pytest.mark.slow
def test_a_validation_of_noise_is_at_chance_though_it_chose_a_panel_and_rows_repeat():
    rng = np.random.default_rng(0)
    subjects = np.repeat(np.arange(60), 2)
    x = rng.normal(size=(60, 300))[subjects] + 0.1 * rng.normal(size=(120, 300))
    files = [write_table("x", x), write_table("y", np.array(["u", "v"])[subjects % 2])]
    line = [*files, "--outcome", "y", "-k", 1, "--features", "cv", "--repeats", 1]
    groups = ["--groups", write_table("subject", subjects)]
    assert validate(*line, *groups)["outcome"]["categories"][0]["auc"] < 0.68
    assert validate(*line)["outcome"]["categories"][0]["auc"] > 0.8


def test_without_an_outcome_a_validation_gives_held_out_correlations():
    rng = np.random.default_rng(0)
    shared = rng.normal(size=(600, 1))
    files = [
        write_table(name, np.c_[shared, 0 * shared] + rng.normal(size=(600, 2))) for name in "ab"
    ]
    assert validate(*files, "-k", 2)["correlations"] == pytest.approx([0.5, 0], abs=0.1)


def test_within_groups_is_centring_each_subject_by_hand():
    rng = np.random.default_rng(0)
    subjects, after = np.arange(250) // 2, np.arange(250) % 2
    x = 3 * rng.normal(size=(125, 12))[subjects] + rng.normal(size=(250, 12)) + after[:, None]
    centred = x - x.reshape(125, 2, 12).mean(1)[subjects]
    write_parts(
        x=x, centred=frame_of("x", centred), subject=subjects, y=np.array(["b", "a"])[after]
    )
    flags = [
        "y.csv",
        "--outcome",
        "y",
        "-k",
        1,
        "--groups",
        "subject.csv",
        "--penalty",
        "ridge:0.1",
    ]
    fit("x=centred.csv", *flags)
    by_hand = output_of("predict", "m.sumcor", "x=new_centred.csv", "--probabilities")
    fit("x.csv", *flags, "--within-groups")
    line = ["predict", "m.sumcor", "x=new_x.csv", "--probabilities"]
    predicted = output_of(*line, "--groups", "new_subject.csv")
    pd.testing.assert_frame_equal(predicted, by_hand, atol=1e-6)
    assert "--groups" in refused(*line, "-o", "p.csv")
    write_table("y", np.array(["b", "a"])[subjects % 2], TRAIN)
    assert "one class" in refused("fit", "x.csv", *flags, "--within-groups", "-o", "m")


def test_samples_of_the_fit_are_imputed_as_well_as_new_ones_and_within_range():
    rng = np.random.default_rng(0)
    shared = rng.normal(size=(450, 3))
    a, b, c = (
        0.4 * shared @ rng.normal(size=(3, m)) + rng.normal(size=(450, m)) for m in (200, 200, 120)
    )
    c[:, :20] = c[:, :20] > 1
    files = [
        write_table("a", a, slice(250)),
        write_table("b", b, slice(250)),
        write_table("c", c, slice(100)),
    ]
    fit(*files, "-k", 8, "--absent", "keep")
    line = ["predict", "m.sumcor", write_table("a", a), write_table("b", b), "--view", "c"]
    predicted = output_of(*line).to_numpy()
    fitted, new = (
        r2_score(c[rows], predicted[rows]) for rows in (slice(100, 250), slice(250, None))
    )
    assert min(fitted, new) > 0.18
    assert fitted == pytest.approx(new, abs=0.04)
    assert predicted[:, :20].min() == 0
    assert predicted[:, :20].max() <= 1


def test_numbered_classes_are_warned_of_until_they_are_categorical():
    y = np.arange(60) % 3
    x = np.random.default_rng(0).normal(size=(60, 4)) + y[:, None]
    line = [write_table("x", x), write_table("y", y + 1), "--outcome", "y", "-k", 1]
    assert "numbered_classes" in fit(*line)["warning_codes"]
    assert "numbered_classes" not in fit(*line, "--categorical", "y0")["warning_codes"]


def test_an_outcome_that_only_names_the_samples_is_warned_of():
    from sumcor import GCCA

    names = pd.DataFrame({"patient": pd.Categorical([f"p{i}" for i in range(40)])})
    with pytest.warns(UserWarning, match="a class for nearly every sample"):
        GCCA(1, outcome=1).fit([np.random.default_rng(0).normal(size=(40, 4)), names])
