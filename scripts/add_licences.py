"""Adds to an unpacked wheel the Debian copyright file of everything that it bundles.

Usage: add_licences.py FOLDER
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

# These are compiled in, so no library of theirs is in the wheel.
HEADERS = (
    "libcli11-dev",
    "libeigen3-dev",
    "libfast-float-dev",
    "libhwy-dev",
    "nlohmann-json3-dev",
    "pybind11-dev",
)


def package_of(library: Path) -> str:
    """auditwheel has put a hash in its name."""
    name = re.sub(r"-[0-9a-f]{8}(?=\.)", "", library.name)
    return subprocess.check_output(["dpkg", "-S", f"*/{name}"], text=True).split(":")[0]


def main() -> None:
    wheel = Path(sys.argv[1])
    folder = next(wheel.glob("*.dist-info")) / "licenses" / "bundled"
    shutil.copytree("/usr/share/common-licenses", folder / "common-licenses")
    owners = {path.name: package_of(path) for path in sorted((wheel / "sumcor.libs").iterdir())}
    packages = sorted({*owners.values(), *HEADERS})
    for package in packages:
        shutil.copy(f"/usr/share/doc/{package}/copyright", folder / package)
    line = ["dpkg-query", "-W", "-f", "${Package}: ${source:Package}=${source:Version}\n"]
    (folder / "README").write_text(
        "Each file here is the copyright file of a Debian 12 package that this wheel bundles.\n"
        "`apt-get source` gives their sources:\n\n"
        + subprocess.check_output([*line, *packages], text=True)
        + "\nThe libraries in sumcor.libs come from:\n\n"
        + "".join(f"{library}: {package}\n" for library, package in owners.items())
    )


if __name__ == "__main__":
    main()
