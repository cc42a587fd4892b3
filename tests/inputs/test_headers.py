"""Years and labels that head the columns of a matrix."""

import pytest
from sample_tables import ACROSS, CRAB, FAULTS, LANDINGS, SQUID

from stockbook.inputs import InputError, read_table
from stockbook.runtime.hashes import digest


@pytest.mark.parametrize("heading", ["R2*", "2020*", "R2(暫定)", "2020 1)", "令和2年※", "R2¹"])
def test_a_marked_year_is_read_and_named(read, heading):
    frame = read(ACROSS.replace("2020", heading))
    assert digest(frame) == digest(read(LANDINGS))
    assert f"row 1: column '{heading}' is read as the year 2020" in frame.attrs["converted"][0]


def test_an_era_named_once_covers_the_years_that_follow():
    frame = read_table(FAULTS / "catch-era-years.csv", SQUID["catch"])
    assert list(frame["year"]) == list(range(2012, 2018)) * 2
    assert list(frame["thousand_tonnes"][:6]) == [110, 105, 98, 80, 71, 66]


@pytest.mark.parametrize("heading", ["R2?", "今年", "latest", "20", "2020(予測)", "R21)", "2O2O"])
def test_numbers_under_no_year_are_refused(read, heading):
    with pytest.raises(InputError, match=r"row 1: column '.*' is not a year"):
        read(ACROSS.replace("2020", heading))


def test_sexes_in_japanese(read):
    frame = read("年,雄,メス\n2020,5,6\n", CRAB["landings_by_sex"])
    assert list(frame["sex"]) == ["male", "female"]
