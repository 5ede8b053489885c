"""Fits from moments, on Dask and by hand, against the fit on the rows."""

import os
import pickle
import signal
import threading
import time
from pathlib import Path

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from dask_rows import WORKER_BYTES, lazy_views, local_dask
from sumcor import GCCA, Moments, SumcorWarning
from support.commands import run
from support.studies import canonical_correlations, frame_of, make_views


def assert_same(model, expected, atol=1e-6):
    np.testing.assert_allclose(model.correlations_, expected.correlations_, atol=atol)
    for ours, theirs in zip(model.loadings_, expected.loadings_, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=max(1e-4, 30 * atol))
    assert model.summary_["rows"] == expected.summary_["rows"]


@pytest.mark.parametrize("penalty", ["auto", "ridge:0.5", "l1:0.1+ridge:0.1", "nonneg+ridge:0.1"])
def test_arrays_in_any_chunks_give_the_fit_in_memory(penalty):
    a, b, c = make_views(1000, [8, 6, 5])
    views = [a + 1e7, b, c.astype(np.float32)]
    lazy = [da.from_array(views[0], (130, 3)), da.from_array(b, ((0, 1, 999), 6)), views[2]]
    model, expected = GCCA(2, penalty).fit(lazy), GCCA(2, penalty).fit(views)
    assert_same(model, expected)
    scores = model.transform(lazy[0], view=0)
    assert isinstance(scores, da.Array)
    np.testing.assert_allclose(scores.compute(), expected.transform(views)[0], atol=1e-3)
    np.testing.assert_allclose(model.shared_scores(lazy), model.shared_scores(views), atol=1e-9)
    assert model.score(lazy) == pytest.approx(model.score(views), abs=1e-8)


@pytest.mark.parametrize("density", [0.05, 0.6])
def test_sparse_chunks_give_the_closed_form(density):
    rng = np.random.default_rng(0)
    a, b = (x * (rng.random(x.shape) < density) for x in make_views(3000, [30, 20]))
    a[:, 0] = 1e8 + b[:, 0] + rng.normal(size=3000)
    lazy = [da.from_array(x, (700, -1)).map_blocks(sp.csr_array) for x in (a, b)]
    found = GCCA(3, "none").fit(lazy).correlations_
    np.testing.assert_allclose(found, canonical_correlations(a, b)[:3], atol=1e-6)


def test_frames_with_covariates_and_an_outcome_whose_levels_some_chunks_lack():
    a, b = (frame_of(name, x) for name, x in zip("ab", make_views(600, [6, 5]), strict=True))
    site = frame_of("site", np.repeat(["x", "y", "z"], 200)).assign(age=np.arange(600) % 37 / 3)
    kind = frame_of("kind", np.where(a["a0"] > 0, "up", "down"))
    views = {"a": a + (site[["site0"]] == "y").to_numpy(), "b": b, "kind": kind}
    lazy = {name: dd.from_pandas(x, npartitions=3 + len(name)) for name, x in views.items()}
    model = GCCA(2, outcome="kind").fit(lazy, covariates=dd.from_pandas(site, npartitions=3))
    assert model.summary_["predictor"] == "components"
    expected = GCCA(2, outcome="kind", predictor="components").fit(views, covariates=site)
    assert_same(model, expected)
    assert model.predict({"b": b}, covariates=site).equals(
        expected.predict({"b": b}, covariates=site)
    )
    predicted = model.predict({"b": lazy["b"]}, covariates=site).compute()
    np.testing.assert_array_equal(predicted, expected.predict({"b": b}, covariates=site))
    scores = model.transform(lazy["a"], "a", covariates=site).compute()
    np.testing.assert_allclose(scores, model.transform(views["a"], "a", covariates=site))
    with pytest.raises(ValueError, match="different samples"):
        GCCA().fit([lazy["a"], b[::-1]])


@pytest.mark.filterwarnings("ignore::sumcor.SumcorWarning")
@pytest.mark.parametrize("penalty", ["ridge:cv", "l1:cv"])
def test_cross_validation_scores_as_it_does_on_rows(penalty):
    rng = np.random.default_rng(0)
    factor = rng.normal(size=(5400, 1))
    views = [rng.normal(size=(5400, 60)) + 0.5 * factor * (np.arange(60) < 6) for _ in "ab"]
    train, new = [x[:400] for x in views], [x[400:] for x in views]
    model = GCCA(1, penalty).fit([da.from_array(x, (90, -1)) for x in train])
    assert model.summary_["views"][0]["tuning"] == "tuned"
    assert model.score(new) > GCCA(1, penalty).fit(train).score(new) - 0.03
    assert model.score(new) > GCCA(1, "none").fit(train).score(new) + 0.05
    (chosen,) = (step for step in model.summary_["cross_validation"] if step["chosen"])
    assert chosen["captured"] / 100 == pytest.approx(model.score(new), abs=0.12)


