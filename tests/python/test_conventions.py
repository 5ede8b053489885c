"""What earlier releases, scikit-learn and pandas lead a program to expect."""

import pickle
import signal
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
import sklearn.exceptions
import sumcor
from sklearn.base import clone
from sklearn.model_selection import GroupKFold, cross_validate
from support.cluster import wait_for
from support.commands import FIXTURES

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::sumcor.SumcorWarning")]


@pytest.fixture
def arrays(views):
    return [np.load(view) for view in views[:2]]


@pytest.mark.parametrize("release", [1, 2, 3])
def test_a_pickle_of_each_release_gives_the_scores_that_it_gave(release):
    stored = pickle.loads((FIXTURES / f"python-v{release}.pickle").read_bytes())
    model, views = stored["model"], stored["views"]
    with sklearn.config_context(transform_output="pandas"):
        np.testing.assert_allclose(model.transform(views[0], 0), stored["scores"], atol=1e-12)
    assert model.n_components_ == 2
    np.testing.assert_allclose(clone(model).fit(views).correlations_, model.correlations_, 1e-5)
    if release > 1:
        twice = clone(model).fit(stored["moments"] + stored["moments"])
        np.testing.assert_allclose(twice.correlations_, model.correlations_, 1e-5)


def test_a_subclass_with_the_first_signature_can_fit_and_transform(arrays):
    class Narrow(sumcor.GCCA):
        def fit(self, views, y=None):
            return super().fit(views, y)

    assert len(Narrow().fit_transform(arrays)) == 2


def test_categories_are_words_to_a_model_of_text(arrays):
    text = pd.Series([f"w{i % 3} v{i % 5}" for i in range(120)])
    model = sumcor.GCCA().fit([arrays[0], text])
    assert np.array_equal(model.transform(text.astype("category"), 1), model.transform(text, 1))


def test_the_error_before_a_fit_is_scikit_learns_too(arrays):
    with pytest.raises(sklearn.exceptions.NotFittedError) as caught:
        sumcor.GCCA().transform(arrays)
    assert isinstance(pickle.loads(pickle.dumps(caught.value)), sumcor.NotFittedError)


def test_groups_reach_the_fit_by_metadata_routing(arrays):
    with sklearn.config_context(enable_metadata_routing=True):
        found = cross_validate(
            sumcor.GCCA().set_fit_request(groups=True),
            sumcor.MultiView(arrays),
            cv=GroupKFold(3),
            params={"groups": np.arange(120) // 4},
            return_estimator=True,
        )
    assert [model.summary_["groups"] for model in found["estimator"]] == [20] * 3


def test_parameters_take_numpys_and_pythons_own_types(arrays):
    model = sumcor.GCCA(n_features=np.array([3, 3]), n_jobs=-2, options={"no-center": True})
    model.set_params(random_state=np.random.RandomState(0)).fit(arrays)
    assert "n_features=array([3, 3])" in repr(model)
    assert model.summary_["options"]["no-center"] == "true"
    again = sumcor.GCCA(options=model.summary_["options"]).fit(arrays)
    assert np.array_equal(again.weights_[0], model.weights_[0])


def test_other_libraries_missing_values_groups_and_times(arrays):
    labels = pd.array([None, *["x", "y"] * 59, "x"], "string")
    assert sumcor.GCCA(outcome="y").fit(arrays, labels).summary_["rows"] == 119
    ids = [f"s{i}" for i in range(120)]
    groups = pl.DataFrame({"id": ids[::-1], "g": np.arange(120) // 4})
    frames = [pd.DataFrame(x, ids) for x in arrays]
    assert sumcor.GCCA().fit(frames, groups=groups).summary_["groups"] == 30
    times = pd.date_range("2020", periods=120, freq="h", tz="UTC")
    zoned = [frames[0].set_axis(times), frames[1].set_axis(times.tz_convert("Europe/Paris"))[::-1]]
    assert sumcor.GCCA().fit(zoned).score(zoned) == pytest.approx(
        sumcor.GCCA().fit(arrays).score(arrays)
    )


def test_a_warning_has_its_code(arrays):
    with pytest.warns(sumcor.ConvergenceWarning) as caught:
        sumcor.GCCA(2, "l1:0.1", max_iter=2).fit(arrays)
    assert "not_converged" in [warning.message.code for warning in caught]


def test_an_interrupted_fit_goes_on_from_its_checkpoint(arrays):
    model = sumcor.GCCA(
        solver="paper", tol=0, max_iter=20_000, checkpoint="state", checkpoint_seconds=0
    )

    def interrupt():
        wait_for(Path("state").exists)
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        model.fit(arrays)
    with pytest.raises(ValueError, match="other data or options"):
        clone(model).set_params(random_state=1).fit(arrays)
    model.set_params(checkpoint_seconds=None).fit(arrays)
    assert not Path("state").exists()
    assert np.array_equal(model.weights_[0], clone(model).fit(arrays).weights_[0])


def test_a_warm_start_saves_iterations(arrays):
    model = sumcor.GCCA(2, "l1:0.05", warm_start=True, solver="paper", tol=1e-4).fit(arrays)
    cold = model.n_iter_
    model.save("first")
    assert model.fit(arrays).n_iter_ < cold
    assert clone(model).set_params(warm_start="first").fit(arrays).n_iter_ == model.n_iter_
