"""Which rows a year uses, and what is said of the others."""

import shutil

import pandas as pd
import pytest
from helpers import copy_stock

import stockbook


@pytest.fixture
def squid(tmp_path):
    return copy_stock("flying-squid-simulated", tmp_path / "squid")


def append(path, line):
    with path.open("a") as file:
        file.write(f"{line}\n")


@pytest.mark.slow
def test_a_row_after_the_last_year_changes_nothing_and_is_named(cli, squid, simulated_squid):
    append(squid / "index.csv", "2019,autumn,survey,2.0")
    for year in (2017, 2018):
        fit, clean = stockbook.load(squid).fit(year), simulated_squid.fit(year)
        pd.testing.assert_frame_equal(fit.estimates, clean.estimates)
    assert "index.csv: rows for 2019 are left out" in fit.notices[0]
    assert fit.notices[0] in cli("check", squid).out


@pytest.mark.slow
def test_the_rows_that_a_lag_leaves_out_are_named(simulated_squid):
    [notice] = simulated_squid.fit(2017).notices
    assert notice.startswith("catch.csv") and "rows 78, 79" in notice


def test_check_says_what_it_read_and_what_it_did_not(cli, squid):
    shutil.copy(squid / "catch.csv", squid / "catch (2).csv")
    said = cli("check", squid).out
    assert "catch.csv, for 2018\n  rows: 78\n  year: 1979 to 2017 (39 in all)\n" in said
    assert "  stock: autumn, winter\n" in said and "catch (2).csv is ignored" in said
