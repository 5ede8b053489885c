"""Each way of getting sumcor runs a fit, outside the checkout. See `scripts/test packages`."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from support.checkout import FIT_IN_PYTHON, copy_checkout
from support.commands import BIN, ROOT
from support.imports import IN_ANY_ORDER


def shell(*line, **env):
    # Sources and builds are under this folder, so the compiler cache always sees the same paths.
    cached = {
        "CMAKE_CXX_COMPILER_LAUNCHER": "ccache",
        "CXX": shutil.which("c++"),
        "CCACHE_BASEDIR": os.getcwd(),
        "TMPDIR": os.getcwd(),
    }
    done = subprocess.run(
        list(map(str, line)),
        capture_output=True,
        text=True,
        env=os.environ | cached | env,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def repository():
    return copy_checkout(Path("source"))


def build_the_documented_example(*flags):
    shutil.copytree(Path(__file__).with_name("consumer"), "consumer")
    Path("consumer/main.cc").write_text(
        re.search(r"```cpp\n(.*?)```", (ROOT / "docs/cpp.md").read_text(), re.DOTALL)[1]
    )
    shell("cmake", "-S", "consumer", "-B", "out", "-G", "Ninja", *flags)
    shell("cmake", "--build", "out", "--parallel", len(os.sched_getaffinity(0)))
    return shell("out/example")


def test_the_deb(views):
    shell("cpack", "--config", BIN.parent / "CPackConfig.cmake", "-B", "debs")
    (runtime,) = Path("debs").glob("sumcor_*.deb")
    assert {"libgrpc++1.51", "libicu72", "libsqlite3-0", "libmatio11"} <= set(
        re.split(r"[ ,\n]", shell("dpkg", "-f", runtime, "Depends"))
    )
    shell(
        "apt-get", "install", "--simulate", *(path.resolve() for path in Path("debs").glob("*.deb"))
    )
    shell("dpkg", "-x", runtime, "root")
    assert shell("root/usr/bin/sumcor", "fit", *views, "-k", 2, "-o", "m").startswith("Converged")
    for program in ("sumcor", "sumcor-worker", "sumcor-coordinator"):
        assert shell(f"root/usr/bin/{program}", "--version").split() == [
            program,
            runtime.name.split("_")[1],
        ]


def test_find_package():
    shell("cmake", "--install", BIN.parent, "--prefix", Path("prefix").resolve())
    assert build_the_documented_example(
        f"-DCMAKE_PREFIX_PATH={Path('prefix').resolve()}"
    ).startswith("captured")


def test_fetch_content(repository):
    assert build_the_documented_example(f"-DGIT_URL={repository}").startswith("captured")


def test_the_wheel_needs_only_python(repository, views):
    shell("source/scripts/wheel", "dist")
    (wheel,) = Path("dist").glob("sumcor-*manylinux*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    for package in ("libgrpc++1.51", "libhdf5-103-1", "libeigen3-dev"):
        assert any(name.endswith(f"/bundled/{package}") for name in names)
    pins = ["-c", "pins", "h5py", "pyarrow", "grpcio"]
    Path("pins").write_text(re.sub(r"\[.*\]", "", (ROOT / "scripts/requirements.txt").read_text()))
    shell(sys.executable, "-m", "pip", "download", "--dest", "dist", wheel, *pins)

    if os.geteuid() != 0:
        pytest.skip("the rest runs in a minimal Debian root, which only root can make")
    minimal = ["--variant=minbase", "--include=python3,python3-venv"]
    sources = [
        *Path("/etc/apt").glob("sources.list"),
        *Path("/etc/apt").glob("sources.list.d/debian.sources"),
    ]
    shell("mmdebstrap", "--quiet", *minimal, "bookworm", "root", *sources[:1])
    shutil.move("dist", "root/dist")
    for file in views:
        shutil.move(file, "root")

    def inside(*line):
        return shell("unshare", f"--mount-proc={Path.cwd()}/root/proc", "chroot", "root", *line)

    inside("/usr/bin/python3", "-m", "venv", "/venv")
    install = ["/venv/bin/pip", "install", "--no-index", "--find-links", "/dist"]
    inside(*install, "sumcor")
    assert inside("/venv/bin/python", "-c", FIT_IN_PYTHON) == "1.0\n"
    assert inside("/venv/bin/sumcor", "fit", *views, "-k", 2, "-o", "m").startswith("Converged")
    inside(*install, *pins[2:])
    for program in IN_ANY_ORDER:
        assert inside("/venv/bin/python", "-c", program) == "1.0\n"
    assert "obs0" in inside("/venv/bin/sumcor", "inspect", "x.h5ad")
    for library in Path("root/usr/lib").glob("*/libexpat.so*"):
        library.unlink()
    (package,) = Path("root/venv/lib").glob("*/site-packages/sumcor")
    for program in ("sumcor", "sumcor-remote", next(package.glob("_core*.so")).name):
        assert "not found" not in inside("ldd", "/" / package.relative_to("root") / program)


def test_pip(repository):
    shell(sys.executable, "-m", "venv", "venv")
    shell("venv/bin/pip", "install", f"git+{repository}")
    assert shell("venv/bin/python", "-c", FIT_IN_PYTHON) == "1.0\n"

    (module,) = Path("venv").rglob("sumcor/_core*.so")
    module.write_bytes(module.read_bytes().replace(b"libfmt.so.9\0", b"libfmt.so.0\0"))
    broken = subprocess.run(
        ["venv/bin/python", "-c", "import sumcor"], capture_output=True, text=True, check=False
    )
    assert re.search(r"apt-get install .*libfmt9", broken.stderr)
