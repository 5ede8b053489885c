"""Six languages, K = 100, from text files to a model.

Usage: languages.py CORPUS     a folder with train/ and test/, each with en.txt, el.txt and so on
"""

import re
import sys
import tempfile
import unicodedata
from pathlib import Path
from typing import Any

import numpy as np
import scipy_pdd
from cca_zoo.linear import MCCA
from common import markdown, median_run, sumcor
from paper_retrieval import SIX
from peers import capped, on_dense_copies, timed
from sklearn.decomposition import TruncatedSVD
from sklearn.feature_extraction.text import TfidfVectorizer
from sumcor import GCCA

K = 100
REDUCED_RANK = 500
SETTINGS = {
    **{
        f"`{s}`, 20 iterations": ["--solver", s, "--max-iterations", "20"]
        for s in ("paper", "lascca", "discca")
    },
    "`pdd`, `--target-captured 97.5`": ["--target-captured", "97.5"],
}


def words(line: str) -> list[str]:
    return re.findall(r"\w+", unicodedata.normalize("NFKC", line.casefold()))


def nearest_neighbour(scores: list[Any]) -> float:
    """The percent of rows that find their translation first, with ties broken at random."""
    shares = []
    for a, b in ((a, b) for a in scores for b in scores if a is not b):
        distances = (b**2).sum(1) - 2 * a @ b.T
        nearest = distances <= distances.min(1, keepdims=True) + 1e-10 * np.abs(distances).max()
        shares.append(np.mean(np.diag(nearest) / nearest.sum(1)))
    return float(100 * np.mean(shares))


def reduced_mcca(train: list[Any], test: list[Any]) -> tuple[float, float]:
    def fit() -> tuple[list[Any], Any]:
        svds = [TruncatedSVD(REDUCED_RANK, n_iter=2, random_state=0) for _ in train]
        return svds, MCCA(K, pca=False).fit(
            [s.fit_transform(x) for s, x in zip(svds, train, strict=True)]
        )

    (svds, model), seconds = timed(fit)
    reduced = [svd.transform(x) for svd, x in zip(svds, test, strict=True)]
    return seconds, nearest_neighbour(model.transform(reduced))


def run_sumcor(
    train: list[Path], test: list[Path], flags: list[str], repeats: int
) -> tuple[float, float, Any]:
    """Seconds, nearest neighbour, and each language's words."""
    with tempfile.TemporaryDirectory() as name:
        model = Path(name, "model")
        run = median_run(repeats, "fit", *train, "-k", K, *flags, "-o", model)
        found = sumcor("evaluate", model, *test).result["euclidean"]["nearest_neighbour"]
        return run.seconds, found, GCCA.load(model).feature_names_


def main() -> None:
    train, test = (
        [Path(sys.argv[1], part, f"{name}.txt") for name in SIX] for part in ("train", "test")
    )
    results: dict[str, tuple[float, float] | str] = {}
    for label, flags in SETTINGS.items():
        seconds, found, vocabularies = run_sumcor(train, test, flags, 7 if "pdd" in label else 1)
        results[label] = seconds, found

    # The same words and the same weighting as sumcor's.
    featurisers = [
        TfidfVectorizer(analyzer=words, vocabulary=v, sublinear_tf=True) for v in vocabularies
    ]
    lines = [[file.read_text().split("\n")[:-1] for file in part] for part in (train, test)]
    x = [f.fit_transform(text) for f, text in zip(featurisers, lines[0], strict=True)]
    held_out = [f.transform(text) for f, text in zip(featurisers, lines[1], strict=True)]
    # In turns, since the machine's speed drifts.
    turns = []
    for _ in range(5):
        weights, history = scipy_pdd.solve(x, K)
        turns.append((history[-1].seconds, run_sumcor(train, test, [], 7)[:2]))
    ratios = [f"{seconds / ours[0]:.1f}" for seconds, ours in turns]
    baseline, results["`pdd`, by default"] = sorted(turns, key=lambda t: t[0] / t[1][0])[2]
    found = nearest_neighbour([view @ w for view, w in zip(held_out, weights, strict=True)])
    results["SciPy, 20 iterations, solve only"] = baseline, found
    results[f"cca-zoo MCCA after an SVD of rank {REDUCED_RANK}"] = capped(
        lambda: reduced_mcca(x, held_out), 600
    )
    results |= on_dense_copies(x, K)

    rows: list[list[object]] = [["solver", "seconds", "nearest neighbour, %", "speed-up"]]
    for label, result in results.items():
        if isinstance(result, str):
            rows.append([label, result, "", ""])
        else:
            rows.append(
                [label, f"{result[0]:.2f}", f"{result[1]:.2f}", f"{baseline / result[0]:.1f}"]
            )
    print(markdown(rows))
    print("The default's speed-up in each turn:", *ratios)


if __name__ == "__main__":
    main()
