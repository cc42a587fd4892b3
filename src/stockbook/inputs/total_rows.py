"""Rows such as 計 under the ages, which are left out if they are the sum of the others."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockbook.runtime.digits import plain_digits
from stockbook.runtime.sentences import _

from . import values
from .account import Account
from .cells import ColumnReader
from .columns import Column
from .observations import Record
from .totals import last_digit, rounding_error
from .values import BadCell


def total_label(record: Record, columns: Sequence[Column]) -> str:
    """The word for "total" among a record's keys, if the table's values add up; else nothing."""
    if not any(column.additive for column in columns):
        return ""
    cells = (
        record.cells.get(column.name) for column in columns if column.key and not column.totals
    )
    return next((values.label(cell) for cell in cells if values.is_total(cell)), "")


def check_total_rows(
    totals: Sequence[Record], frame: pd.DataFrame, readers: Sequence[ColumnReader], account: Account
) -> None:
    """Compare each total with the sum of the rows of `frame` that agree with it in other keys."""
    columns = [reader.column for reader in readers]
    amount = next(reader for reader in readers if reader.column.additive)
    name, size = amount.column.name, amount.largest_factor
    step = last_digit(frame[name].to_numpy() / size)
    for record in totals:
        place, label = account.place(record.row), total_label(record, columns)
        rows, year = frame, values.label(record.cells.get("year"))
        try:
            total = amount.read(record)
            for key in (reader for reader in readers if reader.column.key):
                cell = record.cells.get(key.column.name)
                if not values.is_total(cell) and not values.is_missing(cell):
                    rows = rows[rows[key.column.name] == key.read(record)]
        except BadCell as fault:
            account.problems.append(f"{place}: {fault.about(repr(label))}")
            continue
        parts = rows[name].clip(lower=0).to_numpy()  # SAM's -1 is a missing catch
        if isinstance(total, float):
            slack = size * rounding_error(np.array([total / size]), parts[None], step)[0]
            if abs(total - np.nansum(parts)) > slack + 1e-9 * total:
                problem = _(
                    "{place}: '{label}' is {total}, but its parts add up to {summed}",
                    place=place,
                    label=f"{label} ({year})" if year and year != label else label,
                    total=plain_digits(total, 9),
                    summed=plain_digits(np.nansum(parts), 9),
                )
                account.problems.append(problem)
    for label in dict.fromkeys(total_label(record, columns) for record in totals):
        sentence = _(
            "{path}: '{label}' is the sum of the others, and is left out.",
            path=account.path,
            label=label,
        )
        account.left_out.append(sentence)
