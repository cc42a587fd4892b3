"""The catch and the index, as series by year."""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from stockbook.inputs import YEAR, Column, InputError, InputTable, keep_lag, where
from stockbook.inputs.folder import Tables
from stockbook.inputs.plausibility import Doubt, far_from_series
from stockbook.runtime.sentences import _
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions

CATCH_YEARS, FEWEST_VALUES = 5, 3
TABLES = [
    InputTable(
        "catch", [YEAR, Column("tonnes", unit="t", also=("catch", "landings", "漁獲量", "水揚量"))]
    ),
    InputTable(
        "index",
        [
            YEAR,
            Column("value", also=("index", "cpue", "値", "指標値", "資源量指標値", "資源量指数")),
        ],
    ),
]


class Series(NamedTuple):
    """Indexed by year, without gaps' rows."""

    catch: pd.Series
    """Tonnes."""
    abundance: pd.Series
    """The index."""

    @classmethod
    def of(cls, tables: Tables) -> Self:
        """From the two tables."""
        return cls(
            tables["catch"].set_index("year")["tonnes"].dropna().sort_index(),
            tables["index"].set_index("year")["value"].dropna().sort_index(),
        )

    @property
    def recent_catch(self) -> pd.Series:
        """The five years up to the last catch, with NaN for any that has no record."""
        last = self.catch.index.max()
        return self.catch.reindex(range(last - CATCH_YEARS + 1, last + 1))

    @property
    def catch_years(self) -> int:
        """How many years the catch spans, with any gaps."""
        return int(np.ptp(self.catch.index)) + 1 if len(self.catch) else 0

    @property
    def are_enough(self) -> bool:
        """Whether the rule can be applied."""
        return self.catch_years >= CATCH_YEARS and len(self.abundance) >= FEWEST_VALUES


def cut(tables: Tables, year: int) -> Tables:
    """The tables as they stood in a year, when one may have lagged as it does today."""
    return keep_lag(tables, year, {"catch": ("tonnes", []), "index": ("value", [])})


def arrange(inputs: Inputs[Assumptions]) -> Series:
    """Raises InputError if the rule cannot be applied to them."""
    catch, index = inputs.tables["catch"], inputs.tables["index"]
    series = Series.of(inputs.tables)
    for table, count, fewest in (
        (catch, series.catch_years, CATCH_YEARS),
        (index, len(series.abundance), FEWEST_VALUES),
    ):
        if count < fewest:
            cause = _("needs {count} years of data up to {year}", count=fewest, year=inputs.year)
            raise InputError(f"{where(table)}: {cause}")
    return series


def doubts(inputs: Inputs[Assumptions]) -> Iterator[Doubt]:
    """Values that are far from the rest of their series, and a last value of zero."""
    for name, column in (("catch", "tonnes"), ("index", "value")):
        known = inputs.tables[name].dropna(subset=column).sort_values("year")
        if known[column].any() and known[column].iloc[-1] == 0:
            reason = _(
                """The rule takes that as a true zero, and cuts the ABC. If it is not known, leave
                it empty."""
            )
            yield Doubt(name, known.tail(1), column, reason)
    yield from far_from_series("catch", inputs.tables["catch"], "tonnes", [], factor=7)
    yield from far_from_series("index", inputs.tables["index"], "value", [], factor=7)
