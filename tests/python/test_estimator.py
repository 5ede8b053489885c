import os
import pickle
import re
import signal
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sp
import sumcor
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted
from support.cluster import wait_for
from support.commands import FIXTURES, ROOT, evaluate, fit, scores, weights

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::sumcor.SumcorWarning")]
ENDLESS = {"solver": "paper", "tol": 0, "max_iter": 10**9}


@pytest.fixture
def arrays(views):
    return [np.load(view) for view in views]


@pytest.mark.parametrize("on_a_cluster", [False, True])
def test_python_gives_the_commands_result(cluster, on_a_cluster):
    files = [FIXTURES / name for name in ("body.csv", "words.txt", "counts.mtx")]
    data = {
        "body": pd.read_csv(files[0], index_col=0),
        "words": files[1].read_text().splitlines(),
        "counts": scipy.io.mmread(files[2]),
    }
    summary = fit(*files, "-k", 2, "--penalty", "body=l21:0.1")
    coordinator = cluster.start().coordinator.address if on_a_cluster else None
    model = sumcor.GCCA(2, {"body": "l21:0.1"}, coordinator).fit(data)
    assert list(model.correlations_) == summary["correlations"]
    assert model.feature_names_[0] == ["height", "weight", "age"]
    assert np.array_equal(model.weights_[1], weights("words"))
    assert np.array_equal(model.loadings_[2], weights("counts", "--loadings"))
    assert model.score(data) == evaluate(*files)["captured"] / 100
    model.save("python.sumcor")
    for file, found in zip(files, model.transform(data).values(), strict=True):
        assert np.array_equal(found, scores(file))
        assert np.array_equal(found, scores(file, model="python.sumcor"))
        assert np.array_equal(found, sumcor.GCCA.load("m.sumcor").transform(file, view=file.stem))


def test_scikit_learn_conventions(arrays):
    model = sumcor.GCCA(3, ["ridge:1", "none", None])
    with pytest.raises(sumcor.NotFittedError):
        model.transform(arrays)
    found = model.fit_transform(arrays)
    check_is_fitted(model)
    assert np.array_equal(pickle.loads(pickle.dumps(model)).transform(arrays[1], view=1), found[1])
    twin = clone(model)
    assert (twin.get_params(), hasattr(twin, "weights_")) == (model.get_params(), False)
    assert repr(twin.set_params(penalty="auto")) == "GCCA(n_components=3)"


def test_any_layout_or_type_of_array_works(arrays):
    whole = np.round(arrays[0] * 10)
    expected = sumcor.GCCA().fit([whole, arrays[1]]).correlations_
    for form in (
        np.asfortranarray(whole),
        whole.astype(">i2"),
        whole.tolist(),
        np.repeat(whole, 2, 1)[:, ::2],
        sp.csc_array(whole),
        pd.DataFrame(whole).astype(pd.SparseDtype(float, 0)),
    ):
        assert sumcor.GCCA().fit([form, arrays[1]]).correlations_ == pytest.approx(
            expected, abs=1e-5
        )


def test_frames_are_matched_by_their_index(arrays):
    a, b = map(pd.DataFrame, arrays[:2])
    assert sumcor.GCCA().fit([a, b.sample(frac=1, random_state=0)]).correlations_ == pytest.approx(
        sumcor.GCCA().fit([a, b]).correlations_
    )


def test_scores_of_frames_in_different_orders_come_with_a_warning(arrays):
    a, b = map(pd.DataFrame, arrays[:2])
    with pytest.warns(sumcor.SumcorWarning, match="own order"):
        sumcor.GCCA().fit_transform([a, b[::-1]])


