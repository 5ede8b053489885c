"""Finding jobs, their times, and what is refused before it can waste any."""

import re
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from support.cluster import UNTIL_THE_LIMIT, embedded_model, free_port, own_host, wait_for
from support.commands import BIN, command, refused, run
from support.wire import Wire

FOR_EVER = ["-k", 2, "--solver", "paper", *UNTIL_THE_LIMIT, 10**9]


def write_labels(name, labels):
    Path(name).write_text("label\n" + "".join(f"L{label}\n" for label in labels))


def test_a_sweep_can_be_compared_and_cleared(cluster, views):
    cluster.start()
    odd = "'; DROP TABLE jobs; <b>é"
    sweep = ["--label", f"sweep={odd}", "--holdout", 0.25, "-k", 2]
    good = cluster.submit(*views, *sweep, "--name", odd, "--label", "best=")
    rough = cluster.submit(*views, *sweep, "--penalty", "l1:0.1", "--max-iterations", 2)
    endless = cluster.submit(*views, *FOR_EVER, "--label", f"sweep={odd}")
    other = cluster.submit(*views, "-k", 1)
    summary = cluster.jobs("watch", good)["summary"]
    for job in (rough, other):
        cluster.jobs("watch", job)
    listed = cluster.jobs("list", "--label", f"sweep={odd}", "--state", "succeeded")["jobs"]
    assert [job["result"]["termination"] for job in listed] == ["iteration_limit", "converged"]
    assert listed[1]["result"]["holdout_captured"] == summary["holdout"]["captured"]
    assert (listed[1]["name"], listed[1]["labels"]) == (odd, {"sweep": odd, "best": ""})
    assert listed[1]["created"] <= listed[1]["started"] < listed[1]["ended"] < time.time()
    assert re.search("not converged.*penalty=l1:0.1", run("jobs", "list", *cluster.flags).stdout)

    assert "give either" in refused("jobs", "delete", *cluster.flags)
    done = run("jobs", "delete", "--label", f"sweep={odd}", *cluster.flags)
    assert "1 had not ended" in done.stderr
    assert [job["id"] for job in cluster.jobs("cancel", "--state", "running")["jobs"]] == [endless]
    assert "no job 'f'" in refused("jobs", "delete", "f", endless, *cluster.flags)
    assert [job["id"] for job in cluster.jobs("list")["jobs"]] == [other]


def test_timeouts_and_expiry(cluster, views):
    stays = cluster.start().submit(*views, "-k", 1)
    cluster.jobs("watch", stays)
    cluster.coordinator.terminate()
    cluster.start("--default-ttl", 0)
    own = cluster.submit(*views, *FOR_EVER, "--timeout", 0.5, "--ttl", 3600)
    assert "--timeout of 0.5 s" in cluster.jobs("watch", own, status=1)["message"]
    assert cluster.coordinator.metric("sumcor_job_endings_total", reason="timeout") == 1
    run("fit", *views, "-k", 1, "-o", "m", *cluster.flags)
    wait_for(lambda: [job["id"] for job in cluster.jobs("list")["jobs"]] == [own, stays])
    assert [name for name in cluster.coordinator.files() if "models/" in name] == [
        f"models/{stays}"
    ]


def test_joining_a_cancelled_job_says_so(cluster, views):
    line = [*views, *FOR_EVER, "--idempotency-key", "k"]
    cluster.jobs("cancel", cluster.start().submit(*line))
    assert "was cancelled" in run("fit", *line, "--detach", *cluster.flags, status=1).stderr


def test_what_can_be_known_is_refused_at_once_and_loses_no_upload(cluster, views):
    cluster.add_worker("--data-root", ".")
    cluster.start(workers=1)
    np.save("short", np.load("b.npy")[:100])
    submit = ["-k", 1, "--detach", *cluster.flags]
    assert "100" in refused("fit", "a.npy", "short.npy", *submit)
    assert "no file 'x.npy'" in refused("fit", "a.npy", "worker:x.npy", *submit)
    wire = Wire(cluster.coordinator.address, "JobService")
    specs = [
        {
            "name": name,
            "upload_id": wire.call(
                "UploadView", [{"data": Path(f"{name}.npy").read_bytes()}]
            ).upload_id,
        }
        for name in ("a", "short", "b")
    ]
    assert wire.code("SubmitJob", {"spec": {"views": specs[:2]}}) == "INVALID_ARGUMENT"
    assert cluster.coordinator.metric("sumcor_jobs") == 0
    assert wire.code("SubmitJob", {"spec": {"views": specs[::2]}}) == "OK"


