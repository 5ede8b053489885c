"""The examples in the README and the docs run as they are written."""

import os
import re
import subprocess
import sys

import pytest
from support.commands import BIN, ROOT


@pytest.mark.slow
@pytest.mark.parametrize("page", ["README.md", "docs/worked-study.md"])
def test_the_examples_run(page):
    subprocess.run([sys.executable, ROOT / "scripts/make_study.py", "build/study"], check=True)
    paths = {"PATH": f"{BIN}:{os.environ['PATH']}", "PYTHONPATH": str(ROOT / "build/python")}
    blocks = re.findall(r"```(sh|python)\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    examples = [(kind, text) for kind, text in blocks if "scripts/" not in text]
    assert examples
    for kind, text in examples:
        line = ["bash", "-ec", text] if kind == "sh" else [sys.executable, "-c", text]
        folder = "." if "cd build/study" in text else "build/study"
        subprocess.run(line, cwd=folder, env=os.environ | paths, check=True)


@pytest.mark.slow
@pytest.mark.parametrize("page", ["python.md", "dask.md"])
def test_the_python_pages_run(page):
    text = (ROOT / "docs" / page).read_text().split("## Jobs")[0]
    names = {}
    exec("".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), names)
    assert names["model"].correlations_[0] > 0.8
