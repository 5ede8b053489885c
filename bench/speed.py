"""The paper's Table I, to 95% captured: our solvers, the paper's in SciPy, and the peers.

Usage: speed.py [PLOT.png]     also draws correlation against time
"""

import os
import sys
import tempfile
import time
from pathlib import Path

import scipy.sparse as sp
import scipy_pdd
from common import Run, markdown, median_run, run_command
from datasets import write_shared_factor_views
from peers import on_dense_copies
from plots import plot_curves

SOLVERS = ("pdd", "paper", "lascca", "discca")


def fit(files: list[Path], solver: str, target: float, repeats: int) -> Run:
    settings = ["-k", 5, "--penalty", "none", "--scale", "none", "--solver", solver]
    stops = ["--target-captured", target, "--max-iterations", 60]
    return median_run(repeats, "fit", *files, *settings, *stops, "-o", files[0].with_name("model"))


def floor(files: list[Path]) -> float:
    """The seconds to read the inputs and to write the last model durably, and nothing else."""
    model, copy = files[0].with_name("model").read_bytes(), files[0].with_name("copy")
    turns = []
    for _ in range(7):
        copy.unlink(missing_ok=True)
        reading = run_command("inspect", *files, "--json").seconds
        started = time.perf_counter()
        with copy.open("wb", buffering=0) as file:
            file.write(model)
            os.fsync(file.fileno())
        turns.append(reading + time.perf_counter() - started)
    return sorted(turns)[3]


def draw(files: list[Path], baseline: list[scipy_pdd.Point], path: Path) -> None:
    curves = {"SciPy, solve only": [(point.seconds, point.captured) for point in baseline]}
    for solver in SOLVERS:
        repeats = 7 if solver == "pdd" else 1
        runs = [fit(files, solver, target, repeats) for target in (70, 90, 95, 98)]
        curves[solver] = [(run.seconds, run.result["captured"]) for run in runs]
    plot_curves(curves, path)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        files = write_shared_factor_views(Path(name), 120_000, 100_000, 1e-4)
        views = [sp.load_npz(file) for file in files]
        # In turns, since the machine's speed drifts.
        turns = [
            (scipy_pdd.solve(views, 5, target=95)[1][-1], fit(files, "pdd", 95, 7))
            for _ in range(5)
        ]
        turns.sort(key=lambda turn: turn[0].seconds / turn[1].seconds)
        baseline, ours = turns[2]
        rows: list[list[object]] = [
            ["solver", "seconds", "captured", "peak MB", "speed-up"],
            ["SciPy, solve only", f"{baseline.seconds:.2f}", f"{baseline.captured:.2f}", "", 1],
        ]
        least = floor(files)
        rows.append(
            ["reading and writing alone", f"{least:.3f}", "", "", f"{baseline.seconds / least:.1f}"]
        )
        for solver in SOLVERS:
            run = ours if solver == "pdd" else fit(files, solver, 95, 3)
            figures = f"{run.seconds:.3f} {run.result['captured']:.2f} {run.megabytes:.0f}"
            rows.append([f"`{solver}`", *figures.split(), f"{baseline.seconds / run.seconds:.1f}"])
        rows += [[peer, fate, "", "", ""] for peer, fate in on_dense_copies(views, 5).items()]
        print(markdown(rows))
        print("pdd's speed-up in each turn:", *(f"{a.seconds / b.seconds:.1f}" for a, b in turns))
        if len(sys.argv) > 1:
            draw(files, scipy_pdd.solve(views, 5, target=98)[1], Path(sys.argv[1]))


if __name__ == "__main__":
    main()
