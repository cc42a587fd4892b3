"""Tables as people save them, and errors that name the file, the row and the cause."""

import csv
import io
from datetime import date, datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import ROOT, copy_stock, edit_settings, replace_in

import stockbook
from stockbook.inputs import YEAR, Column, InputError, InputTable, limits, read_table, values
from stockbook.runtime.cache import digest
from stockbook.runtime.storage import to_csv
from stockbook.stocks.vintages import read_inputs

TABLE = InputTable(
    "t",
    [YEAR, Column("place", "label", key=True), Column("tonnes"), Column("hours", optional=True)],
)
CLEAN = "year,place,tonnes\n2019,福島,1234\n2019,Iwate,0.5\n2020,福島,17.25\n2020,Iwate,3\n"
WIDE = "Table 3-1. Catch\n\nplace,2019,2020\n福島,1234,17.25\nIwate,0.5,3\n"


def read(tmp_path, content, table=TABLE, name="t.csv"):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(tmp_path / name, table)


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


ROWS = [
    ["Year", "Place", "Tonnes"],
    [2019, "福島", 1234],
    [2019, "Iwate", 0.5],
    [2020, "福島", "17.25"],
    [2020.0, "Iwate", 3],
]
SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf16 without a mark": CLEAN.encode("utf-16-be"),
    "cp932": CLEAN.replace("\n", "\r\n").encode("cp932"),
    "old mac": CLEAN.replace("\n", "\r"),
    "full width": CLEAN.translate(str.maketrans("0123456789.", "０１２３４５６７８９．")),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
    "thousands": CLEAN.replace("1234", '"1,234"'),
    "title and empty rows": "Landings, by place\n\n" + CLEAN.replace("\n", "\n,,\n\n"),
    "case, order, spaces and other columns": (
        "Note, TONNES ,Place,YEAR\nx,3,Iwate,2020\n,0.5, "
        "IWATE,2019\n,1234,福島,2019年\n,17.25,福島,令和2年\n"
    ),
    "comments and trailing commas": (
        CLEAN.replace("\n", ",\n").replace("tonnes,", "tonnes") + "# 2021,Iwate,5\n#checked\n"
    ),
    "years across": WIDE,
    "years across in blocks": (
        "place,2019\n福島,1234\nIwate,0.5\nplace,2020,2021\n福島,17.25,—\nIwate,3,\n"
    ),
    "xlsx": workbook(notes=[["from the office"]], data=[["Landings"], [], *ROWS]),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_saved_file_reads_as_the_clean_one(tmp_path, how):
    clean = read(tmp_path, CLEAN)
    assert list(clean["tonnes"]) == [1234, 0.5, 17.25, 3]
    assert digest(
        read(tmp_path, SAVED[how], name="t.xlsx" if how == "xlsx" else "t.csv")
    ) == digest(clean)


@pytest.mark.parametrize("missing", ["NA", "n/a", "-", "—", "－", "", " ", "#N/A"])
def test_missing_values(tmp_path, missing):
    assert list(read(tmp_path, CLEAN.replace("0.5", missing))["tonnes"].isna()) == [
        False,
        True,
        False,
        False,
    ]


@pytest.mark.parametrize(
    "text",
    [
        "2020-03-06",
        "2020/3/6",
        "2020.3.6",
        "20200306",
        "2020年3月6日",
        "２０２０年３月６日(金)",
        "令和2年3月6日",
        "R2.3.6",
        "2020-03-06 00:00:00",
        "6 Mar 2020",
        datetime(2020, 3, 6),
    ],
)
def test_dates(text):
    assert values.day(text) == date(2020, 3, 6)


