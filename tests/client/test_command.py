import csv
import json
import os
import pty
import shutil
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import reference
from support.commands import FIXTURES, command, evaluate, fit, refused, run, scores, weights

ENDLESS = ["--tolerance", "0", "--max-iterations", "1000000000", "--solver", "paper"]


def test_summary_transform_and_export_agree(views):
    summary = fit(*views, "-k", 2)
    assert summary["termination"] == "converged"
    assert summary["warnings"] == []
    assert summary["iterations"] > 0
    assert summary["solve_seconds"] > 0
    assert summary["captured"] == pytest.approx(reference.captured([scores(v) for v in views]))
    assert summary["captured"] == pytest.approx(100 * np.mean(summary["correlations"]))
    raw = np.load("b.npy")
    np.testing.assert_allclose(scores("b.npy"), (raw - raw.mean(0)) @ weights("b"), atol=1e-12)


def test_evaluate_matches_brute_force_with_ties(views):
    fit(*views, "-k", 3)
    for view in views:
        rows = np.load(view)
        np.save(view, np.vstack([rows[40:], rows[40:60]]))
    found, expected = evaluate(*views), [scores(view) for view in views]
    assert found["captured"] == pytest.approx(reference.captured(expected))
    for metric in ("euclidean", "cosine"):
        assert found[metric] == pytest.approx(reference.retrieval(expected, metric))


def test_the_model_file_depends_on_the_input_alone(views):
    fit(*views, "-k", 2, "--threads", 1, model="one")
    fit(*views, "-k", 2, "--threads", 3, model="three")
    assert Path("one").read_bytes() == Path("three").read_bytes()


def test_csv_output_keeps_names_as_text(views):
    names = ["=1+1", 'say "x", y', "<b>", "@a", "plain"]
    with open("a.csv", "w", newline="") as file:
        rows = ([f"s{i}", *row] for i, row in enumerate(np.load("a.npy")))
        csv.writer(file).writerows([["id", *names], *rows])
    fit("a.csv", "b.npy", "-k", 2)
    table = list(
        csv.reader(run("export", "m.sumcor", "--view", "a", "-o", "-").stdout.splitlines())
    )
    assert [row[0] for row in table] == ["feature", "'=1+1", names[1], "<b>", "'@a", "plain"]
    assert np.array_equal(np.array([row[1:] for row in table[1:]], float), weights("a"))
    run("transform", "m.sumcor", "a.csv", "-o", "scores.tsv")
    assert Path("scores.tsv").read_text().splitlines()[3].startswith("s2\t")


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("fit a.npy -k 1 -o m", "at least two views"),
        ("fit a.npy a=b.npy -k 1 -o m", "two views are named 'a'"),
        ("fit a.npy nowhere.csv -k 1 -o m", "nowhere.csv: cannot open"),
        ("fit a.npy b.npy -k 6 -o m", "(a.npy): its rank is 5"),
        ("fit a.npy b.npy -k two -o m", "'two'"),
        ("fit a.npy b.npy -o m", "--components is required"),
        ("fit a.npy b.npy -k 1", "--output is required"),
        ("fit a.npy worker:b.npy -k 1 -o m", "Give --coordinator"),
        ("fit a.npy b.npy -k 1 -o m --penalty l1:99", "so strong"),
        ("fit a.npy b.npy -k 1 -o m --frobnicate", "--frobnicate"),
        ("fit a.npy b.npy -k 1 -o nowhere/m", "cannot write nowhere/m"),
        ("fit a.npy b.npy -k 1 -o b.npy", "also an input"),
        ("transform a.npy b.npy -o s.npy", "a.npy: it is not a sumcor model"),
        ("export m --view z -o w.csv", "Its views are 'a', 'b'"),
        ("export m --view a -o w.xlsx", ".npy, .csv or .tsv"),
        ("", "Usage"),
    ],
)
def test_bad_usage_exits_2_and_loses_nothing(views, line, expected):
    fit(*views[:2], "-k", 1, model="m")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert expected in refused(*line.split())
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_full_disk_exits_1(views):
    assert "No space" in run("fit", *views, "-k", 1, "-o", "/dev/full", status=1).stderr


def test_interrupt_leaves_the_old_model(views):
    Path("m").write_text("old")
    line = command("fit", *views, "-k", 2, "-o", "m", *ENDLESS)
    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr.readline().startswith("iteration 1 ")
        process.send_signal(signal.SIGINT)
        assert "interrupted" in process.communicate(timeout=60)[1]
    assert process.returncode == 1
    assert Path("m").read_text() == "old"
    assert sorted(os.listdir()) == [*views, "m"]


def test_progress_is_redrawn_only_on_a_terminal(views):
    arguments = ["fit", *views, "-k", 2, "-o", "m"]
    plain = run(*arguments)
    assert "\x1b" not in plain.stderr
    assert plain.stdout.startswith("Converged after")
    ours, theirs = pty.openpty()
    subprocess.run(command(*arguments), stderr=theirs, stdout=subprocess.DEVNULL, check=True)
    assert os.read(ours, 4096).startswith(b"\riteration ")
    os.close(ours)
    os.close(theirs)


def test_a_version_1_model_still_gives_its_scores():
    model = FIXTURES / "model-v1.sumcor"
    for view, expected in json.loads((FIXTURES / "model-v1.json").read_text()).items():
        np.testing.assert_allclose(scores(FIXTURES / view, model=model), expected, atol=1e-12)


def test_a_command_copied_without_its_partner_says_what_a_cluster_needs():
    shutil.copy(command()[0], ".")
    done = subprocess.run(["./sumcor", "jobs", "list"], capture_output=True, text=True, check=False)
    assert done.returncode == 1
    assert "sumcor-remote" in done.stderr
