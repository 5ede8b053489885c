"""Fixtures for tests that run the real binaries."""

import signal

import numpy as np
import pytest
from support.cluster import Cluster
from support.commands import SHARED

# A shell starts background jobs with Ctrl-C ignored, which the tests and their children inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def data():
    """Real data sets, which are other people's and so are not part of the project."""
    if not (SHARED / "data").is_dir():
        pytest.skip(f"the real data sets are not in {SHARED}")
    return SHARED / "data"


@pytest.fixture
def views():
    """a.npy, b.npy and c.npy: three noisy views of three shared factors."""
    rng = np.random.default_rng(0)
    factors = rng.exponential(size=(120, 3)) * [3, 2, 1]
    for name, width in zip("abc", (5, 7, 6), strict=True):
        np.save(name, factors @ rng.normal(size=(3, width)) + rng.normal(size=(120, width)))
    return ["a.npy", "b.npy", "c.npy"]


@pytest.fixture
def cluster():
    """Not yet started. Afterwards, every server that still runs must exit cleanly."""
    servers = Cluster()
    yield servers
    servers.stop()
