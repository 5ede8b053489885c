"""The examples in the README and the docs run as they are written."""

import os
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sp
from support.cluster import free_port, own_host
from support.commands import BIN, ROOT, fit
from support.studies import corpus, make_views, write_table


def commands_of(page):
    return re.findall(r"```sh\n(.*?)```", (ROOT / f"docs/{page}.md").read_text(), re.DOTALL)


def in_shell(commands):
    paths = {"PATH": f"{BIN}:{os.environ['PATH']}"}
    subprocess.run(["bash", "-ec", commands], env=os.environ | paths, check=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", ["../README", "worked-study", "prediction", "components", "studies", "trust", "jobs"]
)
def test_the_examples_run(page, cluster):
    text = (ROOT / f"docs/{page}.md").read_text()
    if page == "jobs":
        text = text.replace("127.0.0.1:7070", cluster.start().coordinator.address)
    subprocess.run([sys.executable, ROOT / "scripts/make_study.py", "build/study"], check=True)
    paths = {"PATH": f"{BIN}:{os.environ['PATH']}", "PYTHONPATH": str(ROOT / "build/python")}
    blocks = re.findall(r"```(sh|python)\n(.*?)```", text, re.DOTALL)
    examples = [(kind, text) for kind, text in blocks if "scripts/" not in text]
    assert examples
    for kind, text in examples:
        line = ["bash", "-ec", text] if kind == "sh" else [sys.executable, "-c", text]
        folder = "." if "cd build/study" in text else "build/study"
        subprocess.run(line, cwd=folder, env=os.environ | paths, check=True)


@pytest.mark.slow
def test_the_page_on_single_cells_finds_the_cell_types(monkeypatch):
    from sklearn.metrics import adjusted_rand_score

    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")  # Compiling would take minutes.

    text, names = (ROOT / "docs/single-cells.md").read_text(), {}
    exec("".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), names)
    assert names["model"].summary_["views"][1]["rank"] == 64
    assert adjusted_rand_score(names["types"], names["rna"].obs["leiden"]) > 0.95
    for name, data in names["views"].items():
        data.write_h5ad(f"{name}.h5ad")
    in_shell(*commands_of("single-cells"))


@pytest.mark.slow
def test_the_page_on_serving_finds_translations_before_and_after_a_refit():
    for name, lines in corpus(2000, ("en", "de", "fr", "es")).items():
        Path(f"{name}.txt").write_text("\n".join(lines) + "\n")
    in_shell(*commands_of("text"))
    names = {}
    text = (ROOT / "docs/serving.md").read_text().replace("save the file", "en1 en2")
    for kind, block in re.findall(r"```(sh|python)\n(.*?)```", text, re.DOTALL):
        if kind == "sh":
            in_shell(block)
        else:
            exec(block, names)
    for found in ("from_english", "from_spanish"):
        assert names[found][:, 0].tolist() == [0, 1, 2]


@pytest.mark.slow
@pytest.mark.parametrize("page", ["python.md", "dask.md"])
def test_the_python_pages_run(page):
    text = (ROOT / "docs" / page).read_text().split("## Jobs")[0]
    names = {}
    exec("".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), names)
    assert names["model"].correlations_[0] > 0.8


def test_the_commands_on_files_run():
    import anndata

    counts = np.random.default_rng(0).poisson(20, (40, 16))
    table = pd.DataFrame(counts, [f"s{i}" for i in range(40)]).add_prefix("g")
    ids, genes = "\n".join(table.index), "\n".join(table.columns)
    kinds = ["Gene Expression", "Antibody Capture"] * 8
    folder = Path("filtered_feature_bc_matrix")
    folder.mkdir()
    scipy.io.mmwrite(folder / "matrix.mtx", sp.coo_matrix(counts.T))
    pd.DataFrame({"name": table.columns, "kind": kinds}).to_csv(
        folder / "features.tsv", sep="\t", header=False
    )
    (folder / "barcodes.tsv").write_text(ids)
    pair, records = np.empty(2, object), np.zeros(2, [("x", object)])
    pair[0] = pair[1] = records["x"][0] = records["x"][1] = counts
    scipy.io.savemat("data.mat", {"X": counts, "views": pair, "s": records})
    anndata.AnnData(table, layers={"counts": counts}).write_h5ad("cells.h5ad")
    table.to_excel("study.xlsx", sheet_name="Sheet 2")
    geo = table.T.to_csv(sep="\t", index_label="ID_REF")
    Path("series_matrix.txt").write_text(
        f"!Series_title\tt\n!series_matrix_table_begin\n{geo}!series_matrix_table_end\n"
    )
    scipy.io.mmwrite("rna.mtx", sp.coo_matrix(counts))
    Path("genes.txt").write_text(genes)
    Path("cells.txt").write_text(ids)
    table.to_csv("adt.csv")
    notes = {"Fasta headers": "a b", "Peptide counts (all)": "6;2", "Reverse": ""}
    table.T.add_prefix("LFQ intensity ").assign(**notes).to_csv(
        "proteinGroups.txt", sep="\t", index_label="Protein IDs"
    )
    places = pd.DataFrame(
        {"Chr": 1, "Start": 5, "End": 50, "Strand": "+", "Length": 45}, table.columns
    )
    reads = places.join(table.T.rename(columns="bam/{}.bam".format)).to_csv(
        sep="\t", index_label="Geneid"
    )
    Path("counts.txt").write_text("# Program:featureCounts v2.0.1\n" + reads)
    in_shell("gzip rna.mtx series_matrix.txt\n" + "".join(commands_of("files")))


@pytest.mark.parametrize("blocks", [[1], [1, 2]])
def test_servers_start_as_the_cluster_page_says(blocks):
    addresses = defaultdict(lambda: f"{own_host()}:{free_port()}")
    text = "".join(commands_of("cluster")[at] for at in blocks).replace("\\\n", "")
    text = re.sub(r"127.0.0.1:(\d+)", lambda found: addresses[found[1]], text)
    lines = [line.split() for line in text.splitlines() if line.startswith("sumcor-")]
    if len(blocks) > 1:
        del lines[1]
        lines[-1] += ["--listen", addresses["7070"], "--metrics", addresses["9090"]]
    servers = [subprocess.Popen([Path(BIN, line[0]), *line[1:]]) for line in lines]
    try:
        files = map(write_table, "ab", make_views(50, [3, 3]))
        assert fit(*files, "-k", 1, "--coordinator", addresses["7070"])["rows"] == 50
    finally:
        for server in servers:
            server.kill()
            server.wait()
