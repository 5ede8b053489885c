import contextlib
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from support.cluster import UNTIL_THE_LIMIT, fetch, make_certificates, own_host, wait_for
from support.commands import BIN, fit, refused, run
from support.wire import Wire, open_channel

TLS = ["--tls-cert", "server.crt", "--tls-key", "server.key", "--tls-ca", "ca.crt"]
SOON = ["--reconnect-seconds", 0.5]


def test_tls_and_the_token(cluster, views):
    make_certificates(f"IP:{own_host()}")
    Path("token").write_text("secret\n")
    cluster.add_worker(*TLS)
    cluster.start(*TLS, "--token-file", "token", workers=1)
    trusted = [*cluster.flags, "--tls-ca", "ca.crt"]
    assert fit(*views, "-k", 1, *trusted, "--token-file", "token")["termination"] == "converged"
    for token in ("", "secreT", "secret2"):
        for line in (
            ["jobs", "list"],
            ["jobs", "watch", "1"],
            ["fit", *views, "-k", 1, "--detach"],
        ):
            denied = run(*line, *trusted, status=1, env=os.environ | {"SUMCOR_TOKEN": token})
            assert "token is missing or wrong" in denied.stderr
    assert "give --tls-ca" in run("jobs", "list", *cluster.flags, *SOON, status=1).stderr
    assert (
        "signed"
        in run("jobs", "list", *cluster.flags, "--tls-ca", "other.crt", *SOON, status=1).stderr
    )
    assert fetch(f"http://{cluster.workers[0].metrics_address}/healthz") is not None


@pytest.mark.parametrize(
    "flags", [[], ["--tls-cert", "other.crt", "--tls-key", "other.key", "--tls-ca", "ca.crt"]]
)
def test_a_worker_refuses_a_coordinator_without_a_signed_certificate(cluster, views, flags):
    make_certificates(f"IP:{own_host()}")
    worker = cluster.add_worker(*TLS)
    cluster.start(*flags, "--recovery-timeout", 1, workers=0)
    cluster.client_flags = ["--tls-ca", "other.crt"] if flags else []
    message = run("fit", *views, "-k", 1, "-o", "m", *cluster.flags, status=1).stderr
    assert f"worker {worker.address} cannot be reached" in message


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("sumcor-worker --listen 0.0.0.0:0", "--insecure"),
        ("sumcor-worker --listen :0 --metrics 0.0.0.0:0", "--public-metrics"),
        ("sumcor-worker --listen :0 --tls-cert server.crt --tls-key server.key", "Give --tls-ca"),
        ("sumcor-worker --listen :0 --tls-cert server.key --tls-key server.key", "no certificate"),
        ("sumcor-coordinator --workers :1 --listen [::]:0", "--insecure"),
        ("sumcor-coordinator --workers :1 --listen 0.0.0.0:0 " + " ".join(TLS), "--token-file"),
    ],
)
def test_unsafe_settings_are_refused(line, cure):
    make_certificates("DNS:localhost")
    program, *flags = line.split()
    done = subprocess.run(
        [BIN / program, *flags, "--state-dir", "s"],
        capture_output=True,
        text=True,
        timeout=60,
        check=False,
    )
    assert done.returncode == 2
    assert cure in done.stderr


def test_no_path_or_link_escapes_the_data_root(cluster, views):
    Path("root/deep").mkdir(parents=True)
    Path("root/link.npy").symlink_to("../a.npy")
    Path("root/up").symlink_to("..")
    np.save("root/deep/real", np.load("a.npy"))
    Path("root/inside.npy").symlink_to("deep/real.npy")
    Path("root2").mkdir()
    np.save("root2/a", np.load("a.npy"))
    cluster.add_worker("--data-root", "root")
    cluster.start(workers=1)
    absolute = [Path(name).resolve() for name in ("a.npy", "root2/a.npy", "absent.npy")]
    for path in ("../a.npy", "deep/../../a.npy", "link.npy", "up/a.npy", *absolute):
        assert "outside" in refused(
            "fit", f"worker:{path}", "b.npy", "-k", 1, "-o", "m", *cluster.flags
        )
    assert fit("worker:inside.npy", "b.npy", "-k", 1, *cluster.flags)["rows"] == 120


def test_limits(cluster, views):
    cluster.add_worker("--memory-limit", "1M")
    limits = ["--max-upload-size", "1M", "--max-views", 2, "--max-components", 4]
    cluster.start(*limits, "--max-queued-jobs", 1, "--max-running-jobs", 1, workers=1)

    def message(*arguments, status):
        return run("fit", *arguments, "-o", "m", *cluster.flags, status=status).stderr

    np.save("big", np.random.default_rng(0).normal(size=(120, 1200)))
    np.save("medium", np.load("big.npy")[:, :400])
    assert "--max-views of 2" in message(*views, "-k", 1, status=2)
    assert "--max-components of 4" in message(*views[:2], "-k", 5, status=2)
    assert "--max-upload-size" in message("big.npy", "a.npy", "-k", 1, status=1)
    assert "--memory-limit is 1 MiB" in message("medium.npy", "a.npy", "-k", 1, status=1)
    cluster.submit(*views[:2], "-k", 2, "--solver", "paper", *UNTIL_THE_LIMIT, 10**9)
    wait_for(lambda: cluster.coordinator.metric("sumcor_iterations_total"))
    cluster.submit(*views[:2], "-k", 1)
    assert "queue is full" in message(*views[:2], "-k", 1, status=1)


