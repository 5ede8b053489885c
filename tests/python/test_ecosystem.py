"""scikit-learn, AnnData, Polars, Arrow, notebooks, and other libraries in the same process."""

import os
import subprocess
import sys
from pathlib import Path

import anndata
import mudata
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse as sp
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sumcor import GCCA, MultiView
from support.commands import ROOT, run
from support.imports import IN_ANY_ORDER
from support.studies import frame_of, make_views

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::sumcor.SumcorWarning")


@pytest.fixture
def frames():
    return {name: frame_of(name, x) for name, x in zip("ab", make_views(120, [8, 6]), strict=True)}


def test_model_selection_cuts_every_kind_of_view_by_rows():
    a, b, c, z = make_views(150, [40, 30, 6, 2])
    words = ["up" if x > 0 else "down" for x in a[:, 0]]
    views = MultiView([a, sp.coo_array(b), pd.DataFrame(c), words], covariates=z)
    grid = GridSearchCV(GCCA(1), {"penalty": ["ridge:1e-6", "ridge:0.3"]}, cv=3).fit(views)
    assert grid.best_params_ == {"penalty": "ridge:0.3"}
    train, test = next(KFold(3).split(a))
    parts = [[a[r], sp.csr_array(b[r]), c[r], [words[i] for i in r]] for r in (train, test)]
    by_hand = GCCA(1, "ridge:0.3").fit(parts[0], covariates=z[train])
    assert grid.cv_results_["split0_test_score"][1] == pytest.approx(
        by_hand.score(parts[1], covariates=z[test])
    )


def test_pipelines_and_scorers_follow_samples_that_some_views_lack(frames):
    views = MultiView({"a": frames["a"][20:], "b": frames["b"][::-1], "c": frames["a"][:100] ** 3})
    y = np.where(frames["a"]["a0"].loc[views.ids] > 0, "up", "down")
    assert len(views) == 120
    model = GCCA(3, absent="keep")
    assert cross_val_score(make_pipeline(model, LogisticRegression()), views, y, cv=3).mean() > 0.75
    model.set_params(outcome="y")
    assert cross_val_score(model, views, y, cv=3, scoring="accuracy").mean() > 0.65
    assert list(model.fit_transform(views, y).index) == views.ids


def test_set_output(frames):
    assert isinstance(GCCA().fit_transform(frames)["a"], np.ndarray)
    model = clone(GCCA().set_output(transform="pandas")).fit(frames)
    scores = model.transform(frames["b"][::-1], view="b")
    assert list(scores.index) == list(frames["b"].index[::-1])
    assert (
        list(scores.columns) == list(model.get_feature_names_out()) == ["component1", "component2"]
    )
    polars = model.set_output(transform="polars").transform(frames["b"][::-1], view="b")
    np.testing.assert_array_equal(polars.to_numpy(), scores)


@pytest.mark.parametrize("convert", [pl.from_pandas, pa.Table.from_pandas])
def test_polars_and_arrow_match_by_their_first_column(frames, convert):
    site = frame_of("site", ["x", "y", "z"] * 40)
    expected = GCCA().fit(frames, covariates=site)
    a, b, z = (convert(x.reset_index()) for x in (frames["a"], frames["b"][::-1], site))
    model = GCCA().fit({"a": a, "b": b}, covariates=z)
    np.testing.assert_allclose(model.correlations_, expected.correlations_)
    assert model.feature_names_ == expected.feature_names_


@pytest.mark.parametrize("backed", [False, True])
def test_a_mudata_gets_its_results_and_keeps_them_in_a_file(frames, backed):
    a, b = anndata.AnnData(frames["a"]), anndata.AnnData(frames["b"][:10:-1])
    b.X = sp.csc_matrix(b.X)
    data = mudata.MuData({"a": a, "b": b})
    data.obs["batch"] = pd.Categorical(["x", "y"] * 60)
    data.write_h5mu("in.h5mu")
    data = mudata.read_h5mu("in.h5mu", backed=backed)
    model = GCCA(holdout=0.2, permutations=9).fit(data, covariates="batch")
    model.annotate(data, covariates="batch")
    data.write_h5mu("out.h5mu")

    again, batch = mudata.read_h5mu("out.h5mu"), data.obs[["batch"]]
    same = {"a": frames["a"], "b": frames["b"][11:]}
    expected = GCCA(holdout=0.2).fit(same, covariates=batch)
    shared = expected.shared_scores(same, covariates=batch)
    np.testing.assert_allclose(again.obsm["X_sumcor"], shared.loc[again.obs_names], atol=2e-3)
    np.testing.assert_allclose(again["b"].obsm["X_sumcor"], shared.loc[b.obs_names], atol=2e-3)
    np.testing.assert_array_equal(again.varm["sumcor_loadings"], np.vstack(model.loadings_))
    assert list(again.uns["sumcor"]["p_values"]) == model.summary_["p_values"]


def test_the_summary_the_report_and_the_progress(frames, capsys):
    assert GCCA()._repr_html_() is None
    model = GCCA().fit({"<b>": frames["a"], "b": frames["b"]})
    assert "&lt;b&gt;" in model._repr_html_()
    assert f"{model.correlations_[0]:.3f}" in model._repr_html_()
    labels = frame_of("kind", ["x", "y, z"] * 60)[::-1]
    labels.to_csv("labels.csv")
    model.save("m.sumcor")
    model.report("m.html", labels["kind0"])
    run("report", "m.sumcor", "--labels", "labels.csv", "-o", "command.html")
    assert Path("m.html").read_text() == Path("command.html").read_text()

    GCCA(bootstrap=3000).fit(frames)
    assert capsys.readouterr().err == ""
    GCCA(bootstrap=3000, progress=True).fit(frames)
    assert "sumcor: " in capsys.readouterr().err


def python(*arguments):
    paths = os.environ | {"PYTHONPATH": str(ROOT / "build/python")}
    return subprocess.check_output([sys.executable, *arguments], env=paths, text=True)


@pytest.mark.parametrize("program", IN_ANY_ORDER, ids=["first", "last"])
def test_it_lives_beside_other_native_libraries(program):
    assert python("-c", program) == "1.0\n"


@pytest.mark.parametrize(
    ("example", "result"), [("multi_omics", "accuracy"), ("single_cell", "neighbours")]
)
def test_the_examples(example, result):
    lines = python(ROOT / "examples" / f"{example}.py").splitlines()
    assert float(next(line for line in lines if result in line).split()[-1]) > 0.85


def test_a_polars_series_is_as_a_list(frames):
    words, groups = ["up" if x > 0 else "down" for x in frames["a"]["a0"]], np.arange(120) // 3
    a, model = frames["a"].to_numpy(), GCCA(1, holdout=0.3)
    expected = model.fit([a, words], groups=groups).summary_["holdout"]
    assert (
        model.fit([a, pl.Series(words)], groups=pl.Series(groups)).summary_["holdout"] == expected
    )
