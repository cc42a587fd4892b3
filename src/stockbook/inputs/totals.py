"""Keep a total from being counted twice, whether its values show it or its label does."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.runtime.sentences import _
from stockbook.runtime.words import plain_digits

from . import values
from .account import Account
from .cells import ColumnReader
from .columns import Column
from .observations import Record
from .values import BadCell, fold

SEVERAL = 3
MOST_LABELS = 200
MOST_LABELS_FOR_SUBTOTALS = 30
# Often a total, but その他計 or a single stock called "all" counts nothing twice.
SOUNDS_LIKE_A_TOTAL = re.compile(
    r"\b(total|all|overall)\b|(?<![推統設])計$|^全(国|県|域|海域)$|^総数$"
)
_A_MEAN = re.compile(r"mean|average|平 ?均値?")


class Agreement(NamedTuple):
    """How often one label's value is the sum of some others'."""

    compared: int
    """The cases, such as years, in which both are known."""
    equal: int
    """Those in which they agree, to within rounding."""
    telling: int
    """Equal, with at least two parts above zero."""
    precise: int
    """Telling, and to three digits or more, which chance seldom gives."""

    @property
    def is_total(self) -> bool:
        """Whether there is enough agreement to refuse the file."""
        return (self.telling >= SEVERAL or self.precise >= 2) and self.equal >= 0.9 * self.compared

    @property
    def is_doubtful(self) -> bool:
        """Whether there is enough agreement for a warning."""
        return (self.telling >= SEVERAL or self.precise >= 1) and self.equal > 0.6 * self.compared


def check_totals(frame: pd.DataFrame, columns: Sequence[Column], account: Account) -> None:
    """Refuse or doubt any label whose amounts are the sum of other labels."""
    keys = [column for column in columns if column.key]
    for amount in (column for column in columns if column.additive):
        for key in keys:
            others = [other.name for other in keys if other is not key]
            could_be_total = key.kind == "label" and not key.totals
            if could_be_total and others and 1 < frame[key.name].nunique() <= MOST_LABELS:
                _check_labels(frame, key, others, amount.name, account)


def _check_labels(
    frame: pd.DataFrame, key: Column, others: list[str], amount: str, account: Account
) -> None:
    first_rows = frame.groupby(key.name, sort=False)["row"].min()
    sums = frame.groupby([*others, key.name])[amount].sum(min_count=1)
    matrix = sums.unstack(key.name).reindex(columns=first_rows.index).to_numpy(float)
    step = last_digit(matrix)
    for position, (label, row) in enumerate(first_rows.items()):
        blanks = {"place": account.place(row), "name": key.name, "label": label}
        of_all = agreement(matrix[:, position], np.delete(matrix, position, axis=1), step)
        # One of a model's own classes may be a fixed share that happens to equal the rest.
        if not key.choices and (of_all.is_total or is_subtotal(matrix, position, step)):
            problem = _(
                """{place}: {name} '{label}' is the sum of others, so it would be counted twice;
                remove the totals""",
                **blanks,
            )
            account.problems.append(problem)
        elif _A_MEAN.fullmatch(fold(label)):
            problem = _(
                "{place}: {name} '{label}' would be added to the others; remove the means", **blanks
            )
            account.problems.append(problem)
        elif of_all.is_doubtful:
            warning = _(
                """{place}: {name} '{label}' equals the sum of the others in {equal} of {compared}
                cases. If it is a total, remove it, or it is counted twice.""",
                equal=of_all.equal,
                compared=of_all.compared,
                **blanks,
            )
            account.warnings.append(warning)
        elif SOUNDS_LIKE_A_TOTAL.search(fold(label)):
            warning = _(
                """{place}: {name} '{label}' sounds like a total. If it is one, remove it, or it is
                counted twice.""",
                **blanks,
            )
            account.warnings.append(warning)


def is_subtotal(matrix: np.ndarray, position: int, step: float) -> bool:
    """Whether one column is the sum of several that stand just before it, or just after."""
    labels = matrix.shape[1]
    if labels > MOST_LABELS_FOR_SUBTOTALS:
        return False
    before = [slice(start, position) for start in range(position - 1)]
    after = [slice(position + 1, end) for end in range(position + 3, labels + 1)]
    found = (agreement(matrix[:, position], matrix[:, run], step) for run in before + after)
    return any(some.is_total and some.precise >= SEVERAL for some in found)


def last_digit(matrix: np.ndarray) -> float:
    """The size of the last digit that the values are written to."""
    known = matrix[np.isfinite(matrix)]
    for decimals in range(6):
        if np.allclose(known, known.round(decimals), rtol=1e-12, atol=0):
            return 10.0**-decimals
    return 1e-6


def rounding_error(total: np.ndarray, parts: np.ndarray, step: float) -> np.ndarray:
    """How far rounding to `step` can move a sum. The total may be rounded to whole numbers."""
    known = np.count_nonzero(np.isfinite(parts), axis=1)
    return known * step / 2 + np.where(total % max(step, 1) == 0, max(step, 1), step) / 2


def agreement(total: np.ndarray, parts: np.ndarray, step: float) -> Agreement:
    """How often `total` is the sum of the columns of `parts`, which are rounded to `step`."""
    summed = np.nansum(parts, axis=1)
    above_zero = np.count_nonzero(parts > 0, axis=1)
    compared = np.isfinite(total) & (summed > 0)
    rounding = rounding_error(total, np.where(parts > 0, parts, np.nan), step)
    tolerance = np.clip(rounding, 0.001 * total, 0.02 * total)
    equal = compared & (np.abs(total - summed) <= tolerance)
    telling = equal & (above_zero >= 2)
    precise = telling & (total >= 100 * step)
    return Agreement(
        compared=int(compared.sum()),
        equal=int(equal.sum()),
        telling=int(telling.sum()),
        precise=int(precise.sum()),
    )


def not_the_sum(place: str, label: str, total: float, summed: float) -> str:
    """The refusal of a total that is missing, or is not the sum of its parts."""
    return _(
        "{place}: '{label}' is {total}, but its parts add up to {summed}",
        place=place,
        label=label,
        total=_("missing") if np.isnan(total) else plain_digits(total, 9),
        summed=plain_digits(summed, 9),
    )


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
