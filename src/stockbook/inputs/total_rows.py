"""Rows such as 計 under the ages, which are left out if they are the sum of the others."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockbook.runtime.sentences import _

from . import values
from .account import Account
from .cells import ColumnReader
from .columns import Column
from .observations import Record
from .totals import last_digit, not_the_sum, rounding_error
from .values import BadCell


def _total_label(record: Record, keys: Sequence[Column]) -> str:
    """The word for "total" among a record's keys, or nothing."""
    cells = (record.cells.get(key.name) for key in keys if not key.totals)
    return next((values.label(cell) for cell in cells if values.is_total(cell)), "")


def set_totals_apart(
    records: list[Record], columns: Sequence[Column]
) -> tuple[list[Record], list[tuple[str, Record]]]:
    """The records of data, and each total with its label. Only values that add up have totals."""
    if not any(column.additive for column in columns):
        return records, []
    keys = [column for column in columns if column.key]
    labelled = [(_total_label(record, keys), record) for record in records]
    data = [record for label, record in labelled if not label]
    return data, [(label, record) for label, record in labelled if label]


def check_total_rows(
    totals: Sequence[tuple[str, Record]],
    frame: pd.DataFrame,
    readers: Sequence[ColumnReader],
    account: Account,
) -> None:
    """Compare each total with the sum of the rows of `frame` that agree with it in other keys."""
    amount = next(reader for reader in readers if reader.column.additive)
    name, size = amount.column.name, amount.largest_factor
    step = last_digit(frame[name].to_numpy() / size)
    for label, record in totals:
        place = account.place(record.row)
        rows, year = frame, values.label(record.cells.get("year"))
        try:
            total = amount.read(record)
            for key in (reader for reader in readers if reader.column.key):
                cell = record.cells.get(key.column.name)
                if not values.is_total(cell) and not values.is_missing(cell):
                    rows = rows[rows[key.column.name] == key.read(record)]
                elif key.column.totals:
                    # A grand total beside yearly totals must not count them and their parts too.
                    is_total = rows[key.column.name].fillna("").map(values.is_total)
                    rows = rows[is_total] if is_total.any() else rows
        except BadCell as fault:
            account.problems.append(f"{place}: {fault.about(repr(label))}")
            continue
        parts = rows[name].clip(lower=0).to_numpy()  # SAM's -1 is a missing catch
        if isinstance(total, float):
            slack = size * rounding_error(np.array([total / size]), parts[None], step)[0]
            if abs(total - (summed := np.nansum(parts))) > slack + 1e-9 * total:
                named = f"{label} ({year})" if year and year != label else label
                account.problems.append(not_the_sum(place, named, total, summed))
    for label in dict(totals):
        sentence = _(
            "{path}: '{label}' is the sum of the others, and is left out.",
            path=account.path,
            label=label,
        )
        account.left_out.append(sentence)
