"""A table of years and ages as an array, with its gaps named."""

from functools import cached_property

import numpy as np
import pandas as pd

from stockbook.inputs import Problems, units, where
from stockbook.inputs.tables import stated_unit
from stockbook.runtime.sentences import _, with_semicolons
from stockbook.runtime.words import spans
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .plus_group import added_up, catch_shares
from .tables import agreed_ages
from .units import GRAMS, tonnes_per_unit


def name_cells(found: np.ndarray, years: np.ndarray, ages: np.ndarray) -> str:
    """As in "every age in 1978; age 0 in 1990-1993". Empty if no cell is true."""
    whole = np.array([row.all() for row in found], bool)
    parts = [_("every age in {years}", years=spans(years[whole]))] if whole.any() else []
    for age, column in zip(ages, (found & ~whole[:, None]).T, strict=False):
        if column.any():
            parts.append(_("age {age} in {years}", age=age, years=spans(years[column])))
    return with_semicolons(parts)


def stock_ages(inputs: Inputs[Assumptions], ages: np.ndarray) -> np.ndarray:
    """The `ages` of the tables, up to the plus group."""
    plus = inputs.assumptions.plus_group
    if plus is not None and plus not in ages[1:]:
        cause = _("must be an age from {first} to {last}", first=ages[1], last=ages[-1])
        raise inputs.refusal("plus_group", cause)
    return ages if plus is None else ages[ages <= plus]


class Layout:
    """Lays each table out on the same years and ages, and notes what it had to do.

    `ages` are the tables' own. `pooled` gives an array the stock's, which may end sooner.
    """

    def __init__(self, inputs: Inputs[Assumptions], years: np.ndarray) -> None:
        self.inputs, self.years = inputs, years
        self.ages = agreed_ages(inputs.tables, inputs.assumptions)
        self.stock_ages = stock_ages(inputs, self.ages)
        self.notices: list[str] = []
        self.problems = Problems()
        self.plus = len(self.stock_ages) - 1
        """The column of the stock's plus group."""
        self.lacking_ahead: dict[str, np.ndarray] = {}
        """By table, a mask of the stock's ages that it has no value for in a year `ahead`."""

    @cached_property
    def _shares(self) -> np.ndarray:
        return catch_shares(self.as_given("catch", "number")[:, self.plus :])

    def pooled(self, values: np.ndarray, *, add: bool = False) -> np.ndarray:
        """With the older ages added up, or else as their mean weighted by the catch."""
        if self.plus == len(self.ages) - 1:
            return values
        older = values[:, self.plus :]
        plus = added_up(older) if add else np.where(self._shares, older * self._shares, 0).sum(1)
        return np.column_stack([values[:, : self.plus], plus])

    def file(self, name: str) -> str:
        """The name of a table's file."""
        return where(self.inputs.tables[name]).replace("\\", "/").rpartition("/")[2]

    def as_given(self, name: str, column: str) -> np.ndarray:
        """With NaN for the gaps. A table without years holds for them all."""
        table = self.inputs.tables_in_use[name]
        if "year" not in table:
            by_age = table.set_index("age")[column].reindex(self.ages).to_numpy(float)
            return np.tile(by_age, (len(self.years), 1))
        rows = pd.Index(self.years).get_indexer(table["year"])
        columns = pd.Index(self.ages).get_indexer(table["age"])
        wanted = (rows >= 0) & (columns >= 0)
        wide = np.full((len(self.years), len(self.ages)), np.nan)
        wide[rows[wanted], columns[wanted]] = table[column].to_numpy(float)[wanted]
        return wide

    def to_assumed_unit(self, name: str, column: str, assumed: units.Unit, word: str) -> float:
        """What converts a table that gives its own unit to the one in stock.yml."""
        stated = stated_unit(self.inputs.tables[name], column, assumed.dimension)
        if stated is None or stated == assumed:
            return 1.0
        self.notices.append(
            _(
                "{file} gives its own unit, and is converted from that to {unit}.",
                file=self.file(name),
                unit=_(word),
            )
        )
        return stated.size / assumed.size

    def whole(self, name: str, values: np.ndarray, catch_years: int) -> np.ndarray:
        """Pooled. A gap is refused, but a year after the last catch takes the values before it."""
        gaps = np.isnan(values)
        if self.plus < len(self.ages) - 1:  # an age that was not caught needs no value
            gaps[:, self.plus :] &= self._shares > 0
        if self.years[-1] > self.inputs.year:
            by_year = "year" in self.inputs.tables[name]
            lacking = np.where(gaps[-1:] | (not by_year), np.nan, np.ones_like(values))
            self.lacking_ahead[name] = np.isnan(self.pooled(lacking)[-1])
            gaps[-1] = False
        if cells := name_cells(gaps[:catch_years], self.years[:catch_years], self.ages):
            cause = _("has no value for {cells}", cells=cells)
            self.problems.append(f"{where(self.inputs.tables[name])}: {cause}")
        elif gaps.any():
            self.notices.append(
                _(
                    "{file} has no value for {cells}, so the year before's is used.",
                    file=self.file(name),
                    cells=name_cells(gaps, self.years, self.ages),
                )
            )
        return self.pooled(pd.DataFrame(values).ffill().to_numpy())

    def column(self, name: str, column: str, catch_years: int) -> np.ndarray:
        """One column of a table of biology, which may have no gaps."""
        return self.whole(name, self.as_given(name, column), catch_years)

    def tonnes(self, name: str) -> np.ndarray:
        """A table of body weights, as tonnes for each unit of number."""
        assumptions = self.inputs.assumptions
        assumed = units.Unit("mass", GRAMS[assumptions.weight_unit])
        factor = self.to_assumed_unit(name, "weight", assumed, assumptions.weight_unit)
        return self.as_given(name, "weight") * factor * tonnes_per_unit(assumptions)
