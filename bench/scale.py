"""Memory and time as problems grow. It needs 12 GB of memory, and 8 GB for temporary files."""

import tempfile
from pathlib import Path

from common import markdown, sumcor
from datasets import write_shared_factor_views, write_zipf_views


def sweep_and_peak(times: int) -> tuple[float, float]:
    """Table I at `times` its rows and features. A sweep's time is the difference of two runs."""
    few, many = 6, 6 + 200 // times
    with tempfile.TemporaryDirectory() as name:
        files = write_shared_factor_views(
            Path(name), 120_000 * times, 100_000 * times, 1e-4 / times
        )
        settings = ["-k", 5, "--penalty", "none", "--init", "random", "--tolerance", 0]
        fit = ["fit", *files, *settings, "-o", Path(name, "model"), "--max-iterations"]
        short, long = (
            min(
                (sumcor(*fit, count) for _ in range(3)), key=lambda run: run.result["solve_seconds"]
            )
            for count in (few, many)
        )
    seconds = long.result["solve_seconds"] - short.result["solve_seconds"]
    return 1e3 * seconds / (many - few), long.megabytes


def main() -> None:
    small, large = sweep_and_peak(1), sweep_and_peak(10)
    rows: list[list[object]] = [["", "Table I", "ten times", "growth"]]
    for name, a, b in zip(("a sweep, ms", "peak MB"), small, large, strict=True):
        rows.append([name, f"{a:.0f}", f"{b:.0f}", f"{b / a:.1f}"])
    print(markdown(rows), flush=True)

    with tempfile.TemporaryDirectory() as name:
        files = write_zipf_views(Path(name), 134_228, 524_288, count=21)
        run = sumcor("fit", *files, "-k", 100, "--scale", "none", "-o", Path(name, "model"))
        print(
            f"21 views of 134,228 × 524,288, K = 100: {run.result['termination']} after "
            f"{run.result['iterations']} iterations and {run.seconds:.0f} s, "
            f"with a peak of {run.megabytes / 1e3:.1f} GB "
            f"and a model of {Path(name, 'model').stat().st_size / 1e9:.1f} GB"
        )


if __name__ == "__main__":
    main()
