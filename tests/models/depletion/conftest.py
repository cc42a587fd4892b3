"""The reference season, and stocks of one made-up season."""

import pandas as pd
import pytest
from helpers import REFERENCE, edit_settings

import stockbook
from stockbook.stocks.vintages import read_inputs


@pytest.fixture(scope="session")
def reference_stock():
    return stockbook.load(REFERENCE / "sand-lance-season")


@pytest.fixture
def reference_inputs(reference_stock):
    return read_inputs(reference_stock.path)


@pytest.fixture(scope="session")
def reference_fit(reference_stock):
    return reference_stock.fit()


@pytest.fixture
def season_of(tmp_path):
    """Makes a stock in `tmp_path` from a catch table and assumptions."""

    def make(table, year=2020, **assumptions):
        pd.DataFrame(table).to_csv(tmp_path / "catch.csv", index=False)
        edit_settings(
            tmp_path, name="Test", model="depletion", years=[year], assumptions=assumptions
        )
        return stockbook.load(tmp_path)

    return make
