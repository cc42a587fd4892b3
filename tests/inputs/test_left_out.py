"""Whatever is not read is named or missing, and a clean file has nothing to name."""

import pytest
from helpers import ROOT
from sample_tables import CRAB, LANCE, LANDINGS, SQUID, workbook

from stockbook.inputs import read_table
from stockbook.runtime.hashes import digest


@pytest.mark.parametrize(
    ("content", "named"),
    [
        ("2018,福島,5\n" + LANDINGS, "row 1: this row of numbers is above the header"),
        (LANDINGS + "# 2021,福島,5\n", "row 6: this comment holds numbers"),
        (LANDINGS.replace("\n", ",7\n").replace("s,7", "s,boats"), "column 'boats' is ignored"),
        ("県,2019,2020,合　計\n福島,13.5,0.7,14.2\n茨城,2,41,43\n", "column '合 計' is ignored"),
        ("年,福島,茨城,計\n2019,13.5,2,15.5\n2020,0.7,41,41.7\n", "column '計' is ignored"),
    ],
)
def test_what_is_left_out_is_named(read, content, named):
    frame = read(content)
    assert digest(frame) == digest(read(LANDINGS))
    (sentence,) = frame.attrs["left_out"]
    assert "t.csv" in sentence and named in sentence


@pytest.mark.parametrize("state", ["visible", "hidden"])
def test_other_sheets_are_named(read, state):
    book = workbook(LANDINGS)
    book.create_sheet("old").append([2018, 5, "=1+1"])
    book["old"].sheet_state = state
    assert "sheet 'old' is ignored" in read(book).attrs["left_out"][0]


@pytest.mark.parametrize("mark", ["…", "...", "─", "━", "・・・"])
def test_missing_marks(read, mark):
    assert list(read(LANDINGS.replace("0.7", mark))["tonnes"].isna()) == [False, False, True, False]


@pytest.mark.parametrize(
    ("stock", "tables"),
    [("snow-crab", CRAB), ("flying-squid-simulated", SQUID), ("sand-lance-simulated", LANCE)],
)
def test_the_examples_raise_no_alarm(stock, tables):
    paths = {name: ROOT / "data" / stock / f"{name}.csv" for name in tables}
    frames = [read_table(path, tables[name]) for name, path in paths.items() if path.exists()]
    assert frames
    for frame in frames:
        assert frame.attrs["warnings"] + frame.attrs["left_out"] + frame.attrs["converted"] == []
