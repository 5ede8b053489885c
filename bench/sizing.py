"""Checks the formulas of docs/sizing.md against a running cluster."""

import tempfile
import time
from pathlib import Path

import scipy.sparse as sp
from common import Cluster, local_cluster, markdown, sumcor
from datasets import write_shared_factor_views

BASE_BYTES = 22e6
VIEWS = 3
SWEEPS = 10


def traffic(cluster: Cluster) -> float:
    series = 'sumcor_exchanged_bytes_total{{kind="sweep",direction="{}"}}'
    return sum(cluster.metric(series.format(way))[-1] for way in ("sent", "received"))


def measure(rows: int, features: int, k: int) -> list[object]:
    with tempfile.TemporaryDirectory() as name, local_cluster(Path(name), VIEWS) as cluster:
        files = write_shared_factor_views(Path(name), rows, features, 10 / features)[:VIEWS]
        there = ["--coordinator", cluster.address]
        settings = ["-k", k, "--penalty", "none", "--init", "random", "--tolerance", 0]
        job = sumcor("fit", *files, *settings, "--detach", *there).result["id"]
        while sumcor("jobs", "get", job, *there).result["progress"]["iteration"] < 6:
            time.sleep(0.2)
        memory = cluster.metric("process_resident_memory_bytes")
        sumcor("jobs", "cancel", job, *there)
        before = traffic(cluster)
        sumcor(
            "fit", *files, *settings, "--max-iterations", SWEEPS, "-o", Path(name, "model"), *there
        )
        moved = traffic(cluster) - before
        nonzeros = sp.load_npz(files[0]).nnz
    row_bytes = 32 * -(-k // 8)
    worker = BASE_BYTES + 16 * nonzeros + 40 * features + (4 * rows + 2 * features) * row_bytes
    coordinator = BASE_BYTES + (7 * VIEWS + 1) * rows * row_bytes
    pairs = [
        (worker, memory[0]),
        (coordinator, memory[-1]),
        (8 * VIEWS * rows * k, moved / SWEEPS),
    ]
    return [f"{rows:,} × {features:,}", k, *(f"{a / 1e6:.0f} / {b / 1e6:.0f}" for a, b in pairs)]


def main() -> None:
    header = ["each view", "K", "worker", "coordinator", "a sweep's traffic"]
    print("MB, by formula / as measured")
    print(
        markdown(
            [
                header,
                measure(120_000, 100_000, 5),
                measure(120_000, 100_000, 40),
                measure(600_000, 100_000, 5),
            ]
        )
    )


if __name__ == "__main__":
    main()
