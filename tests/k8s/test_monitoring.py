import json
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml
from support.cluster import UNTIL_THE_LIMIT, wait_for, write_sparse_views
from support.commands import ROOT, run
from support.prometheus import scraping

MONITORING = ROOT / "k8s" / "monitoring"
pytestmark = pytest.mark.slow


def test_promtool_passes_the_rules_and_their_cases():
    Path("rules.yml").write_text(
        yaml.dump(yaml.safe_load((MONITORING / "rules.yaml").read_text())["spec"])
    )
    shutil.copy(Path(__file__).with_name("alert_cases.yaml"), ".")
    for line in (["check", "rules", "rules.yml"], ["test", "rules", "alert_cases.yaml"]):
        done = subprocess.run(["promtool", *line], capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout + done.stderr


def test_every_dashboard_query_has_data_from_a_real_job(cluster):
    panels = json.loads((MONITORING / "dashboard.json").read_text())["panels"]
    queries = [target["expr"] for panel in panels for target in panel["targets"]]
    assert len(queries) >= 12
    cluster.start(shards=1)
    with scraping(cluster) as query:
        job = cluster.submit(*write_sparse_views(2000, 1500), "-k", 3, *UNTIL_THE_LIMIT, 10**9)
        wait_for(lambda: query("count_over_time(sumcor_rho[1m]) > 2"))
        cluster.jobs("watch", cluster.submit("s0.npz", "s1.npz", "-k", 1))
        run("jobs", "get", "0", *cluster.flags, status=2)
        filled = [
            text.replace("$job_id", job).replace("$__rate_interval", "1m") for text in queries
        ]
        wait_for(lambda: all(map(query, filled)))
        cluster.jobs("cancel", job)


def test_every_short_job_is_counted_and_a_tuning_job_moves(cluster, views):
    def value(expression):
        return sum(float(series["value"][1]) for series in query(expression))

    with scraping(cluster.start()) as query:
        for seed in range(50):
            cluster.submit(*views, "-k", 1, "--seed", seed)
        wait_for(lambda: value('sumcor_job_endings_total{reason="converged"}') == 50)
        for name in ("wait_seconds", "duration_seconds", "iterations"):
            assert value(f"sumcor_job_{name}_count") == 50
        assert value("count(sumcor_captured_ratio)") == 50

        tuned = ["-k", 3, "--penalty", "l1:cv", "--folds", 100]
        job = cluster.submit(*write_sparse_views(2000, 1500), *tuned)
        wait_for(lambda: value('changes(sumcor_job_phase_ratio{phase="cross_validation"}[1m])') > 1)
        assert value("changes(sumcor_job_steps_total[1m])") > 1
        cluster.jobs("cancel", job)
