"""SAMUIKA's input tables, checked against each other and laid out by year."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.inputs import YEAR, Column, InputTable, Problems, did_you_mean, keep_lag, where
from stockbook.inputs.values import fold

FEWEST_YEARS = 8
_STOCK = Column("stock", "label", key=True, also=("系群", "系群名"))
TABLES = [
    InputTable(
        "catch",
        [
            YEAR,
            _STOCK,
            Column(
                "thousand_tonnes",
                unit="thousand t",
                additive=True,
                also=("漁獲量", "水揚量", "水揚げ量", "catch"),
            ),
        ],
    ),
    InputTable(
        "index",
        [
            YEAR,
            _STOCK,
            Column("index", "label", key=True, optional=True, also=("指標", "指標名", "調査名")),
            Column("value", also=("値", "指標値", "資源量指標値", "資源量指数")),
        ],
    ),
    InputTable(
        "weight",
        [YEAR, _STOCK, Column("grams", "positive", unit="g", also=("体重", "平均体重", "weight"))],
    ),
]


class SquidData(NamedTuple):
    """Years by stocks, or by indices, with NaN where there is no record."""

    years: np.ndarray
    stocks: list[str]
    catch: np.ndarray
    weight: np.ndarray
    indices: list[str]
    stock_of_index: np.ndarray
    abundance: np.ndarray


def cut(tables: Mapping[str, pd.DataFrame], year: int) -> dict[str, pd.DataFrame]:
    series = {"catch": ("thousand_tonnes", ["stock"]), "index": ("value", ["stock", "index"])}
    return keep_lag(tables, year, series)


def arrange(tables: Mapping[str, pd.DataFrame], last: int) -> SquidData:
    catch, index, weight = tables["catch"], tables["index"], tables["weight"]
    problems = Problems()
    stocks = sorted(catch["stock"].unique())
    spelling = {fold(stock): stock for stock in stocks}
    for frame in (index, weight):
        for row, name in frame["stock"].drop_duplicates().items():
            if fold(name) not in spelling:
                hint = did_you_mean(name, stocks)
                problems.append(f"{where(frame, row)}: stock '{name}' has no catch; {hint}")
    problems.raise_any()
    index, weight = (f.assign(stock=f["stock"].map(fold).map(spelling)) for f in (index, weight))
    caught, seen = catch[catch["thousand_tonnes"] > 0], index[index["value"] > 0]
    for frame, original in ((caught, catch), (seen, index)):
        for stock in stocks or ["any stock"]:
            if frame.loc[frame["stock"] == stock, "year"].nunique() < FEWEST_YEARS:
                problems.append(
                    f"{where(original)}: '{stock}' needs values above zero "
                    f"in {FEWEST_YEARS} years up to {last}"
                )
    weighed = weight.dropna(subset="grams").set_index(["year", "stock"]).index
    for row in caught.index[~caught.set_index(["year", "stock"]).index.isin(weighed)]:
        year, stock = caught.loc[row, ["year", "stock"]]
        problems.append(f"{where(weight)}: no weight for '{stock}' in {year}, which has a catch")
    problems.raise_any()

    years = np.arange(min(caught["year"].min(), seen["year"].min()), last + 1)

    def wide(frame: pd.DataFrame, columns: str | list[str], value: str) -> pd.DataFrame:
        return frame.pivot(index="year", columns=columns, values=value).reindex(years)

    index = index.assign(index=index.get("index", ""))
    indices = wide(index, ["stock", "index"], "value").sort_index(axis=1)
    indices = indices.loc[:, (indices > 0).any()]
    return SquidData(
        years,
        stocks,
        wide(catch, "stock", "thousand_tonnes")[stocks].to_numpy(),
        # A year without a catch needs a weight only for its biomass: the latest one serves.
        wide(weight, "stock", "grams")[stocks].ffill().bfill().to_numpy(),
        [f"{stock}, {name}" if name else stock for stock, name in indices.columns],
        np.array([stocks.index(stock) for stock, _ in indices.columns]),
        indices.to_numpy(),
    )
