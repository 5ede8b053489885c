"""The sparse products against Eigen, GraphBLAS and the memory's bandwidth."""

import subprocess
import tempfile
from pathlib import Path

from common import BIN, markdown
from datasets import write_shared_factor_views, write_zipf_views


def main() -> None:
    header = "six views|K|product|sumcor, ms|Eigen, ms|GraphBLAS, ms|speed-up|bandwidth reached"
    rows = [header.split("|")]
    with tempfile.TemporaryDirectory() as name:
        cases = {
            "Table I": write_shared_factor_views(Path(name), 120_000, 100_000, 1e-4, count=6),
            "Zipf words": write_zipf_views(Path(name), 26_000, 32_768, count=6),
        }
        for case, files in cases.items():
            lines = subprocess.check_output([BIN / "sumcor_kernels", *files], text=True)
            rows += [[case, *line.split(" | ")] for line in lines.splitlines()]
    print(markdown(rows))


if __name__ == "__main__":
    main()
