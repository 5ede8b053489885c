"""`--rank` and `--scale`, and the large count views that take them by default."""

from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from datasets import cells
from support.cluster import embedded_model
from support.commands import evaluate, fit, refused, scores, weights
from support.studies import (
    canonical_correlations,
    design_of,
    frame_of,
    make_views,
    residuals,
    write_matrix,
    write_table,
)

COUNTS = ["rna.npz", "atac.npz", "--normalize", "rna=log", "--normalize", "atac=tfidf"]


def leading(x, rank, power):
    centred = x - x.mean(0)
    spreads = centred.std(0)
    scaled = centred[:, spreads > 1e-9] / spreads[spreads > 1e-9] ** power
    return np.linalg.svd(scaled, full_matrices=False)[0][:, :rank]


@pytest.fixture
def counts():
    views = cells(np.random.default_rng(0), 1500, (1100, 1600), 500, 4, 2)
    for name, x in zip(("rna", "atac"), views, strict=True):
        sp.save_npz(name, x[:1200], compressed=name == "rna")
        sp.save_npz(f"new_{name}", x[1200:])
    return [x[:1200].toarray().astype(float) for x in views]


def held_out(model="m.sumcor"):
    return evaluate("rna=new_rna.npz", "atac=new_atac.npz", model=model)["captured"]


@pytest.mark.parametrize(("scale", "power"), [("std", 1), ("pareto", 0.5), ("none", 0)])
@pytest.mark.parametrize(("rows", "sparse"), [(40, False), (300, False), (300, True)])
def test_a_rank_is_cca_of_the_principal_components(scale, power, rows, sparse):
    rng = np.random.default_rng(0)
    views = [x * rng.lognormal(size=x.shape[1]) for x in make_views(rows, [90, 25], factors=6)]
    files = [write_matrix(name, x, sparse) for name, x in zip("ab", views, strict=True)]
    flags = ["-k", 3, "--rank", 5, "--rank", "b=4", "--scale", scale, "--penalty", "none"]
    summary = fit(*files, *flags)
    expected = canonical_correlations(leading(views[0], 5, power), leading(views[1], 4, power))
    assert summary["correlations"] == pytest.approx(expected[:3], abs=3e-4)
    assert [(view["rank"], view["scale"]) for view in summary["views"]] == [(5, scale), (4, scale)]
    own = scores(files[0])
    assert np.allclose(np.cov(own.T, bias=True), np.eye(3), atol=1e-3)
    correlations = np.corrcoef(views[0].T, own.T)[:90, 90:]
    assert np.allclose(weights("a", "--loadings"), correlations, atol=1e-3)


def test_a_rank_that_cannot_serve_is_refused():
    files = [write_table(name, x) for name, x in zip("ab", make_views(50, [20, 20]), strict=True)]
    line = ["fit", *files, "-o", "m", "-k", 3, "--rank"]
    assert "cannot give 3 components" in refused(*line, 2)
    assert "--rank full" in refused(*line, 5, "--penalty", "l1:0.1")
    assert "names no view" in refused(*line, "c=5")
    assert "must be auto, full" in refused(*line, 0)


def test_large_counts_are_limited_by_default_and_gain_by_it(counts):
    summary = fit(*COUNTS, "-k", 4)
    assert {(view["rank"], view["scale"]) for view in summary["views"]} == {(64, "pareto")}
    limited, own = held_out(), scores("rna.npz")
    assert np.allclose(np.cov(own.T, bias=True), np.eye(4), atol=1e-3)
    logs = np.log1p(counts[0] / counts[0].sum(1, keepdims=True) * np.median(counts[0].sum(1)))
    assert np.allclose((logs - logs.mean(0)) @ weights("rna"), own, atol=1e-4)
    for flags in (["--rank", "full"], ["--scale", "std"], ["--plan-version", 2]):
        views = fit(*COUNTS, "-k", 4, *flags)["views"]
        assert {(view["rank"], view["scale"]) for view in views} == {(0, "std")}
    assert limited > held_out()
    sparse = fit(*COUNTS, "-k", 1, "--penalty", "l1:0.1", "--max-iterations", 3)
    assert sparse["views"][0]["rank"] == 0


def test_the_container_the_order_of_entries_and_the_threads_change_nothing(counts):
    fit(*COUNTS, "-k", 3, "--threads", 1)
    expected = weights("atac")
    assert embedded_model(*COUNTS, "-k", 3, "--threads", 3) == Path("m.sumcor").read_bytes()
    x = sp.csr_array(counts[1][:, ::-1])
    halves = (np.repeat(x.data / 2, 2), np.repeat(1599 - x.indices, 2), 2 * x.indptr)
    sp.save_npz("twice", sp.csr_matrix(halves, x.shape))
    np.save("dense", counts[1])
    for file in ("twice.npz", "dense.npy"):
        fit("rna.npz", f"atac={file}", *COUNTS[2:], "-k", 3)
        assert np.array_equal(weights("atac"), expected)


@pytest.mark.parametrize("kind", ["log1p", "clr"])
def test_covariates_and_offsets_are_taken_out_of_counts(counts, kind):
    table = frame_of("site", np.random.default_rng(0).choice(list("xyz"), 1200))
    line = ["rna.npz", "atac.npz", "-k", 3, "--normalize", kind, "--rank", 4]
    summary = fit(*line, "--covariates", write_table("z", table))
    logs = [np.log1p(x) for x in counts]
    logs = [(x - (kind == "clr") * x.mean(1, keepdims=True))[:, x.std(0) > 0] for x in logs]
    bases = [leading(residuals(x, design_of(table)), 4, 0.5) for x in logs]
    assert summary["correlations"] == pytest.approx(canonical_correlations(*bases)[:3], abs=0.01)
    own = scores("rna.npz", "--covariates", "z.csv")
    assert np.abs(design_of(table).T @ own).max() < 0.1


