"""The permutation test, groups and `-k auto`. bench/p_values.py has the long simulations."""

import numpy as np
import pytest
from nulls import KINDS, NULLS, factors, weak_fourth
from scipy.stats import binom
from support.commands import fit, refused, run
from support.studies import frame_of, make_views, write_table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def summary_of(study, seed, **parameters):
    from sumcor import GCCA

    model = GCCA(random_state=seed, n_jobs=1, **parameters, **study.parameters, **study.quick())
    return model.fit(study.views, **study.tables).summary_


def last_p_values(make, later, draws):
    studies = (make(np.random.default_rng(seed)) for seed in range(draws))
    return np.array(
        [
            summary_of(study, seed, n_components=study.shared + later, permutations=19)["p_values"][
                -1
            ]
            for seed, study in enumerate(studies)
        ]
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", NULLS)
def test_a_null_component_passes_no_more_often_than_it_should(name):
    p_values = last_p_values(NULLS[name], 1, 60)
    for level in (0.05, 0.25):
        assert np.sum(p_values <= level) <= binom.isf(1e-3, 60, level)


@pytest.mark.slow
@pytest.mark.parametrize("kind", list(KINDS)[1:])
def test_a_kind_of_null_passes_no_more_often_than_it_should(kind):
    from p_values import null_passes

    passed = [null_passes(kind, name, seed) for name in KINDS[kind] for seed in range(25)]
    assert sum(passed) <= binom.isf(1e-3, len(passed), 0.05)


@pytest.mark.slow
def test_p_values_of_noise_are_uniform():
    p_values = last_p_values(NULLS["noise, 100 × (5, 6)"], 1, 400)
    for level in (0.05, 0.25, 0.5):
        low, high = binom.interval(0.999, 400, level)
        assert low <= np.sum(p_values <= level) <= high


@pytest.mark.slow
def test_a_weak_fourth_component_is_found():
    assert np.mean(last_p_values(weak_fourth, 0, 100) <= 0.05) > 0.55


@pytest.mark.slow
@pytest.mark.parametrize("count", [0, 1, 3])
@pytest.mark.parametrize(("rows", "widths"), [(300, (15, 20)), (60, (200, 150))])
def test_auto_finds_the_planted_number(rows, widths, count):
    studies = (factors(np.random.default_rng(seed), rows, widths, count, 2) for seed in range(8))
    found = [summary_of(study, 0, n_components="auto")["supported_components"] for study in studies]
    assert found.count(count) >= 6


def test_auto_shows_its_evidence_and_says_when_there_is_none():
    a, b = make_views(100, [6, 5], factors=2)
    files = [write_table("a", a), write_table("b", b)]
    summary = fit(*files, "-k", "auto")
    assert [test["p_value"] <= 0.05 for test in summary["component_tests"]] == [True, True, False]
    assert summary["correlations"] == fit(*files, "-k", 2)["correlations"]
    write_table("b", make_views(100, [5], seed=1)[0])
    assert "The data support no component" in run("fit", *files, "-k", "auto", "-o", "m").stdout


def test_p_values_do_not_depend_on_the_solver_or_its_tuning():
    a, b = make_views(40, [30, 25], factors=1)
    line = [write_table("a", a), write_table("b", b), "-k", 3, "--permutations", 99]
    assert (
        fit(*line)["p_values"] == fit(*line, "--solver", "admm", "--max-iterations", 3)["p_values"]
    )


@pytest.mark.slow
def test_the_second_component_of_mmreg(data):
    files = sorted((data / "mmreg").glob("*.csv"))
    first, second, third = fit(*files, "-k", 3, "--permutations", 1999)["p_values"]
    # Bartlett's test gives 0.003 and 0.09.
    assert first <= second < 0.01
    assert third == pytest.approx(0.09, abs=0.03)


def test_repeated_measures_need_their_groups():
    rng = np.random.default_rng(0)
    goats = np.repeat(range(40), [2, 6] * 20)
    files = [
        write_table(name, rng.normal(size=(40, 25))[goats] + 0.2 * rng.normal(size=(160, 25)))
        for name in "ab"
    ]
    write_table("goats", frame_of("goat", [f"goat {n}" for n in goats]).iloc[::-1])
    flags = ["-k", 1, "--holdout", 0.3, "--permutations", 99]
    fooled, sound = fit(*files, *flags), fit(*files, *flags, "--groups", "goats.csv")
    assert fooled["p_values"] == [0.01]
    assert fooled["holdout"]["correlations"][0] > 0.8
    assert (sound["groups"], sound["holdout"]["rows"] % 2) == (40, 0)
    assert sound["p_values"][0] > 0.05
    assert sound["holdout"]["intervals"][0][0] < 0.1
    assert "one column" in refused(
        "fit", *files, *flags, "--groups", write_table("z", make_views(160, [2])[0]), "-o", "m"
    )


@pytest.mark.parametrize("spelling", ["Zoé", "zoé.", "zoe\u0301"])
def test_a_group_that_is_spelled_in_two_ways_is_pointed_out(spelling):
    files = [write_table(name, x) for name, x in zip("ab", make_views(40, [3, 2]), strict=True)]
    write_table("g", frame_of("goat", [spelling, *["zoé", "ida", "eva"] * 13]))
    assert "spell them alike" in fit(*files, "-k", 1, "--groups", "g.csv")["warnings"][0]
