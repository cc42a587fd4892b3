"""Tables that a stock keeps for comparison only: published values, and a simulation's truth."""

import pandas as pd

from stockbook.inputs import YEAR, Column, InputTable, read_table
from stockbook.stocks.fit import Fit


def comparison_table(fit: Fit, name: str, *columns: Column) -> pd.DataFrame | None:
    """A table of the stock's folder, such as `published/forecast`, if it has one."""
    path = fit.inputs.folder.find(name, fit.year)
    return read_table(path, InputTable(name, columns)).drop(columns="row") if path else None


def numbers(*names: str) -> list[Column]:
    """Columns of any numbers."""
    return [Column(name, "number") for name in names]


def labels(*names: str) -> list[Column]:
    """Columns of text, which together tell the rows apart."""
    return [Column(name, "label", key=True) for name in names]


def truth(fit: Fit) -> pd.DataFrame | None:
    """Quantity, group, year and value, where the data are simulated."""
    table = comparison_table(
        fit,
        "truth",
        YEAR,
        Column("quantity", "label", key=True),
        Column("group", "label", key=True, totals=True),
        *numbers("value"),
    )
    return None if table is None else table[table["year"] <= fit.year]
