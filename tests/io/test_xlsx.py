"""Excel workbooks, from two independent writers and by hand."""

import datetime
import resource
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from support.commands import fit, refused, run, scores
from support.pair import assert_fits_as, make_pair

DAYS = pd.date_range("2023-12-20", periods=40)


@pytest.fixture
def pair():
    frames = make_pair()
    frames[1][::-1].to_csv("b.csv")
    return frames


def rewrite(part, change):
    with zipfile.ZipFile("a.xlsx") as old:
        parts = {name: old.read(name) for name in old.namelist()}
    parts[part] = change(parts[part])
    with zipfile.ZipFile("a.xlsx", "w", zipfile.ZIP_DEFLATED) as new:
        for name, body in parts.items():
            new.writestr(name, body)


def refusal():
    return refused("fit", "a.xlsx", "b.csv", "-k", 1, "-o", "m")


@pytest.mark.parametrize("engine", ["openpyxl", "xlsxwriter"])
def test_a_sheet_is_chosen_by_name_and_may_have_titles_and_notes(pair, engine):
    with pd.ExcelWriter("a.xlsx", engine) as book:
        pd.DataFrame(["Amino acids, run 7"]).to_excel(
            book, sheet_name="Run 7", header=False, index=False
        )
        pair[0].to_excel(book, sheet_name="Run 7", startrow=2, startcol=1)
        pd.DataFrame(["All in mg per litre"]).to_excel(
            book, sheet_name="Run 7", header=False, index=False, startrow=45
        )
        pd.DataFrame().to_excel(book, sheet_name="Empty")
        pair[1].T.to_excel(book, sheet_name="Metals")
    assert "'Run 7', 'Metals'" in refusal()
    warnings = assert_fits_as(pair, "a=a.xlsx:Run 7", "Metals=a.xlsx", "--transpose", "Metals")
    assert "starts on line 3" in warnings
    assert "from line 46" in warnings
    pair[0].to_csv("a.csv")
    assert np.array_equal(scores("a.xlsx"), scores("a.csv"))


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize(
    "ids",
    [list(DAYS), list(DAYS + datetime.timedelta(hours=9.5)), list(range(10**11, 10**11 + 80, 2))],
)
def test_typed_ids_formulas_and_rich_text(pair, ids, from_1904):
    pair[1].set_axis(pd.Index(ids, name="when"))[::-1].to_csv("b.csv")
    options = {
        "date_1904": from_1904,
        "default_date_format": "dd/mm/yy",
        "constant_memory": from_1904,
    }
    with xlsxwriter.Workbook("a.xlsx", options) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["visit", "ala", "a<b\n& c"])
        sheet.write_rich_string(0, 3, "se", book.add_format({"bold": True}), "r")
        money = book.add_format({"num_format": '[Red]0.0 "days"'})
        for r, (label, row) in enumerate(zip(ids, pair[0].to_numpy(), strict=True), 1):
            sheet.write(r, 0, label)
            sheet.write_number(r, 1, row[0], money)
            sheet.write_formula(r, 2, f"={row[1]}*1", None, row[1])
            sheet.write_string(r, 3, str(row[2]))
    assert assert_fits_as(pair, "a.xlsx", "b.csv") == ""
    assert "'ala', 'a<b & c', 'ser'" in run("inspect", "a.xlsx").stdout


def test_cells_that_hold_no_number_are_named(pair):
    for value, cause in (
        ("=1+1", "cell B3 has a formula with no saved result"),
        ("#DIV/0!", "line 3, column 2"),
        (DAYS[0], "'2023-12-20' is not a number"),
    ):
        frame = pair[0].astype(object)
        frame.iloc[1, 0] = value
        frame.to_excel("a.xlsx", engine="openpyxl")
        assert cause in refusal()


def test_an_empty_row_is_a_sample_and_booleans_are_numbers(pair):
    a = pair[0].assign(ser=pair[0].ser > 5).astype(object)
    a.iloc[4] = None
    a.to_excel("a.xlsx", index=False)
    pair[1].to_csv("b.csv", index=False)
    assert "'row 5'" in assert_fits_as([a.dropna(), pair[1].drop("s5")], "a.xlsx", "b.csv")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"</sheetData>", lambda: b"<x/>" * 30_000_000 + b"</sheetData>", "beyond the limit"),
        (
            b"</sheetData>",
            lambda: b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>',
            "beyond the limit",
        ),
        (b"</sheetData>", lambda: b"<x>" * 100_000 + b"</sheetData>", "nested too deeply"),
        (b"<worksheet", lambda: b'<!DOCTYPE x [<!ENTITY a "b">]><worksheet', "document type"),
        (b"</worksheet>", lambda: b"", "is damaged"),
    ],
)
def test_a_workbook_past_the_limits_is_refused_in_little_memory(pair, old, new, cause):
    pair[0].to_excel("a.xlsx")
    rewrite("xl/worksheets/sheet1.xml", lambda xml: xml.replace(old, new()))
    done = run("inspect", "a.xlsx", status=2, preexec_fn=capped(300))
    assert cause in done.stderr


def capped(megabytes):
    return lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2)


@pytest.mark.slow
def test_running_out_of_memory_while_reading_says_so(pair):
    Path("a.csv").write_text(("1," * 99 + "1\n") * 400_000)
    message = run(
        "fit",
        "a.csv",
        "b.csv",
        "-k",
        1,
        "--threads",
        1,
        "-o",
        "m",
        status=1,
        preexec_fn=capped(300),
    ).stderr
    assert "a.csv: ran out of memory while reading" in message
    assert "components" not in message


def test_a_workbook_is_known_by_its_contents(pair):
    pair[0].to_excel("a.xlsx")
    Path("a.xlsx").rename("a.csv")
    assert fit("a.csv", "b.csv", "-k", 1)["rows"] == 40


def test_formulas_that_were_never_calculated(pair):
    pair[0].assign(ser="=B2*2").to_excel("a.xlsx", engine="xlsxwriter")
    assert "cell D2 has a formula with no saved result" in refused("inspect", "a.xlsx")


def test_merged_cells_hidden_columns_and_names_that_became_dates(pair):
    with xlsxwriter.Workbook("a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.merge_range("A1:E1", "A title")
        sheet.write_row(1, 0, ["id", "ala", "gly", "2-Sep", "dose"])
        for r, row in enumerate(pair[0].itertuples()):
            sheet.write_row(r + 2, 0, row)
        sheet.merge_range("E3:E22", 10)
        sheet.merge_range("E23:E42", 20)
        sheet.set_column("C:C", options={"hidden": True})
    warned = assert_fits_as(
        [pair[0].assign(dose=[10] * 20 + [20] * 20), pair[1]], "a.xlsx", "b.csv"
    )
    assert all(part in warned for part in ("hidden columns 'C'", "merged cells", "'2-Sep'"))


@pytest.mark.parametrize("mark", ".,")
def test_numbers_stored_as_text(pair, mark):
    def write(digits):
        texts = pair[0].gly.map(lambda x: f"{x:.{digits}f}".replace(".", mark))
        pair[0].assign(gly=texts.where(np.arange(40) % 2 == 0, pair[0].gly)).to_excel("a.xlsx")

    write(2)
    assert_fits_as(pair, "a.xlsx", "b.csv")
    write(3)
    if mark == ",":
        assert "--decimal comma" in refused("inspect", "a.xlsx")
    assert_fits_as(pair, "a.xlsx", "b.csv", *["--decimal", "a=comma"] * (mark == ","))
    assert scores("a.xlsx").shape == (40, 1)
