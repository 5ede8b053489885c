"""Builds the container image with no Docker engine and no registry. See `scripts/test image`."""

import os
import subprocess
from pathlib import Path

import pytest
from support.commands import ROOT

CHROOT = ["--isolation", "chroot"]


def buildah(*words):
    store = ["--root", "store", "--runroot", "state", "--storage-driver", "vfs"]
    return subprocess.check_output(["buildah", *store, *map(str, words)], text=True).strip()


def test_the_images_programs_run(views):
    if os.geteuid() != 0:
        pytest.skip("building an image in a chroot needs root")
    slim = [
        "--variant=apt",
        *(f"--dpkgopt=path-exclude=/usr/share/{d}/*" for d in ("doc", "locale", "man")),
    ]
    subprocess.run(["mmdebstrap", "--quiet", *slim, "bookworm", "base.tar"], check=True)
    base = buildah("from", "scratch")
    buildah("add", base, "base.tar", "/")
    buildah("commit", "--rm", "--quiet", base, "base")
    cache = subprocess.check_output(["ccache", "-k", "cache_dir"], text=True).strip()
    inputs = ["--build-arg", "BASE=localhost/base", "--volume", f"{cache}:/root/.cache/ccache"]
    buildah("build", *CHROOT, *inputs, "-f", ROOT / "k8s/Dockerfile", "-t", "sumcor", ROOT)
    print(buildah("images"))

    container = buildah("from", "localhost/sumcor")
    Path().chmod(0o777)
    inside = ["run", *CHROOT, "--volume", f"{Path.cwd()}:/work", "--workingdir", "/work", container]
    assert buildah(*inside, "id", "-u") == "65532"
    assert buildah(*inside, "sumcor", "fit", *views, "-k", 2, "-o", "m").startswith("Converged")
    for program in ("sumcor-worker", "sumcor-coordinator"):
        assert buildah(*inside, program, "--version").startswith(program)
