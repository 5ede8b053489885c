"""One study gives one model, whatever holds it."""

import anndata
import dask.dataframe as dd
import mudata
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import sumcor
import xarray as xr
from support.studies import frame_of, make_views

pytestmark = pytest.mark.filterwarnings("ignore")


def saved(write, suffix, **options):
    def hold(frame, name):
        write(frame, name + suffix)
        return sumcor.File(name + suffix, **options)

    return hold


def id_anywhere(frame, path):
    table = frame.reset_index()
    table[[*frame.columns, "id"]].to_csv(path, sep=";", decimal=",", index=False)


FOR_ALL = [
    lambda frame, _: frame,
    lambda frame, _: frame.astype(object),
    lambda frame, _: pl.from_pandas(frame.reset_index()),
    lambda frame, _: pa.Table.from_pandas(frame.reset_index()),
    lambda frame, _: frame.to_xarray(),
    saved(pd.DataFrame.to_csv, ".csv"),
    saved(id_anywhere, ".txt"),
    saved(pd.DataFrame.to_excel, ".xlsx"),
    saved(lambda frame, path: frame.T.to_csv(path, sep="\t"), ".tsv", transpose=True),
]
FOR_NUMBERS = [
    lambda frame, _: anndata.AnnData(frame),
    lambda frame, _: xr.DataArray(frame, dims=("sample", "feature")),
    saved(lambda frame, path: anndata.AnnData(frame).write_h5ad(path), ".h5ad"),
    saved(lambda frame, path: frame.reset_index().melt("id").to_csv(path, index=False), ".csv"),
]


@pytest.fixture
def pair():
    return [frame_of(name, x) for name, x in zip("ab", make_views(60, (5, 4)), strict=True)]


@pytest.mark.parametrize("seed", range(13))
def test_any_container_in_any_position_and_order(pair, seed):
    rng = np.random.default_rng(seed)
    ids = pair[0].index
    study = {
        "a": pair[0],
        "b": pair[1],
        "y": pd.DataFrame({"kind": np.where(pair[0].a0 > 0, "high", "low")}, ids),
        "covariates": pd.DataFrame({"age": rng.normal(size=60), "site": list("xyz") * 20}, ids),
        "groups": pd.DataFrame({"family": [f"f{n // 2}" for n in range(60)]}, ids),
    }

    def weights(parts):
        model = sumcor.GCCA(2, "ridge:1", outcome="y", holdout=0.2)
        views = {name: parts[name] for name in "aby"}
        model.fit(views, covariates=parts["covariates"], groups=parts["groups"])
        pairs = zip(model.weights_, model.feature_names_, strict=True)
        return pd.concat(pd.DataFrame(*x) for x in pairs).sort_index()

    held = {}
    for place, (name, frame) in enumerate(study.items()):
        ways = FOR_ALL + FOR_NUMBERS * (name in "ab")
        shuffled = frame.iloc[rng.permutation(60), rng.permutation(frame.shape[1])]
        held[name] = ways[(seed + 3 * place) % len(ways)](shuffled, name)
    pd.testing.assert_frame_equal(weights(held), weights(study), atol=1e-5)


def test_polars_shares_a_column_of_numbers_and_scores_one_row(pair):
    numbers = np.random.default_rng(0).permutation(60) + 1000
    a, b = (pl.from_pandas(frame.assign(code=numbers)) for frame in pair)
    sites = pl.DataFrame({"site": list("xyz") * 20, "age": numbers % 7})
    expected = sumcor.GCCA(2, "none").fit(pair).correlations_
    assert sumcor.GCCA(2, "none").fit([a, b[::-1]]).correlations_ == pytest.approx(expected)
    model = sumcor.GCCA().fit([x.to_numpy() for x in pair], covariates=sites)
    assert model.transform(pair[0][:1].to_numpy(), view=0, covariates=sites[:1]).shape == (1, 2)


def test_a_new_frame_may_have_more_text(pair):
    model = sumcor.GCCA().fit(pair)
    assert np.array_equal(
        model.transform(pair[0].assign(note="ok"), view=0), model.transform(pair[0], view=0)
    )


