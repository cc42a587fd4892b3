"""A plus group whose age changes, and the gaps and zeros that only look like one."""

from pathlib import Path

import numpy as np
import pytest
from aged_stocks import YEARS, edit_table, exact_stock, long, setting
from helpers import outside

import stockbook
from stockbook.importers.new_stock import import_folder
from stockbook.models.age_structured.data import arrange
from stockbook.models.age_structured.sam import fit as sam
from stockbook.models.age_structured.tables import short_periods
from stockbook.stocks.vintages import read_inputs


def with_short_years(folder, years, filler, pooled, **assumptions):
    """A stock whose catch stops at age 3 in those years, with or without the older fish."""
    catch, rows = exact_stock(folder, **assumptions).catch, np.isin(YEARS, years)
    if pooled:
        catch[rows, 2] = catch[rows, 2:].sum(axis=1)
    catch[rows, 3:] = filler
    long(catch, "number").to_csv(folder / "catch.csv", index=False)
    return stockbook.load(folder)


def test_import_names_it(cli, tmp_path):
    result = cli("import", Path(__file__).parent / "folders/plus-group-change", "--out", tmp_path)
    assert result.code == 0 and "stops at age 3 in 2013–2019" in result.out
    assert "cannot be fitted yet" in result.out and "The plus group seems to change" in result.out
    assert cli("check", tmp_path).code == 2


@pytest.mark.parametrize("method", ["vpa", "sam"])
@pytest.mark.parametrize("filler", [np.nan, 0, -1])
@pytest.mark.parametrize("years", [range(2013, 2021), range(2001, 2008), range(2008, 2014)])
def test_both_methods_refuse_it(tmp_path, method, filler, years):
    (said,) = with_short_years(tmp_path, years, filler, True, method=method).check()
    assert f"stops at age 3 in {years[0]}–{years[-1]}" in said and "every table at 3+" in said


def test_weights_that_stop_at_the_same_age_show_it_too(tmp_path):
    stock = with_short_years(tmp_path, range(2013, 2021), np.nan, False, method="sam")
    assert not stock.check()
    weights = long(np.ones((20, 5)), "weight").query("year < 2013 or age < 4")
    weights.to_csv(tmp_path / "weight.csv", index=False)
    assert "The plus group seems to change" in stock.check()[0]


def test_a_vpa_names_one_that_the_catches_cannot_show(tmp_path):
    (said,) = with_short_years(tmp_path, [2019, 2020], np.nan, False).check()
    assert "stops at age 3 in 2019–2020" in said and "only missing, enter them" in said


@pytest.mark.parametrize(
    ("years", "filler", "is_named"),
    [([2020], np.nan, True), ([2019, 2020], 0, True), ([2010], np.nan, False), ([2010], 0, False)],
)
def test_sam_warns_of_one_that_the_catches_cannot_show(tmp_path, years, filler, is_named):
    with_short_years(tmp_path, years, filler, False, method="sam")
    inputs = read_inputs(tmp_path)
    warnings = sam._warnings(inputs, arrange(inputs), sam.prepare(inputs))
    assert len(warnings) == is_named and all("stops at age 3" in one for one in warnings)


@pytest.mark.parametrize("name", ["nscod", "nsher", "codIN3Ben", "bfte2014"])
def test_real_stocks_with_gaps_and_zeros_raise_no_alarm_in_any_year(name):
    tables = import_folder(outside(f"sam/{name}")).tables
    catch = tables["catch"]
    for year in sorted(set(catch["year"]))[5:]:
        assert not short_periods(tables | {"catch": catch[catch["year"] <= year]})


@pytest.mark.parametrize(
    ("year", "remedy"),
    [(2020, "If the catch of 2020 is not known yet, delete its rows"), (2010, "Use method: sam")],
)
def test_a_year_of_zeros_is_no_matter_of_the_plus_group(tmp_path, year, remedy):
    exact_stock(tmp_path)
    edit_table(tmp_path, "catch", setting("number", 0, year=year))
    (said,) = stockbook.load(tmp_path).check()
    assert remedy in said and "plus group" not in said
