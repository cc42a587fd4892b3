"""A fit's series, and the names for them, as several of the exhibits need them."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from stockbook.report import Table
from stockbook.report.tables import YearRow, across_years
from stockbook.runtime.sentences import N_, _
from stockbook.stocks.laplace_fit import StateSpaceFit

from ..classes import FISHING_GROUPS, LABELS, SPAWNER
from ..fit import CrabFit

SEX_LABELS = {"male": N_("male"), "female": N_("female"), "total": N_("total")}
FEMALE_GROUP = FISHING_GROUPS.index("female")


def estimate(fit: CrabFit, quantity: str, group: str = "total") -> pd.Series:
    """The estimates by year, without their intervals."""
    return fit.series(quantity, group)["estimate"]


def named_series(fit: CrabFit, quantity: str, names: Mapping[str, str]) -> pd.DataFrame:
    """The series of several groups, with each group's entry of `names` in the column `name`."""
    return pd.concat(fit.series(quantity, group).assign(name=name) for group, name in names.items())


def spawner_m(fit: CrabFit) -> np.ndarray:
    """Natural mortality of mature females (per year), by year."""
    return fit.derived("m_by_class")[:, SPAWNER]


def m_groups(fit: StateSpaceFit) -> list[str]:
    """The groups of crabs that have a series of M of their own."""
    return list(fit.setup.quantities["m"].groups)


def table_by_class(
    caption: str, fit: CrabFit, values: np.ndarray, classes: Sequence[str], decimals: int
) -> Table:
    """A row for each of the `classes`, from `values` that are years by those classes."""
    rows = [
        YearRow((_(LABELS[name]),), pd.Series(column, fit.data.years), decimals)
        for name, column in zip(classes, values.T, strict=True)
    ]
    return across_years(caption, rows, [_("Sex and instar")])
