"""New samples are read as the training ones were; labels and outputs meet the same rules."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.commands import fit, refused, run, scores
from support.pair import make_pair


@pytest.fixture
def pair():
    frames = make_pair()
    for name, frame in zip("ab", frames, strict=True):
        frame.to_csv(f"{name}.csv")
    fit("a.csv", "b.csv", "-k", 1)
    return frames


def warnings_for(frame):
    frame.to_csv("new.csv")
    return run("transform", "m.sumcor", "a=new.csv", "-o", "out.csv").stderr


def test_columns_that_the_model_does_not_need_may_hold_anything(pair):
    expected = scores("a.csv")
    mixed = np.where(np.arange(40) == 33, "lost", "1.5")
    assert not warnings_for(pair[0].assign(note="ok", gaps=np.nan, mixed=mixed).iloc[:, ::-1])
    assert np.array_equal(scores("a=new.csv"), expected)
    pair[0].T.to_csv("new.csv")
    assert "--transpose 'a'" in refused("transform", "m.sumcor", "a=new.csv", "-o", "-")
    pair[0].T.reindex(["other", *pair[0]]).to_csv("new.csv")
    assert np.array_equal(scores("a=new.csv", "--transpose", "a"), expected)


def test_the_decimal_mark_is_remembered_and_yields_to_evidence(pair):
    expected = scores("a.csv")
    pair[0].to_csv("c.csv", sep=";", decimal=",", float_format="%.3f")
    fit("a=c.csv", "b.csv", "-k", 1, "--decimal", "a=comma")
    assert np.array_equal(scores("a=c.csv"), expected)
    assert np.array_equal(scores("a.csv"), expected)


def test_rows_on_another_scale_are_warned_of(pair):
    assert "1e+03 times" in warnings_for(pair[0] * 1000)
    assert "times as large" in warnings_for(pair[0].div(pair[0].sum(axis=1), axis=0))
    assert "1 column: 'gly'" in warnings_for(pair[0].assign(gly=pair[0].gly * 4))
    for seed in range(1, 20):
        assert not warnings_for(make_pair(seed=seed)[0][: 1 + seed])


def test_twin_names_need_their_order(pair):
    twins = pair[0].set_axis(["x", "y", "x"], axis=1)
    twins.to_csv("a.csv")
    assert "named 'x'" in fit("a.csv", "b.csv", "-k", 1)["warnings"][0]
    assert not warnings_for(twins.assign(more=1))
    twins.iloc[:, [1, 2, 0]].to_csv("new.csv")
    assert "another order" in refused("transform", "m.sumcor", "a=new.csv", "-o", "-")


@pytest.mark.parametrize("file", ["out.csv", "out.tsv"])
def test_its_own_files_read_back(pair, file):
    ids = [f"{start}{n}x" for n, start in enumerate(["=", "+", "-", "@", "'", "'=", "#", '"'] * 5)]
    for name, frame in zip("ab", pair, strict=True):
        frame.set_axis(ids).to_csv(f"{name}.csv", quoting=2)
    Path("ids").write_text("\n".join(ids).replace('"', "q"))
    np.save("a", pair[0])
    fit("a.npy", "b.csv", "-k", 1, "--row-ids", "a=ids")
    run("transform", "m.sumcor", "a.npy", "--row-ids", "ids", "-o", file)
    assert fit(file, "a.npy", "-k", 1, "--row-ids", "ids", model="again")["rows"] == 40


def test_labels_find_their_samples_in_any_table(pair):
    labels = pd.DataFrame({"dx": np.where(pair[0].ala > 5, "stage II", "none"), "free": "a, b"})
    labels = labels.assign(sample=pair[0].index)

    def colours(file):
        run("report", "m.sumcor", "--labels", file, "-o", "r.html")
        return dict(re.findall(r"<title>(s\d+): ([^<]*)", Path("r.html").read_text()))

    expected = dict(zip(labels["sample"], labels.dx, strict=True))
    labels[::-1].to_csv("second.csv", index=False)
    labels[::-1].to_csv("numbered.tsv", sep="\t")
    labels[::-1][["sample", "dx"]].to_csv("bare.csv", sep=";", index=False, header=False)
    labels[::-1].to_excel("book.xlsx", index=False)
    for file in ("second.csv", "numbered.tsv", "bare.csv", "book.xlsx"):
        assert colours(file) == expected
    assert "by position" not in Path("r.html").read_text()
    Path("lines.txt").write_text("\n".join(labels.dx))
    assert colours("lines.txt") == expected
    assert "by position" in Path("r.html").read_text()
    labels.replace("s2", "s3").to_csv("twice.csv", index=False)
    assert "'s3' is repeated" in refused("report", "m.sumcor", "--labels", "twice.csv", "-o", "r")


def test_no_output_overwrites_an_input(pair):
    Path("run").mkdir()
    files = ["ids", "names", "graph", "run/matrix.mtx", "run/barcodes.tsv.gz", "m.sumcor"]
    for file in files[:-1]:
        Path(file).write_text("kept")
    sides = ["--row-ids", "a=ids", "--feature-names", "names", "--graph", "a=graph"]
    line = ["fit", "a.csv", "run", "-k", 1, *sides, "--init", "m.sumcor"]
    for file in files:
        assert "also an input" in refused(*line, "-o", file)
    assert "also an input" in refused(*line, "-o", "new", "--checkpoint", "ids")
