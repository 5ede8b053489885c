"""The paper's generators, methods and tables, through the command."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.linalg import subspace_angles
from support import reference
from support.cluster import embedded_model
from support.commands import ROOT, fit, refused, run, scores, weights


def write_corpus(folder, languages, lines=400):
    """Word-for-word translations of random sentences."""
    rng = np.random.default_rng(0)
    sentences = rng.zipf(1.3, (lines, 8)) % 60
    folder.mkdir()
    for name in languages:
        text = "".join(" ".join(f"{name}{word}" for word in line) + "\n" for line in sentences)
        (folder / f"{name}.txt").write_text(text)
    return sentences


def test_synth_matches_its_description_and_its_metrics_their_definitions():
    run(
        "synth",
        "d",
        "--rows",
        3000,
        "--features",
        2000,
        "--density",
        0.005,
        "--views",
        3,
        "--outliers",
    )
    views = [sp.load_npz(f"d/v{i}.npz") / np.sqrt(3000) for i in range(3)]
    signal, outlying = views[0][:, :2000], views[0][:, 2000:]
    assert views[0].nnz / 3000 / 4000 == pytest.approx(0.0055, rel=0.05)
    assert np.linalg.norm(signal.data) == pytest.approx(np.linalg.norm(outlying.data), rel=0.01)

    fit(
        *sorted(Path("d").iterdir()),
        "-k",
        3,
        "--scale",
        "none",
        "--penalty",
        "l21:0.1",
        "--tolerance",
        1e-3,
    )
    found = json.loads(run("synth", "d", "--score", "m.sumcor", "--json").stdout)
    q = [weights(f"v{i}") for i in range(3)]
    p = [view[:, :2000] @ w[:2000] for view, w in zip(views, q, strict=True)]
    assert found["metric1"] == pytest.approx(
        100 * np.mean([np.vdot(p[i - 1], p[i]) for i in range(3)]) / 3
    )
    assert found["metric2"] == pytest.approx(sum(np.linalg.norm(w[2000:]) for w in q))
    assert found["metric1"] > 95


@pytest.mark.parametrize("features", [12, 600])
def test_mvlsa_matches_the_textbook_svds(features):
    rng = np.random.default_rng(1)
    shared = rng.normal(size=(700, 4))
    raw = [
        np.hstack([shared + rng.normal(size=(700, 4)) / 2, rng.normal(size=(700, 2))])
        @ rng.normal(size=(6, features))
        + rng.normal(size=(700, features)) / 10
        for _ in range(3)
    ]
    for name, view in zip("abc", raw, strict=True):
        np.save(name, view)
    bases = [
        np.linalg.svd(reference.standardized(view), full_matrices=False)[0][:, :6] for view in raw
    ]
    consensus = np.linalg.svd(np.hstack(bases), full_matrices=False)[0][:, :2]
    fit("a.npy", "b.npy", "c.npy", "-k", 2, "--solver", "mvlsa", "--mvlsa-rank", 6)
    expected = bases[0] @ (bases[0].T @ consensus)
    assert max(subspace_angles(scores("a.npy"), expected)) < 1e-3


def test_search_finds_a_translation():
    sentences = write_corpus(Path("c"), ["en", "de"])
    fit("c/en.txt", "c/de.txt", "-k", 30)
    search = ["search", "m.sumcor", "--from", "en", "--in", "c/de.txt"]
    query = " ".join(f"EN{word}" for word in sentences[41])
    for distance in ("cosine", "euclidean"):
        matches = json.loads(
            run(*search, query, "--top", 2, "--distance", distance, "--json").stdout
        )["matches"]
        assert (len(matches), matches[0]["row"], matches[0]["text"]) == (
            2,
            42,
            query.replace("EN", "de"),
        )
    assert run(*search, *query.split()).stdout.splitlines()[1].startswith("42 ")
    assert "knows no word" in refused(*search, "de1")


def test_graphs_and_constraints_on_a_cluster(cluster, views):
    Path("edges.csv").write_text("from,to,weight\n1,3,2\n3,5,0.5\n")
    cluster.add_worker("--data-root", ".")
    cluster.start()
    flags = [
        "-k",
        1,
        "--penalty",
        "a=smooth:1",
        "--penalty",
        "b=nonneg+l1:0.01",
        "--graph",
        "a=edges.csv",
    ]
    for solver in ("pdd", "admm"):
        expected = embedded_model(*views, *flags, "--solver", solver)
        for first in ("a.npy", "worker:a.npy"):
            fit(first, *views[1:], *flags, "--solver", solver, *cluster.flags)
            assert Path("m.sumcor").read_bytes() == expected
    assert weights("b").min() == 0
    for asked in (["--solver", "lascca"], ["--init", "mvlsa"]):
        assert "embedded only" in refused("fit", *views, "-k", 1, *asked, "-o", "m", *cluster.flags)
    Path("edges.csv").write_text("1,3\n0,2\n")
    assert "edges.csv: line 2: '0' is no column" in refused("fit", *views, *flags, "-o", "m")


@pytest.mark.slow
def test_every_table_and_figure_in_quick_mode():
    write_corpus(Path("c"), ["de", "el", "fi"])
    line = [sys.executable, ROOT / "bench" / "paper.py", "--quick", "--corpus", "c", "--out", "out"]
    done = subprocess.run(line, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert Path("out/tables.md").read_text().count("| lascca |") == 6
    assert sorted(file.name for file in Path("out").glob("*.png")) == ["figure3.png"]
