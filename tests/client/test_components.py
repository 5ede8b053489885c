"""Axes by variance, associations, edges and figures, against NumPy and SciPy."""

import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support.commands import evaluate, fit, refused, run, weights
from support.studies import design_of, frame_of, make_views, output_of, residuals, write_table

SVG = "{http://www.w3.org/2000/svg}"


def write_views(rows=120):
    views = make_views(rows, [40, 30, 12], factors=4)
    return [write_table(name, view) for name, view in zip("abc", views, strict=True)]


def associate(files, table, *flags):
    write_table("clinic", table.set_axis(frame_of("", np.zeros(len(table))).index)[::-1])
    found = output_of("associate", "m.sumcor", *files, "--with", "clinic.csv", *flags)
    return found, found.loc[["component1"]].set_index("annotation")


@pytest.mark.parametrize("flags", [[], ["--absent", "keep", "--link", "a:b=0.3"]])
def test_axes_by_variance_follow_their_formula_and_change_no_captured(flags):
    files = write_views()
    if flags:
        write_table("c", pd.read_csv("c.csv", index_col=0), slice(90))
    line = [*files, "-k", 4, "--holdout", 0.3, *flags]
    canonical, on_new = fit(*line), evaluate(*files)
    before = [weights(name, "--loadings") for name in "abc"]
    turned = fit(*line, "--axes", "variance")
    assert (canonical["axes"], turned["axes"]) == ("canonical", "variance")
    assert canonical["tied_components"]
    assert turned["holdout"]["captured"] == pytest.approx(
        canonical["holdout"]["captured"], abs=1e-8
    )
    assert evaluate(*files)["captured"] == pytest.approx(on_new["captured"], abs=1e-8)
    explained, trust = sum(x.T @ x / len(x) for x in before), np.power(canonical["correlations"], 4)
    turn = np.linalg.eigh(explained * np.outer(trust, trust))[1]
    shares = np.sum([view["variance_explained"] for view in turned["views"]], 0)
    np.testing.assert_allclose(shares, np.sort(np.diag(turn.T @ explained @ turn))[::-1], atol=1e-6)
    assert "undo l1" in refused("fit", *line, "--axes", "variance", "--penalty", "l1:cv", "-o", "m")


def test_associations_are_scipys_tests():
    files, rng = write_views(), np.random.default_rng(1)
    fit(*files, "-k", 2)
    own = output_of("transform", "m.sumcor", *files)["component1"].to_numpy()
    table = pd.DataFrame(
        {
            "age": np.where(rng.random(120) < 0.2, np.nan, own + 2 * rng.normal(size=120)),
            "sex": rng.choice(["f", "m"], 120),
            "=site": rng.choice(["x", "y", "z"], 120),
            "constant": 1,
            "a0": rng.normal(size=120),
        }
    )
    found, first = associate(files, table)
    known = table["age"].notna()
    wanted = {
        "age": stats.pearsonr(own[known], table["age"][known]),
        "sex": stats.ttest_ind(*(own[table["sex"] == x] for x in "mf")),
        "'=site": stats.f_oneway(*(own[table["=site"] == x] for x in "xyz")),
    }
    for name, test in wanted.items():
        assert first["p"][name] == pytest.approx(test.pvalue, rel=1e-7)
    assert first["effect"]["age"] == pytest.approx(wanted["age"].statistic)
    assert np.sign(first["effect"]["sex"]) == np.sign(wanted["sex"].statistic)
    np.testing.assert_allclose(found["q"], stats.false_discovery_control(found["p"]))
    assert first["test"]["a0"] == "pearson (in the fit)"
    assert "constant" not in first.index


