"""Subwords, CSLS, and searching with many queries, against NumPy and scikit-learn."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from sklearn.feature_extraction.text import TfidfVectorizer
from support.commands import evaluate, fit, refused, run, scores, weights
from support.studies import make_views, write_table


def write_languages(rows, prefix="", seed=0):
    """The second has the same stems, each with one of many endings."""
    rng = np.random.default_rng(0)
    stems, endings = (
        ["".join(rng.choice(list(letters), size)) for _ in range(count)]
        for letters, size, count in (("абвгдежзик", 6, 30), ("лмнопр", 3, 150))
    )
    rng = np.random.default_rng(seed)
    lines = rng.integers(30, size=(rows, 4))
    Path(f"{prefix}a.txt").write_text("".join(" ".join(f"w{n}" for n in x) + "\n" for x in lines))
    Path(f"{prefix}b.txt").write_text(
        "".join(" ".join(stems[n] + rng.choice(endings) for n in x) + "\n" for x in lines)
    )
    return [f"{name}={prefix}{name}.txt" for name in "ab"]


def csls(queries, corpus):
    cosine = 1 - cdist(queries, corpus, "cosine")
    return (
        np.sort(cosine, 0)[-10:].mean(0) + np.sort(cosine, 1)[:, -10:].mean(1)[:, None] - 2 * cosine
    )


@pytest.mark.parametrize("hashing", [[], ["--hash-bits", 16]])
def test_subwords_match_forms_that_training_never_saw(hashing):
    files, new = write_languages(400), write_languages(100, "new_", 1)
    found = []
    for flags in ([], ["--subwords"]):
        fit(*files, "-k", 20, *hashing, *flags)
        found.append(evaluate(*new)["cosine"]["nearest_neighbour"])
    assert found[0] < 50 < 90 < found[1]
    assert Path("m.sumcor").read_bytes()[8] == 2  # The first release could not score it.


def test_subwords_are_weighted_as_documented():
    fit(*write_languages(200), "-k", 2, "--subwords")
    run("export", "m.sumcor", "--view", "b", "-o", "w.csv")
    names, lines = pd.read_csv("w.csv")["feature"], Path("b.txt").read_text().splitlines()

    def grams(line):
        words = [f"<{word}>" for word in line.split()]
        return [f"#{w[i : i + n]}" for w in words for n in (3, 4) for i in range(len(w) - n + 1)]

    parts = []
    for analyzer, least in ((str.split, 1), (grams, 2)):
        counter = TfidfVectorizer(analyzer=analyzer, min_df=least, sublinear_tf=True)
        values = counter.fit_transform(lines).toarray() / np.sqrt(2)
        parts.append(pd.DataFrame(values, columns=counter.get_feature_names_out()))
    x = pd.concat(parts, axis=1)
    assert sorted(x.columns) == sorted(names)
    np.testing.assert_allclose(scores("b.txt"), (x - x.mean())[names] @ weights("b"), atol=1e-4)


def test_csls_and_many_queries_agree_with_brute_force():
    a, b = make_views(250, [6, 5])
    files = [write_table("a", a), write_table("b", b)]
    fit(*files, "-k", 3)
    left, right = map(scores, files)
    exact = {name: cdist(left, right, name) for name in ("cosine", "euclidean")}
    exact["csls"] = csls(left, right)
    pair = evaluate(*files)["pairs"][0]
    for name, distances in exact.items():
        hits = distances.argmin(1) == range(250)
        assert pair[name]["nearest_neighbour"] == pytest.approx(100 * hits.mean())
        line = ["--queries", "a.csv", "--in", "b.csv", "--top", 3, "--distance", name]
        run("search", "m.sumcor", *line, "-o", "found.tsv")
        found = pd.read_csv("found.tsv", sep="\t")
        assert list(found["row"] - 1) == list(distances.argsort(1)[:, :3].ravel())
        assert list(found["id"]) == [f"s{row - 1:04}" for row in found["row"]]
        np.testing.assert_allclose(found["distance"], np.sort(distances)[:, :3].ravel(), atol=1e-6)


def test_a_query_with_no_known_word_gets_no_match_and_text_stays_text():
    fit(*write_languages(100), "-k", 5)
    Path("q.txt").write_text('unknown\n=w1, "w2"\n')
    search = ["search", "m.sumcor", "--queries", "a=q.txt", "--in", "b.txt", "--top", 1]
    assert "1 line with no known word" in run(*search, "-o", "found.csv").stderr
    (found,) = pd.read_csv("found.csv").itertuples()
    assert (found.query, found.query_text) == (2, '\'=w1, "w2"')
    assert found.text == Path("b.txt").read_text().splitlines()[found.row - 1]
    assert "either a sentence" in refused(*search, "w1")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_python_and_a_cluster_have_them_too(cluster):
    from sumcor import GCCA

    fit(*write_languages(200), "-k", 10, "--subwords")
    fit("a.txt", "b.txt", "-k", 10, "--subwords", *cluster.start().flags, model="there")
    assert Path("there").read_bytes() == Path("m.sumcor").read_bytes()
    a, b = (Path(f"{name}.txt").read_text().splitlines() for name in "ab")
    model = GCCA(10, subwords=True).fit({"a": a, "b": b})
    rows, distances = model.search({"a": [*a, "?"]}, {"b": b}, 2, "csls")
    exact = csls(scores("a.txt"), scores("b.txt"))
    np.testing.assert_allclose(distances[:-1], np.sort(exact)[:, :2], atol=1e-5)
    assert list(rows[-1]) == [-1, -1]
