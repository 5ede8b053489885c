"""Table I to 99.5%: a coordinator and five workers on this machine, against one process."""

import tempfile
from pathlib import Path
from statistics import median

from common import local_cluster, markdown, sumcor
from datasets import write_shared_factor_views


def main() -> None:
    with tempfile.TemporaryDirectory() as name, local_cluster(Path(name), 5) as cluster:
        files = write_shared_factor_views(Path(name), 120_000, 100_000, 1e-4)
        settings = ["-k", 5, "--penalty", "none", "--scale", "none", "--target-captured", 99.5]
        fit = ["fit", *files, *settings, "-o", Path(name, "model")]
        places = {"embedded": [], "cluster": ["--coordinator", cluster.address]}
        turns = [[sumcor(*fit, *flags) for flags in places.values()] for _ in range(9)]
    rows: list[list[object]] = [["", "`solve_seconds`", "whole command, seconds"]]
    for place, runs in zip(places, zip(*turns, strict=True), strict=True):
        solve = median(run.result["solve_seconds"] for run in runs)
        rows.append([place, f"{solve:.2f}", f"{median(run.seconds for run in runs):.2f}"])
    print(markdown(rows))


if __name__ == "__main__":
    main()
