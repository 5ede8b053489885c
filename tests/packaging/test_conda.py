"""Building on conda-forge's libraries, as a user with no root. See `scripts/test conda`."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import anndata
import h5py
import numpy as np
import pytest
from support.checkout import FIT_IN_PYTHON, copy_checkout

NOBODY = 65534


@pytest.fixture(scope="module")
def home():
    with tempfile.TemporaryDirectory() as folder:
        copy_checkout(Path(folder, "source"))
        if os.geteuid() == 0:
            subprocess.run(["chown", "-R", f"{NOBODY}:{NOBODY}", folder], check=True)
        yield Path(folder)


def as_user(home, script):
    env = {
        k: v
        for k, v in os.environ.items()
        if not k.startswith(("XDG_", "CONDA_", "MAMBA_ROOT", "CCACHE_"))
    }
    env |= {"HOME": str(home), "TMPDIR": str(home)}
    if os.geteuid() == 0:
        user = {"user": NOBODY, "group": NOBODY, "extra_groups": []}
    else:
        user, env["SUMCOR_PACKAGES"] = {}, "conda"
    done = subprocess.run(
        ["bash", "-ec", script],
        cwd=home,
        env=env,
        capture_output=True,
        text=True,
        check=False,
        **user,
    )
    assert done.returncode == 0, (done.stdout + done.stderr)[-6000:]
    return done.stdout


def test_the_quickstart_and_the_formats_that_are_loaded_on_demand(home):
    assert as_user(home, "source/scripts/quickstart").count("Converged") == 2
    libraries = as_user(home, "ldd source/build/bin/sumcor-remote")
    assert f"{home}/.cache/sumcor/conda/lib/libgrpc++" in libraries

    x = np.random.default_rng(0).normal(size=(30, 3))
    anndata.AnnData(x).write_h5ad("a.h5ad")
    with h5py.File("b.mat", "w", userblock_size=512) as file:
        file.create_dataset("X", data=-x.T).attrs["MATLAB_class"] = np.bytes_("double")
    with open("b.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(116) + bytes(9) + b"\x02IM")
    for name in ("a.h5ad", "b.mat"):
        shutil.copy(name, home)
    assert "100.0" in as_user(home, "source/build/bin/sumcor fit a.h5ad b.mat -k 2 -o m")


def test_pip_installs_a_git_url(home):
    (home / "fit.py").write_text(FIT_IN_PYTHON)
    script = "source source/scripts/lib.sh; use_conda; pip install git+file://$HOME/source"
    assert as_user(home, f"{script}; python fit.py").endswith("\n1.0\n")


def test_the_recipe(home):
    as_user(
        home,
        """
        source source/scripts/lib.sh
        conda_install "$HOME/builder" rattler-build
        builder/bin/rattler-build build --recipe source/recipe --channel conda-forge
    """,
    )
    assert list(home.glob("output/*/sumcor-*.conda"))
