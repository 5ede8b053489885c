"""The report: its figures are the model's, and users' text stays text."""

import re
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
from support.commands import fit, refused, run, scores, weights
from support.studies import frame_of, make_views, write_table


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.fills = set(), [], set()
        self.feed(Path(path).read_text())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        assert not [name for name, _ in attrs if name in ("src", "href") or name.startswith("on")]
        if tag == "circle":
            self.fills.add(dict(attrs)["fill"])

    def handle_data(self, data):
        self.texts.append(data)


def test_loadings_and_the_report(views):
    hostile = '"><script>alert(1)</script>'
    ids = [f"{hostile}{i}" for i in range(120)]
    table = pd.DataFrame(np.load("a.npy"), ids, ["<script>", "=1+1", "c", "d", "e"])
    table.to_csv("a.csv")
    pd.DataFrame({"age": range(120), hostile: [hostile, "y", "z"] * 40}, ids)[::-1].to_csv(
        "labels.csv"
    )
    fit("<img onerror>=a.csv", "b.npy", "c.npy", "-k", 2)
    own, other = scores("<img onerror>=a.csv"), scores("c.npy")
    np.testing.assert_allclose(
        weights("<img onerror>", "--loadings"), np.corrcoef(table.T, own.T)[:5, 5:], atol=1e-9
    )

    run("report", "m.sumcor", "--labels", "labels.csv", "--label-column", hostile, "-o", "r.html")
    page = Page("r.html")
    assert {"svg", "polyline", "table"} <= page.tags
    assert not {"script", "img", "link"} & page.tags
    assert {"<script>", "=1+1", hostile, f"{hostile}1: y"} <= set(page.texts)
    assert len(page.fills) == 3
    at = page.texts.index("<img onerror> – c")
    assert page.texts[at + 2] == f"{np.corrcoef(own[:, 1], other[:, 1])[0, 1]:.3f}"
    assert "has no column 'sex'" in refused(
        "report", "m.sumcor", "--labels", "labels.csv", "--label-column", "sex", "-o", "r.html"
    )


def test_a_study_shows_its_gaps_intervals_and_confusion():
    a, b = make_views(150, [6, 5], factors=2)
    labels = frame_of("y", np.where(a[:, 0] > 0, "<b>up", "down"))
    files = [write_table("a", a), write_table("b", b, slice(40, None)), write_table("y", labels)]
    flags = ["--absent", "keep", "--outcome", "y", "--holdout", 0.3, "--bootstrap", 10]
    summary = fit(*files, "-k", 2, *flags)
    run("report", "m.sumcor", "-o", "r.html")
    texts = [text for text in Page("r.html").texts if text.strip()]

    def after(*path):
        at = 0
        for text in path:
            at = texts.index(text, at)
        return texts[at + 1 :]

    lacking = summary["rows"] - summary["views"][1]["samples"]
    assert f"{lacking} of {summary['rows']}" in after("Samples in each view")
    assert after("Variance explained", "b")[1:3] == [
        f"{100 * share:.1f}" for share in summary["views"][1]["variance_explained"][:2]
    ]
    (confusion,) = summary["holdout"]["outcome"]["categories"]
    assert after("Predicting y", "down", "<b>up")[:2] == list(map(str, confusion["counts"][0]))
    _, low, high = weights("a", "--intervals")[0, :3]
    assert f"{low:+.2f} to {high:+.2f}" in after("Top features")
    assert after("its 95% interval")[0] == "{:.2f} to {:.2f}".format(
        *summary["holdout"]["intervals"][0]
    )


def test_with_every_component_the_heat_map_has_the_features_own_correlations():
    a, b = make_views(80, [2, 2])
    fit(write_table("a", a), write_table("b", b), "-k", 2)
    run("report", "m.sumcor", "-o", "r.html")
    heat_map = Path("r.html").read_text().split('"heat map"')[1].split("</svg>")[0]
    names = re.findall(r">([ab]\d)</text>", heat_map)[::2]
    cells = np.array(re.findall(r"<title>(.*?)<", heat_map), float).reshape(4, 4)
    exact = frame_of("a", a).join(frame_of("b", b))[names].corr()
    np.testing.assert_allclose(cells, exact, atol=0.006)