def test_numbers_survive_any_convention():
    rng = np.random.default_rng(0)
    for number in (rng.lognormal(5, 4, 300)).round(2):
        english = f"{number:,.2f}"
        german = english.translate(str.maketrans(",.", ".,"))
        for text in (english, german, german.replace(".", "\u202f"), f"{number:.12e}"):
            assert values.number(text, values.decimal_mark([text], ";"), ";") == number


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("year;place;tonnes\n2019;a;1,234\n", "row 2: tonnes '1,234' is ambiguous"),
        ("year;place;tonnes\n2019;a;1.234\n", "row 2: tonnes '1.234' is ambiguous"),
        (
            "year;place;tonnes\n2019;a;1,5\n2020;a;2,5\n2021;a;2.5\n",
            "row 4: tonnes '2.5' does not use ','",
        ),
        (CLEAN.replace("1234", "1,234"), "row 2: a value has no column name"),
        ("year,place,tonnes,hours\n2019,a,1,234,\n2020,a,5,\n", "row 2: a value has no column"),
        ("place,year,tonnes\n#Mie,2019,1\n", "row 2: starts with '#'"),
        ("note,year,place,tonnes\n総計,2019,a,1\n", "row 2: '総計' would be counted twice"),
        (CLEAN.replace("0.5", "0.5²"), "row 3: tonnes '0.5²' is not a number"),
        (CLEAN.replace("0.5", "1e999"), "row 3: tonnes '1e999' is too large"),
        (CLEAN.replace("2019,Iwate", "19,Iwate"), "row 3: year '19' is not a year"),
        (CLEAN.replace("2019,Iwate", "2019,"), "row 3: place is missing"),
        (CLEAN + "2020,Total,20.25\n", "row 6: place 'Total' would be counted twice"),
        (CLEAN.replace("tonnes", "tonnes,tonnes"), "row 1: column 'tonnes' appears twice"),
        (
            CLEAN.replace("tonnes", "tonnes,huors"),
            "row 1: unknown column 'huors'; did you mean 'hours'",
        ),
        (WIDE.replace("2020", "2020?"), "row 3: column '2020\\?' is not a year"),
        (WIDE + "Iwate,1,2\n", "row 6: 2019 duplicates row 5"),
        (CLEAN.replace("福島", "Québec").encode("cp1252"), "save it as UTF-8"),
        ("", "the file is empty"),
        ("year,place,tonnes\n", "no rows"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
        (workbook(a=ROWS, b=ROWS), "could each be the table"),
        (
            workbook(a=[*ROWS, [2021, "Iwate", "=1+1"]]),
            "row 6: the formula =1\\+1 has no saved result",
        ),
        (CLEAN + "2021,a,1\n" * limits.ROWS, "limit of 200,000 rows"),
        (CLEAN.encode() + b" " * limits.TABLE_BYTES, "the limit is 20,000,000"),
        (CLEAN + "1001,a,1\n", "limit of 1,000"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_ambiguous_or_bad_tables_are_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"t\.csv.*{message}"):
        read(tmp_path, content)


def test_a_date_with_the_year_last_is_ambiguous():
    with pytest.raises(ValueError, match="ambiguous"):
        values.day("03/06/2020")


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("survey.csv", "number", "count", "survey.csv, row 1: missing column 'number'"),
        (
            "survey.csv",
            "1997,m9",
            "1997,m99",
            "survey.csv, row 3: class 'm99' is unknown; did you mean 'm9'?",
        ),
        ("survey.csv", "1997,m9", "1997,m8", "survey.csv, row 3: duplicate of row 2 (1997, m8)"),
        ("catch.csv", "13.5", "-13.5", "catch.csv, row 2: tonnes '-13.5' is negative"),
        (
            "catch.csv",
            "1997,m11_large_immature",
            "1997,m9",
            "catch.csv, row 2: class 'm9' is not fishable",
        ),
        ("size.csv", "1997,m9,49.0,45.49\n", "", "size.csv: no row in 1997 for m9"),
        ("classes.csv", "m9,male,9", "m9,male,10", "classes.csv, row 3: the model fixes instar"),
        (
            "stock.yml",
            "m_process: rw2",
            "m_proces: rw2",
            "stock.yml, line 11: unknown key 'm_proces'; did you mean 'm_process'?",
        ),
        (
            "stock.yml",
            "m_process: rw2",
            "m_process: rw3",
            "stock.yml, line 11: 'm_process' should be 'rw2'",
        ),
        (
            "stock.yml",
            "m_process: rw2",
            "cv_multiplier: yes",
            "line 11: 'cv_multiplier' must be a number",
        ),
        (
            "stock.yml",
            "m_process: rw2",
            "fixed: {sd_mm: 1}",
            "line 11: 'fixed' is refused: 'sd_mm' is not a parameter",
        ),
        ("stock.yml", "m_process: rw2", "fixed: {m: 0.3}", "only with m_process: constant"),
        (
            "stock.yml",
            "m_process: rw2",
            "m_process: rw2\n  m_process: rw1",
            "line 12: 'm_process' repeats line 11",
        ),
        (
            "stock.yml",
            "{cv_multiplier: 1.5}",
            "{cv_multiplyer: 1.5}",
            "line 17: unknown key 'cv_multiplyer'",
        ),
        ("stock.yml", "2020]", "2021]", "no data for 2021; the last year is 2020"),
        ("stock.yml", "2020]", "2020", "not valid YAML"),
        ("stock.yml", "m_process: rw2", "fixed: " + "[" * 5000, "deeper than the limit of 20"),
        (
            "stock.yml",
            "m_process: rw2",
            "a: &a [1,1,1,1,1,1,1,1,1]\n"
            + "".join(
                f"  {b}: &{b} [{f'*{a},' * 9}]\n"
                for a, b in zip("abcdefgh", "bcdefghi", strict=True)
            ),
            "limit of 20,000 values",
        ),
    ],
    ids=lambda value: value[:24],
)
def test_bad_input_exits_2_and_names_the_file_row_and_cause(cli, tmp_path, file, old, new, message):
    folder = copy_stock("snow-crab", tmp_path / "crab")
    replace_in(folder / file, old, new)
    result = cli("check", folder)
    assert result.code == 2 and message in result.err and "Traceback" not in result.err
    if "multiplyer" not in new:  # a scenario is no part of one fit
        assert cli("fit", folder, "--out", tmp_path / "out").code == 2
        assert not (tmp_path / "out").exists()


