"""Other tools' tables, rows that are no samples, and the flags for missing cells and IDs."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.commands import fit, refused, run, scores
from support.pair import assert_fits_as, make_pair


@pytest.fixture
def pair():
    frames = make_pair()
    frames[1][::-1].to_csv("b.csv")
    return frames


def flags_in(message, *names):
    """As a user would copy them."""
    found = re.findall(rf"--(?:{'|'.join(names)}) (?:'[^']*'|[^\s,]+)", message)
    return shlex.split(" ".join(dict.fromkeys(found)))


def fit_error(*arguments):
    return refused("fit", *arguments, "-k", 1, "-o", "m.sumcor")


def test_maxquant(pair):
    table = pair[0].T.reindex([*pair[0], "REV__1", "CON__1"], fill_value=7.0)
    notes = {"Fasta headers": "sp|P1| a b;c", "Peptide counts (all)": "6;2", "Sequence length": 9}
    marks = {"Reverse": ["", "", "", "+", ""], "Potential contaminant": [*[""] * 4, "+"]}
    blocks = [(table * 3 % 7).add_prefix("Intensity "), table.add_prefix("LFQ intensity ")]
    whole = pd.concat([pd.DataFrame(notes, table.index), *blocks], axis=1).assign(**marks)
    whole.assign(id=range(5)).to_csv("proteinGroups.txt", sep="\t", index_label="Protein IDs")
    assert "2 rows marked with +" in assert_fits_as(pair, "a=proteinGroups.txt", "b.csv")
    assert scores("a=proteinGroups.txt").shape == (40, 1)
    other = [pair[0] * 3 % 7, pair[1]]
    assert_fits_as(other, "a=proteinGroups.txt", "b.csv", "--columns", "Intensity")


def test_plink(pair):
    genotypes = (pair[0] % 3).astype(int)
    family = pd.DataFrame({"FID": 0, "IID": genotypes.index, "PAT": 0, "MAT": 0}, genotypes.index)
    family = family.assign(SEX=np.arange(40) % 2, PHENOTYPE=pair[1].iron)
    family.join(genotypes).to_csv("a.raw", sep=" ", index=False)
    assert "PHENOTYPE" in assert_fits_as([genotypes, pair[1]], "a.raw", "b.csv")


@pytest.mark.parametrize("path", ["bam/{}.sorted.bam", "/run{n}/{}.bam", "{}_L00{n}.bam"])
def test_featurecounts_needs_only_what_the_first_message_gives(pair, path):
    counts = (100 * pair[0]).round()
    table = counts.T.astype(int).rename(columns=lambda s: path.format(s, n=len(s)))
    genes = {"Chr": "1;1", "Start": ["5;9", "20", "31"], "End": 50, "Strand": "+;+", "Length": 45}
    text = pd.DataFrame(genes, table.index).join(table).to_csv(sep="\t", index_label="Geneid")
    Path("a.txt").write_text('# Program:featureCounts v2.0.1; Command:"featureCounts"\n' + text)
    cure = flags_in(fit_error("a.txt", "b.csv"), "id-pattern")
    assert_fits_as([counts, pair[1]], "a.txt", "b.csv", *cure)
    assert run("transform", "m.sumcor", "a.txt", "-o", "-").stdout.split()[1].startswith("s1,")


@pytest.mark.parametrize("file", ["a.csv", "a.xlsx"])
def test_olink(pair, file):
    above = [
        ["Study 4", "NPX Manager 2.1"],
        ["NPX data"],
        ["Panel", *["Olink INFLAMMATION"] * 6],
        ["Assay", *pair[0], "Plate ID", "QC Warning", "QC Deviation from median"],
        ["Uniprot ID", "P1", "P2", "P3", None, None, "Inc Ctrl"],
        ["OlinkID", "OID00471", "OID00472", "OID00473"],
        [],
    ]
    samples = [[name, *row, "plate 1", "Pass", 0.02] for name, row in pair[0].iterrows()]
    below = [
        [],
        ["LOD", 1.5, 0.5, 2],
        ["Missing Data freq.", "0%", "3%", "0%"],
        ["Method", "IPC", "IPC", "IPC"],
    ]
    frame = pd.DataFrame(above + samples + below)
    (frame.to_csv if file == "a.csv" else frame.to_excel)(file, header=False, index=False)
    assert "'LOD'" in assert_fits_as(pair, file, "b.csv")


def test_a_long_table_of_views(pair):
    parts = [
        frame.rename_axis("sample")
        .reset_index()
        .melt("sample", var_name="feature")
        .assign(view=name, group="g")
        for name, frame in zip(("rna", "metal"), pair, strict=True)
    ]
    pd.concat(parts).sample(frac=1, random_state=0).to_csv("long.csv", index=False)
    assert_fits_as(pair, "rna=long.csv", "b.csv")
    summary = fit("long.csv", "-k", 1)
    assert {view["name"]: view["features"] for view in summary["views"]} == {"rna": 3, "metal": 2}
    assert scores("metal=long.csv").shape == (40, 1)


def test_a_block_of_columns(pair):
    table = pd.concat([pair[0].T.add_prefix("Area "), (pair[0].T % 1).add_prefix("RT ")], axis=1)
    table.to_csv("a.csv", index_label="compound")
    files = ["a.csv", "b.csv", "--transpose", "a"]
    assert flags_in(fit_error(*files), "columns") == ["--columns", "a=Area ", "--columns", "a=RT "]
    assert_fits_as(pair, *files, "--columns", "a=Area ")
    assert scores("a.csv").shape == (40, 1)
    assert "starts no column" in fit_error(*files, "--columns", "area")


def test_rows_of_statistics_above_and_below(pair):
    rough = pair[0].describe().round(0)
    pd.concat([rough.loc[["min", "mean"]], pair[0], rough]).to_csv("a.csv", index_label="id")
    assert "'min', 'mean'" in assert_fits_as(pair, "a.csv", "b.csv", "--ids", "yes")
    genes = pair[0].T.set_axis(["TP53", "MYC2", "MAX"])
    genes.loc["__no_feature"] = 1e6
    genes.to_csv("a.csv")
    assert_fits_as(pair, "a.csv", "b.csv", "--transpose", "a")


def test_one_message_lists_every_column_in_the_way(pair):
    lots = np.where(np.arange(40) == 30, "lost", np.arange(40) % 7)
    pair[0].assign(site=["x", "y"] * 20, lot=lots, kit=["k"] * 40).to_csv("a.csv")
    cure = flags_in(fit_error("a.csv", "b.csv"), "drop-column")
    assert cure[1::2] == ["site", "lot", "kit"]
    assert_fits_as(pair, "a.csv", "b.csv", *cure)


@pytest.mark.parametrize(
    "marks", [["[Not Available]", "<LOD"], ["-999"] * 2, ["9999"] * 2, ["0"] * 2]
)
def test_other_spellings_of_missing(marks):
    a, b = (frame + 40 for frame in make_pair())
    b.to_csv("b.csv")
    a.iloc[3, 0] = a.iloc[8, 0] = np.nan
    a.to_csv("a.csv")
    expected = fit("a.csv", "b.csv", "-k", 1, "--missing", "mean")["correlations"], scores("a.csv")
    a = a.astype(object)
    a.iloc[3, 0], a.iloc[8, 0] = marks
    a.to_csv("a.csv")
    numeric = marks[0][0] != "["
    said = fit("a.csv", "b.csv", "-k", 1)["warnings"][0] if numeric else fit_error("a.csv", "b.csv")
    cure = flags_in(said, "missing-value", "missing")
    assert fit("a.csv", "b.csv", "-k", 1, *cure)["correlations"] == expected[0]
    assert np.array_equal(scores("a.csv"), expected[1])
    assert Path("m.sumcor").read_bytes()[8] == 3
    if numeric:
        np.save("a", a.astype(float))
        assert np.array_equal(scores("a.npy"), expected[1])
        assert fit("a.npy", "b.csv", "-k", 1, *cure)["correlations"] == pytest.approx(expected[0])


def test_features_that_are_nearly_all_missing(pair):
    pair[0].assign(rare=pair[1].iron.where(np.arange(40) < 3)).to_csv("a.csv")
    assert "'rare'" in assert_fits_as(pair, "a.csv", "b.csv", "--max-missing", 0.5)
    assert scores("a.csv").shape == (40, 1)
    for flags, selected in (([], 3), (["--max-missing", 1], 4), (["--plan-version", 2], 4)):
        summary = fit("a.csv", "b.csv", "-k", 1, "--missing", "mean", *flags)
        assert summary["views"][0]["selected_features"] == selected


def test_a_covariate_below_its_limit_is_no_category(pair):
    pair[0].to_csv("a.csv")
    level = pair[0].ala.round(1)
    level.where(level > 5.3, "<5.3").to_csv("c.csv")
    line = ["a.csv", "b.csv", "--covariates", "c.csv"]
    cure = flags_in(fit_error(*line), "missing-value", "missing")
    assert fit(*line, "-k", 1, *cure)["covariates"] == ["ala"]


def test_features_in_rows_in_both_files(pair):
    for name in "ab":
        pair[0].T.rename_axis("gene_id").to_csv(f"{name}.csv")
    (warning,) = [
        x
        for x in fit("a.csv", "b.csv", "-k", 1)["warnings"]
        if "features" in x and "--transpose" in x
    ]
    assert fit("a.csv", "b.csv", "-k", 1, *flags_in(warning, "transpose"))["rows"] == 40


def test_log1p_keeps_a_small_panel(pair):
    pair[0].to_csv("a.csv")
    pair[1][["iron"]].to_csv("b.csv")
    cure = flags_in(fit_error("a.csv", "b.csv", "--normalize", "log"), "normalize")[2:]
    assert_fits_as([np.log1p(pair[0]), np.log1p(pair[1][["iron"]])], "a.csv", "b.csv", *cure)


def test_long_runs_of_marks_and_short_lines(pair):
    Path("t.txt").write_text("a b\nb c\nc a" + "\u0301\u0316" * 400_000 + "\n")
    assert fit("a=t.txt", "b=t.txt", "--format", "text", "-k", 1)["rows"] == 3
    lines = pair[0].assign(x=1.5, y=2.5).to_csv(sep="\t").splitlines()
    Path("a.tsv").write_text("\n".join(lines[:2] + [x.rsplit("\t", 2)[0] for x in lines[2:]]))
    assert "line 3 has 4 fields, but the table has 6" in refused("inspect", "a.tsv")
