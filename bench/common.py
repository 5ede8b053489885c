"""What the benchmarks share: running sumcor, and printing."""

import contextlib
import json
import os
import subprocess
import time
import urllib.request
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, cast

T = TypeVar("T")
ROOT = Path(__file__).resolve().parents[1]
BIN = Path(os.environ.get("SUMCOR_BIN", ROOT / "build" / "bin")).resolve()


@dataclass
class Run:
    result: dict[str, Any]
    seconds: float
    megabytes: float


def run_command(*arguments: object) -> Run:
    """Times the whole process. GNU time reads the peak memory, which our fork would inflate."""
    line = ["/usr/bin/time", "-f", "%M", str(BIN / "sumcor"), *map(str, arguments)]
    started = time.perf_counter()
    done = subprocess.run(line, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - started
    if done.returncode != 0:
        raise RuntimeError(done.stderr)
    return Run(json.loads(done.stdout or "{}"), seconds, int(done.stderr.split()[-1]) * 1024 / 1e6)


def sumcor(*arguments: object) -> Run:
    return run_command(*arguments, "--json")


def median_run(repeats: int, *arguments: object) -> Run:
    """The last argument is the output. Each run makes it anew, and so is not timed deleting it."""
    runs = []
    for _ in range(repeats):
        Path(str(arguments[-1])).unlink(missing_ok=True)
        runs.append(sumcor(*arguments))
    return sorted(runs, key=lambda run: run.seconds)[repeats // 2]


def markdown(rows: Sequence[Sequence[object]]) -> str:
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)


@dataclass
class Cluster:
    address: str
    metrics_urls: list[str]  # The coordinator's is the last.

    def metric(self, series: str) -> list[float]:
        """Its value on each server."""
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        pages = (opener.open(url).read().decode() for url in self.metrics_urls)
        return [float(page.split(f"\n{series} ")[1].split()[0]) for page in pages]


@contextlib.contextmanager
def local_cluster(folder: Path, workers: int) -> Iterator[Cluster]:
    flags = ["--port", "0", "--workers", str(workers), "--state-dir", str(folder / "cluster")]
    with subprocess.Popen(
        [ROOT / "scripts" / "cluster", *flags], stdout=subprocess.PIPE, text=True
    ) as script:
        assert script.stdout is not None
        try:
            lines = [script.stdout.readline().split() for _ in range(workers + 1)]
            yield Cluster(lines[-1][2].rstrip(","), [line[-1] for line in lines])
        finally:
            script.terminate()


class Results:
    """Measurements kept in a file as they are made, so that a long run can resume."""

    def __init__(self, path: Path, resume: bool) -> None:
        self.path = path
        self.known = json.loads(path.read_text()) if resume and path.exists() else {}

    def of(self, label: list[str], measure: Callable[..., T], *arguments: object) -> T:
        key = json.dumps([*label, *arguments])
        if key not in self.known:
            self.known[key] = measure(*arguments)
            self.path.write_text(json.dumps(self.known))
        return cast(T, self.known[key])
