"""Hatchery fish among the recruits, which the spawners did not produce."""

import numpy as np
import pandas as pd

from stockbook.advice.stock_recruit import Releases
from stockbook.inputs import YEAR, Column, InputError, InputTable, Problems, where
from stockbook.inputs.tables import stated_unit
from stockbook.runtime.sentences import _
from stockbook.runtime.words import plain_digits, spans
from stockbook.stocks.year import Inputs

RELEASES = InputTable(
    "releases",
    [
        YEAR,
        Column("share", unit="ratio", optional=True, also=("混入率", "放流魚割合", "割合")),
        Column("number", optional=True, model_converts=True, also=("放流由来尾数", "尾数")),
    ],
    optional=True,
)
RECENT_YEARS = 5


def _columns(table: pd.DataFrame) -> pd.DataFrame:
    return table.reindex(columns=["year", "share", "number"])


def check_releases(inputs: Inputs) -> None:
    """Refuse a table that could not be right, whatever the recruits are."""
    if (table := inputs.tables.get("releases")) is None:
        return
    if not {"share", "number"} & set(table):
        cause = _("needs a column 'share' or 'number'")
        raise InputError(f"{where(table)}: {cause}")
    stated_unit(table, "number", "number")
    given, problems = _columns(table), Problems()
    for row in given.index[given["share"].notna() & given["number"].notna()][:1]:
        cause = _("has both a share and a number; keep one")
        problems.append(f"{where(table, row)}: {cause}")
    for row in given.index[given["share"] >= 1][:1]:
        cause = _(
            """the share is {value}, so the releases are not below the recruits. For percentages,
            head it 'share (%)'""",
            value=f"{given['share'][row]:g}",
        )
        problems.append(f"{where(table, row)}: {cause}")
    problems.raise_any()


def _shares(table: pd.DataFrame, recruits: pd.Series, fish_per_unit: float) -> pd.Series:
    """Return the hatchery's share of the recruits in each year of the table, or NaN if unknown."""
    given, unit = _columns(table), stated_unit(table, "number", "number")
    number = given["number"] * (unit.size / fish_per_unit if unit else 1)
    all_recruits = given["year"].map(recruits)
    for row in given.index[number >= all_recruits][:1]:
        cause = _(
            """the releases of {year}, {number}, are not below all of its recruits, {recruits}. Give
            those that lived to recruit, in the unit of the recruits""",
            year=given["year"][row],
            number=plain_digits(number[row]),
            recruits=plain_digits(all_recruits[row]),
        )
        raise InputError(f"{where(table, row)}: {cause}")
    return given["share"].fillna(number / all_recruits).set_axis(given["year"])


def releases_of(inputs: Inputs, recruits: pd.Series, fish_per_unit: float) -> Releases | None:
    """Return a stock's past and future hatchery fish, or None. `recruits` are by year."""
    table, future = inputs.tables.get("releases"), inputs.assumptions.future_releases
    if table is None or table.empty:
        return Releases(0 * recruits, future, []) if future else None
    given, warnings = _shares(table, recruits, fish_per_unit), []
    share = given.reindex(recruits.index)
    if len(lacking := share.index[share.isna() & (share.index >= given.index.min())]):
        warnings.append(
            _(
                "No releases are given for {years}, so those recruits count as all wild.",
                years=spans(lacking),
            )
        )
    if len(stray := np.setdiff1d(given.index, recruits.index)):
        warnings.append(
            _(
                "The releases of {years} are not used, since those recruits are not estimated.",
                years=spans(stray),
            )
        )
    share = share.fillna(0)
    recent = float((share * recruits).tail(RECENT_YEARS).mean())
    return Releases(share, recent if future is None else future, warnings)
