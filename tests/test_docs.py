"""The examples in the README and the docs run as they are written."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support.commands import BIN, ROOT
from support.studies import corpus


@pytest.mark.slow
@pytest.mark.parametrize("page", ["../README", "worked-study", "prediction", "components", "studies", "trust", "jobs"])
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
    (commands,) = re.findall(r"```sh\n(.*?)```", text, re.DOTALL)
    paths = {"PATH": f"{BIN}:{os.environ['PATH']}"}
    subprocess.run(["bash", "-ec", commands], env=os.environ | paths, check=True)


@pytest.mark.slow
def test_the_page_on_serving_finds_translations_before_and_after_a_refit():
    for name, lines in corpus(2000, ("en", "de", "fr", "es")).items():
        Path(f"{name}.txt").write_text("\n".join(lines) + "\n")
    paths, names = {"PATH": f"{BIN}:{os.environ['PATH']}"}, {}
    text = (ROOT / "docs/serving.md").read_text().replace("save the file", "en1 en2")
    for kind, block in re.findall(r"```(sh|python)\n(.*?)```", text, re.DOTALL):
        if kind == "sh":
            subprocess.run(["bash", "-ec", block], env=os.environ | paths, check=True)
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
