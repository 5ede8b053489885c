"""Memory and time as problems grow. It needs 7 GB of memory, and 10 GB for temporary files."""

import tempfile
from pathlib import Path

from common import markdown, sumcor
from datasets import write_shared_factor_views, write_zipf_views


def sweep_and_peak(files: list[Path], sweeps: int) -> tuple[float, float]:
    """A sweep's time is the difference of two runs."""
    settings = ["-k", 5, "--penalty", "none", "--init", "random", "--tolerance", 0]
    fit = ["fit", *files, *settings, "-o", files[0].with_name("model"), "--max-iterations"]
    short, long = sumcor(*fit, 6), sumcor(*fit, 6 + sweeps)
    seconds = long.result["solve_seconds"] - short.result["solve_seconds"]
    return 1e3 * seconds / sweeps, long.megabytes


def main() -> None:
    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as ten:
        table = write_shared_factor_views(Path(one), 120_000, 100_000, 1e-4)
        grown = write_shared_factor_views(Path(ten), 1_200_000, 1_000_000, 1e-5)
        # In turns, since the machine's speed drifts.
        turns = [(sweep_and_peak(table, 200), sweep_and_peak(grown, 20)) for _ in range(5)]
    turns.sort(key=lambda turn: turn[1][0] / turn[0][0])
    small, large = turns[2]
    rows: list[list[object]] = [["", "Table I", "ten times", "growth"]]
    for name, a, b in zip(("a sweep, ms", "peak MB"), small, large, strict=True):
        rows.append([name, f"{a:.0f}", f"{b:.0f}", f"{b / a:.1f}"])
    print(markdown(rows))
    print("A sweep's growth in each turn:", *(f"{b[0] / a[0]:.1f}" for a, b in turns), flush=True)

    with tempfile.TemporaryDirectory() as name:
        files = write_zipf_views(Path(name), 134_228, 524_288, count=21)
        run = sumcor("fit", *files, "-k", 100, "--scale", "none", "-o", Path(name, "model"))
        print(
            f"21 views of 134,228 × 524,288, K = 100: {run.result['termination']} after "
            f"{run.result['iterations']} iterations and {run.seconds:.0f} s, "
            f"with a peak of {run.megabytes / 1e3:.2f} GB "
            f"and a model of {Path(name, 'model').stat().st_size / 1e9:.1f} GB"
        )


if __name__ == "__main__":
    main()