def test_frames_may_share_an_index_with_repeats(arrays):
    frames = [pd.DataFrame(x, index=np.arange(120) // 2) for x in arrays]
    assert list(sumcor.GCCA().fit(frames).correlations_) == list(
        sumcor.GCCA().fit(arrays).correlations_
    )


def test_a_path_can_name_a_variable(arrays):
    np.savez("both", x=arrays[0], y=arrays[1])
    model = sumcor.GCCA().fit([Path("both.npz:x"), Path("both.npz:y")])
    assert np.array_equal(model.weights_[1], sumcor.GCCA().fit(arrays[:2]).weights_[1])


def test_frames_that_only_number_their_rows_must_be_equally_long(arrays):
    with pytest.raises(ValueError, match="119"):
        sumcor.GCCA().fit([pd.DataFrame(arrays[0]), pd.DataFrame(arrays[1][1:])])


def test_a_sparse_input_is_never_made_dense():
    # As a dense array this would take 3.2 TB.
    huge = sp.random_array((200_000, 2_000_000), density=5e-7, rng=0)
    assert sumcor.GCCA(1, max_iter=3).fit_transform([huge, huge.tocsr()])[0].shape == (200_000, 1)


def test_errors_and_warnings_are_pythons(arrays):
    with pytest.raises(ValueError, match=r"its rank is 5.*Use n_components 5 or less"):
        sumcor.GCCA(6).fit(arrays[:2])
    with pytest.raises(ValueError, match=r"view 'view0': the columns \['note'\]"):
        sumcor.GCCA().fit([pd.DataFrame(arrays[0]).assign(note="x"), arrays[1]])
    with pytest.raises(ValueError, match="looks like IDs"):
        sumcor.GCCA().fit([pd.DataFrame(arrays[0]).reset_index(names="id"), arrays[1]])
    with pytest.raises(ValueError, match="must be True, False"):
        sumcor.GCCA(scale="no").fit(arrays)
    with pytest.warns(sumcor.ConvergenceWarning):
        sumcor.GCCA(max_iter=2).fit(arrays)
    arrays[0][3, 1] = np.nan
    with pytest.raises(ValueError, match="row 4, column 2"):
        sumcor.GCCA().fit(arrays)
    with pytest.warns(sumcor.SumcorWarning, match="filled 1 missing cell"):
        sumcor.GCCA(missing="mean").fit(arrays)


@pytest.mark.parametrize("on_a_cluster", [False, True])
def test_options_get_pythons_words_and_users_text_keeps_its_own(arrays, cluster, on_a_cluster):
    coordinator = cluster.start().coordinator.address if on_a_cluster else None
    views = {"a --seed b": arrays[0], "c": arrays[1]}
    with pytest.raises(ValueError, match=r"view 'a --seed b'.*Use n_components 5 or less"):
        sumcor.GCCA(6, coordinator=coordinator).fit(views)
    with pytest.warns(sumcor.ConvergenceWarning, match="Raise max_iter$"):
        model = sumcor.GCCA(coordinator=coordinator, max_iter=2).fit(views)
    assert model.summary_["warnings"][0].endswith("Raise --max-iterations")


def test_other_threads_run_and_ctrl_c_stops_a_fit(arrays):
    # The timer's thread can only send the signal if the fit has released the GIL.
    previous = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGUSR1)).start()
    with pytest.raises(KeyboardInterrupt):
        sumcor.GCCA(**ENDLESS).fit(arrays)
    signal.signal(signal.SIGUSR1, previous)


def test_the_documented_examples_run(cluster):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    names = {}
    exec("".join(blocks).replace("127.0.0.1:7070", cluster.start().coordinator.address), names)
    assert names["model"].correlations_[1] > 0.8


def test_a_frame_is_joined_to_a_workers_file_by_its_index(cluster, arrays):
    frame = pd.DataFrame(arrays[0], [f"s{i}" for i in range(120)], list("abcde"))
    frame.to_csv("same.csv")
    cluster.add_worker("--data-root", ".")
    model = sumcor.GCCA(1, coordinator=cluster.start(workers=1).coordinator.address)
    assert model.fit([frame[::-1], sumcor.WorkerFile("same.csv")]).correlations_ == pytest.approx(
        [1]
    )


def test_the_client(cluster, arrays):
    cluster.add_worker("--data-root", ".")
    client = sumcor.Client(cluster.start(workers=1).coordinator.address)
    endless = client.submit(sumcor.GCCA(**ENDLESS), arrays)
    wait_for(lambda: client.get(endless).progress["iteration"])
    assert client.cancel(endless).state == "cancelled"
    job = client.submit(sumcor.GCCA(), [sumcor.WorkerFile("a.npy"), Path("b.npy")])
    assert list(client.watch(job))[-1].summary["termination"] == "converged"
    assert np.array_equal(client.result(job).weights_[0], sumcor.GCCA().fit(arrays[:2]).weights_[0])
    client.delete(endless)
    assert [listed.id for listed in client.jobs()] == [job.id]
    with pytest.raises(LookupError):
        client.get(endless)


def test_the_client_labels_finds_and_follows_jobs(cluster, arrays):
    client = sumcor.Client(cluster.start().coordinator.address, labels={"team": "a"}, priority=2)
    job = client.submit(sumcor.GCCA(), arrays, name="first", labels={"k": 2})
    model = client.result(job)
    late = client.submit(sumcor.GCCA(**ENDLESS), arrays, "key", timeout=0.2)
    assert "timeout" in list(client.watch(late))[-1].message
    with pytest.warns(sumcor.SumcorWarning, match="whose state is failed"):
        client.submit(sumcor.GCCA(**ENDLESS), arrays, "key", timeout=0.2)
    (found,) = client.jobs(state="succeeded", labels={"team": "a"})
    assert (found.name, found.labels, found.priority) == ("first", {"team": "a", "k": "2"}, 2)
    assert client.history(job)[-1]["iteration"] == model.n_iter_
    assert [client.events(job)[at]["kind"] for at in (0, -1)] == ["queued", "ended"]
    assert [x["role"] for x in client.cluster()["servers"]] == ["coordinator", "worker", "worker"]
