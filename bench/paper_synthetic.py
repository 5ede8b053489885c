"""Tables I and II, and Figures 2 and 3."""

import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

import numpy as np
from common import BIN, Results, sumcor
from plots import plot_row_norms

Flags = list[object]
Cells = Iterator[tuple[str, str, tuple[float, float]]]  # Row, column, and the pair of measures.

# The paper gives its iteration count only for the retrieval tables.
TWENTY: Flags = ["--max-iterations", 20]
UNPENALISED: dict[str, Flags] = {
    "pdd": ["--penalty", "none"],
    "paper": ["--solver", "paper", "--penalty", "none", *TWENTY],
    "admm": ["--solver", "admm", "--penalty", "none", *TWENTY],
    "lascca": ["--solver", "lascca", *TWENTY],
    "discca": ["--solver", "discca", *TWENTY],
}
PENALISED: dict[str, Flags] = {
    f"{solver}, {term}": ["--solver", solver, "--penalty", f"{term}:0.1", *limit]
    for solver, limit in (("pdd", []), ("paper", TWENTY))
    for term in ("l1", "l21")
}


@dataclass
class Synthetic:
    folder: Path
    results: Results
    trials: int
    shrink: int  # Divides rows and features, and keeps the nonzeros in a row.

    def views(self, rows: int, features: int, density: float, seed: int, *flags: str) -> Path:
        shape = ["--rows", rows // self.shrink, "--features", features // self.shrink]
        folder = self.folder / f"{rows}-{density}-{seed}"
        if not folder.exists():
            sumcor(
                "synth", folder, *shape, "--density", density * self.shrink, "--seed", seed, *flags
            )
        return folder

    def fit(self, views: Path, k: int, *flags: object) -> dict[str, float]:
        files = sorted(views.glob("*.npz"))
        return sumcor(
            "fit", *files, "-k", k, "--scale", "none", *flags, "-o", self.folder / "m"
        ).result

    def time_to(self, views: Path, target: float, flags: Flags) -> tuple[float, float]:
        """Noise swamps a run of under a second, so such a run is the best of three."""
        runs: list[tuple[float, float]] = []
        while not runs or (len(runs) < 3 and runs[0][0] < 1):
            summary = self.fit(views, 5, *flags, "--target-captured", target)
            runs.append((summary["solve_seconds"], summary["captured"]))
        return min(runs)

    def table_1(self) -> Cells:
        def measure(density: float, flags: Flags) -> tuple[float, float]:
            trials = [self.views(120_000, 100_000, density, seed) for seed in range(self.trials)]
            times = [self.time_to(views, 95, flags) for views in trials]
            captured = mean(self.fit(views, 5, *flags)["captured"] for views in trials)
            return captured, mean(
                seconds if reached >= 95 else np.inf for seconds, reached in times
            )

        alone = {
            f"{name}, one core": [*UNPENALISED[name], "--threads", 1]
            for name in ("pdd", "paper", "discca")
        }
        for density in (1e-4, 5e-5, 1e-5):
            for name, flags in (UNPENALISED | alone).items():
                yield (
                    name,
                    f"density {density:g}",
                    self.results.of(["I", name], measure, density, flags),
                )

    def table_2(self) -> Cells:
        def measure(k: int, flags: Flags) -> tuple[float, float]:
            metrics = []
            for seed in range(self.trials):
                views = self.views(100_000, 80_000, 1e-4, seed, "--outliers")
                self.fit(views, k, *flags)
                metrics.append(sumcor("synth", views, "--score", self.folder / "m").result)
            return mean(m["metric1"] for m in metrics), mean(m["metric2"] for m in metrics)

        compared = {name: UNPENALISED[name] for name in ("paper", "lascca", "discca")}
        for k in (5, 10, 20, 50):
            for name, flags in (PENALISED | compared).items():
                yield name, f"K = {k}", self.results.of(["II", name], measure, k, flags)

    def figure_3(self, path: Path) -> None:
        views = self.views(12_000, 12_000, 1e-3, 0, "--outliers")
        norms = {}
        for name in ("paper", "lascca", "discca", *PENALISED):
            self.fit(views, 5, *(UNPENALISED | PENALISED)[name])
            squares = []
            for view in sorted(views.glob("*.npz")):
                weights = self.folder / "weights.npy"
                subprocess.run(
                    [
                        BIN / "sumcor",
                        "export",
                        self.folder / "m",
                        "--view",
                        view.stem,
                        "-o",
                        weights,
                    ],
                    check=True,
                )
                squares.append((np.load(weights) ** 2).sum(1))
            norms[name] = np.sum(squares, 0)
        plot_row_norms(norms, path)
