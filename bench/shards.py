"""How much of an embedded fit's memory and CPU time the busiest server of a cluster needs.

Usage: shards.py CORPUS [SHARDS...]     fits every CORPUS/train/*.txt, on so many shards
"""

import sys
import tempfile
from pathlib import Path

from common import Run, local_cluster, markdown, sumcor


def measure(files: list[Path], shards: int, embedded: Run, model: Path) -> list[object]:
    with tempfile.TemporaryDirectory() as name:
        there = Path(name, "model")
        with local_cluster(Path(name), len(files), shards) as cluster:
            run = sumcor("fit", *files, "-k", 100, "-o", there, "--coordinator", cluster.address)
            memory, cpu = cluster.peak_megabytes(), cluster.cpu_seconds()
        if there.read_bytes() != model.read_bytes():
            raise RuntimeError(f"the model with {shards} shards is not the embedded one")

    def shares(role: slice) -> str:
        if not memory[role]:
            return ""
        peak, time = max(memory[role]), max(cpu[role])
        return f"{peak / embedded.megabytes:.1%} / {time / embedded.cpu_seconds:.1%}"

    roles = [slice(0, len(files)), slice(len(files), -1), slice(-1, None)]
    return [shards, *map(shares, roles), f"{run.result['solve_seconds']:.1f}"]


def main() -> None:
    files = sorted(Path(sys.argv[1], "train").glob("*.txt")) if len(sys.argv) > 1 else []
    if not files:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as name:
        model = Path(name, "model")
        embedded = sumcor("fit", *files, "-k", 100, "-o", model)
        print(
            f"Embedded: {embedded.megabytes:.0f} MB, {embedded.cpu_seconds:.1f} s of CPU, "
            f"solve_seconds {embedded.result['solve_seconds']:.1f}. Shares of the first two:"
        )
        rows = [measure(files, int(n), embedded, model) for n in sys.argv[2:] or (0, 1, 2, 4, 8)]
    header = ["shards", "busiest worker", "busiest shard", "coordinator", "`solve_seconds`"]
    print(markdown([header, *rows]))


if __name__ == "__main__":
    main()
