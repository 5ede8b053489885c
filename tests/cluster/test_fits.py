"""A cluster gives the embedded fit's model, byte for byte."""

import os
import shutil
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support.cluster import (
    UNTIL_THE_LIMIT,
    embedded_model,
    own_host,
    wait_for,
    with_hosts,
    write_sparse_views,
)
from support.commands import BIN, FIXTURES, ROOT, command, fit, refused, run
from support.prometheus import scraping

MIXED = [FIXTURES / name for name in ("body.csv", "words.txt", "counts.mtx")]


def assert_same(cluster, *arguments):
    summary = fit(*arguments, *cluster.flags)
    assert Path("m.sumcor").read_bytes() == embedded_model(*arguments)
    return summary


def test_dense_sparse_and_text_views_on_fewer_workers(cluster, views):
    cluster.start()
    assert assert_same(cluster, *views, "-k", 3)["solve_seconds"] > 0
    assert_same(cluster, *views, "-k", 2, "--penalty", "l1:0.1", "--penalty", "b=l21:0.1+ridge:1")
    assert_same(cluster, *views, "-k", 2, "--solver", "paper", "--max-iterations", 9)
    assert_same(cluster, *MIXED, "-k", 2)
    assert_same(cluster, *MIXED, "-k", 2, "--hash-bits", 10, "--no-center", "--seed", 3)


def test_large_thin_matrices_and_the_traffic_of_a_sweep(cluster):
    rows, k = 60_000, 20
    assert rows * k * 4 > 4 << 20
    cluster.start()
    views = write_sparse_views(rows, 2000)
    for solver, sweeps in (("pdd", 6), ("paper", 10)):
        before = cluster.coordinator.metric("sumcor_exchanged_bytes_total", kind="sweep")
        assert_same(
            cluster,
            *views,
            "-k",
            k,
            "--solver",
            solver,
            *UNTIL_THE_LIMIT,
            6 if solver == "pdd" else 2,
        )
        moved = cluster.coordinator.metric("sumcor_exchanged_bytes_total", kind="sweep") - before
        # Four matrices a sweep. The spectral start moves fewer, and a random one sends G first.
        matrices = moved / (rows * k * 4) / len(views)
        assert 2 * sweeps < matrices <= 4 * sweeps + (1 if solver == "paper" else 0)
    assert all(w.metric("sumcor_phase_seconds_total", phase="basis") > 0 for w in cluster.workers)
    seen_by_workers = sum(
        w.metric("sumcor_exchanged_bytes_total", kind="sweep") for w in cluster.workers
    )
    assert seen_by_workers == before + moved


def test_views_are_spread_by_size(cluster):
    rng = np.random.default_rng(0)
    for name, width in zip("abcd", (10, 40, 12, 14), strict=True):
        np.save(name, rng.normal(size=(500, width)))
    cluster.start()
    a, b, c, d = cluster.jobs("watch", cluster.submit(*(f"{n}.npy" for n in "abcd"), "-k", 1))[
        "workers"
    ]
    assert a == c == d != b


def test_a_view_can_stay_on_its_worker(cluster, views):
    for site, file in (("one", "a.npy"), ("two", "b.npy")):
        Path(site).mkdir()
        shutil.copy(file, f"{site}/x.npy")
        cluster.add_worker("--data-root", site)
    shutil.copy("c.npy", "two")
    cluster.start()
    one, two = (worker.address for worker in cluster.workers)
    fit(
        f"a=worker://{one}/x.npy",
        f"b=worker://{two}/x.npy",
        "worker:c.npy",
        "-k",
        2,
        *cluster.flags,
    )
    assert Path("m.sumcor").read_bytes() == embedded_model(*views, "-k", 2)
    assert cluster.coordinator.metric("sumcor_exchanged_bytes_total", kind="view") == 0
    for view, expected in (
        ("worker:x.npy", "different files"),
        ("worker:y.npy", "no file 'y.npy'"),
    ):
        assert expected in refused("fit", view, "b.npy", "-k", 1, "-o", "m", *cluster.flags)


def test_one_dns_name_can_stand_for_many_workers(cluster, views):
    hosts = [own_host().replace("127.1.", f"127.{n}.") for n in (2, 3)]
    port = cluster.add_worker(address=f"{hosts[0]}:0").address.split(":")[1]
    Path("hosts").write_text(f"{hosts[0]} workers.test\n")
    cluster.start(workers=1, entries=f"workers.test:{port}", env=with_hosts("hosts"))
    cluster.add_worker(address=f"{hosts[1]}:{port}")
    Path("hosts").write_text("".join(f"{host} workers.test\n" for host in hosts))
    os.utime("hosts", (1, 1))
    wait_for(lambda: cluster.coordinator.metric("sumcor_workers_up") == 2)
    assert len(set(cluster.jobs("watch", cluster.submit(*views, "-k", 1))["workers"])) == 2


