"""Several users on one cluster: what each may see, and whose turn it is."""

import hashlib
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support.cluster import UNTIL_THE_LIMIT, embedded_model, wait_for, write_sparse_views
from support.commands import ROOT, refused, run
from support.wire import Wire

FOR_EVER = ["-k", 2, "--solver", "paper", *UNTIL_THE_LIMIT, 10**9]
USERS = "# The team\r\nana secret-of-ana\r\nbob  secret-of-bob\n\nops\tsecret-of-ops admin\n"


@pytest.fixture
def team(cluster):
    Path("users").write_text(USERS)
    cluster.add_worker("--log-format", "json")

    def start(*flags):
        cluster.start("--users-file", "users", "--log-format", "json", *flags, workers=1)
        return acting

    def acting(user):
        Path(user).write_text(f"secret-of-{user}")
        cluster.client_flags = ["--token-file", user]
        return cluster

    return start


@pytest.mark.parametrize("places", [1, 2])
def test_two_sweeps_take_turns_and_send_their_data_once(team, views, places):
    acting = team("--max-running-jobs", places)
    blockers = [acting("ops").submit(*views, *FOR_EVER) for _ in range(places)]
    once = acting("ops").coordinator.metric("sumcor_uploaded_bytes_total")
    for user in ("ana", "bob"):
        jobs = [acting(user).submit(*views, "-k", 2, "--seed", seed) for seed in range(6)]
    places_of_bob = [acting("bob").jobs("get", job)["queue_position"] for job in jobs]
    assert places_of_bob == [2, 4, 6, 8, 10, 12]
    cluster = acting("ops")
    cluster.jobs("cancel", *blockers)
    wait_for(lambda: len(cluster.jobs("list", "--state", "succeeded")["jobs"]) == 12)
    ended = sorted(cluster.jobs("list", "--state", "succeeded")["jobs"], key=lambda x: x["started"])
    owners = [job["owner"] for job in ended]
    assert owners[:2] == ["ana", "bob"]
    assert places > 1 or owners == ["ana", "bob"] * 6
    assert cluster.coordinator.metric("sumcor_uploaded_bytes_total") == 3 * once
    assert len([name for name in cluster.coordinator.files() if "uploads/" in name]) == 9


def test_nothing_of_another_users_can_be_reached(team, views):
    acting = team()
    job = acting("ana").submit(*views, "-k", 1, "--idempotency-key", "key", "--label", "a=b")
    cluster = acting("ana")
    assert cluster.jobs("watch", job)["owner"] == "ana"
    ana, bob = (
        Wire(cluster.coordinator.address, "JobService", f"secret-of-{x}") for x in ("ana", "bob")
    )
    by_id = [m.name for m in bob.service.methods if "id" in m.input_type.fields_by_name]
    assert len(by_id) == 8
    assert {bob.code(name, {"id": job}) for name in by_id} == {"NOT_FOUND"}
    for request in ({}, {"owner": "ana"}, {"labels": {"a": "b"}}):
        assert not bob.call("ListJobs", request).jobs

    data = Path(views[0]).read_bytes()
    hers = ana.call("UploadView", [{"data": data}]).upload_id
    find = {"sha256": hashlib.sha256(data).hexdigest()}
    assert (ana.call("FindUpload", find).upload_id, bob.call("FindUpload", find).upload_id) == (
        hers,
        "",
    )
    assert bob.call("UploadView", [{"data": data}]).upload_id != hers
    spec = {"views": [{"name": name, "upload_id": hers} for name in "ab"]}
    assert bob.code("SubmitJob", {"spec": spec}) == "INVALID_ARGUMENT"
    assert acting("bob").submit(*views, "-k", 1, "--idempotency-key", "key") != job
    assert [x["id"] for x in acting("ops").jobs("list", "--owner", "ana")["jobs"]] == [job]

    for server in (cluster.coordinator, cluster.workers[0]):
        assert "secret" not in server.log.read_text()
        lines = [json.loads(line) for line in server.log.read_text().splitlines()]
        assert any((line.get("job"), line.get("user")) == (job, "ana") for line in lines)
    lines = [json.loads(line) for line in cluster.coordinator.log.read_text().splitlines()]
    assert (
        sum((x.get("event"), x.get("job"), x.get("user")) == ("refused", job, "bob") for x in lines)
        == 8
    )


