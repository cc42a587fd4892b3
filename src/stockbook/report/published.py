"""Tables that a stock keeps for comparison only: published values, and a simulation's truth."""

from collections.abc import Sequence

import pandas as pd

from stockbook.inputs import AGE, YEAR, Column
from stockbook.stocks.fit import Fit
from stockbook.stocks.official import comparison_table


def numbers(*names: str) -> list[Column]:
    """Columns of any numbers."""
    return [Column(name, "number") for name in names]


def labels(*names: str) -> list[Column]:
    """Columns of text, which together tell the rows apart."""
    return [Column(name, "label", key=True) for name in names]


def truth(fit: Fit) -> pd.DataFrame | None:
    """Return the `quantity`, `group`, `year` and `value` of a simulated stock's truth, or None."""
    table = comparison_table(
        fit.inputs,
        "truth",
        YEAR,
        Column("quantity", "label", key=True),
        Column("group", "label", key=True, totals=True),
        *numbers("value"),
    )
    return None if table is None else table[table["year"] <= fit.year]


def published(
    fit: Fit,
    name: str,
    *,
    keys: Sequence[str],
    text: Sequence[str] = (),
    values: Sequence[str] = (),
    optional: Sequence[str] = (),
) -> pd.DataFrame | None:
    """Return a table of the stock's folder that is only for comparison, or None if it has none.

    Name its columns by their kind: `keys`, which are text and tell the rows apart, or are `year` or
    `age`; other `text`; `values`, which are numbers; and `optional` ones.
    """
    known = {"year": YEAR, "age": AGE}
    columns = [known.get(one) or labels(one)[0] for one in keys]
    columns += [Column(one, "label") for one in text]
    columns += numbers(*values)
    columns += [Column(one, "number", optional=True) for one in optional]
    return comparison_table(fit.inputs, name, *columns)
