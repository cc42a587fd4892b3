"""Tables as people save them, and errors that name the file, the row and the cause."""

import io

import openpyxl
import pytest

from stockbook.inputs import YEAR, Column, InputError, InputTable, limits, read_table
from stockbook.inputs.files import read_text
from stockbook.runtime.hashes import digest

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


@pytest.mark.parametrize("encoding", ["utf-8", "cp932", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("word", ["㈱", "℃", "ﾄﾝ", "漁獲量(ﾄﾝ)", "3+歳", "①"])
def test_a_tiny_file_with_an_unusual_word_is_not_taken_for_another_encoding(
    tmp_path, encoding, word
):
    (tmp_path / "t.csv").write_bytes(f"年,{word},t\r\n2000,{word},61.3\r\n".encode(encoding))
    assert read_text(tmp_path / "t.csv") == f"年,{word},t\n2000,{word},61.3\n"


@pytest.mark.parametrize("missing", ["NA", "n/a", "-", "—", "－", "", " ", "#N/A"])
def test_missing_values(tmp_path, missing):
    assert list(read(tmp_path, CLEAN.replace("0.5", missing))["tonnes"].isna()) == [
        False,
        True,
        False,
        False,
    ]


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
        (CLEAN + ("2021,a" + ",1" * 1999 + "\n") * 1000, "limit of 1,000,000 cells"),
        (WIDE + ("a" + ",1" * 1000 + "\n") * 2000, "limit of 200,000 cells"),
        (CLEAN.encode() + b" " * limits.TABLE_BYTES, "the limit is 20,000,000"),
        (CLEAN + "1001,a,1\n", "limit of 1,000"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_ambiguous_or_bad_tables_are_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"t\.csv.*{message}"):
        read(tmp_path, content)
