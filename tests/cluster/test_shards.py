"""Shards split a job's rows, and change nothing else."""

import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support.cluster import (
    UNTIL_THE_LIMIT,
    embedded_model,
    make_certificates,
    own_host,
    wait_for,
    write_sparse_views,
)
from support.commands import BIN, fit, refused

# At this K a segment has 1,152 rows in either precision, so that four shards all get some.
ROWS, K = 4700, 57


def write_dense_views(rows=ROWS, width=K + 5):
    rng = np.random.default_rng(1)
    factors = rng.normal(size=(rows, 6))
    for name in "ab":
        table = factors @ rng.normal(size=(6, width)) + rng.normal(size=(rows, width))
        table[-3, 0] = 1e4  # One row, on the last shard, carries a component.
        np.save(name, table)
    return ["a.npy", "b.npy"]


def write_texts():
    rng = np.random.default_rng(2)
    shared = rng.zipf(1.3, size=(ROWS, 12)) % 3000
    for name in "ab":
        words = np.where(rng.random(shared.shape) < 0.3, rng.permutation(shared), shared)
        np.savetxt(f"{name}.txt", words, "w%d")
    return ["a.txt", "b.txt", "--format", "text"]


def sweep_bytes(server, direction):
    return server.metric("sumcor_exchanged_bytes_total", kind="sweep", direction=direction)


@pytest.fixture
def long_fit():
    return [*write_sparse_views(2500, 400), "-k", 88, *UNTIL_THE_LIMIT, 40]


@pytest.mark.slow
@pytest.mark.parametrize("shards", [1, 4])
def test_the_model_is_the_embedded_one(cluster, shards):
    cluster.start(shards=shards)
    sparse, dense = write_sparse_views(ROWS, 300), write_dense_views()
    briefly = ["-k", K, *UNTIL_THE_LIMIT, 12]
    for arguments in (
        [*sparse, *briefly, "--holdout", 0.4],
        [*sparse, *briefly, "--solver", "paper", "--max-iterations", 2],
        [*dense, *briefly, "--bootstrap", 2],
        [*dense, *briefly, "-k", 2, "--permutations", 2],
        [sparse[0], dense[0], *briefly, "--penalty", "l21:0.001", "--init", "random"],
        [*sparse, "-k", K, "--target-captured", 50],
        [*write_texts(), "-k", K],  # So rough that the weights are kept in bytes.
    ):
        summary = fit(*arguments, *cluster.flags, model="there.sumcor")
        assert Path("there.sumcor").read_bytes() == embedded_model(*arguments), arguments
        assert (
            f"row {ROWS - 2} alone" in str(summary["warnings"])
        ) or "--bootstrap" not in arguments
    assert all(sweep_bytes(shard, "sent") > 0 for shard in cluster.shards)
    assert sweep_bytes(cluster.coordinator, "sent") == 0
    assert sweep_bytes(cluster.coordinator, "received") == 0
    assert not [name for name in cluster.coordinator.files() if name.startswith("jobs/")]


def test_shards_with_no_rows_follow_the_choice_of_strengths(cluster, views):
    cluster.start(shards=3)
    arguments = [*views, "-k", 2, "--penalty", "ridge:cv", "--features", 3, "--bootstrap", 3]
    assert cluster.model_of(cluster.submit(*arguments)) == embedded_model(*arguments)
    assert "Use -k 5 or less" in refused("fit", *views[:2], "-k", 6, "-o", "m", *cluster.flags)
    wait_for(lambda: not any(shard.metric("sumcor_shard_jobs") for shard in cluster.shards))


def kill_a_shard(cluster):
    cluster.shards[0].kill()


def freeze_a_shard(cluster):
    cluster.shards[1].process.send_signal(signal.SIGSTOP)


def terminate_a_shard(cluster):
    cluster.shards[0].terminate()


def freeze_a_worker(cluster):
    cluster.workers[0].process.send_signal(signal.SIGSTOP)


def kill_the_leader(cluster):
    cluster.coordinator.kill()
    cluster.coordinator.start()


@pytest.mark.slow
@pytest.mark.parametrize(
    "disturb", [kill_a_shard, freeze_a_shard, terminate_a_shard, freeze_a_worker, kill_the_leader]
)
def test_a_job_goes_on_with_the_servers_that_are_left(cluster, long_fit, disturb):
    cluster.start("--checkpoint-seconds", 0, "--worker-timeout", 3, shards=3)
    job = cluster.submit(*long_fit)
    wait_for(lambda: cluster.coordinator.metric("sumcor_dual_steps_total") > 3)
    disturb(cluster)
    assert cluster.model_of(job) == embedded_model(*long_fit)
    assert cluster.jobs("get", job)["recoveries"] >= 1
    sent = {"kind": "checkpoint", "direction": "sent"}
    assert cluster.coordinator.metric("sumcor_exchanged_bytes_total", **sent) > 0


def test_a_job_waits_for_a_shard_and_then_names_it(cluster, views):
    cluster.start("--recovery-timeout", 1, shards=1)
    cluster.shards[0].kill()
    failed = cluster.jobs("watch", cluster.submit(*views, "-k", 2), status=1)
    assert f"shard {cluster.shards[0].address}" in failed["message"]


def test_a_shard_refuses_a_job_beyond_its_memory(cluster, long_fit):
    shard = cluster.add_shard("--memory-limit", "2M")
    job = cluster.start(shards=1).submit(*long_fit)
    message = cluster.jobs("watch", job, status=1)["message"]
    assert f"shard {shard.address}" in message
    assert "--memory-limit" in message


def test_all_links_of_a_shard_use_mutual_tls(cluster, views):
    make_certificates(f"IP:{own_host()}")
    tls = ["--tls-cert", "server.crt", "--tls-key", "server.key", "--tls-ca", "ca.crt"]
    cluster.add_worker(*tls)
    cluster.add_shard(*tls)
    cluster.add_shard("--tls-cert", "other.crt", "--tls-key", "other.key", "--tls-ca", "ca.crt")
    cluster.start(*tls, workers=1, shards=1).client_flags = ["--tls-ca", "ca.crt"]
    assert cluster.model_of(cluster.submit(*views, "-k", 2)) == embedded_model(*views, "-k", 2)
    assert cluster.coordinator.metric("sumcor_shards_down") == 1


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--shard", "--workers", ":1"], "Leave out that or --shard"),
        (["--shards", ":1"], "--workers is required"),
    ],
)
def test_flags_of_the_other_role_are_refused(flags, message):
    line = [BIN / "sumcor-coordinator", "--state-dir", "state", "--listen", ":0", *flags]
    done = subprocess.run(line, capture_output=True, text=True, timeout=60, check=False)
    assert (done.returncode, message in done.stderr) == (2, True)
