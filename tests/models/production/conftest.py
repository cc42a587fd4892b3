import pandas as pd
import pytest
from helpers import ROOT, edit_settings

import stockbook

EXAMPLE = ROOT / "data/production-simulated"


@pytest.fixture
def catch():
    return pd.read_csv(EXAMPLE / "catch.csv")


@pytest.fixture
def index():
    return pd.read_csv(EXAMPLE / "index.csv")


@pytest.fixture(scope="session")
def example():
    return stockbook.load(EXAMPLE)


@pytest.fixture
def stock_of(tmp_path):
    def make(catch, index, **assumptions):
        catch.to_csv(tmp_path / "catch.csv", index=False)
        index.to_csv(tmp_path / "index.csv", index=False)
        years = [int(catch["year"].max())]
        edit_settings(
            tmp_path, name="Test", model="production", years=years, assumptions=assumptions
        )
        return stockbook.load(tmp_path)

    return make
