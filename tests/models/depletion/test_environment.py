"""Series of the environment."""

import numpy as np
import pandas as pd
import pytest
from helpers import copy_stock

import stockbook
from stockbook.models.depletion.environment import environment_series
from stockbook.stocks.vintages import read_inputs


def test_a_missing_downcast_is_filled_from_the_upcast(tmp_path):
    rng = np.random.default_rng(0)
    up = pd.DataFrame(
        {
            "year": range(1993, 2016),
            "variable": "oxygen",
            "month": 7,
            "depth": 10,
            "cast": "up",
            "value": rng.normal(5, 1, 23),
        }
    )
    down = up.assign(cast="down", value=up["value"] + 0.5 + rng.normal(0, 0.01, 23))
    folder = copy_stock("sand-lance", tmp_path / "lance")
    pd.concat([up, down[5:]]).to_csv(folder / "environment.csv", index=False)
    series = environment_series(read_inputs(stockbook.load(folder).path).tables["environment"])
    assert list(series["oxygen, month 7, 10 m"]) == pytest.approx(list(down["value"]), abs=0.05)