def test_the_life_of_jobs(cluster, views):
    cluster.start("--max-running-jobs", 1)
    done = cluster.submit(*views, "-k", 1, "--idempotency-key", "'; DROP TABLE jobs; --")
    assert cluster.jobs("watch", done)["summary"]["termination"] == "converged"
    assert cluster.submit(*views, "-k", 1, "--idempotency-key", "'; DROP TABLE jobs; --") == done
    other = ["fit", *views, "-k", 2, "--idempotency-key", "'; DROP TABLE jobs; --", "--detach"]
    assert "Use a new key" in refused(*other, *cluster.flags)
    assert "its rank is 5" in refused("fit", *views[:2], "-k", 6, "-o", "m", *cluster.flags)

    running = cluster.submit(*views, "-k", 2, "--solver", "paper", *UNTIL_THE_LIMIT, 10**9)
    queued = cluster.submit(*views, "-k", 2)
    wait_for(lambda: cluster.jobs("get", running)["progress"]["iteration"])
    first = cluster.jobs("list", "--page-size", 3)
    second = cluster.jobs("list", "--page-size", 3, "--page-token", first["next_page_token"])
    states = [job["state"] for job in first["jobs"] + second["jobs"]]
    assert (states, second["next_page_token"]) == (["queued", "running", "failed", "succeeded"], "")
    assert "Cancel it first" in refused("jobs", "delete", running, *cluster.flags)
    assert "has no model" in refused("jobs", "download", running, "-o", "m", *cluster.flags)
    assert [cluster.jobs("cancel", job)["state"] for job in (queued, running, done)] == [
        "cancelled",
        "cancelled",
        "succeeded",
    ]

    assert "was not cancelled" in run("jobs", "cancel", done, *cluster.flags).stderr

    run("jobs", "delete", done, *cluster.flags)
    assert "there is no job" in refused("jobs", "get", done, *cluster.flags)
    assert [
        file for file in cluster.coordinator.files() if file.startswith(("jobs/", "models/"))
    ] == []
    wait_for(lambda: all(worker.files() == ["lock"] for worker in cluster.workers))
    wait_for(lambda: not any(s.metric("sumcor_memory_reserved_bytes") for s in cluster.workers))


def test_interrupting_the_client_cancels_its_job(cluster, views):
    cluster.start()
    line = command(
        "fit",
        *views,
        "-k",
        2,
        "--solver",
        "paper",
        *UNTIL_THE_LIMIT,
        10**9,
        "-o",
        "m",
        *cluster.flags,
    )
    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True) as client:
        job = client.stderr.readline().split()[1]
        client.send_signal(signal.SIGINT)
        client.communicate(timeout=60)
    assert cluster.jobs("watch", job, status=1)["state"] == "cancelled"


def test_prometheus_sees_the_residual_fall(cluster):
    cluster.start()
    with scraping(cluster) as query:
        job = cluster.submit(
            *write_sparse_views(8000, 6000), "-k", 5, "--penalty", "none", *UNTIL_THE_LIMIT, 10**9
        )
        series = f'sumcor_primal_residual{{job_id="{job}"}}'
        wait_for(lambda: query(f"{series} < max_over_time({series}[5m]) / 2"))
        assert query('sumcor_jobs{state="running"} == 1')
        cluster.jobs("cancel", job)
        wait_for(lambda: query("sumcor_job_running == 0"))
        assert query(series)


@pytest.mark.slow
def test_many_clients_at_once_get_right_answers_and_leave_nothing_behind(cluster, views):
    cluster.start()
    variants = [[*views, "-k", 1 + n % 3, "--seed", n] for n in range(10)]
    expected = [embedded_model(*arguments) for arguments in variants]

    def one_job(n):
        fit(*variants[n % 10], *cluster.flags, model=f"m{n}")
        return Path(f"m{n}").read_bytes() == expected[n % 10]

    with ThreadPoolExecutor(8) as clients:
        assert all(clients.map(one_job, range(200)))
    assert cluster.coordinator.metric("sumcor_jobs", state="succeeded") == 200
    assert cluster.coordinator.metrics().count("sumcor_primal_residual{") == 100
    for server in (cluster.coordinator, *cluster.workers):
        assert server.metric("sumcor_memory_reserved_bytes") == server.metric("sumcor_views") == 0


def test_the_cluster_script(views):
    line = [ROOT / "scripts" / "cluster", "--port", "0", "--shards", "2", "--state-dir", "state"]
    with subprocess.Popen(
        line, stdout=subprocess.PIPE, text=True, env=os.environ | {"SUMCOR_BIN": str(BIN)}
    ) as script:
        try:
            address = next(text for text in script.stdout if "--coordinator" in text).split()[-1]
            assert fit(*views, "-k", 1, "--coordinator", address)["termination"] == "converged"
        finally:
            script.terminate()
    assert script.returncode == 0
    assert Path("state/worker2.log").read_text().endswith("stopping\n")