def test_health_reflection_and_malformed_requests(cluster, views):
    cluster.start(workers=1)
    for server, service in (
        (cluster.coordinator, "JobService"),
        (cluster.workers[0], "WorkerService"),
    ):
        for name in ("", f"sumcor.v1.{service}"):
            health = health_pb2_grpc.HealthStub(open_channel(server.address))
            assert health.Check(health_pb2.HealthCheckRequest(service=name)).status == 1

    api = Wire(cluster.coordinator.address, "JobService")

    def uploaded(name):
        upload = api.call("UploadView", [{"data": Path(f"{name}.npy").read_bytes()}])
        return {"name": name, "upload_id": upload.upload_id}

    good = api.call("SubmitJob", {"spec": {"views": [uploaded("a"), uploaded("b")]}}).job.id
    for name, request in [
        ("SubmitJob", {}),
        ("SubmitJob", {"spec": {"views": [{"name": "a"}, {"name": "b"}]}}),
        ("SubmitJob", {"spec": {"views": [uploaded("a"), {"name": "b", "upload_id": "../lock"}]}}),
        ("SubmitJob", {"spec": {"views": [uploaded("a"), {"name": "b", "upload_id": "ab"}]}}),
        (
            "SubmitJob",
            {"spec": {"views": [uploaded("a"), uploaded("b")], "options": [{"name": "k"}]}},
        ),
        ("UploadView", []),
        ("UploadView", [{"data": b"1", "total_bytes": 2}]),
        ("ListJobs", {"page_token": "x"}),
        ("ListJobs", {"page_size": -1}),
        ("GetJob", {}),
    ]:
        assert api.code(name, request) == "INVALID_ARGUMENT", (name, request)
    assert api.code("DownloadModel", {"id": "../lock"}) == "NOT_FOUND"
    assert cluster.jobs("watch", good)["state"] == "succeeded"


def test_repeated_and_stale_messages_change_nothing(cluster, views):
    worker = Wire(cluster.add_worker("--data-root", ".").address, "WorkerService")
    target = np.random.default_rng(0).normal(size=(120, 2)).tobytes()
    step = {
        "step_weights": {"element_bytes": 8, "kind": 3, "weight": 1, "momentum": -1, "passes": 1}
    }

    def step_round(number):
        halves = [
            {"total_bytes": len(target), "offset": at, "data": target[at : at + 960]}
            for at in (0, 960)
        ]
        return [
            {"round": number, "chunk": halves[0], **step},
            {"round": number, "chunk": halves[1]},
        ]

    opening = [
        {"round": 1, "open": {"view": {"name": "a", "worker_path": "a.npy"}}},
        {"round": 2, "prepare": {"penalty": "none", "view_count": 2}},
    ]
    third, fourth = step_round(3), step_round(4)
    clean = worker.call("Solve", [*opening, *third, *fourth])
    assert clean[2].chunk.data != clean[3].chunk.data
    noisy = [*opening, *opening, third[0], *third, *third, fourth[0], third[1], fourth[1], *third]
    assert worker.call("Solve", noisy) == clean

    for bad in (
        [{"round": 1, **step}],
        [*opening, *fourth],
        [*opening, third[1] | step],
        [*opening, {"round": 3, **step, "chunk": {"total_bytes": 2**60}}],
        [*opening, {"round": 3, "load_state": {}, "chunk": {"total_bytes": 2, "data": b"no"}}],
    ):
        assert worker.code("Solve", bad) == "INVALID_ARGUMENT"


def test_servers_that_cannot_talk_say_so_and_heal_when_their_files_change(cluster, views):
    for folder in ("ours", "theirs"):
        Path(folder).mkdir()
        with contextlib.chdir(folder):
            make_certificates(f"IP:{own_host()}")
    both = Path("ours/ca.crt").read_text() + Path("theirs/ca.crt").read_text()
    Path("both.crt").write_text(both)
    Path("token").write_text("first")

    def tls(folder, authority):
        return [
            "--tls-cert",
            f"{folder}/server.crt",
            "--tls-key",
            f"{folder}/server.key",
            "--tls-ca",
            authority,
        ]

    worker = cluster.add_worker(*tls("ours", "ours/ca.crt"))
    stranger = cluster.add_worker(*tls("theirs", "theirs/ca.crt"))
    shard = cluster.add_shard(*tls("theirs", "both.crt"))
    cluster.start(*tls("ours", "both.crt"), "--token-file", "token", workers=1)
    cluster.client_flags = ["--tls-ca", "both.crt", "--token-file", "token"]
    job = cluster.submit(*views, "-k", 1)
    wait_for(lambda: shard.metric("sumcor_shard_join_failures_total"))
    Path("ours/ca.crt").write_text(both)
    Path("token").write_text("second")
    assert cluster.jobs("watch", job)["state"] == "succeeded"
    silence = "sumcor_coordinator_silence_seconds"
    wait_for(lambda: stranger.metric(silence) > 1 + worker.metric(silence))
    assert 29 < worker.metric("sumcor_certificate_remaining_seconds") / 86400 < 30

    shutil.copy("ours/other.key", "ours/server.key")
    assert worker.metric("sumcor_certificate_remaining_seconds") == 0
    worker.terminate()
    started = subprocess.run(worker.line(), capture_output=True, text=True, check=False)
    assert "does not match --tls-cert ours/server.crt" in started.stderr