@pytest.mark.parametrize("index", [range(60), range(5, 125, 2), pd.date_range("2020", periods=60)])
def test_a_series_of_labels_names_its_samples(pair, index, tmp_path):
    model = sumcor.GCCA().fit([frame.set_axis(index) for frame in pair])
    labels = pd.Series(np.where(pair[0].a0 > 0, "x", "y"), index, name="label")

    def page(given):
        model.report(tmp_path / "r.html", given)
        return (tmp_path / "r.html").read_text()

    assert page(labels) == page(labels[::-1]) != page(labels[::-1].set_axis(index))


def test_a_multiview_follows_the_index_and_obs(pair):
    a, b = (frame.reset_index(drop=True) for frame in pair)
    assert sumcor.MultiView([a, b[::-1]])[[3]]["view1"].equals(b.iloc[[3]])
    data = mudata.MuData({"a": anndata.AnnData(pair[0][10:]), "b": anndata.AnnData(pair[1][:50])})
    data = data[np.argsort(data.obs_names)].copy()
    data.obs["age"] = np.arange(60.0)
    samples = sumcor.MultiView(data, covariates="age")
    assert samples.ids == list(data.obs_names)
    assert samples[[12]].covariates.age.tolist() == [12]


def test_layers_are_fitted_scored_and_annotated(pair):
    data = mudata.MuData({"a": anndata.AnnData(pair[0] ** 2), "b": anndata.AnnData(pair[1])})
    data["a"].layers["counts"] = pair[0].to_numpy()
    by_hand = {"a": anndata.AnnData(pair[0]), "b": data["b"]}
    for model in (sumcor.GCCA(layers={"a": "counts"}).fit(data), sumcor.GCCA().fit(by_hand)):
        model.annotate(data)
        expected = sumcor.GCCA().fit(pair).shared_scores(pair)
        np.testing.assert_allclose(data["a"].obsm["X_sumcor"], expected, atol=1e-9)
    data.mod["a"] = data["a"][:, [4, 2, 0]].copy()
    model = sumcor.GCCA().fit(data)
    model.annotate(data)
    assert np.array_equal(data.varm["sumcor_loadings"][[4, 2, 0]], model.loadings_[0])


def test_views_of_one_shuffled_dask_frame_stay_paired():
    a, b = (
        frame_of(n, x).reset_index() for n, x in zip("ab", make_views(4000, (3, 3)), strict=True)
    )
    lazy = dd.from_pandas(a, 8).merge(dd.from_pandas(b[::-1].reset_index(drop=True), 8), on="id")
    views = [lazy[list(frame.columns[1:])] for frame in (a, b)]
    expected = sumcor.GCCA().fit([a.set_index("id"), b.set_index("id")]).correlations_
    assert sumcor.GCCA().fit(views).correlations_ == pytest.approx(expected, abs=1e-6)
    with pytest.raises(ValueError, match="persist"):
        sumcor.GCCA().fit([view.to_dask_array(lengths=True) for view in views])
    kept = lazy.persist()
    arrays = [kept[list(view.columns)].to_dask_array(lengths=True) for view in views]
    assert sumcor.GCCA().fit(arrays).correlations_ == pytest.approx(expected, abs=1e-6)

    def path(seed):
        return (
            sumcor.GCCA(2, "ridge:cv", random_state=seed).fit(arrays).summary_["cross_validation"]
        )

    assert path(1) == path(1) != path(2)


@pytest.mark.parametrize("levels", [[0.5, 1.5], [False, True]])
def test_categories_of_any_type_in_a_file(pair, levels):
    dose = pd.Categorical.from_codes((pair[0].a0 > 0) * 1, levels)
    data = anndata.AnnData(pair[0], obsm={"d": pair[0][["a1"]].assign(dose=dose)})
    data.write_h5ad("a.h5ad")
    found = sumcor.GCCA(1, "none").fit([sumcor.File("a.h5ad", variable="obsm/d"), pair[1]])
    expected = sumcor.GCCA(1, "none").fit([data.obsm["d"], pair[1]])
    assert found.correlations_ == pytest.approx(expected.correlations_)
