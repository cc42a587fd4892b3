"""Turn a catch that is given in parts, such as fleets or quarters, into one value for each year."""

import re

import numpy as np
import pandas as pd

from stockbook.runtime.errors import InputError
from stockbook.runtime.sentences import _
from stockbook.runtime.words import spans

from . import limits
from .account import Account, in_quotes
from .columns import InputTable
from .conversion import to_15_digits
from .meanings import meanings
from .totals import (
    SOUNDS_LIKE_A_TOTAL,
    agreement,
    is_subtotal,
    last_digit,
    not_the_sum,
    rounding_error,
)
from .values import fold

# Columns with such words are two estimates of one catch, which must not be added.
_A_VERSION = re.compile(
    r"(?<![a-z])(official|(un)?corrected|reported|estimated?|revised|adjusted|old|new|previous"
    r"|original|final|provisional|preliminary|ices|fao|wg|base|alt|scenario|v\d|(19|20)\d\d)(?![a-z])"
    r"|旧|前回|今回|昨年|修正|補正|改訂|暫定|確定|速報|推定|統計"
)


def _no_whole(parts: pd.DataFrame, place: str) -> InputError:
    message = _(
        """{place}: none of {names} is plainly the whole catch. Head the whole catch 'total', or
        add a 'total' that is their sum""",
        place=place,
        names=in_quotes(parts.columns),
    )
    return InputError(message)


def _check_total(whole: str, parts: pd.DataFrame, rows: pd.Series, account: Account) -> None:
    """A total may exceed the parts that are listed. One that is mostly their sum must always be."""
    total, others = parts[whole].to_numpy(), parts.drop(columns=whole).to_numpy()
    step, summed = last_digit(parts.to_numpy()), np.nansum(others, axis=1)
    slack = np.maximum(rounding_error(total, others, step), 0.001 * total)
    fit = agreement(total, others, step)
    if fit.equal > 0.6 * fit.compared:
        wrong = (summed > 0) & (total < summed - slack)
        wrong |= (total > summed + slack) & np.isfinite(others).all(axis=1)
    else:
        wrong = np.zeros(len(total), bool)
        meant = meanings(parts.columns)
        has_removals = "removals" in meant.values()
        least = summed if has_removals else np.nan_to_num(others).max(axis=1)
        if (total < least - slack).any() or (has_removals and meant[whole] != "total"):
            raise _no_whole(parts, account.place(rows.min()))
    for position in np.flatnonzero(wrong | (np.isnan(total) & (summed > 0))):
        place = account.place(rows.iloc[position])
        account.problems.append(not_the_sum(place, whole, total[position], summed[position]))


def _whole_among(parts: pd.DataFrame, side_by_side: bool, row: int, account: Account) -> str | None:
    """The label of the whole catch, or None if all are parts to add. Raises InputError if unsure.

    Series that stand `side_by_side` may be anything, where the labels of a fleet column are fleets.
    """
    meant, step = meanings(parts.columns), last_digit(parts.to_numpy())
    for kind in ("total", "catch"):
        if len(wholes := [label for label in meant if meant[label] == kind]) == 1:
            return wholes[0]
        if wholes:
            raise _no_whole(parts, account.place(row))
    matrix = parts.to_numpy()
    sums = [
        label
        for label in parts
        if agreement(parts[label].to_numpy(), parts.drop(columns=label).to_numpy(), step).is_total
    ]
    if sums and (meant[sums[0]] == "landings" or SOUNDS_LIKE_A_TOTAL.search(fold(sums[0]))):
        return sums[0]
    # Where a catch was divided in fixed shares, one share may equal some others by chance.
    has_fixed_shares = (parts.div(parts.sum(axis=1, skipna=False), axis=0).std() < 0.001).all()
    has_sums = sums or any(is_subtotal(matrix, position, step) for position in range(len(meant)))
    are_versions = "landings" in meant.values() or any(map(_A_VERSION.search, map(fold, meant)))
    if (has_sums and not has_fixed_shares) or (side_by_side and are_versions):
        raise _no_whole(parts, account.place(row))
    for label in sums:
        warning = _(
            """{place}: '{label}' equals the sum of the others, and is added to them. If it is
            their total, head it 'total'.""",
            place=account.place(row),
            label=label,
        )
        account.warnings.append(warning)
    return None


def _check_complete(parts: pd.DataFrame, rows: pd.Series, account: Account) -> None:
    """A part that has no value counts as zero, which is wrong if its statistics are yet to come."""
    known = parts.notna().groupby("year").any()
    known = known[known.any(axis=1)]
    lacking = ~known
    if len(known) > 1 and len(late := known.columns[known.iloc[-2] & ~known.iloc[-1]]):
        problem = _(
            """{place}: the last year, {year}, has no catch for {names}. Write 0 if nothing was
            caught, or remove the year if it is not complete""",
            place=account.place(rows[rows.index.get_level_values("year") == known.index[-1]].min()),
            year=known.index[-1],
            names=in_quotes(late),
        )
        account.problems.append(problem)
    elif lacking.any(axis=None):
        warning = _(
            """{path}: the catch of {names} is missing in some of the years {years}, and counts as
            zero. If that is right, write 0.""",
            path=account.path,
            names=in_quotes(known.columns[lacking.any()]),
            years=spans(known.index[lacking.any(axis=1)]),
        )
        account.warnings.append(warning)


def _without(key: str, frame: pd.DataFrame, table: InputTable, account: Account) -> pd.DataFrame:
    """The frame with the parts under one key made into their whole."""
    amount = table.measured[0].name
    others = [name for name in frame if name not in (key, amount, "row")]
    if not frame.duplicated(others).any():
        return frame.drop(columns=key)
    limits.check_series(frame[key].nunique(), account.path)
    parts = frame.pivot(index=others, columns=key, values=amount)[frame[key].unique()]
    rows = frame.groupby(others)["row"].min()
    if whole := _whole_among(parts, key == table.series_key.name, rows.min(), account):
        _check_total(whole, parts, rows, account)
        catch = parts[whole]
        sentence = _(
            "{path}: '{whole}' is read as the whole catch, and {names} is not added to it.",
            path=account.path,
            whole=whole,
            names=in_quotes(parts.columns.drop(whole)),
        )
    else:
        _check_complete(parts, rows, account)
        catch = parts.sum(axis=1, min_count=1).map(to_15_digits)
        sentence = _(
            "{path}: the catches of {names} are added up in each year.",
            path=account.path,
            names=in_quotes(parts.columns),
        )
    account.converted.append(sentence)
    return pd.DataFrame({amount: catch, "row": rows}).reset_index()


def whole_catch(frame: pd.DataFrame, table: InputTable, account: Account) -> pd.DataFrame:
    """One row for each year: the table's own total if it has one, and else the sum of its parts."""
    for column in table.columns:
        if column.part and column.name in frame:
            labelled = frame.fillna({column.name: ""})
            frame = _without(column.name, labelled, table, account)
    return frame
