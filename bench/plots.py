"""The benchmarks' figures."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray


def plot_curves(curves: dict[str, list[tuple[float, float]]], path: Path) -> None:
    """Each point is (seconds, percent captured)."""
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel="seconds", ylabel="captured correlation, %")
    for name, points in curves.items():
        axes.plot(*zip(*points, strict=True), marker="o", markersize=3, label=name)
    ticks = [0.1, 0.2, 0.5, 1, 2, 5, 10]
    axes.set_xticks(ticks, [str(tick) for tick in ticks])
    axes.axhline(95, color="grey", linestyle=":")
    axes.set_ylim(60, 101)
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=110)


def plot_row_norms(norms: dict[str, NDArray[np.float64]], path: Path) -> None:
    figure = Figure(figsize=(7, 7), layout="constrained")
    for axes, (name, values) in zip(
        figure.subplots(len(norms), sharex=True), norms.items(), strict=True
    ):
        axes.plot(values, ",")
        axes.set(yscale="log", ylim=(1e-7, 1e1))
        axes.axvspan(len(values) / 2, len(values), color="grey", alpha=0.15)
        outlying = values[len(values) // 2 :].sum()
        axes.set_title(f"{name}: {outlying:.2g} in all on outliers", fontsize=9, loc="right")
    figure.supxlabel("feature (the shaded half are outliers)", fontsize=10)
    figure.supylabel("squared row norm of Q, summed over views", fontsize=10)
    figure.savefig(path, dpi=100)
