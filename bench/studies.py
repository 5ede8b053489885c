"""Real studies: gaps, an outcome, raw counts and batches. MOFA runs beside us on cll.

Usage: studies.py DATA [PART...]     a folder with bible/, breast/, cll/, mfeat/, snare/ and tcga/
"""

import contextlib
import io
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse as sp
from common import markdown, sumcor
from datasets import read_tables
from paper_retrieval import SIX
from peers import timed
from scipy_pdd import captured
from sumcor import GCCA

Frames = dict[str, Any]
DRAWS = 30


def read_cll(data: Path) -> tuple[Frames, list[Any]]:
    """The views, and four quarters of the patients that all have."""
    files = sorted(file for file in (data / "cll").glob("*.csv*") if file.stem != "labels")
    views = {file.name.split(".")[0]: pd.read_csv(file, index_col=0) for file in files}
    complete = pd.concat(views.values(), axis=1, join="inner").index
    return views, [complete[quarter::4] for quarter in range(4)]


def halves(data: Path) -> None:
    """Each row is removed with a chance of a half. The last column has no gaps, and as few rows."""
    columns = ["first draw", f"mean of {DRAWS}", "standard deviation", "as many complete rows"]
    rows: list[list[object]] = [["held-out captured", *columns]]
    for name, k in (("mfeat", 5), ("tcga", 3)):
        train, test = (read_tables(data / name / part) for part in ("train", "test"))
        found, complete = [], []
        for draw in range(DRAWS):
            rng = np.random.default_rng(draw)
            gaps = [np.where(rng.random((len(x), 1)) < 0.5, np.nan, x) for x in train]
            model = GCCA(k, absent="keep").fit(gaps)
            found.append(captured(model.transform(test)))
            count = round(np.mean([view["samples"] for view in model.summary_["views"]]))
            chosen = rng.permutation(len(train[0]))[:count]
            complete.append(captured(GCCA(k).fit([x[chosen] for x in train]).transform(test)))
        figures = found[0], np.mean(found), np.std(found), np.mean(complete)
        rows.append([f"{name}, K = {k}", *(f"{x:.1f}" for x in figures)])
    print(markdown(rows))


def mofa_predicts(train: Frames, test: Frames, k: int) -> Any:
    """MOFA's own way: the test patients are in the fit, with their drug responses missing."""
    from mofapy2.run.entry_point import entry_point

    known = {
        name: x if name == "drugs" else pd.concat([x, test[name]]) for name, x in train.items()
    }
    samples = pd.concat(known.values(), axis=1).index
    with contextlib.redirect_stdout(io.StringIO()):
        model = entry_point()
        kinds = ["bernoulli" if name == "mutations" else "gaussian" for name in known]
        matrices = [[x.reindex(samples).to_numpy(float, copy=True)] for x in known.values()]
        model.set_data_matrix(matrices, likelihoods=kinds)
        model.set_model_options(factors=k)
        model.set_train_options(seed=0)
        model.build()
        model.run()
    factors = model.model.nodes["Z"].getExpectation()[samples.get_indexer(test["drugs"].index)]
    loadings = model.model.nodes["W"].getExpectation()[list(known).index("drugs")]
    return factors @ loadings.T + train["drugs"].mean().to_numpy()


def sumcor_predicts(absent: Any, train: Frames, test: Frames, k: int) -> Any:
    model = GCCA(k, missing="mean", absent=absent).fit(train)
    return model.predict({name: x for name, x in test.items() if name != "drugs"}, "drugs")


def cll(data: Path) -> None:
    views, quarters = read_cll(data)
    splits = [
        ({n: x.drop(held) for n, x in views.items()}, {n: x.loc[held] for n, x in views.items()})
        for held in quarters
    ]
    rows: list[list[object]] = [["cll", "captured, K = 5", "R² of drugs, K = 10", "seconds"]]
    for label in ("drop", "keep", "mofapy2"):
        predict = mofa_predicts if label == "mofapy2" else partial(sumcor_predicts, label)
        found = []
        for train, test in splits:
            predicted, seconds = timed(partial(predict, train, test, 10))
            truth = test["drugs"].to_numpy()
            spread = ((truth - train["drugs"].mean().to_numpy()) ** 2).sum()
            agreement = np.nan
            if label != "mofapy2":
                model = GCCA(5, missing="mean").set_params(absent=label).fit(train)
                agreement = captured(list(model.transform(test).values()))
            found.append(
                [agreement, 1 - ((truth - np.array(predicted)) ** 2).sum() / spread, seconds]
            )
        agreement, r_squared, seconds = np.mean(found, 0)
        rows.append(
            [label, f"{agreement:.1f}".replace("nan", ""), f"{r_squared:.3f}", f"{seconds:.2f}"]
        )
    print(markdown(rows))