def test_the_checks_work_on_counts_here_and_on_a_cluster(counts, cluster):
    cluster.start(shards=2)
    line = [*COUNTS, "-k", "auto", "--permutations", 19, "--holdout", 0.1, "--bootstrap", 2]
    summary = fit(*line, *cluster.flags, model="there.sumcor")
    assert summary["supported_components"] >= 4
    assert summary["views"][1]["rank"] == 64
    assert summary["holdout"]["correlations"][0] > 0.7
    assert Path("there.sumcor").read_bytes() == embedded_model(*line)


def test_a_view_may_lack_cells_and_an_h5ad_file_is_read_in_place(counts):
    import anndata
    import pandas as pd

    ids = pd.DataFrame(index=[f"cell{r}" for r in range(1200)])
    anndata.AnnData(sp.csr_matrix(counts[0], dtype="f4"), ids).write_h5ad("rna.h5ad")
    peaks = anndata.AnnData(sp.csr_matrix(counts[1], dtype="i4"), ids)
    peaks[:99:-1].copy().write_h5ad("atac.h5ad")
    line = ["rna.h5ad", "atac.h5ad", write_table("few", pd.DataFrame(counts[0][:, :5], ids.index))]
    flags = ["-k", 4, "--absent", "keep", "--link", "rna:few=0.01", "--link", "atac:few=0"]
    views = fit(*line, *COUNTS[2:], *flags)["views"]
    assert [(x["samples"], x["rank"]) for x in views] == [(1200, 64), (1100, 64), (1200, 0)]
    partial = held_out()
    fit(*COUNTS, "-k", 4)
    assert partial == pytest.approx(held_out(), abs=2)


def test_a_fault_in_a_large_file_is_still_found(counts):
    x = sp.csr_matrix(counts[1], dtype="f4")
    for value, words in ((-1, "needs counts"), (np.inf, "finite number"), (np.nan, "is NaN")):
        x.data[-1] = value
        sp.save_npz("atac", x, compressed=False)
        assert words in refused("fit", *COUNTS, "-k", 2, "-o", "m")


def test_many_private_factors_raise_the_rank():
    views = cells(np.random.default_rng(0), 2600, (1000, 1000), 500, 2, private=70)
    files = [write_matrix(name, x, True) for name, x in zip("ab", views, strict=True)]
    summary = fit(*files, "-k", 2, "--normalize", "log", "--holdout", 0.2)
    assert summary["views"][0]["rank"] in (0, 128, 256)
    assert summary["holdout"]["captured"] > 60


@pytest.mark.parametrize("sparse", [False, True])
def test_a_category_of_many_levels_is_adjusted_for_exactly(sparse):
    rng = np.random.default_rng(0)
    table = frame_of("site", [f"s{n}" for n in rng.permutation(1200) % 150])
    table.insert(0, "age", rng.normal(size=1200))
    table["dose"] = rng.normal(size=1200)
    design = design_of(table)
    views = [x + design @ rng.normal(size=(153, 6)) for x in make_views(1200, [6, 6])]
    files = [write_matrix(name, x, sparse) for name, x in zip("ab", views, strict=True)]
    adjust = ["--covariates", write_table("z", table)]
    summary = fit(*files, "-k", 2, *adjust, "--penalty", "none")
    rest = [residuals(x, design) for x in views]
    assert summary["correlations"] == pytest.approx(canonical_correlations(*rest)[:2], abs=1e-4)
    assert np.allclose(scores(files[0], *adjust), rest[0] @ weights("a"), atol=1e-3)
    checked = fit(*files, "-k", 2, *adjust, "--holdout", 0.2, "--permutations", 19)
    assert checked["holdout"]["correlations"] == pytest.approx(summary["correlations"], abs=0.06)


def test_an_outcome_of_many_classes_is_predicted():
    rng = np.random.default_rng(0)
    classes = rng.permutation(1500) % 150
    x = rng.normal(size=(150, 8))[classes] + 0.05 * rng.normal(size=(1500, 8))
    files = [write_table("a", x), write_table("y", frame_of("y", [f"c{n}" for n in classes]))]
    outcome = fit(*files, "--outcome", "y", "-k", 8, "--holdout", 0.2)["holdout"]["outcome"]
    assert outcome["categories"][0]["balanced_error"] < 0.05
    assert np.shape(outcome["categories"][0]["counts"]) == (150, 150)


def test_numbers_name_the_samples_beside_a_category_of_many_levels():
    import pandas as pd

    rng = np.random.default_rng(0)
    ids = pd.Index(rng.permutation(9000)[:900] + 1000, name="patient")
    sites = pd.DataFrame({"site": [f"s{n % 150}" for n in range(900)]}, ids)
    for name, x in zip("ab", make_views(900, [4, 4]), strict=True):
        write_table(name, pd.DataFrame(x, ids, [f"{name}{c}" for c in range(4)]))
    line = ["a.csv", "b.csv", "-k", 1, "--covariates"]
    expected = fit(*line, write_table("z", sites))
    assert expected["covariates"] == ["site"]
    found = fit(*line, write_table("z", sites.sample(frac=1, random_state=0)))
    assert found["correlations"] == pytest.approx(expected["correlations"])


def test_raw_counts_are_warned_of_and_the_cure_works(counts):
    assert "looks like raw counts" in " ".join(fit(*COUNTS[:2], "-k", 2)["warnings"])
    assert "raw counts" not in " ".join(fit(*COUNTS, "-k", 2)["warnings"])
