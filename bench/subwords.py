"""Finding translations with words alone and with subwords, K = 100.

Usage: subwords.py CORPUS     as for languages.py
"""

import sys
import tempfile
from pathlib import Path

from common import markdown, sumcor
from paper_retrieval import SIX

DISTANCES = ("euclidean", "cosine", "csls")


def main() -> None:
    rows: list[list[object]] = [["nearest neighbour, %", "features", "seconds", *DISTANCES]]
    for languages in (SIX, ["en", "fi", "hu", "de"], ["en", "zh", "ja"]):
        train, test = (
            [Path(sys.argv[1], part, f"{name}.txt") for name in languages]
            for part in ("train", "test")
        )
        for label, flags in (("words", []), ("`--subwords`", ["--subwords"])):
            with tempfile.TemporaryDirectory() as folder:
                run = sumcor("fit", *train, "-k", 100, *flags, "-o", Path(folder, "model"))
                found = sumcor("evaluate", Path(folder, "model"), *test).result
            shares = (f"{found[name]['nearest_neighbour']:.2f}" for name in DISTANCES)
            rows.append([", ".join(languages), label, f"{run.seconds:.1f}", *shares])
    print(markdown(rows))


if __name__ == "__main__":
    main()
