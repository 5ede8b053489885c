"""Aligned refits, slim and mapped models, and search over stored scores."""

import json
import os
import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
import sumcor
from scipy.linalg import orthogonal_procrustes
from support.commands import FIXTURES, fit, refused, run, scores
from support.studies import corpus, make_views

pytestmark = pytest.mark.filterwarnings("ignore::sumcor.SumcorWarning")


def first(views, rows, names=None):
    return {name: views[name][:rows] for name in names or views}


def agreement(a, b):
    return 2 * np.nansum(a * b) / (np.nansum(a * a) + np.nansum(b * b))


def study(kind):
    """The views, the parameters, and the covariates."""
    if kind in ("text", "hashed"):
        return corpus(600), {"options": {"hash-bits": 8} if kind == "hashed" else {}}, None
    rows = 40_000 if kind == "tall" else 600
    views = dict(zip(("en", "de", "es"), make_views(rows, [30, 20, 25], factors=4), strict=True))
    rng, site = np.random.default_rng(1), np.arange(rows)[:, None] % 2.0
    if kind == "counts":
        depths = np.linspace(1, 4, rows)[:, None]
        views = {
            k: sp.csr_array(rng.poisson(depths * np.exp(x / 4)) * 1.0) for k, x in views.items()
        }
    if kind == "gaps":
        views["de"][::7] = np.nan
    if kind == "shifted":
        views = {k: x + (np.arange(rows) >= 500)[:, None] for k, x in views.items()}
    if kind == "covariates":
        return {k: x + 3 * site for k, x in views.items()}, {}, site
    return views, {
        "counts": {"normalize": "log", "rank": 10},
        "gaps": {"absent": "keep"},
        "l1": {"penalty": "l1:0.05"},
    }.get(kind, {}), None  # fmt: skip


@pytest.mark.parametrize(
    "kind", ["dense", "tall", "shifted", "gaps", "covariates", "counts", "l1", "text", "hashed"]
)
def test_an_aligned_refit_is_the_plain_one_turned_to_the_old_scores(kind):
    views, parameters, site = study(kind)
    old = sumcor.GCCA(3, **parameters)
    old.fit(first(views, 500, ["de", "en"]), covariates=None if site is None else site[:500])
    old.slim().save("old")
    new = sumcor.GCCA(3, align="old", **parameters).fit(views, covariates=site)
    plain = sumcor.GCCA(3, **parameters).fit(views, covariates=site)
    slack = 0.5 if kind == "counts" else 0.1  # It keeps the old median depth.
    assert new.summary_["captured"] == pytest.approx(plain.summary_["captured"], abs=slack)
    assert (new.summary_["axes"], plain.summary_["axes"]) == ("aligned", "canonical")
    assert plain.summary_["alignment"] is None

    told, now = new.summary_["alignment"]["views"], new.transform(views, covariates=site)
    before = {name: old.transform(views[name], name, covariates=site) for name in ("de", "en")}
    assert told == pytest.approx({k: agreement(now[k], x) for k, x in before.items()}, abs=0.01)
    assert ("stale_scores" in new.summary_["warning_codes"]) == (min(told.values()) < 0.9)
    pairs = [pd.DataFrame(now[a]).corrwith(pd.DataFrame(now[b])) for a in now for b in now if a < b]
    assert new.correlations_ == pytest.approx(np.mean(pairs, 0), abs=1e-4)
    if kind == "l1":
        assert (new.weights_[0] == 0).sum() == pytest.approx((plain.weights_[0] == 0).sum(), abs=2)
        assert min(told.values()) > 0.8
        return
    stacked = (np.nan_to_num(np.vstack([x[k] for k in before])) for x in (now, before))
    assert orthogonal_procrustes(*stacked)[0] == pytest.approx(np.eye(3), abs=0.03)


def test_new_features_join_and_another_space_is_reported():
    a, b = (pd.DataFrame(x).add_prefix("f") for x in make_views(300, [20, 20], factors=2))
    sumcor.GCCA(2).fit({"a": a.iloc[:, 5:], "b": b}).save("old")
    new = sumcor.GCCA(2, align="old").fit({"a": a.iloc[:, ::-1], "b": b})
    assert new.summary_["alignment"]["agreement"] > 0.95
    other = (pd.DataFrame(x).add_prefix("f") for x in make_views(300, [20, 20], seed=5))
    with pytest.warns(sumcor.SumcorWarning, match="Make stored scores again"):
        sumcor.GCCA(2, align="old").fit(dict(zip("ab", other, strict=True)))
    for parameters, tables, message in (
        ({"n_components": 1}, {}, "Give n_components 2"),
        ({"normalize": "log1p"}, {}, 'Give it normalize="none"'),
        ({}, {"covariates": np.arange(300.0)}, "fitted without covariates"),
    ):
        with pytest.raises(ValueError, match=message):
            sumcor.GCCA(align="old", **parameters).fit({"a": a.abs(), "b": b.abs()}, **tables)


@pytest.mark.parametrize("kind", ["gaps", "covariates", "counts", "text", "hashed"])
def test_a_slim_model_gives_the_same_scores(kind):
    views, parameters, site = study(kind)
    model = sumcor.GCCA(3, **parameters).fit(views, covariates=site)
    model.slim("de").save("slim")
    expected = model.transform(views["de"], "de", covariates=site)
    for slim in (sumcor.GCCA.load("slim"), pickle.loads(pickle.dumps(model.slim().slim(1)))):
        assert slim.view_names_ == ["de"]
        np.testing.assert_array_equal(slim.transform(views["de"], 0, covariates=site), expected)
        assert "de" in slim._repr_html_()
    for use in (
        lambda: slim.loadings_,
        lambda: slim.report("r.html"),
        lambda: model.slim().predict({"en": views["en"]}, "de", covariates=site),
    ):
        with pytest.raises(ValueError, match=r"slim model|is text"):
            use()


