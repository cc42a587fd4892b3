"""Excel's Japanese dates and merged cells."""

from datetime import date

import pytest
from sample_tables import ACROSS, FAULTS, LANCE, LANDINGS, workbook

from stockbook.inputs import InputError, read_table
from stockbook.runtime.hashes import digest


def test_japanese_date_formats(read):
    frame = read_table(FAULTS / "catch-japanese-dates.xlsx", LANCE["catch"])
    assert frame["date"][0] == date(2020, 3, 6)
    book = workbook("date,effort,catch\n,1,2\n")
    book.active["A2"] = 43896
    book.active["A2"].number_format = '[$-411]ggge"年"m"月"d"日"'
    assert read(book, LANCE["catch"])["date"][0] == date(2020, 3, 6)


def test_a_merged_label_covers_its_rows(read):
    frame = read_table(FAULTS / "environment-merged.xlsx", LANCE["environment"])
    assert list(frame["month"]) == [7, 7, 8, 8]
    two_rows = workbook("年,漁獲量(t),\n,福島,茨城\n2019,13.5,2\n2020,0.7,41\n", "A1:A2", "B1:C1")
    assert digest(read(two_rows)) == digest(read(LANDINGS))


@pytest.mark.parametrize(("text", "merge"), [(LANDINGS, "C2:C3"), (ACROSS, "B3:C3")])
def test_a_merged_number_is_refused(read, text, merge):
    with pytest.raises(InputError, match="row 3: .* is merged"):
        read(workbook(text, merge))


def test_a_sheet_of_too_many_cells_is_refused_before_they_are_read(read, monkeypatch):
    monkeypatch.setattr("stockbook.inputs.limits.CELLS", 10)
    monkeypatch.setattr("stockbook.inputs.workbook._value", None)
    with pytest.raises(InputError, match="the table has more than the limit of .* cells"):
        read(workbook(LANDINGS))


@pytest.mark.parametrize("value", [None, "x"])
def test_cells_in_the_last_column_of_another_sheet_do_not_hold_up_the_table(read, value):
    book = workbook(LANDINGS)
    other = book.create_sheet("formatted")
    for row in range(1, 5001):  # 80 million cells, if each row were filled out with blanks
        other.cell(row, 16384, value).number_format = "0.0"
    frame = read(book)
    assert list(frame["tonnes"]) == [13.5, 2, 0.7, 41]
    assert bool(frame.attrs["left_out"]) == bool(value)