def test_a_full_disk_refuses_work_and_its_failures_stay_failed(cluster, views):
    job = cluster.start("--checkpoint-seconds", 0.1, "--recovery-timeout", 2).submit(
        *views, *FOR_EVER
    )
    wait_for(lambda: cluster.jobs("get", job)["checkpoint_iteration"])
    cluster.coordinator.log.unlink()
    cluster.coordinator.fill_disk()
    assert cluster.jobs("watch", job, status=1)["state"] == "failed"
    assert "MB free" in run("fit", *views, "-k", 1, "--detach", *cluster.flags, status=1).stderr
    assert cluster.coordinator.metric("sumcor_disk_free_bytes") == 100
    cluster.coordinator.free_disk()
    wait_for(lambda: not any(name.startswith("jobs/") for name in cluster.coordinator.files()))
    cluster.coordinator.kill()
    cluster.coordinator.start()
    assert cluster.jobs("get", job)["state"] == "failed"


def test_a_job_waits_for_space(cluster, views):
    job = cluster.start("--checkpoint-seconds", 0.1).submit(*views, *FOR_EVER)
    cluster.coordinator.fill_disk()
    wait_for(lambda: cluster.jobs("get", job)["phase"] == "waiting")
    stopped_at = cluster.jobs("get", job)["checkpoint_iteration"] or 0
    cluster.coordinator.free_disk()
    wait_for(lambda: (cluster.jobs("get", job)["checkpoint_iteration"] or 0) > stopped_at)
    cluster.jobs("cancel", job)


def test_a_full_worker_is_passed_over(cluster, views):
    cluster.start(workers=3).workers[0].fill_disk(3000)
    job = cluster.submit(*views, "-k", 1)
    assert cluster.workers[0].address not in cluster.jobs("watch", job)["workers"]
    assert cluster.coordinator.metric("sumcor_workers_full") == 1


@pytest.mark.slow
def test_a_summary_beyond_one_message_can_be_fetched(cluster):
    np.save("a", np.random.default_rng(0).normal(size=(4000, 3)))
    write_labels("y.csv", np.arange(4000) % 500)
    line = [
        "a.npy",
        "y.csv",
        "--outcome",
        "y",
        "-k",
        1,
        "--holdout",
        0.25,
        "--max-iterations",
        2,
        "--penalty",
        "ridge:1",
    ]
    job = cluster.start().submit(*line)
    assert cluster.model_of(job) == embedded_model(*line)
    assert (
        Wire(cluster.coordinator.address, "JobService")
        .call("GetJob", {"id": job})
        .job.summary_left_out
    )
    assert (
        len(cluster.jobs("get", job)["summary"]["holdout"]["outcome"]["categories"][0]["counts"])
        == 500
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "flags", [["--covariates", "site.csv"], ["--permutations", 19], ["--bootstrap", 2]]
)
def test_no_server_passes_its_memory_limit_by_a_fifth(cluster, flags):
    rng = np.random.default_rng(0)
    for name in "ab":
        np.save(name, rng.normal(size=(10_000, 200)))
    write_labels("site.csv", np.arange(10_000) % 500)
    for _ in range(3):
        cluster.add_worker("--memory-limit", "100M")
    cluster.start("--memory-limit", "100M", workers=3)
    done = subprocess.run(
        command("fit", "a.npy", "b.npy", "-k", 2, *flags, "-o", "m", *cluster.flags),
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0 or "--memory-limit" in done.stderr
    for server in (cluster.coordinator, *cluster.workers):
        status = Path(f"/proc/{server.process.pid}/status").read_text()
        assert int(re.search(r"VmHWM:\s+(\d+)", status)[1]) < 120 << 10


def test_a_new_client_finds_a_coordinator_that_comes_up():
    address = f"{own_host()}:{free_port()}"
    with subprocess.Popen(command("jobs", "list", "--coordinator", address)) as client:
        time.sleep(0.5)
        line = [
            BIN / "sumcor-coordinator",
            "--listen",
            address,
            "--state-dir",
            "s",
            "--workers",
            f"{own_host()}:{free_port()}",
        ]
        with subprocess.Popen(line) as server:
            status = client.wait()
            server.terminate()
    assert status == 0
