"""Slow disks, long queues, silent peers and impatient users."""

import os
import re
import signal
import socket
import subprocess
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from support.cluster import (
    UNTIL_THE_LIMIT,
    embedded_model,
    fetch,
    own_host,
    preloadable,
    wait_for,
    write_sparse_views,
)
from support.commands import command, run
from support.wire import Wire

FOR_EVER = [*UNTIL_THE_LIMIT, 10**9]


@pytest.fixture
def bad_disk():
    """An environment for a server; tests/support/bad_disk.c tells how to set off its faults."""
    preload = str(preloadable("bad_disk"))
    return os.environ | {"LD_PRELOAD": preload, "ASAN_OPTIONS": "verify_asan_link_order=0"}


def test_a_long_queue_needs_no_temporary_file(cluster, bad_disk):
    cluster.start("--recovery-timeout", 9999, workers=1, env=bad_disk)
    cluster.workers[0].kill()
    wire = Wire(cluster.coordinator.address, "JobService")
    views = [{"name": f"v{i}", "worker_path": f"{'x' * 200}/{i}"} for i in range(64)]
    for _ in range(250):
        wire.call("SubmitJob", {"spec": {"views": views}})
    cluster.coordinator.kill()
    Path("no-temp").touch()
    assert cluster.coordinator.start().metric("sumcor_jobs") == 250


def test_a_slow_disk_holds_up_neither_pings_nor_scrapes(cluster, views, bad_disk):
    cluster.start("--worker-timeout", 2, "--checkpoint-seconds", 9999, env=bad_disk)
    running = cluster.submit(*views, "-k", 2, *FOR_EVER)
    ended = cluster.submit(*views, "-k", 1)
    cluster.jobs("watch", ended)
    wait_for(lambda: cluster.coordinator.metric("sumcor_iterations_total", job_id=running))
    Path("slow").touch()
    Path("synced").unlink()
    with subprocess.Popen(command("jobs", "delete", ended, *cluster.flags)) as stuck:
        try:
            wait_for(Path("synced").exists)
            before = cluster.jobs("get", running)["progress"]["iteration"]
            time.sleep(3)
            assert cluster.coordinator.metric("sumcor_workers_up") == 2
            assert cluster.jobs("get", running)["progress"]["iteration"] > before
            assert stuck.poll() is None
        finally:
            Path("slow").unlink()
    assert cluster.jobs("cancel", running)["recoveries"] == 0
    assert "silent" not in cluster.coordinator.log.read_text()


def test_a_submission_that_met_a_full_queue_can_be_repeated(cluster, views):
    cluster.start("--max-queued-jobs", 1, "--max-running-jobs", 1)
    first = cluster.submit(*views, "-k", 2, *FOR_EVER)
    wait_for(lambda: cluster.coordinator.metric("sumcor_iterations_total"))
    queued = cluster.submit(*views, "-k", 2)
    wire = Wire(cluster.coordinator.address, "JobService")
    uploads = [wire.call("UploadView", [{"data": Path(v).read_bytes()}]).upload_id for v in views]
    specs = [
        {"name": view[0], "file_name": view, "upload_id": upload}
        for view, upload in zip(views, uploads, strict=True)
    ]
    request = {"spec": {"views": specs, "options": [{"name": "components", "value": "2"}]}}
    assert wire.code("SubmitJob", request) == "RESOURCE_EXHAUSTED"
    cluster.jobs("cancel", queued)
    job = wire.call("SubmitJob", request).job.id
    cluster.jobs("cancel", first)
    assert cluster.jobs("watch", job)["state"] == "succeeded"


@pytest.mark.slow
def test_a_worker_may_be_silent_for_as_long_as_the_timeout_says(cluster, views):
    cluster.add_worker("--worker-timeout", 90)
    job = cluster.start("--worker-timeout", 90, workers=1).submit(*views, "-k", 2, *FOR_EVER)
    wait_for(lambda: cluster.coordinator.metric("sumcor_iterations_total"))
    cluster.workers[0].process.send_signal(signal.SIGSTOP)
    time.sleep(33)
    reached = cluster.coordinator.metric("sumcor_iterations_total")
    cluster.workers[0].process.send_signal(signal.SIGCONT)
    wait_for(lambda: cluster.coordinator.metric("sumcor_iterations_total") > reached)
    assert cluster.jobs("cancel", job)["recoveries"] == 0


