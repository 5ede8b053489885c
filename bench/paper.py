"""Reproduces the paper's Tables I to VI and Figures 2 and 3."""

import argparse
import math
import re
import sys
import tempfile
from pathlib import Path

from common import ROOT, Results, markdown
from paper_figures import PUBLISHED
from paper_retrieval import Retrieval, split
from paper_synthetic import Cells, Synthetic


def table(number: str, cells: Cells, beside_the_paper: bool) -> str:
    rows: dict[str, dict[str, str]] = {}
    for row, column, measures in cells:
        text = " / ".join("never" if math.isinf(value) else f"{value:.2f}" for value in measures)
        published = PUBLISHED[number].get(row, ())
        place = len(rows.setdefault(row, {}))
        if beside_the_paper and published and place < len(published[0].split()):
            text += f" *({' / '.join(values.split()[place] for values in published)})*"
        rows[row][column] = text
        print(f"Table {number}, {row}, {column}: {text}", file=sys.stderr)
    header = ["solver", *next(iter(rows.values()))]
    return markdown([header, *([row, *columns.values()] for row, columns in rows.items())])


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--corpus", type=Path, help="LANGUAGE.txt files, or train/ and test/ of them"
    )
    parser.add_argument("--quick", action="store_true", help="tiny sizes, to check that all runs")
    parser.add_argument(
        "--trials", type=int, default=1, help="for Tables I and II; the paper has 20"
    )
    parser.add_argument("--only", nargs="+", default=[*PUBLISHED, "3"], help="tables and figures")
    parser.add_argument(
        "--out", type=Path, default=ROOT / "build" / "paper", help="for the results"
    )
    parser.add_argument("--resume", action="store_true", help="keep the results that --out has")
    parser.add_argument("--update-docs", action="store_true", help="rewrite docs/paper.md's tables")
    return parser.parse_args()


def main() -> None:
    arguments = parse_arguments()
    arguments.out.mkdir(parents=True, exist_ok=True)
    results = Results(arguments.out / "results.json", arguments.resume)
    with tempfile.TemporaryDirectory() as name:
        synthetic = Synthetic(Path(name), results, arguments.trials, 100 if arguments.quick else 1)
        wanted = {"I": synthetic.table_1(), "II": synthetic.table_2()}
        if arguments.corpus:
            split(arguments.corpus, Path(name), 300 if arguments.quick else None)
            retrieval = Retrieval(
                Path(name), results, (2, 4, 6) if arguments.quick else (5, 70, 100)
            )
            wanted["III"], wanted["IV"] = retrieval.joint(6), retrieval.joint(None)
            wanted["V"] = retrieval.as_languages_are_added(["de", "el"], [2, 3, 5, 10])
            wanted["VI"] = retrieval.as_languages_are_added(["fi", "el"], [2, 3, 4, 10])
        else:
            print("Tables III to VI need --corpus, and are left out.", file=sys.stderr)
        figures = ROOT / "docs" / "images" if arguments.update_docs else arguments.out
        if "3" in arguments.only:
            synthetic.figure_3(figures / "figure3.png")
        tables = {
            n: table(n, cells, not arguments.quick)
            for n, cells in wanted.items()
            if n in arguments.only
        }

    report = "\n".join(f"## Table {number}\n\n{text}" for number, text in tables.items())
    (arguments.out / "tables.md").write_text(report)
    print(report)
    if arguments.update_docs:
        page = ROOT / "docs" / "paper.md"
        for number, text in tables.items():
            marked = rf"(<!-- Table {number} -->\n)(\|.*\n)*"
            page.write_text(re.sub(marked, rf"\g<1>{text}", page.read_text()))


if __name__ == "__main__":
    main()
