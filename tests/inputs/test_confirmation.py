"""A warning stops once stock.yml confirms the value, and only that value."""

import re

import pytest
import yaml
from helpers import copy_stock, edit_settings, replace_in
from slips import SLIPS, SQUID, scale, warnings_of


def test_an_assumption_outside_biology(cli, tmp_path):
    folder = copy_stock("mantis-shrimp", tmp_path / "shrimp")
    replace_in(folder / "stock.yml", "0.472", "0.00472")
    [warning] = warnings_of(cli, folder)
    assert warning.startswith("stock.yml, line 11: natural_survival")
    edit_settings(folder, confirmed=[{"assumption": "natural_survival"}])
    assert not warnings_of(cli, folder)


@pytest.mark.parametrize(("stock", "table", "column", "factor", "rows", "reason"), SLIPS[::2])
def test_the_entry_that_a_warning_gives_confirms_it(
    cli, tmp_path, stock, table, column, factor, rows, reason
):
    folder = copy_stock(stock, tmp_path / "stock")
    scale(folder, table, column, factor, rows)
    entries = [re.search("list ({.*}) under", one)[1] for one in warnings_of(cli, folder)]
    edit_settings(folder, confirmed=[yaml.safe_load(entry) for entry in entries])
    assert entries and not warnings_of(cli, folder)


def test_a_confirmed_value_warns_again_once_edited(cli, tmp_path):
    folder = copy_stock(SQUID, tmp_path / "squid")
    replace_in(folder / "weight.csv", "2018,autumn,280", "2018,autumn,2800")
    edit_settings(folder, confirmed=[{"table": "weight", "year": 2018, "grams": 2800}])
    assert not warnings_of(cli, folder)
    replace_in(folder / "weight.csv", "2800", "2900")
    assert len(warnings_of(cli, folder)) == 1
