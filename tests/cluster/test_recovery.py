"""Whatever happens in the middle of a solve, the model is the undisturbed one."""

import shutil
import signal
import subprocess
import tarfile
from pathlib import Path

import numpy as np
import pytest
from support.cluster import UNTIL_THE_LIMIT, embedded_model, wait_for, write_sparse_views
from support.commands import FIXTURES, command, fit, refused, run, scores


@pytest.fixture
def arguments():
    return [
        *write_sparse_views(3000, 2500),
        "-k",
        6,
        "--penalty",
        "l21:0.01",
        *UNTIL_THE_LIMIT,
        250,
    ]


def kill_a_worker(cluster):
    cluster.workers[0].kill()


def freeze_a_worker(cluster):
    cluster.workers[0].process.send_signal(signal.SIGSTOP)


def wipe_every_worker(cluster):
    for worker in cluster.workers:
        worker.kill()
        shutil.rmtree(worker.state)
    for worker in cluster.workers:
        worker.start()


def terminate_a_worker(cluster):
    cluster.workers[0].terminate()


def kill_the_coordinator(cluster):
    cluster.coordinator.kill()
    cluster.coordinator.start()


def terminate_the_coordinator(cluster):
    cluster.coordinator.terminate()
    cluster.coordinator.start()


def start_client(cluster, arguments):
    client = subprocess.Popen(
        command("fit", *arguments, "-o", "m", *cluster.flags), stderr=subprocess.PIPE, text=True
    )
    return client, client.stderr.readline().split()[1]


@pytest.mark.parametrize(
    "disturb", [kill_a_worker, freeze_a_worker, wipe_every_worker, kill_the_coordinator]
)
def test_a_job_goes_on_from_its_checkpoint(cluster, arguments, disturb):
    cluster.start("--checkpoint-seconds", 0, "--worker-timeout", 2)
    client, job = start_client(cluster, arguments)
    with client:
        wait_for(lambda: cluster.coordinator.metric("sumcor_dual_steps_total") > 5)
        disturb(cluster)
        errors = client.communicate(timeout=300)[1]
    assert client.returncode == 0, errors
    assert Path("m").read_bytes() == embedded_model(*arguments)
    assert cluster.jobs("get", job)["recoveries"] >= 1
    assert (
        cluster.coordinator.metric(
            "sumcor_exchanged_bytes_total", kind="checkpoint", direction="sent"
        )
        > 0
    )


@pytest.mark.parametrize("disturb", [terminate_a_worker, terminate_the_coordinator])
def test_sigterm_checkpoints(cluster, arguments, disturb):
    cluster.start("--checkpoint-seconds", 9999)
    job = cluster.submit(*arguments[:-1], 10**9)
    wait_for(lambda: cluster.coordinator.metric("sumcor_dual_steps_total") > 5)
    disturb(cluster)
    reached = wait_for(lambda: cluster.jobs("get", job)["checkpoint_iteration"])
    wait_for(lambda: cluster.coordinator.metric("sumcor_iterations_total") > reached > 5)
    assert (
        cluster.coordinator.metric(
            "sumcor_exchanged_bytes_total", kind="checkpoint", direction="sent"
        )
        > 0
    )


def test_a_job_that_cannot_go_on_fails_and_names_the_worker(cluster, arguments):
    cluster.add_worker("--data-root", ".")
    cluster.start("--recovery-timeout", 1)
    job = cluster.submit(f"worker:{arguments[0]}", *arguments[1:-1], 10**9)
    wait_for(lambda: cluster.coordinator.metric("sumcor_iterations_total"))
    cluster.workers[0].kill()
    failed = cluster.jobs("watch", job, status=1)
    assert failed["state"] == "failed"
    assert f"worker {cluster.workers[0].address}" in failed["message"]