def test_the_users_file_is_read_again(team):
    acting = team()
    acting("ana").jobs("list")
    Path("users").write_text("eve secret-of-eve\n")
    assert "token is missing or wrong" in run("jobs", "list", *acting("ana").flags, status=1).stderr
    Path("users").write_text("\nsecret-of-eve\n")
    acting("eve").jobs("list")
    log = acting("eve").coordinator.log.read_text()
    assert "users, line 2: write NAME TOKEN" in log
    assert "secret" not in log


@pytest.mark.parametrize("shards", [0, 1])
def test_an_urgent_job_displaces_the_lowest_which_ends_undisturbed(cluster, views, shards):
    long = [
        *write_sparse_views(3000, 2500),
        "-k",
        6,
        "--penalty",
        "l21:0.01",
        *UNTIL_THE_LIMIT,
        400,
    ]
    cluster.start("--checkpoint-seconds", 9999, shards=shards)
    kept = cluster.submit(*views, *FOR_EVER, "--priority", 1)
    lowest = cluster.submit(*long)
    wait_for(lambda: cluster.jobs("get", lowest)["progress"]["iteration"] > 3)
    urgent = cluster.submit(*views, *FOR_EVER, "--priority", 5)
    wait_for(lambda: cluster.jobs("get", urgent)["state"] == "running")
    aside = cluster.jobs("get", lowest)
    assert (aside["state"], aside["queue_position"], aside["preemptions"]) == ("queued", 1, 1)
    assert aside["checkpoint_iteration"] == aside["progress"]["iteration"]
    assert cluster.jobs("cancel", urgent, kept)["jobs"][1]["preemptions"] == 0
    assert cluster.model_of(lowest) == embedded_model(*long)
    kinds = [
        event["kind"]
        for event in cluster.jobs("events", lowest)["events"]
        if event["kind"] != "phase"
    ]
    assert kinds == ["queued", "placed", "suspended", "placed", "ended"]
    numbers = [now["iteration"] for now in cluster.jobs("history", lowest)["history"]]
    assert numbers == list(range(1, 401))


def test_an_urgent_job_takes_the_memory_of_a_lower_one(cluster):
    views = write_sparse_views(20_000, 20_000, count=2)
    cluster.add_worker("--memory-limit", "40M")
    lower = cluster.start(workers=1).submit(*views, *FOR_EVER)
    wait_for(lambda: cluster.jobs("get", lower)["progress"]["iteration"])
    urgent = cluster.submit(*views, "-k", 2, "--max-iterations", 5, "--priority", 1)
    assert cluster.jobs("watch", urgent)["state"] == "succeeded"
    assert cluster.jobs("cancel", lower)["preemptions"] == 1


def test_a_client_from_the_protos_alone(team, views):
    page = (ROOT / "docs/job-api.md").read_text()
    Path("protos").symlink_to(ROOT / "protos")
    subprocess.run(["bash", "-ec", re.search(r"```sh\n(.*?)```", page, re.DOTALL)[1]], check=True)
    line = [
        sys.executable,
        ROOT / "examples/job_client.py",
        team()("ana").coordinator.address,
        "m",
        *views,
    ]
    env = os.environ | {"PYTHONPATH": ".", "SUMCOR_TOKEN": "secret-of-ana"}
    assert subprocess.check_output(line, env=env, text=True).startswith("converged")
    assert Path("m").read_bytes() == embedded_model(*views, "-k", 2)
    assert "for a cluster" in refused("fit", *views, "-k", 1, "-o", "m", "--priority", 1)
