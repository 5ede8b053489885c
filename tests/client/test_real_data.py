"""Published and independently computed values."""

import pandas as pd
import pytest
from support.commands import evaluate, fit
from support.studies import output_of


@pytest.mark.parametrize(
    ("name", "published"),
    [("mmreg", [0.4640861, 0.1675092, 0.1039911]), ("linnerud", [0.795608, 0.200556, 0.072570])],
)
@pytest.mark.parametrize("k", [1, 2, 3])
def test_published_correlations(data, name, published, k):
    summary = fit(*sorted((data / name).glob("*.csv")), "-k", k, "--penalty", "none")
    assert summary["correlations"] == pytest.approx(published[:k], abs=1e-6)


@pytest.mark.parametrize(
    ("name", "k", "best"), [("russett", 1, 62.74804), ("mfeat/train", 5, 81.8349)]
)
def test_known_optima(data, name, k, best):
    summary = fit(*sorted((data / name).glob("*.csv")), "-k", k, "--penalty", "none")
    assert summary["captured"] == pytest.approx(best, abs=1e-4)


@pytest.mark.slow
def test_six_languages_find_their_translations(data):
    files = [f"{language}.txt" for language in ("en", "el", "fr", "it", "de", "es")]
    fit(*(data / "bible" / "train" / file for file in files), "-k", 100)
    held_out = evaluate(*(data / "bible" / "test" / file for file in files))
    assert held_out["euclidean"]["nearest_neighbour"] >= 93


def test_breast_subtypes_are_predicted(data):
    fit(*(data / "breast" / "train").glob("*.csv"), "-k", 3, "--outcome", "labels")
    test = data / "breast" / "test"
    predicted = output_of("predict", "m.sumcor", test / "mrna.csv", test / "mirna.csv")
    assert (predicted != pd.read_csv(test / "labels.csv", index_col=0)).sum().item() <= 4
