"""scripts/soak runs this with many more kills."""

import os
import random
import shutil
import time
from collections import Counter

import pytest
from support.cluster import UNTIL_THE_LIMIT, embedded_model, wait_for, write_sparse_views


@pytest.mark.slow
@pytest.mark.parametrize("shards", [0, 3])
def test_no_accepted_job_is_lost(cluster, shards):
    kills = int(os.environ.get("SUMCOR_KILLS", "6"))
    chance = random.Random(int(os.environ.get("SUMCOR_SEED", "0")))
    views = write_sparse_views(2000, 120, count=2)  # At this K, three segments of rows.
    kinds = [
        ["-k", 88, "--init", "random", *UNTIL_THE_LIMIT, 12],
        ["-k", 88, "--init", "random", "--seed", 1, *UNTIL_THE_LIMIT, 12],
        ["-k", 2, "--penalty", "l1:cv", "--folds", 2, "--max-iterations", 15],
        ["-k", 2, "--permutations", 19, "--max-iterations", 15],
    ]
    variants = [[*views, *flags] for flags in kinds]
    expected = [embedded_model(*arguments) for arguments in variants]
    cluster.start("--checkpoint-seconds", 0.15, workers=3, shards=shards)
    accepted, fleeting, faults = {}, [], Counter()
    while faults["kill"] < kills:
        # A job that 20 attempts in a row get nowhere fails by design, so there are calm spells.
        if faults["kill"] % 10 == 9:
            for job in accepted:
                cluster.jobs("watch", job)
        variant = len(accepted) % len(variants)
        accepted[cluster.submit(*variants[variant], "--priority", chance.randrange(3))] = variant
        if len(accepted) % 5 == 1:
            fleeting.append(cluster.submit(*views, "-k", 1, "--priority", 9, "--ttl", 0.5))
        time.sleep(chance.uniform(0, 0.4))
        servers = [cluster.coordinator, *cluster.workers, *cluster.shards]
        if chance.random() < 0.5:
            full = chance.choice([cluster.coordinator, chance.choice(servers)])
            faults["full disk"] += 1
            full.fill_disk(chance.choice([100, 100_000]))
            time.sleep(chance.uniform(0.1, 0.6))
        else:
            full = None
        victim = chance.choice(servers)
        faults["kill"] += 1
        victim.kill()
        if victim is not cluster.coordinator and chance.random() < 0.3:
            shutil.rmtree(victim.state)
        victim.start()
        if full:
            full.free_disk()
    assert [job for job, kind in accepted.items() if cluster.model_of(job) != expected[kind]] == []
    wait_for(lambda: cluster.coordinator.metric("sumcor_jobs") == len(accepted))
    jobs = cluster.jobs("list")["jobs"]
    assert {job["id"] for job in jobs} == set(accepted)
    counts = {key: sum(job[key] for job in jobs) for key in ("recoveries", "preemptions")}
    print(f"{shards} shards, {dict(faults)}, {len(jobs)} jobs, {len(fleeting)} expired, {counts}")
