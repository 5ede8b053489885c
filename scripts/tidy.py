"""Runs clang-tidy on every source file of a build, skipping those that passed as they are now.

Usage: tidy.py BUILD_FOLDER CACHE_FOLDER
"""

import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TIDY = "clang-tidy-16"
CONFIG = ROOT / ".clang-tidy"


def fingerprint(entry: dict[str, str], settings: bytes) -> str:
    """Covers the flags and every file that the source includes, wherever the checkout is."""
    words = shlex.split(entry["command"])
    output = words.index("-o")
    rule = subprocess.check_output(
        [*words[:output], *words[output + 2 :], "-M"], cwd=entry["directory"], text=True
    )
    digest = hashlib.sha256(settings + entry["command"].replace(str(ROOT), "").encode())
    for name in shlex.split(rule.replace("\\\n", " "))[1:]:
        digest.update(Path(entry["directory"], name).read_bytes().replace(bytes(ROOT), b""))
    return digest.hexdigest()


def main() -> int:
    build, cache = (Path(argument).resolve() for argument in sys.argv[1:])
    cache.mkdir(parents=True, exist_ok=True)
    settings = CONFIG.read_bytes() + subprocess.check_output([TIDY, "--version"])
    entries = json.loads((build / "compile_commands.json").read_text())
    # Of the files that the build writes, only those that merge our own sources are ours to check.
    entries = [
        entry
        for entry in entries
        if build not in Path(entry["file"]).parents or Path(entry["file"]).parent.name == "Unity"
    ]

    def check(entry: dict[str, str]) -> bool:
        stamp = cache / fingerprint(entry, settings)
        if stamp.exists():
            return True
        line = [TIDY, "--quiet", f"--config-file={CONFIG}", "-p", str(build), entry["file"]]
        done = subprocess.run(line, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            print(done.stdout or done.stderr, flush=True)
            return False
        stamp.touch()
        return True

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        failures = list(pool.map(check, entries)).count(False)
    print(f"clang-tidy: {len(entries)} files, {failures} with findings")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
