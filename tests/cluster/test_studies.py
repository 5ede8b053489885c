"""Gaps, links, covariates, counts and an outcome give the embedded model on a cluster too."""

from pathlib import Path

import numpy as np
import pytest
from support.cluster import UNTIL_THE_LIMIT, embedded_model, wait_for
from support.commands import fit, refused
from support.studies import frame_of, make_views, write_matrix, write_table


def write_study(rows, width):
    rng = np.random.default_rng(0)
    a, b, y = make_views(rows, [width, width, 1])
    counts = rng.poisson(np.exp(0.3 * b)).astype(float)
    a[rng.random(rows) < 0.2] = np.nan
    labels = frame_of("y", np.where(y > 0, "up", "down")).mask(rng.random((rows, 1)) < 0.2)
    write_table("z", frame_of("site", rng.choice(["x", "y", "z"], rows)))
    files = [write_table("a", a), write_matrix("b", counts, True), write_table("y", labels)]
    return [*files, "--absent", "keep", "--outcome", "y", "--normalize", "b=clr"]


def assert_as_embedded(cluster, arguments, covariates="z.csv"):
    summary = fit(*arguments, "--covariates", covariates, *cluster.flags, model="there.sumcor")
    assert Path("there.sumcor").read_bytes() == embedded_model(*arguments, "--covariates", "z.csv")
    return summary


@pytest.mark.parametrize("shards", [0, 2])
def test_a_study_gives_the_embedded_model(cluster, shards):
    cluster.add_worker("--data-root", Path.cwd())
    cluster.start(shards=shards)
    study = [*write_study(120, 6), "-k", 2, "--link", "a:b=0.5", *UNTIL_THE_LIMIT, 10]
    checks = ["--holdout", 0.3, "--permutations", 2, "--bootstrap", 2, "--folds", 2]
    summary = assert_as_embedded(cluster, [*study, *checks, "--penalty", "ridge:cv"])
    assert summary["holdout"]["outcome"]["categories"][0]["levels"] == ["down", "up"]
    assert_as_embedded(cluster, study, "worker:z.csv")
    too_many = refused("fit", *study, "-k", 7, *cluster.flags, "-o", "m")
    assert "cannot give 7 components" in too_many


@pytest.mark.parametrize("shards", [0, 2])
def test_panels_validation_and_other_axes_give_the_embedded_model(cluster, shards):
    cluster.start(shards=shards)
    study = [*write_study(60, 6), "-k", 2, *UNTIL_THE_LIMIT, 4, "--folds", 2]
    summary = assert_as_embedded(
        cluster, [*study, "--features", "cv", "--repeats", 1, "--axes", "variance"]
    )
    assert summary["validation"]["folds"] == 2
    groups = ["--groups", write_table("subject", np.arange(60) // 3), "--within-groups"]
    write_table("b", make_views(60, [6])[0])
    within = ["a.csv", "b.csv", *study[2:], *groups]
    within.remove("--normalize")
    within.remove("b=clr")
    assert assert_as_embedded(cluster, [*within, "--holdout", 0.3])["predictor"] == "stacked"


@pytest.mark.slow
def test_shards_split_the_rows_of_a_study_and_it_resumes(cluster):
    cluster.start("--checkpoint-seconds", 0, shards=2)
    study = [*write_study(4700, 62), "-k", 57, "--holdout", 0.45, *UNTIL_THE_LIMIT, 24]
    job = cluster.submit(*study, "--covariates", "z.csv")
    wait_for(lambda: cluster.jobs("get", job)["checkpoint_iteration"] > 16)
    cluster.workers[0].kill()
    cluster.workers[0].start()
    assert cluster.model_of(job) == embedded_model(*study, "--covariates", "z.csv")


@pytest.mark.parametrize("shards", [0, 2])
def test_groups_a_chosen_k_and_a_tuned_ridge_give_the_embedded_model(cluster, shards):
    cluster.start(shards=shards)
    a, b = make_views(60, [40, 8], factors=2)
    write_table("z", make_views(60, [1], seed=1)[0])
    write_table("g", frame_of("family", [f"f{r // 3}" for r in range(60)]))
    study = [write_table("a", a), write_table("b", b), "--groups", "g.csv", "--folds", 2]
    summary = assert_as_embedded(
        cluster, [*study, "-k", "auto", "--holdout", 0.2, "--bootstrap", 2]
    )
    assert summary["supported_components"] in (2, 3)  # One more passes in 5% of studies.
    assert summary["groups"] == 20
    assert summary["views"][0]["tuning"] == "tuned"


def test_ordered_rows_and_an_outcome_are_tested_as_embedded(cluster):
    cluster.start(shards=2)
    line = [*write_study(120, 6), "-k", 2, "--ordered", "--permutations", 19, "--holdout", 0.2]
    assert assert_as_embedded(cluster, [*line, "--bootstrap", 2])["outcome_p_value"] == 0.05


@pytest.mark.parametrize("shards", [0, 2])
def test_a_start_from_a_model_gives_the_embedded_model(cluster, shards):
    cluster.start(shards=shards)
    a, b, y, *flags = write_study(120, 6)
    fit(a, b, "-k", 2, "--normalize", "b=clr", "--covariates", "z.csv", model="old")
    for start in ("--init", "--align"):
        line = [a, b, y, *flags, "-k", 2, start, "old", "--bootstrap", 2]
        summary = assert_as_embedded(cluster, line)
    assert summary["alignment"]["views"].keys() == {"a", "b"}

    rng = np.random.default_rng(0)
    lines = [" ".join(f"w{n}" for n in rng.integers(200, size=9)) + "\n" for _ in range(500)]
    for name in ("en", "de", "es"):
        Path(f"{name}.txt").write_text("".join(lines))
    fit("en.txt", "de.txt", "-k", 5, model="old")
    line = ["en.txt", "de.txt", "es.txt", "--align", "old", "--holdout", 0.2, *UNTIL_THE_LIMIT, 9]
    job = cluster.submit(*line)
    assert cluster.model_of(job) == embedded_model(*line)
    assert cluster.jobs("get", job)["summary"]["holdout"]["retrieval"]["rows"] == 100
