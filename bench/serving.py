"""A model at work: a refit that keeps its index, one sentence, and a slim model.

Usage: serving.py CORPUS     a folder with train/ and test/, each with en.txt, de.txt and so on
"""

import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from common import BIN, markdown, run_command, sumcor
from sumcor import GCCA

CORPUS, THREE = Path(sys.argv[1]).resolve(), ("en", "de", "fr")


def lines(part: str, name: str) -> list[str]:
    return (CORPUS / part / f"{name}.txt").read_text().split("\n")[:-1]


def found(queries: Any, index: Any) -> str:
    best = (queries @ (index / np.linalg.norm(index, axis=1, keepdims=True)).T).argmax(1)
    return f"{100 * np.mean(best == np.arange(len(best))):.1f}"


def refits(folder: Path) -> None:
    train, test = ({k: lines(part, k) for k in (*THREE, "es")} for part in ("train", "test"))
    rows: list[list[object]] = [["", "agreement", "old index", "Spanish, old index", "own index"]]

    def add(label: str, model: GCCA, index: Any) -> None:
        scores = {name: model.transform(test[name], name) for name in model.view_names_}
        told = model.summary_["alignment"]
        rows.append(
            [
                label,
                f"{told['agreement']:.3f}" if told else "",
                found(scores["en"], index),
                found(scores["es"], index) if "es" in scores else "",
                found(scores["en"], scores["de"]),
            ]
        )

    for share in (96, 50, 10):
        old = GCCA(100).fit({k: train[k][: len(train[k]) * share // 100] for k in THREE})
        old.save(folder / "old")
        index = old.transform(test["de"], "de")
        add(f"the first {share}% of the lines", old, index)
        if share == 96:
            add("all lines and Spanish, a plain refit", GCCA(100).fit(train), index)
            add(
                "all lines, aligned",
                GCCA(100, align=folder / "old").fit({k: train[k] for k in THREE}),
                index,
            )
        add("all lines and Spanish, aligned", GCCA(100, align=folder / "old").fit(train), index)
    print(markdown(rows), flush=True)


def measure(path: Path) -> list[float]:
    line = [str(BIN / "sumcor_serving"), str(path), "en", str(CORPUS / "test/en.txt")]
    sentence, loading = map(float, subprocess.check_output(line).split())
    model, seconds = GCCA.load(path), []
    for query in lines("test", "en"):
        started = time.perf_counter()
        model.transform([query], "en")
        seconds.append(time.perf_counter() - started)
    words = len(model.feature_names_[model.view_names_.index("en")])
    return [words, path.stat().st_size / 1e6, loading, sentence, 1e6 * float(np.median(seconds))]


def sentences(folder: Path) -> None:
    whole, slim, large = (folder / name for name in ("whole", "slim", "large"))
    sumcor("fit", *sorted((CORPUS / "train").glob("*.txt")), "-k", 100, "-o", whole)
    run_command("slim", whole, "--view", "en", "-o", slim)
    queries = lines("test", "en")
    before, after = (GCCA.load(path).transform(queries, "en") for path in (whole, slim))
    np.testing.assert_array_equal(before, after)
    english = lines("train", "en")
    padded = [f"{line} {' '.join(f'x{r}y{n}' for n in range(5))}" for r, line in enumerate(english)]
    GCCA(100).fit({"en": padded, "de": lines("train", "de")}).slim("en").save(large)
    rows: list[list[object]] = [["model", "words", "MB", "loading, ms", "C++, µs", "Python, µs"]]
    models = {"21 languages": whole, "its English, slim": slim, "with made-up words, slim": large}
    turns = [[measure(path) for path in models.values()] for _ in range(7)]
    for label, figures in zip(models, np.median(turns, 0), strict=True):
        rows.append([label, *(f"{x:,.{2 if x < 10 else 0}f}" for x in figures)])
    print(markdown(rows))

    german, stored = CORPUS / "train/de.txt", folder / "de.npy"
    run_command("slim", whole, "--view", "en", "--view", "de", "-o", slim)
    run_command("transform", slim, german, "-o", stored)
    search = ["search", slim, "--from", "en", queries[0], "--in", german]
    for flags in ([], ["--scores", stored]):
        seconds = min(sumcor(*search, *flags).seconds for _ in range(3))
        print("search", *flags[:1], f"{1e3 * seconds:.0f} ms")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as name:
        refits(Path(name))
        sentences(Path(name))