def test_the_stored_slim_model():
    expected = json.loads((FIXTURES / "model-v3.json").read_text())
    model = sumcor.GCCA.load(FIXTURES / "model-v3.sumcor")
    np.testing.assert_allclose(model.transform(expected["lines"], "en"), expected["scores"])


def test_a_mapped_model_serves_threads_and_notices_being_overwritten():
    rng = np.random.default_rng(0)
    x = sp.random_array((400, 80_000), density=0.01, rng=rng).tocsr()
    model = sumcor.GCCA(30, "ridge:1", max_iter=2, rank="full").fit([x, x])
    model.save("m")
    assert os.path.getsize("m") > 32 << 20
    mapped, expected = sumcor.GCCA.load("m"), model.transform(x, 0)
    assert str(Path("m").resolve()) in Path("/proc/self/maps").read_text()
    with ThreadPoolExecutor(4) as pool:
        rows = list(pool.map(lambda r: mapped.transform(x[[r]], 0), range(400)))
    np.testing.assert_array_equal(np.vstack(rows), expected)
    mapped.save("m")
    np.testing.assert_array_equal(mapped.loadings_[1], model.loadings_[1])

    mapped = sumcor.GCCA.load("m")
    shutil.copy(FIXTURES / "model-v1.sumcor", "m")
    for use in (
        lambda: mapped.transform(x, 0),
        lambda: mapped.weights_,
        lambda: pickle.dumps(mapped),
    ):
        with pytest.raises(ValueError, match="overwritten"):
            use()


def test_blank_lines_get_nan_and_unknown_words_a_warning():
    model = sumcor.GCCA(2).fit(corpus(200))
    with pytest.warns(sumcor.SumcorWarning) as caught:
        found = model.transform(["en1 en2", " ", "zzz"], "en")
    assert np.isnan(found).all(1).tolist() == [False, True, False]
    assert {warning.message.code for warning in caught} == {"incomplete_scores", "unknown_words"}
    assert "line 3" in str(caught[0].message)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("stored", ["de.npy", "de.csv"])
def test_search_over_stored_scores(stored):
    views = corpus(400)
    for name, lines in views.items():
        Path(f"{name}.txt").write_text("\n".join(lines) + "\n")
    fit("en.txt", "de.txt", "-k", 20, model="old")
    views["de"][3], views["de"][5] = "", "zzz"
    Path("de.txt").write_text("\n".join(views["de"]) + "\n")
    run("transform", "old", "de.txt", "-o", stored)
    asked = ["--from", "en", views["en"][7], "--top", 400, "--json"]

    def rows(model, *flags):
        done = run("search", model, *asked, *flags)
        return [match["row"] for match in json.loads(done.stdout)["matches"]], done.stderr

    expected, _ = rows("old", "--in", "de.txt")
    assert expected[0] == 8
    assert not {4, 6} & {*expected}
    assert rows("old", "--in", "de.txt", "--scores", stored) == (expected, "")
    run("slim", "old", "--view", "en", "-o", "slim")
    assert np.array_equal(scores("en.txt", model="slim"), scores("en.txt", model="old"))
    for flags in ([], ["--in", "de.txt"]):
        found, warning = rows("slim", "--scores", stored, *flags)
        assert found[0] == 8
        assert "nothing shows" in warning

    assert "agreement with" in run("fit", "en.txt", "de.txt", "--align", "old", "-o", "new").stdout
    assert rows("new", "--in", "de.txt", "--scores", stored)[0][0] == 8
    fit(
        "es.txt",
        "de.txt",
        "en.txt",
        "-k",
        20,
        "--init",
        "random",
        "--max-iterations",
        2,
        model="other",
    )
    fit("en.txt", "de.txt", "-k", 3, model="small")
    for model, file, message in (
        ("other", "de.txt", "belong to another model"),
        ("small", "de.txt", "have 20 columns"),
        ("old", f"de={FIXTURES}/words.txt", "have 400 rows"),
    ):
        assert message in refused("search", model, *asked, "--in", file, "--scores", stored)
    assert "also an input" in refused("fit", "en.txt", "de.txt", "--align", "old", "-o", "old")

    model = sumcor.GCCA.load("old")
    index = model.transform(views["de"], "de")
    found, _ = model.search({"en": views["en"][7:8]}, {"de": views["de"]}, scores=index)
    assert (found[0] + 1).tolist() == expected[:5]


def test_held_out_retrieval_is_that_of_evaluate():
    views = corpus(500)
    model = sumcor.GCCA(10, holdout=0.2, ordered=True).fit(views)
    told = model.summary_["holdout"]["retrieval"]
    expected = model.evaluate({name: lines[-told["rows"] :] for name, lines in views.items()})
    for distance in ("euclidean", "cosine", "csls"):
        assert told[distance] == pytest.approx(expected[distance])
    numbers = sumcor.GCCA(holdout=0.2).fit(make_views(100, [5, 5]))
    assert numbers.summary_["holdout"]["retrieval"] is None