def test_associations_respect_groups_and_covariates():
    rng, subjects = np.random.default_rng(1), np.arange(120) // 2
    files, groups = write_views(), ["--groups", write_table("subject", subjects)]
    table = pd.DataFrame({"visit": ["1st", "2nd"] * 60, "height": rng.normal(size=60)[subjects]})
    fit(*files, "-k", 2, *groups)
    own = output_of("transform", "m.sumcor", *files)["component1"].to_numpy().reshape(60, 2)
    _, first = associate(files, table, *groups)
    assert first["p"]["visit"] == pytest.approx(stats.ttest_rel(*own.T).pvalue)
    assert first["p"]["height"] == pytest.approx(
        stats.pearsonr(own.mean(1), table["height"][::2]).pvalue
    )
    assert "--groups" in refused(
        "associate", "m.sumcor", *files, "--with", "clinic.csv", "-o", "o.csv"
    )

    known = frame_of("z", rng.normal(size=(120, 2)))
    adjusted = ["--covariates", write_table("z", known)]
    fit(*files, "-k", 2, *adjusted)
    own = output_of("transform", "m.sumcor", *files, *adjusted)["component1"].to_numpy()
    weight = known["z0"].to_numpy() + rng.normal(size=120)
    _, first = associate(files, pd.DataFrame({"weight": weight}), *adjusted)
    r = np.corrcoef(own, residuals(weight, design_of(known)))[0, 1]
    assert first["p"]["weight"] == pytest.approx(
        2 * stats.t.sf(abs(r) * (116 / (1 - r * r)) ** 0.5, 116)
    )


def test_edges_and_ranked_lists_have_observed_correlations():
    files = write_views()
    fit(*files, "-k", 2)
    frames = {name: pd.read_csv(f"{name}.csv", index_col=0) for name in "abc"}
    observed = pd.concat([x.add_prefix(f"{name}:") for name, x in frames.items()], axis=1).corr()
    edges = output_of("edges", "m.sumcor", *files, "--top", 7).reset_index()
    assert edges["component"].value_counts().tolist() == [7, 7]
    assert not edges.duplicated(["source", "target"]).any()
    assert (edges["source_view"] != edges["target_view"]).all()
    pairs = zip(edges["source"], edges["target"], strict=True)
    np.testing.assert_allclose(edges["correlation"], [observed[a][b] for a, b in pairs])

    run("export", "m.sumcor", "--view", "a", "--ranked", 2, "-o", "a.rnk")
    ranked = pd.read_csv("a.rnk", sep="\t", header=None, index_col=0)[1]
    own = output_of("transform", "m.sumcor", "a.csv")["component2"]
    wanted = frames["a"].corrwith(own).sort_values(ascending=False)
    assert list(ranked.index) == list(wanted.index)
    np.testing.assert_allclose(ranked, wanted)


def test_figures_stand_alone_and_their_scores_leave_the_outcome_out():
    rng = np.random.default_rng(0)
    a, b = make_views(200, [6, 5])
    long = [f"a very long name of a gene, number {j} of the same long family" for j in range(6)]
    labels = frame_of("y", np.c_[rng.choice(["u", "v"], 200), [f"k{r % 20}" for r in range(200)]])
    files = [write_table("a", frame_of("a", a).set_axis(long, axis=1)), write_table("b", b)]
    write_table("labels", labels)
    line = [*files, write_table("y", labels[["y0"]]), "--outcome", "y", "-k", 2]
    fit(*line, "--holdout", 0.2, "--repeats", 1)
    flags = [
        "--labels",
        "labels.csv",
        "--label-column",
        "y0",
        "--label-column",
        "y1",
        "--with",
        "labels.csv",
    ]
    run("report", "m.sumcor", *files, *flags, "--figures", "figures", "-o", "r.html")
    figures = {path.stem: ElementTree.parse(path) for path in Path("figures").iterdir()}
    assert {"roc-y0", "associations", "samples-by-features", "variance-explained"} < {*figures}

    points = list(figures["scores-y0-1-2"].iter(f"{SVG}circle"))
    shared = output_of("transform", "m.sumcor", *files)["component1"]
    drawn = {point[0].text.split(":")[0]: float(point.get("cx")) for point in points}
    assert shared.corr(pd.Series(drawn)) > 0.9999
    assert [point.get("fill") for point in points].count("#fff") == 40
    assert len({x.get("stroke") for x in figures["scores-y1-1-2"].iter(f"{SVG}polygon")}) == 20
    texts = [x.text for x in figures["samples-by-features"].iter(f"{SVG}text")]
    assert len({text for text in texts if re.match("a:a very.*…", text)}) == 6