def test_moments_add_up_in_any_order_and_give_a_model_that_the_command_opens():
    a, b, z = make_views(500, [6, 5, 2])
    a[7, 2] = np.nan
    parts = [
        Moments({"a": a[rows], "b": b[rows]}, covariates=z[rows], folds=3, missing="drop")
        for rows in np.split(np.random.default_rng(0).permutation(500), [1, 1, 200])
    ]
    total = sum(pickle.loads(pickle.dumps(part)) for part in parts)
    with pytest.warns(SumcorWarning, match="left out 1 "):
        model, expected = GCCA().fit(total), GCCA(missing="drop").fit([a, b], covariates=z)
    np.testing.assert_allclose(model.correlations_, expected.correlations_, atol=1e-7)
    model.save("m.sumcor")
    run("report", "m.sumcor", "-o", "r.html")
    assert "<h2>Scores" not in Path("r.html").read_text()
    with pytest.raises(ValueError, match="differ in their views"):
        total + Moments({"a": b, "b": b}, covariates=z, folds=3)


@pytest.mark.parametrize(
    "parameters",
    [
        *(
            {name: 0.2 if name == "holdout" else 9}
            for name in ("holdout", "permutations", "bootstrap")
        ),
        *({"n_components": "auto"}, {"absent": "keep"}, {"missing": "mean"}, {"normalize": "log"}),
    ],
)
def test_what_needs_the_rows_is_refused_by_name(parameters):
    with pytest.raises(ValueError, match=f"{next(iter(parameters))}.* needs the rows themselves"):
        GCCA(**parameters).fit([da.ones((50, 3)), da.ones((50, 3))])


def test_bad_shapes_are_refused_before_any_work():
    with pytest.raises(ValueError, match=r"2,000,000 columns.*gRPC cluster"):
        GCCA().fit([da.ones((10**6, 10**6), chunks=(10**5, -1))] * 2)
    with pytest.raises(ValueError, match="has 49 rows, not 50"):
        GCCA().fit([da.ones((50, 3)), da.ones((49, 3))])
    with pytest.raises(ValueError, match=r"chunk 3 .* row 2, column 1 is NaN"):
        GCCA().fit(
            [da.ones((50, 3), chunks=10), np.where(np.eye(50, 3, -21) * [1, 0, 0], np.nan, 1)]
        )
    with pytest.raises(ValueError, match="holds text"):
        GCCA().fit([da.ones((2, 3)), dd.from_pandas(pd.Series(["a b", "c"]))])


@pytest.mark.slow
def test_views_beyond_the_workers_memory_survive_a_killed_worker():
    views = lazy_views(70)
    assert sum(view.nbytes for view in views) > 2 * 2 * WORKER_BYTES
    expected = GCCA(3).fit([view.compute(scheduler="sync") for view in views])
    with local_dask() as client:
        before = set(client.run(os.getpid).values())

        def kill_midway():
            scheduler = client.cluster.scheduler
            while scheduler.n_tasks < 200 or len(scheduler.transition_log) < 800:
                time.sleep(0.01)
            os.kill(min(before), signal.SIGKILL)

        killer = threading.Thread(target=kill_midway, daemon=True)
        killer.start()
        assert_same(GCCA(3).fit(views), expected)
        assert not killer.is_alive()
        assert min(before) not in client.run(os.getpid).values()


def test_wide_counts_give_the_fit_in_memory_without_moving_a_row():
    from datasets import cells

    counts = cells(np.random.default_rng(0), 1200, (1000, 1300), 300, 3)
    lazy = [da.from_array(x, chunks=(500, -1), asarray=False) for x in counts]
    site = pd.Series(np.arange(1200) % 3).astype("category")
    model = GCCA(3, normalize=["log", "tfidf"])
    expected = model.fit(counts, covariates=site).weights_
    for found, wanted in zip(model.fit(lazy, covariates=site).weights_, expected, strict=True):
        assert np.allclose(found, wanted, atol=1e-2 * np.abs(wanted).max())
    assert model.summary_["views"][1]["rank"] == 64
    with pytest.raises(ValueError, match="lies in chunks"):
        model.set_params(holdout=0.2).fit(lazy)
    counts[0].data[-1] = -1
    with pytest.raises(ValueError, match="needs counts"):
        model.set_params(holdout=0).fit(
            [da.from_array(counts[0], (500, -1), asarray=False), lazy[1]]
        )
