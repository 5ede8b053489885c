"""Studies from Python give what the command gives."""

import pickle

import numpy as np
import pandas as pd
import pytest
import sumcor
from sklearn.base import clone
from support.commands import fit
from support.studies import frame_of, make_views, output_of, write_table

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::sumcor.SumcorWarning")]


@pytest.fixture
def study():
    rng = np.random.default_rng(0)
    a, b, y = make_views(120, [5, 6, 1])
    table = frame_of("age", rng.normal(size=120)).assign(site=rng.choice(["x", "y"], 120))
    views = {
        "a": frame_of("a", a)[10:],
        "b": frame_of("b", rng.poisson(np.exp(0.3 * b + 2)))[:-10],
        "y": frame_of("y", np.where(y > 0, "up", "down")),
    }
    return views, table


@pytest.mark.parametrize("on_a_cluster", [False, True])
def test_frames(study, cluster, on_a_cluster):
    views, table = study
    files = [write_table(name, frame) for name, frame in views.items()]
    adjust = ["--covariates", write_table("z", table)]
    flags = ["--absent", "keep", "--outcome", "y", "--link", "a:b=0.4", "--normalize", "b=log"]
    summary = fit(*files, "-k", 2, *flags, *adjust)
    estimator = sumcor.GCCA(
        coordinator=cluster.start().coordinator.address if on_a_cluster else None,
        absent="keep",
        outcome="y",
        links={("a", 1): 0.4},
        normalize={"b": "log"},
    )
    model = pickle.loads(pickle.dumps(clone(estimator).fit(views, covariates=table)))
    assert model.correlations_ == pytest.approx(summary["correlations"])
    assert model.variance_explained_[1] == pytest.approx(summary["views"][1]["variance_explained"])

    given = [views["a"], views["b"]]
    shared = output_of("transform", "m.sumcor", *files[:2], *adjust)
    pd.testing.assert_frame_equal(model.shared_scores(given, covariates=table), shared)
    predicted = output_of("predict", "m.sumcor", *files[:2], *adjust)
    pd.testing.assert_frame_equal(model.predict(given, covariates=table).astype(str), predicted)
    own = output_of("transform", "m.sumcor", files[0], *adjust)
    assert np.allclose(model.transform(views["a"], "a", covariates=table), own)
    assert model.score(views, covariates=table) == pytest.approx(summary["captured"] / 100)
    with pytest.raises(ValueError, match=r"'age0', 'site'.* with covariates"):
        model.predict(given)


def test_arrays_and_lists_of_labels():
    a, b = make_views(150, [5, 6], factors=1)
    labels = np.where(np.linalg.svd(np.hstack([a, b]))[0][:, 0] > 0, "A+", "A-").tolist()
    sites = ["north", "south", "west"] * 50
    a[:20] = np.nan
    model = sumcor.GCCA(1, absent="keep", outcome="group").fit([a, b], labels, covariates=sites)
    assert model.summary_["rows"] == 150
    predicted = model.predict([a, b], covariates=sites)
    assert predicted.shape == (150, 1)
    assert np.mean(predicted[:, 0] == labels) > 0.9
    one = model.predict({"view1": b[:1]}, "view0", covariates=sites[:1])
    assert np.allclose(one, model.predict({"view1": b}, 0, covariates=sites)[:1])
    with pytest.raises(ValueError, match="without covariates"):
        sumcor.GCCA(1).fit([a, b]).transform([a, b], covariates=sites)


@pytest.mark.parametrize("role", ["covariates", "groups"])
def test_a_column_name_is_no_table(role):
    with pytest.raises(TypeError, match=rf"{role} is one string.*obs\[\['site'\]\]"):
        sumcor.GCCA(1).fit(make_views(40, [3, 4]), **{role: "site"})