def test_check_reports_every_problem_at_once(cli, tmp_path):
    folder = copy_stock("snow-crab", tmp_path / "crab")
    replace_in(folder / "survey.csv", "166", "many")
    replace_in(folder / "catch.csv", "13.5", "-1")
    replace_in(folder / "stock.yml", "m_process", "m_proces")
    assert len(cli("check", folder).err.splitlines()) == 3


@pytest.mark.parametrize(
    "name",
    [
        path.parent.name
        for path in ROOT.glob("data/*/stock.yml")
        if path.parent.name != "flying-squid"
    ],
)
def test_shipped_stocks_are_clean(cli, name):
    assert cli("check", ROOT / "data" / name).code == 0


def test_the_agencys_layout_gives_the_same_assessment_inputs(tmp_path, crab):
    folder = copy_stock("snow-crab", tmp_path / "crab")
    survey, size = (pd.read_csv(folder / f"{name}.csv") for name in ("survey", "size"))
    (folder / "survey.csv").unlink()
    survey.pivot(index="class", columns="year", values="number").to_excel(folder / "Survey.xlsx")
    size.melt(["year", "class"]).pivot(
        index=["class", "variable"], columns="year", values="value"
    ).to_csv(folder / "size.csv", sep=";", decimal=",")
    assert (
        read_inputs(stockbook.load(folder).path, 2020).data_hashes
        == read_inputs(crab.path, 2020).data_hashes
    )


def test_a_year_takes_its_own_vintage_or_the_next_later_one(tmp_path):
    folder = copy_stock("snow-crab", tmp_path / "crab", years=[2018, 2019, 2020])
    (folder / "2019").mkdir()
    for name in ("survey.csv", "stock.yml"):
        (folder / "2019" / name).write_bytes((folder / name).read_bytes())
    replace_in(folder / "survey.csv", "1997,m8,166", "1997,m8,999")
    edit_settings(folder, assumptions={"m_process": "rw1"})
    inputs = [read_inputs(stockbook.load(folder).path, year) for year in (2018, 2019, 2020)]
    assert [one.tables["survey"]["number"][0] for one in inputs] == [166, 166, 999]
    assert [one.assumptions.m_process for one in inputs] == ["rw2", "rw2", "rw1"]
    assert [one.tables["survey"]["year"].max() for one in inputs] == [2018, 2019, 2020]


def test_csv_keeps_labels_from_running_as_formulas():
    frame = pd.DataFrame(
        {"=head": ["=1+1", "+A1", "@SUM(1)", "-x", "蟹"], "value": [-1.5, 2, 3, 4, np.nan]}
    )
    content = to_csv(frame)
    rows = list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))
    assert content.startswith(b"\xef\xbb\xbf")
    assert rows == [
        ["'=head", "value"],
        ["'=1+1", "-1.5"],
        ["'+A1", "2"],
        ["'@SUM(1)", "3"],
        ["'-x", "4"],
        ["蟹", ""],
    ]
