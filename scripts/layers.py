"""Checks that includes point one way between folders, and that the folders stay readable."""

import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# A file may include those of its own folder and of any earlier one.
ORDER = """
core/base core/linalg core/data core/matching core/problem core/text core/model
io/base io/store io/table io/xlsx io/formats io
rpc
worker/matrix worker/counts worker worker/solver worker/link worker/server
coordinator/solver coordinator/result coordinator/plan coordinator/statistics
coordinator coordinator/jobs coordinator/server
client client/report client/dashboard client/cli client/python client/r/src
"""
# These serve one dispatcher in their parent folder, and are built from its parts.
PARTS_OF_PARENT = {"coordinator/solver/baselines", "coordinator/statistics/permutation"}
# Beside their own and the public headers, these may use only helpers that know nothing of a fit.
BINDINGS = ("client/cli", "client/python", "client/r/src")
FOR_BINDINGS = (
    "sumcor/",
    "core/base/",
    "io/command_line.h",
    "client/dashboard/server.h",
    "bridge.h",
)
MAX_UNITS = 20
SMALL_FOLDERS = ("core", "io", "worker", "coordinator")
OWN_HEADERS = ("core", "worker", "coordinator")


def layer_of(path: Path) -> str:
    return str(path.parent.parent if str(path.parent) in PARTS_OF_PARENT else path.parent)


def findings(files: list[Path], root: Path) -> list[str]:
    ranks = {folder: rank for rank, folder in enumerate(ORDER.split())}
    public = {path.stem for path in files if "include" in path.parts}
    found = []
    units = defaultdict(set)
    for path in files:
        if "include" in path.parts:
            continue
        if layer_of(path) not in ranks:
            found.append(f"{path}: its folder has no place in the order of scripts/layers.py")
            continue
        units[path.parent].add(path.stem)
        for name in re.findall(r'^#include "(.+)"', (root / path).read_text(), re.MULTILINE):
            if ranks.get(layer_of(Path(name)), -1) > ranks[layer_of(path)]:
                found.append(f"{path}: includes {name}, which is in a later folder")
            if layer_of(path) in BINDINGS and not name.startswith((layer_of(path), *FOR_BINDINGS)):
                found.append(f"{path}: includes {name}, which is not public")
        has_header = path.with_suffix(".h") in files or path.stem in public | {"main"}
        if path.parts[0] in OWN_HEADERS and not has_header:
            found.append(f"{path}: it has no header of its own")
    for folder, names in units.items():
        if folder.parts[0] in SMALL_FOLDERS and len(names) > MAX_UNITS:
            found.append(f"{folder}: {len(names)} units are more than {MAX_UNITS}")
    return found


def main() -> int:
    tops = sorted({folder.split("/")[0] for folder in ORDER.split()})
    line = ["git", "ls-files", "--cached", "--others", "--exclude-standard", *tops]
    names = subprocess.check_output(line, cwd=ROOT, text=True).split()
    files = [Path(name) for name in names if name.endswith((".cc", ".h"))]
    found = findings([path for path in files if (ROOT / path).exists()], ROOT)
    print("\n".join(found) or f"layers: {len(files)} files in order")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
