"""The classifier and the regressor in scikit-learn's tools, and named results."""

import json

import numpy as np
import pandas as pd
import pytest
from sklearn.base import is_classifier, is_regressor
from sklearn.model_selection import GridSearchCV, cross_val_score
from sumcor import GCCA, GCCAClassifier, GCCARegressor, MultiView
from support.commands import FIXTURES
from support.studies import frame_of, make_views

VIEWS = make_views(150, [8, 6], factors=1)
SIGNAL = np.linalg.svd(np.hstack(VIEWS), full_matrices=False)[0][:, 0]
ORDER = np.argsort(SIGNAL)


@pytest.mark.parametrize("labels", [[10, 2, 33], ["x", "z", "y"], [True, False]])
def test_labels_keep_their_type_and_sorted_classes_are_stratified(labels):
    samples = MultiView(VIEWS)[ORDER]
    y = np.repeat(labels, 150 // len(labels))
    model = GCCAClassifier(1)
    assert is_classifier(model)
    assert cross_val_score(model, samples, y, cv=3).mean() > 0.65
    assert cross_val_score(model, samples, y, cv=3, scoring="roc_auc_ovr").mean() > 0.85
    for fitted in (model.fit(samples, y), GCCA(1, outcome="y").fit(samples, pd.Categorical(y))):
        assert fitted.classes_.tolist() == sorted(labels)
        predicted = fitted.predict(samples)
        assert predicted.dtype == y.dtype
        assert (fitted.classes_[fitted.predict_proba(samples).argmax(1)] == predicted).all()


def test_the_regressor_takes_one_table_and_is_scored_by_r_squared():
    x, y = frame_of("x", VIEWS[0]), VIEWS[0][:, 0] - VIEWS[0][:, 1]
    assert is_regressor(GCCARegressor())
    search = GridSearchCV(GCCARegressor(1), {"n_features": [1, None]}, cv=3).fit(x, y)
    assert search.best_params_ == {"n_features": None}
    assert search.best_score_ > 0.99


def test_frames_give_named_results():
    views = {"a": frame_of("a", VIEWS[0]), "b": frame_of("b", VIEWS[1])}
    clinic = frame_of("c", SIGNAL).assign(kind=np.where(SIGNAL > 0, "up", "down"))
    model = GCCA(2, axes="variance").fit(views)
    own = model.transform(views["a"], view="a")[:, 0]
    wanted = views["a"].corrwith(pd.Series(own, clinic.index))
    pd.testing.assert_series_equal(
        model.named_loadings_["a"]["component1"], wanted, check_names=False
    )
    assert model.named_variance_explained_.loc["a", "component1"] == pytest.approx(
        (wanted**2).mean()
    )
    assert model.ranked_loadings("a")["feature"][0] == wanted.idxmax()
    assert model.associate(views, clinic[::-1])["annotation"][:2].tolist() == ["c0", "kind"]
    assert len(model.edges(views, 3).query("component == 'component1'")) == 3

    found = GCCA(1, outcome="y").validate(views, clinic["kind"], repeats=1)
    wrong = (found["predictions"]["kind"] != clinic["kind"]).sum()
    assert found["outcome"]["categories"][0]["errors"] == wrong < 15


def test_the_stored_stacked_model_predicts_as_it_did():
    expected = json.loads((FIXTURES / "model-v3-stacked.json").read_text())
    model = GCCA.load(FIXTURES / "model-v3-stacked.sumcor")
    views = {name: np.array(x) for name, x in expected["views"].items()}
    np.testing.assert_allclose(model.predict_proba(views), expected["probabilities"], rtol=1e-6)