def breast(data: Path) -> None:
    train, test = (
        {file.stem: file for file in sorted((data / "breast" / part).glob("*.csv"))}
        for part in ("train", "test")
    )
    truth = pd.read_csv(test.pop("labels"), index_col=0)
    predicted = GCCA(3, outcome="labels").fit(train).predict(test)
    print(f"breast: {(predicted.astype(str) != truth).sum().item()} errors of {len(truth)}\n")


def snare(data: Path) -> None:
    labels = pd.read_csv(data / "snare" / "labels.csv")
    is_test = np.arange(len(labels)) % 4 == 3
    rows: list[list[object]] = [["snare, K = 10", "captured", "seconds", "peak MB"]]
    with tempfile.TemporaryDirectory() as name, contextlib.chdir(name):
        for view in ("rna", "atac"):
            counts = sp.csr_array(scipy.io.mmread(data / "snare" / f"{view}.mtx.gz"))
            sp.save_npz(view, counts[~is_test], compressed=False)
            sp.save_npz(f"new_{view}", counts[is_test], compressed=False)
        labels["batch"][~is_test].to_csv("batch.csv", index=False)
        labels["batch"][is_test].to_csv("new_batch.csv", index=False)
        normalized = ["--normalize", "rna=log", "--normalize", "atac=tfidf"]
        for label, flags, more in (
            ("raw counts", [], []),
            ("normalised", normalized, []),
            ("normalised, `-k auto`", [*normalized, "-k", "auto"], []),
            (
                "and 12 batches",
                [*normalized, "--covariates", "batch.csv"],
                ["--covariates", "new_batch.csv"],
            ),
        ):
            size = [] if "-k" in flags else ["-k", 10]
            run = sumcor("fit", "rna.npz", "atac.npz", *size, *flags, "-o", "m")
            found = sumcor("evaluate", "m", "rna=new_rna.npz", "atac=new_atac.npz", *more).result
            rows.append(
                [label, f"{found['captured']:.1f}", f"{run.seconds:.1f}", f"{run.megabytes:.0f}"]
            )
    print(markdown(rows))


def bible(data: Path) -> None:
    rng = np.random.default_rng(0)
    whole, test = (
        [data / "bible" / part / f"{name}.txt" for name in SIX] for part in ("train", "test")
    )
    rows: list[list[object]] = [
        ["six languages, K = 100", "samples", "nearest neighbour, %", "seconds"]
    ]
    with tempfile.TemporaryDirectory() as name, contextlib.chdir(name):
        for file in whole:
            lines = np.array(file.read_text().split("\n")[:-1], object)
            Path(file.name).write_text(
                "\n".join(np.where(rng.permutation(len(lines)) % 2, lines, "")) + "\n"
            )
        halved = [file.name for file in whole]
        for label, arguments in (
            ("all lines", list(map(str, whole))),
            ("half blank, `drop`", halved),
            ("half blank, `keep`", [*halved, "--absent", "keep"]),
        ):
            run = sumcor("fit", *arguments, "-k", 100, "-o", "m")
            found = sumcor("evaluate", "m", *test).result["euclidean"]["nearest_neighbour"]
            rows.append([label, run.result["rows"], f"{found:.1f}", f"{run.seconds:.1f}"])
    print(markdown(rows))


def main() -> None:
    warnings.simplefilter("ignore")
    for part in (halves, cll, breast, snare, bible):
        if part.__name__ in sys.argv[2:] or len(sys.argv) == 2:
            part(Path(sys.argv[1]).resolve())


if __name__ == "__main__":
    main()
