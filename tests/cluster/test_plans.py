"""A cluster runs the plan that an embedded fit runs, whichever release asked for it."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support.cluster import embedded_model, wait_for
from support.commands import FIXTURES, command, fit, run, scores

SAVED = [
    *(FIXTURES / "rounds" / name for name in ("a.csv", "b.csv")),
    *("-k", 1, "--penalty", "l1:cv", "--folds", 2, "--permutations", 99, "--bootstrap", 400),
]


@pytest.mark.parametrize("shards", [0, 2])
def test_a_cluster_changes_no_plan_and_no_result(cluster, shards):
    cluster.start(shards=shards)
    for seed in range(4 * shards, 4 * shards + 4):
        rng = np.random.default_rng(seed)
        rows = 30_000 if seed % 4 == 0 else 90
        factors = rng.exponential(size=(rows, 2)) * [2, 1]
        for name in "ab":
            np.save(name, factors @ rng.normal(size=(2, 18)) + rng.normal(size=(rows, 18)))
        penalty = rng.choice(["l1:0.05", "ridge:0.3", *(["auto", "l21:cv"] if rows < 100 else [])])
        flags = ["a.npy", "b.npy", "-k", 2, "--penalty", penalty, "--seed", seed, "--folds", 2]
        flags += ["--holdout", rng.choice([0, 0.2]), "--bootstrap", rng.choice([0, 2])]
        here, there = fit(*flags, model="here"), fit(*flags, *cluster.flags, model="there")
        for key in ("options", "tolerance", "rows", "warning_codes"):
            assert here[key] == there[key], (seed, key)
        found = [scores("a.npy", model=model) for model in ("here", "there")]
        np.testing.assert_allclose(*found, atol=300 * here["tolerance"])


def test_polite_restarts_within_one_fold_lose_nothing(cluster):
    rng = np.random.default_rng(0)
    for name in "ab":
        np.save(name, rng.normal(size=(1100, 30)))
    flags = ["a.npy", "b.npy", "-k", 3, "--penalty", "l1:cv", "--folds", 2, "--max-iterations", 99]
    cluster.start(workers=1)
    job, worker = cluster.submit(*flags), cluster.workers[0]
    wait_for(lambda: worker.metric("sumcor_exchanged_bytes_total", kind="sweep") > 2e6)
    worker.terminate()
    assert wait_for(lambda: cluster.jobs("get", job)["waiting"])
    assert cluster.jobs("get", job)["step"]["name"] == "cross_validation"
    assert f"jobs/{job}/checkpoint.part" in cluster.coordinator.files()
    worker.start()
    assert cluster.model_of(job) == embedded_model(*flags)


@pytest.mark.parametrize(("version", "plan"), [(1, 2), (2, 3)])
def test_stored_rounds_are_not_run_again(version, plan):
    """Each was stopped in its bootstrap."""
    shutil.copytree(FIXTURES / "rounds" / f"v{version}", ".", dirs_exist_ok=True)
    line = command("fit", *SAVED, "--checkpoint", "state", "-o", "m.sumcor", "--json")
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    assert not done.stderr.startswith(("testing", "cross-validating", "bootstrap resample 1 "))
    resumed, afresh = json.loads(done.stdout), fit(*SAVED, model="afresh")
    assert resumed["options"]["plan-version"] == str(plan)
    # The earlier release drew other shuffles.
    assert resumed["p_values"] == pytest.approx(afresh["p_values"], abs=0.2 if plan < 3 else 0)
    assert resumed["views"][0]["penalty"] == afresh["views"][0]["penalty"]
    for model in ("m.sumcor", "afresh"):
        run("export", model, "--view", "a", "--selection", "-o", f"{model}.npy")
    np.testing.assert_allclose(np.load("m.sumcor.npy"), np.load("afresh.npy"), atol=0.01)
    assert not list(Path().glob("state*"))
