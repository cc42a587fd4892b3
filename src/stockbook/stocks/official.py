"""How far an assessment is from the official results that its stock keeps in `published/`."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.advice.assessment import Abc
from stockbook.inputs import YEAR, Column, InputTable, read_table
from stockbook.runtime.sentences import N_, _
from stockbook.runtime.words import listed, percent

from .year import Inputs

WIDE_GAP = 0.05
COMPARED = {"ssb": N_("SSB"), "biomass": N_("biomass"), "recruits": N_("recruitment")}


def comparison_table(inputs: Inputs, name: str, *columns: Column) -> pd.DataFrame | None:
    """Return a table of the stock's folder, such as `published/forecast`, if it has one."""
    path = inputs.folder.find(name, inputs.year)
    return read_table(path, InputTable(name, columns)).drop(columns="row") if path else None


def published_abc(inputs: Inputs, year: int) -> float:
    """Return the ABC for a year in the stock's `published/advice`, or NaN."""
    columns = Column("quantity", "label", key=True), YEAR, Column("value", "number")
    if (table := comparison_table(inputs, "published/advice", *columns)) is None:
        return np.nan
    return table.loc[(table["quantity"] == "abc") & (table["year"] == year), "value"].max()


class Agreement(NamedTuple):
    """Our figures against the official ones of the same assessment."""

    year: int
    gaps: Mapping[str, float]
    """Ours over theirs, less one: for `abc`, and for the last `ssb`, `biomass` and `recruits`."""

    @property
    def is_close(self) -> bool:
        """Whether every gap is within 5%."""
        return max(map(abs, self.gaps.values())) <= WIDE_GAP

    @property
    def sentence(self) -> str:
        """Every gap, in words."""
        names = {"abc": _("the ABC"), **{name: _(words) for name, words in COMPARED.items()}}
        gaps = listed(
            _("{change} in {figure}", change=percent(gap, 1, signed=True), figure=names[name])
            for name, gap in self.gaps.items()
        )
        blanks = {"year": self.year, "gaps": gaps}
        if self.is_close:
            return _("Ours differ from the official results of {year} by {gaps}.", **blanks)
        return _("These are not the official results of {year}: ours differ by {gaps}.", **blanks)


def agreement(inputs: Inputs, ours: Mapping[str, float], abc: Abc | None) -> Agreement | None:
    """Compare the last year's estimates, by quantity, and any ABC, with the published ones.

    None if the stock has none, or if those are of another year's assessment.
    """
    pairs = {"abc": (abc.value, published_abc(inputs, abc.year))} if abc else {}
    columns = (Column(name, "number", optional=True) for name in COMPARED)
    series = comparison_table(inputs, "published/series", YEAR, *columns)
    if series is not None and series["year"].max() == inputs.year:
        last = series.set_index("year").loc[inputs.year]
        pairs |= {name: (value, last[name]) for name, value in ours.items() if name in last}
    gaps = {name: one / theirs - 1 for name, (one, theirs) in pairs.items() if theirs > 0}
    return Agreement(inputs.year, gaps) if gaps else None
