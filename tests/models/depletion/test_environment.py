"""Series of the environment."""

import numpy as np
import pandas as pd
import pytest
from helpers import copy_stock

import stockbook
from stockbook.models.depletion.years import Years, environment_series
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


def test_the_report_names_only_the_series_that_go_with_the_stock(tmp_path, monkeypatch):
    folder = copy_stock("sand-lance", tmp_path / "lance")
    initial = Years(stockbook.load(folder).fit()).medians["initial_abundance"]
    series = pd.DataFrame({"oxygen": initial / 100, "salinity": 33.0})
    table = series.melt(var_name="variable", ignore_index=False).reset_index()
    table.to_csv(folder / "environment.csv", index=False)
    report, said = stockbook.open_report(folder), []
    monkeypatch.setattr(report, "_say", said.append)
    report.add(stockbook.sections.own(report.fit, "environment"), chapter="Y")
    assert "(p < 0.05) with: oxygen (Table Y-1, Figure Y-1)." in said[0]