def test_a_client_in_mid_upload_waits_for_the_coordinator(cluster, bad_disk):
    for name in "ab":
        np.save(name, np.random.default_rng(ord(name)).normal(size=(20_000, 4)))
    cluster.start(env=bad_disk)
    Path("slow").touch()
    Path("synced").unlink()
    with subprocess.Popen(
        command("fit", "a.npy", "b.npy", "-k", 1, "-o", "m", *cluster.flags)
    ) as client:
        wait_for(Path("synced").exists)
        cluster.coordinator.kill()
        Path("slow").unlink()
        time.sleep(7)
        cluster.coordinator.start()
    assert client.returncode == 0


def test_a_client_gives_up_on_a_listener_that_says_nothing():
    with socket.create_server((own_host(), 0)) as silent:
        address = "{}:{}".format(*silent.getsockname())
        assert (
            "it does not answer" in run("jobs", "list", "--coordinator", address, status=1).stderr
        )


def test_idle_connections_do_not_block_the_health_page(cluster):
    host, port = cluster.add_worker().metrics_address.split(":")
    idle = [socket.create_connection((host, port)) for _ in range(8)]
    page = threading.Thread(target=fetch, args=[f"http://{host}:{port}/healthz"])
    page.start()
    page.join(20)
    assert not page.is_alive()
    for connection in idle:
        connection.close()


def test_both_counts_of_running_jobs_agree_while_one_waits_for_workers(cluster, views):
    cluster.start(workers=1).workers[0].kill()
    wait_for(lambda: cluster.coordinator.metric("sumcor_workers_up") == 0)
    job = cluster.submit(*views, "-k", 2)
    wait_for(lambda: cluster.coordinator.metric("sumcor_job_running"))
    assert cluster.coordinator.metric("sumcor_jobs", state="running") == 1
    cluster.jobs("cancel", job)
    assert cluster.coordinator.metric("sumcor_jobs", state="cancelled") == 1
    assert cluster.coordinator.metric("sumcor_jobs") == 1
    run("jobs", "delete", job, *cluster.flags)
    assert cluster.coordinator.metric("sumcor_jobs") == 0


@pytest.mark.slow
@pytest.mark.parametrize("shards", [0, 2])
def test_cancelling_a_job_ends_the_step_that_is_running(cluster, shards):
    views = write_sparse_views(50_000, 50_000, count=2)
    cluster.start("--checkpoint-seconds", 9999, workers=1, shards=shards)
    # One step would take many minutes.
    job = cluster.submit(*views, "-k", 100, "--weight-passes", 10_000, "--init", "random")
    received = {"kind": "sweep", "direction": "received"}
    thin = 50_000 * 100 * 4
    wait_for(
        lambda: cluster.workers[0].metric("sumcor_exchanged_bytes_total", **received) > 2 * thin
    )
    cluster.jobs("cancel", job)
    wait_for(lambda: cluster.workers[0].metric("sumcor_views") == 0, 30)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stage", "flags"),
    [
        ("fold", ["--penalty", "ridge:cv", "--folds", 20]),
        ("permutation", ["--permutations", 30_000]),
        ("resample", ["--penalty", "l1:0.3", "--bootstrap", 60]),
    ],
)
def test_resampling_goes_on_from_where_it_was(cluster, views, stage, flags):
    def round_of(job):
        found = re.search(rf"{stage} (\d+) of", cluster.jobs("get", job).get("message") or "")
        return int(found[1]) if found else 0

    arguments = [*views, "-k", 2, *flags]
    job = cluster.start("--checkpoint-seconds", 0, shards=1).submit(*arguments)
    at_once = 576 if stage == "permutation" else 1
    wait_for(lambda: round_of(job) > 3 * at_once)
    cluster.shards[0].process.send_signal(signal.SIGSTOP)
    reached = round_of(job)
    cluster.coordinator.kill()
    cluster.shards[0].process.send_signal(signal.SIGCONT)
    cluster.coordinator.start()
    assert wait_for(lambda: round_of(job)) > reached - at_once
    assert cluster.model_of(job) == embedded_model(*arguments)
