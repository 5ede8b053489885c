"""Samples that some views lack, links, and views narrower than K."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from support.commands import evaluate, fit, refused, run, scores, weights
from support.studies import (
    canonical_correlations,
    column_correlations,
    kkt_error,
    make_views,
    output_of,
    write_matrix,
    write_table,
)

NAMES = "abcd"
ALL_LINKED = 1 - np.eye(4)
CHAIN = np.array([[0, 2, 0, 0.5], [2, 0, 1, 0], [0, 1, 0, 1], [0.5, 0, 1, 0]])


def with_gaps(views, links, share=0.3, seed=1):
    """Leaves every row a linked partner, and every sample two views."""
    rng = np.random.default_rng(seed)
    present = rng.random((len(views), len(views[0]))) > share
    present &= links @ present > 0
    present[:, ~present.any(0)] = True
    return [np.where(has[:, None], x, np.nan) for x, has in zip(views, present, strict=True)]


def link_flags(links):
    pairs = itertools.combinations(range(len(links)), 2)
    return [f"--link={NAMES[a]}:{NAMES[b]}={links[a, b]}" for a, b in pairs]


def tables(views):
    """Absent samples have no line."""
    return [write_table(n, x, ~np.isnan(x).all(1)) for n, x in zip(NAMES, views, strict=False)]


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize(
    ("links", "share", "last_width", "penalty"),
    [
        (ALL_LINKED, 0.3, 6, {}),
        (CHAIN, 0, 6, {"ridge": 0.2}),
        (CHAIN, 0.3, 6, {"l1": 0.03}),
        (ALL_LINKED, 0, 1, {}),
        (CHAIN, 0.2, 2, {"ridge": 0.2}),
    ],
)
def test_the_result_is_a_kkt_point(links, share, last_width, penalty, sparse):
    views = with_gaps(make_views(150, [7, 8, 5, last_width]), links, share)
    files = [write_matrix(name, x, sparse) for name, x in zip(NAMES, views, strict=True)]
    spec = "+".join(f"{term}:{value}" for term, value in penalty.items()) or "none"
    summary = fit(*files, "-k", 3, "--absent", "keep", "--penalty", spec, *link_flags(links))
    assert summary["termination"] == "converged"
    found = [weights(name) for name in NAMES]
    assert kkt_error(views, found, links, **penalty) < 5e-4
    if share or links is CHAIN:
        assert kkt_error(views, found, ALL_LINKED * [1, 2, 3, 4], **penalty) > 0.01


def test_without_gaps_keep_gives_the_model_of_drop():
    files = tables(make_views(60, [4, 5, 6]))
    dropped = fit(*files, "-k", 2, model="drop.sumcor")
    kept = fit(*files, "-k", 2, "--absent", "keep", "--link", "a:c=1")
    assert kept["correlations"] == dropped["correlations"]
    assert np.array_equal(weights("b"), weights("b", model="drop.sumcor"))


def test_correlations_are_those_of_each_pairs_samples():
    views = with_gaps(make_views(90, [4, 5, 6, 3]), CHAIN)
    files = [write_matrix(name, x, False) for name, x in zip(NAMES, views, strict=True)]
    summary = fit(*files, "-k", 2, "--absent", "keep", *link_flags(CHAIN))
    own = dict(zip(NAMES, map(scores, files), strict=True))
    for x, view in zip(views, summary["views"], strict=True):
        assert np.array_equal(np.isnan(own[view["name"]][:, 0]), np.isnan(x[:, 0]))
        assert view["samples"] == (~np.isnan(x[:, 0])).sum()
        assert np.nanvar(own[view["name"]], 0) == pytest.approx(1)
    pairs = summary["pairs"]
    expected = [column_correlations(own[pair["a"]], own[pair["b"]]) for pair in pairs]
    assert np.allclose([pair["correlations"] for pair in pairs], expected)
    mean = np.average(expected, 0, [pair["link"] for pair in pairs])
    assert summary["correlations"] == pytest.approx(sorted(mean, reverse=True))
    again = evaluate(*files)
    assert again["correlations"] == pytest.approx(mean)
    assert again["captured"] == pytest.approx(summary["captured"])
    shared = output_of("transform", "m.sumcor", *files)
    assert np.allclose(shared, np.nanmean(list(own.values()), 0))
    run("report", "m.sumcor", "-o", "m.html")
    assert "nan" not in Path("m.html").read_text()


def test_every_way_of_being_absent_is_the_same():
    views = with_gaps(make_views(70, [4, 5, 6]), ALL_LINKED[:3, :3])
    flags = ["-k", 2, "--absent", "keep"]
    expected = fit(*tables(views), *flags)["correlations"]
    files = [write_table(name, x) for name, x in zip(NAMES, views, strict=False)]
    for rule in ([], ["--missing", "mean"], ["--missing", "drop"]):
        assert fit(*files, *flags, *rule)["correlations"] == pytest.approx(expected, abs=1e-5)


def test_by_default_they_are_dropped_and_never_filled():
    views = make_views(50, [3, 4])
    views[0][:10] = np.nan
    expected = fit(*tables(views), "-k", 1)
    assert "--absent keep" in expected["warnings"][0]
    summary = fit(write_table("a", views[0]), "b.csv", "-k", 1, "--missing", "mean")
    assert (summary["rows"], summary["correlations"]) == (40, expected["correlations"])
    assert "--absent keep" in summary["warnings"][0]


def test_a_blank_line_is_an_absent_sample():
    rng = np.random.default_rng(0)
    topics = rng.integers(12, size=(300, 3))
    for name, blank in zip("abc", (0, 1, 2), strict=True):
        lines = [" ".join(f"{name}{chr(97 + t)}" for t in row) for row in topics]
        text = ["" if r % 3 == blank else line for r, line in enumerate(lines)]
        Path(f"{name}.txt").write_text("\n".join(text) + "\n")
    files = ["a.txt", "b.txt", "c.txt"]
    assert "--absent keep" in refused("fit", *files, "-k", 3, "-o", "m")
    summary = fit(*files, "-k", 3, "--absent", "keep", "--holdout", 0.2)
    assert summary["rows"] == 240
    assert min(summary["holdout"]["correlations"]) > 0.8


def test_views_may_be_joined_through_a_third():
    a, b, c = make_views(200, [5, 5, 5], factors=2)
    a[100:], c[:100] = np.nan, np.nan
    summary = fit(*tables([a, b, c]), "-k", 2, "--absent", "keep")
    assert [pair["rows"] for pair in summary["pairs"]] == [100, 0, 100]
    assert summary["pairs"][1]["correlations"] == []
    truth = make_views(200, [5, 5, 5], factors=2)
    unseen = [scores(write_table("a", truth[0])), scores(write_table("c", truth[2]))]
    assert np.allclose(
        column_correlations(*unseen), canonical_correlations(truth[0], truth[2])[:2], atol=0.15
    )


def test_folds_and_resamples_have_gaps_too():
    files = tables(with_gaps(make_views(120, [6, 5, 7]), ALL_LINKED[:3, :3]))
    checks = ["--holdout", 0.25, "--permutations", 19, "--bootstrap", 5, "--folds", 3]
    summary = fit(*files, "-k", 2, "--absent", "keep", "--penalty", "l21:cv", *checks)
    assert summary["p_values"][0] == 0.05
    assert summary["bootstrap_resamples"] == 5
    assert all(pair["rows"] < 30 for pair in summary["holdout"]["pairs"])
    assert summary["holdout"]["correlations"][0] > 0.6


def test_refusals():
    a, b, c = make_views(40, [4, 4, 4])
    files = tables([a, b, c])

    def message(*flags):
        return refused("fit", *files, "-k", 2, *flags, "-o", "m")

    assert "'c' has no link" in message("--link", "a:c=0", "--link", "c:b=0")
    assert "two different views" in message("--link", "a:x=1")
    assert "weight '-1'" in message("--link", "a:b=-1")
    assert "the second" in message("--link", "a:b=1", "--link", "b:a=2")
    assert "names no view" in message("--outcome", "x")
    assert "cannot weigh links" in message("--link", "a:b=2", "--solver", "lascca")
    write_table("c", c, slice(3))
    assert "share too few samples" in message("--absent", "keep")
    write_table("b", b[:, 0])
    narrow = refused("fit", "a.csv", "b.csv", "-k", 2, "-o", "m")
    assert "-k 1" in narrow
    assert "extreme row" not in narrow
