"""SAMUIKA's tables: checked against each other and plain biology, and laid out as arrays."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.inputs import YEAR, Column, InputTable, Problems, did_you_mean, keep_lag, where
from stockbook.inputs.plausibility import (
    ZERO_CATCH,
    far_from_series,
    high_catch_limit,
    outside_range,
)
from stockbook.inputs.values import fold
from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import _
from stockbook.stocks.index_weights import with_sd_factors
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions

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
        has_errors=True,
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
    """Thousand tonnes."""
    weight: np.ndarray
    """Grams."""
    indices: list[str]
    stock_of_index: np.ndarray
    """For each index, its stock's position in `stocks`."""
    abundance: np.ndarray
    """The values of the indices."""
    sd_factor: np.ndarray
    """What multiplies the SD of each of those, by its CV."""


def cut(tables: Mapping[str, pd.DataFrame], year: int) -> dict[str, pd.DataFrame]:
    """The tables as they stood in a year, when the catch may have lagged as it does today."""
    series = {"catch": ("thousand_tonnes", ["stock"]), "index": ("value", ["stock", "index"])}
    return keep_lag(tables, year, series)


def _spelt_as_in_catch(table: pd.DataFrame, stocks: list[str], problems: Problems) -> pd.DataFrame:
    """With each stock under the name that the catch gives it."""
    spelling = {fold(stock): stock for stock in stocks}
    for row, name in table["stock"].drop_duplicates().items():
        if fold(name) not in spelling:
            hint = did_you_mean(name, stocks)
            cause = _("stock '{name}' has no catch; {hint}", name=name, hint=hint)
            problems.append(f"{where(table, row)}: {cause}")
    return table.assign(stock=table["stock"].map(fold).map(spelling))


def _check_length(
    table: pd.DataFrame, column: str, stocks: list[str], last: int, problems: Problems
) -> None:
    positive = table[table[column] > 0]
    for stock in stocks or [_("any stock")]:
        if positive.loc[positive["stock"] == stock, "year"].nunique() < FEWEST_YEARS:
            cause = _(
                "'{stock}' needs values above zero in {count} years up to {year}",
                stock=stock,
                count=FEWEST_YEARS,
                year=last,
            )
            problems.append(f"{where(table)}: {cause}")


def _check_weights(weight: pd.DataFrame, caught: pd.DataFrame, problems: Problems) -> None:
    weighed = weight.dropna(subset="grams").set_index(["year", "stock"]).index
    for year, stock in zip(caught["year"], caught["stock"], strict=True):
        if (year, stock) not in weighed:
            cause = _(
                "no weight for '{stock}' in {year}, which has a catch", stock=stock, year=year
            )
            problems.append(f"{where(weight)}: {cause}")


def arrange(inputs: Inputs[Assumptions]) -> SquidData:
    """From the first record to the assessment's year. Raises InputError if the tables disagree."""
    tables, last = inputs.tables, inputs.year
    problems, catch = Problems(), tables["catch"]
    stocks = sorted(catch["stock"].unique())
    index = _spelt_as_in_catch(with_sd_factors(inputs), stocks, problems)
    weight = _spelt_as_in_catch(tables["weight"], stocks, problems)
    problems.raise_any()
    caught, seen = catch[catch["thousand_tonnes"] > 0], index[index["value"] > 0]
    _check_length(catch, "thousand_tonnes", stocks, last, problems)
    _check_length(index, "value", stocks, last, problems)
    _check_weights(weight, caught, problems)
    problems.raise_any()

    years = np.arange(min(caught["year"].min(), seen["year"].min()), last + 1)

    def wide(frame: pd.DataFrame, columns: str | list[str], value: str) -> pd.DataFrame:
        return frame.pivot(index="year", columns=columns, values=value).reindex(years)

    index = index.assign(index=index.get("index", ""))
    indices = wide(index, ["stock", "index"], "value").sort_index(axis=1)
    indices = indices.loc[:, (indices > 0).any()]
    return SquidData(
        years=years,
        stocks=stocks,
        catch=wide(catch, "stock", "thousand_tonnes")[stocks].to_numpy(),
        # A year without a catch needs a weight only for its biomass: the latest one serves.
        weight=wide(weight, "stock", "grams")[stocks].ffill().bfill().to_numpy(),
        indices=[f"{stock}, {name}" if name else stock for stock, name in indices.columns],
        stock_of_index=np.array([stocks.index(stock) for stock, _name in indices.columns]),
        abundance=indices.to_numpy(),
        sd_factor=wide(index, ["stock", "index"], "sd_factor")[indices.columns]
        .fillna(1)
        .to_numpy(),
    )


def doubts(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    """Every value of the squid tables that is probably wrong."""
    catch, index, weight = (inputs.tables[name] for name in ("catch", "index", "weight"))
    reason = _("A landed squid weighs 2 to 20,000 g. Is it in grams?")
    yield from outside_range(weight, "grams", 2, 20_000, reason)
    possible = weight[weight["grams"].between(2, 20_000)]
    yield from far_from_series(possible, "grams", ["stock"], factor=2)
    reason = _("No squid stock has yielded 3 million t. Is it in thousands of tonnes?")
    yield from outside_range(catch, "thousand_tonnes", 0, 3000, reason)
    yield from far_from_series(catch, "thousand_tonnes", ["stock"], factor=7)
    yield from far_from_series(index, "value", ["stock", "index"], factor=7)
    limit = inputs.assumptions.catch_limit
    yield from high_catch_limit(limit, catch["thousand_tonnes"], "thousand t")
    zeros = catch[catch["thousand_tonnes"] == 0]
    if len(zeros) and not limit:
        yield Message("warning", "thousand_tonnes", _(ZERO_CATCH), rows=zeros)
