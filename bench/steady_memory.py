"""The servers' resident memory over 600 small jobs from 8 clients at once."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from common import local_cluster, markdown, sumcor
from datasets import write_shared_factor_views


def main() -> None:
    rows: list[list[object]] = [["jobs", "worker 1, MB", "worker 2, MB", "coordinator, MB"]]
    with tempfile.TemporaryDirectory() as name, local_cluster(Path(name), 2) as cluster:
        files = write_shared_factor_views(Path(name), 500, 100, 0.05)[:3]

        def job(number: int) -> None:
            settings = ["-k", 3, "--max-iterations", 30, "--coordinator", cluster.address]
            sumcor("fit", *files, *settings, "-o", Path(name, f"model{number}"))

        done = 0
        for total in (50, 200, 400, 600):
            with ThreadPoolExecutor(8) as clients:
                list(clients.map(job, range(done, total)))
            done = total
            rows.append(
                [
                    total,
                    *(
                        f"{size / 1e6:.1f}"
                        for size in cluster.metric("process_resident_memory_bytes")
                    ),
                ]
            )
    print(markdown(rows))


if __name__ == "__main__":
    main()
