"""A fit on Dask, as the rows grow: two worker processes, and chunks that are made on demand."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dask
import dask.array as da
import numpy as np
from common import markdown
from distributed import Client, LocalCluster
from sumcor import GCCA

WIDTHS, CHUNK_ROWS, WORKER_BYTES = (60, 50, 40), 20_000, 400e6


def chunk(view: int, number: int) -> Any:
    factors = np.random.default_rng(number).exponential(size=(CHUNK_ROWS, 3)) * [0.5, 0.3, 0.2]
    noise = np.random.default_rng([view, number, 1]).random((CHUNK_ROWS, WIDTHS[view]))
    return factors @ np.random.default_rng(view).normal(size=(3, WIDTHS[view])) + 4 * noise + 1000


def lazy_views(chunks: int) -> list[Any]:
    make = dask.delayed(chunk)
    return [
        da.concatenate([da.from_delayed(make(i, n), (CHUNK_ROWS, m), float) for n in range(chunks)])
        for i, m in enumerate(WIDTHS)
    ]


@contextmanager
def local_dask() -> Iterator[Any]:
    here = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, memory_limit=WORKER_BYTES, **here
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


def peak_megabytes() -> float:
    status = Path(f"/proc/{os.getpid()}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def main() -> None:
    rows: list[list[object]] = [["rows", "GB", "seconds", "a worker's peak, MB", "the client's"]]
    with local_dask() as client:
        GCCA(3).fit(lazy_views(4))  # The workers import what they need.
        for chunks in (70, 700):
            views, started = lazy_views(chunks), time.perf_counter()
            GCCA(3).fit(views)
            seconds = time.perf_counter() - started
            peaks = max(client.run(peak_megabytes).values()), peak_megabytes()
            size = f"{sum(view.nbytes for view in views) / 1e9:.1f}"
            rows.append([f"{len(views[0]):,}", size, f"{seconds:.1f}", *map(round, peaks)])
    print(markdown(rows))


if __name__ == "__main__":
    main()
