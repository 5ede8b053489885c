"""The R package, built from its sources away from the checkout. See `scripts/test r-source`."""

import os
import subprocess
from pathlib import Path

import pytest
from support.checkout import copy_checkout
from support.commands import ROOT


@pytest.mark.parametrize("way", ["tarball", "git"])
def test_it_installs_and_fits(way):
    if way == "tarball":
        subprocess.run([ROOT / "scripts/r-package", "."], check=True)
        install = 'install.packages(Sys.glob("sumcor_*.tar.gz"), repos = NULL)'
    else:
        copy_checkout(Path("source"))
        url = f"file://{Path.cwd()}/source"
        install = f'remotes::install_git("{url}", subdir = "client/r", upgrade = "never")'
    Path("library").mkdir()
    fit = "cat(abs(sumcor::gcca(list(cars[1], cars[2]), 1)$correlations - cor(cars)[2]) < 1e-6)"
    env = os.environ | {"R_LIBS": str(Path("library").resolve())}
    output = subprocess.check_output(["Rscript", "-e", install, "-e", fit], env=env, text=True)
    assert output.endswith("TRUE")