def test_a_damaged_checkpoint_only_costs_time(cluster, arguments):
    cluster.start("--checkpoint-seconds", 0)
    job = cluster.submit(*arguments)
    checkpoint = cluster.coordinator.state / "jobs" / job / "checkpoint"
    wait_for(checkpoint.exists)
    cluster.coordinator.kill()
    checkpoint.write_bytes(checkpoint.read_bytes()[:-100])
    cluster.coordinator.start()
    assert cluster.model_of(job) == embedded_model(*arguments)


def test_a_job_that_needs_every_workers_memory_waits_for_a_lost_one(cluster, arguments):
    for _ in range(2):
        cluster.add_worker("--memory-limit", "2500K")
    job = cluster.start().submit(*arguments[1:-1], 10**9)
    wait_for(lambda: cluster.coordinator.metric("sumcor_iterations_total"))
    cluster.workers[0].kill()
    wait_for(lambda: "--memory-limit" in cluster.jobs("get", job)["message"])
    cluster.workers[0].start()
    wait_for(lambda: cluster.workers[0].metric("sumcor_exchanged_bytes_total", kind="sweep"))


def test_two_servers_cannot_share_a_state_folder_or_a_port(cluster):
    line = cluster.start(workers=1).coordinator.line()
    second = subprocess.run(line, capture_output=True, text=True, timeout=60, check=False)
    assert (second.returncode, "in use by another" in second.stderr) == (2, True)
    line += ["--state-dir", "other", "--metrics", ":0"]
    second = subprocess.run(line, capture_output=True, text=True, timeout=60, check=False)
    assert (second.returncode, "port in use" in second.stderr) == (1, True)


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_an_embedded_fit_resumes(arguments, how):
    saving = [*arguments, "--checkpoint", "state", "--checkpoint-seconds", 0]
    with subprocess.Popen(command("fit", *saving, "-o", "m"), stderr=subprocess.DEVNULL) as first:
        wait_for(Path("state").exists)
        first.send_signal(how)
    assert "other data or options" in refused("fit", *saving, "--seed", 1, "-o", "m")
    assert not run("fit", *saving[:-2], "-o", "m").stderr.startswith("iteration 1 ")
    assert Path("m").read_bytes() == embedded_model(*arguments)
    assert not Path("state").exists()


@pytest.mark.parametrize("shards", [0, 2])
@pytest.mark.parametrize("fixture", ["state-v1", "state-v2", "state-v3"])
def test_a_stored_state_folder_opens_whole(cluster, fixture, shards):
    """It holds a job that succeeded, and the same job stopped at a checkpoint."""
    with tarfile.open(FIXTURES / f"{fixture}.tar.gz") as archive:
        archive.extractall("boss")
    stopped, finished = cluster.start(shards=shards).jobs("list")["jobs"]
    if fixture == "state-v3":
        assert (finished["name"], finished["labels"]) == ("first", {"study": "toy"})
        assert cluster.jobs("events", finished["id"])["events"][-1]["kind"] == "ended"
        assert len(cluster.jobs("history", finished["id"])["history"]) == 300
    results = []
    for job in (finished["id"], stopped["id"]):
        cluster.model_of(job)
        results.append(scores(FIXTURES / "words.txt", model=f"{job}.sumcor"))
    if fixture == "state-v2":  # Its ridge:cv is chosen again, by today's rule.
        files = [FIXTURES / name for name in ("body.csv", "words.txt", "counts.mtx")]
        fit(*files, "-k", 1, "--penalty", "ridge:cv", *UNTIL_THE_LIMIT, 1500)
        results[0] = scores(FIXTURES / "words.txt")
    np.testing.assert_allclose(*results, atol=1e-3)
    assert (
        cluster.coordinator.metric(
            "sumcor_exchanged_bytes_total", kind="checkpoint", direction="sent"
        )
        > 0
    )
    assert fit(FIXTURES / "body.csv", FIXTURES / "words.txt", "-k", 1, *cluster.flags)["rows"] == 6
