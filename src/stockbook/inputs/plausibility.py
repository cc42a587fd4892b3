"""Values that can be read, but are probably wrong. Each warns until stock.yml confirms it."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import AfterValidator

from stockbook.runtime.messages import DATA, Message
from stockbook.runtime.sentences import N_, _, paragraph, with_commas
from stockbook.runtime.words import plain_digits

from .account import at_row
from .columns import InputTable
from .folder import Folder
from .values import fold

NEIGHBOURS = 4
SCATTERS = 7
"""How many times its series' usual scatter a value must stray, on the log scale."""
ALWAYS_FAR = 200
"""However noisy the series, so that a slip of 1,000 times is found."""
YEARS_APART, DAYS_APART = 5, 60
ZERO_CATCH = N_(
    """A zero is fitted as an unknown catch, so F is not brought down. If nothing was caught, \
set catch_limit to the smallest catch that would have been recorded."""
)


def figure(value: float) -> str:
    """To three significant digits, and without an exponent."""
    return plain_digits(float(f"{value:.3g}"))


def out_of_scale(
    key: str, value: float, own: pd.Series, unit: str, lowest: float, highest: float
) -> str:
    """Whole sentences if an amount in stock.yml is outside a range, and otherwise nothing.

    `own` are the stock's own amounts of that kind. Zero is the same in any unit, so it passes.
    """
    if not (0 < value < lowest or value > highest):
        return ""
    return _(
        "'{key}' is {value}, where this stock's own is {own}. Is its unit {unit}?",
        key=key,
        value=plain_digits(value),
        own=_("{lowest} to {highest}", lowest=figure(own.min()), highest=figure(own.max()))
        if own.nunique() > 1
        else figure(own.max()),
        unit=_(unit),
    )


def high_catch_limit(limit: float, catches: pd.Series, unit: str) -> Iterator[Message]:
    """`catch_limit` stands for a catch too small to record, so most records should exceed it."""
    caught = catches[catches > 0]
    if reason := out_of_scale("catch_limit", limit, caught, unit, 0, caught.median()):
        yield Message("warning", "catch_limit", reason)


def outside_range(
    frame: pd.DataFrame, column: str, lowest: float, highest: float, reason: str
) -> Iterator[Message]:
    """One doubt for all the values outside a range, which is in the column's unit."""
    if column in frame:
        rows = frame[(frame[column] < lowest) | (frame[column] > highest)]
        if len(rows):
            yield Message("warning", column, reason, rows=rows)


def differ(one: float, other: float, factor: float) -> bool:
    """Whether either is over `factor` times the other. False if either is missing."""
    return bool(one > factor * other or other > factor * one)


def each_series(frame: pd.DataFrame, keys: Sequence[str]) -> Iterator[pd.DataFrame]:
    """The rows of each series, in order of time."""
    clock = [name for name in ("year", "date", "day") if name in frame]
    ordered = frame.sort_values(clock, kind="stable") if clock else frame
    if present := [key for key in keys if key in frame]:
        for _labels, rows in ordered.groupby(present, dropna=False, sort=False):
            yield rows
    else:
        yield ordered


def level_nearby(values: np.ndarray) -> np.ndarray:
    """For each value, the median of the nearest others."""
    positions = np.arange(len(values))[:, None]
    width = min(NEIGHBOURS + 1, len(values))
    windows = (positions - NEIGHBOURS // 2).clip(0, len(values) - width) + np.arange(width)
    others = windows[windows != positions].reshape(len(values), width - 1)
    return np.median(values[others], axis=1)


def far_from_series(
    frame: pd.DataFrame, column: str, keys: Sequence[str], factor: float
) -> Iterator[Message]:
    """Single values, and lasting jumps, of over `factor` times. A noisy series is allowed more."""
    if column not in frame:
        return
    for series in each_series(frame[frame[column] > 0], keys):
        if len(series) < NEIGHBOURS:
            continue
        logs = np.log(series[column].to_numpy())
        strays = logs - level_nearby(logs)
        limit = np.clip(SCATTERS * np.median(np.abs(strays)), np.log(factor), np.log(ALWAYS_FAR))
        far = np.abs(strays) > limit
        # A far value drags its neighbours' level along, so they are judged again without it.
        if far.any() and (~far).sum() >= NEIGHBOURS - 1:
            positions = np.arange(len(logs))
            strays = np.where(far, logs - np.interp(positions, positions[~far], logs[~far]), 0)
        for position in np.flatnonzero(np.abs(strays) > limit):
            nearby = figure(np.exp(logs[position] - strays[position]))
            reason = _(
                "That is far from the values around it, which are about {level}.", level=nearby
            )
            yield Message("warning", column, reason, rows=series.iloc[[position]])
        if not far.any():
            yield from _jumps(series, column, limit)


def _jumps(series: pd.DataFrame, column: str, limit: float) -> Iterator[Message]:
    logs = np.log(series[column].to_numpy())
    for position in np.flatnonzero(np.abs(np.diff(logs)) > limit) + 1:
        before = np.median(logs[:position][-NEIGHBOURS:])
        after = np.median(logs[position:][:NEIGHBOURS])
        if abs(after - before) > limit:
            reason = _(
                "The series jumps here from about {level} and stays. Has its unit changed?",
                level=figure(np.exp(before)),
            )
            yield Message("warning", column, reason, rows=series.iloc[[position]])


def _stragglers(times: pd.Series, apart: float) -> pd.Series:
    """Whether each time is one of at most two that a long gap cuts off from all the rest."""
    distinct = np.unique(times)
    if len(distinct) < 4:
        return times.isin([])
    gaps = np.diff(distinct)
    is_long = gaps > max(apart, 4 * np.median(gaps))
    runs = np.split(distinct, np.flatnonzero(is_long) + 1)
    if max(map(len, runs)) <= 2:
        return times.isin([])
    return times.isin([time for run in runs if len(run) <= 2 for time in run])


def isolated_times(frame: pd.DataFrame, *, activity: str = "catch") -> Iterator[Message]:
    """A year or a date that stands alone is usually a slip of the keyboard.

    If the table has the column `activity`, only dates on which it is above zero are judged:
    a closed season is rightly one row without a catch.
    """
    if "year" in frame:
        for _year, rows in frame[_stragglers(frame["year"], YEARS_APART)].groupby("year"):
            yield Message(
                "warning", "year", _("That is far from the table's other years."), rows=rows
            )
    if "date" in frame:
        active = frame[frame[activity] > 0] if activity in frame else frame
        days = active["date"].map(date.toordinal)
        for _date, rows in active[_stragglers(days, DAYS_APART)].groupby("date"):
            yield Message(
                "warning", "date", _("That is far from the table's other dates."), rows=rows
            )


# Warnings about doubtful values, with their place, unless `confirmed` in stock.yml lists them.


MOST_OF_A_TABLE = 5
MOST_ROWS_NAMED = 6


def _says_what(entry: dict[str, object]) -> dict[str, object]:
    if "table" not in entry and set(entry) != {"assumption"}:
        example = "{table: catch, year: 2020}"
        raise ValueError(_("needs a table or an assumption, as in {example}", example=example))
    return entry


Confirmation = Annotated[dict[str, int | float | date | str], AfterValidator(_says_what)]
"""A table and any of its columns, which confirm each row that agrees with all; or an assumption."""


def _agrees(cell: object, given: object) -> bool:
    if isinstance(cell, int | float) and isinstance(given, int | float):
        return math.isclose(cell, given, rel_tol=1e-9)
    return fold(cell) == fold(given)


def _confirms(entry: Confirmation, table: str, row: Mapping[str, object]) -> bool:
    if "table" not in entry:
        return False
    cells = {**row, "table": table}
    return all(key in cells and _agrees(cells[key], given) for key, given in entry.items())


def _as_yaml(cell: object) -> str:
    if isinstance(cell, int | float):
        return f"{cell:.12g}"
    text = str(cell)
    return text if text.isidentifier() else json.dumps(text, ensure_ascii=False)


def _entry_for(column: str, rows: pd.DataFrame, keys: Sequence[str]) -> str:
    """The narrowest line for stock.yml that confirms all of these rows."""
    cells: dict[str, object] = {"table": rows.attrs["table"]}
    for name in (*keys, column):
        if name in rows and rows[name].notna().all() and rows[name].nunique() == 1:
            cells[name] = rows[name].tolist()[0]
    return "{" + ", ".join(f"{name}: {_as_yaml(cell)}" for name, cell in cells.items()) + "}"


def _warning(doubt: Message, rows: pd.DataFrame, keys: Sequence[str], file: str) -> Message:
    first = rows.to_dict("records")[0]
    labels = [str(first[key]) for key in keys if key != doubt.subject and pd.notna(first.get(key))]
    place = at_row(file, first["row"])
    if labels:
        place = _("{place} ({labels})", place=place, labels=with_commas(labels))
    value = _as_yaml(first[doubt.subject]).strip('"')
    sentences = [
        _("{place}: {name} is {value}.", place=place, name=doubt.subject, value=value),
        doubt.text,
    ]
    others = sorted(set(rows["row"]) - {first["row"]})
    if len(others) > MOST_ROWS_NAMED:
        sentences.append(_("The same doubt holds for {count} more rows.", count=len(others)))
    elif others:
        sentences.append(_("Rows with the same doubt: {rows}.", rows=with_commas(others)))
    entry = _entry_for(doubt.subject, rows, keys)
    remedy = _("If that is right, list {entry} under 'confirmed' in stock.yml.", entry=entry)
    return Message("warning", DATA, paragraph(*sentences), remedy)


def unconfirmed(
    doubts: Iterable[Message],
    confirmed: Sequence[Confirmation],
    tables: Sequence[InputTable],
    folder: Folder,
) -> list[Message]:
    """Return the warnings about rows that are not confirmed, each naming its file and row."""
    keys = {table.name: [one.name for one in table.columns if one.key] for table in tables}
    by_file: dict[str, list[Message]] = {}
    for doubt in doubts:
        if (rows := doubt.rows) is None:
            continue
        table = rows.attrs["table"]
        open_rows = [
            not any(_confirms(entry, table, row) for entry in confirmed)
            for row in rows.to_dict("records")
        ]
        if any(open_rows):
            file = folder.relative(rows.attrs["path"])
            warning = _warning(doubt, rows[open_rows], keys[table], file)
            by_file.setdefault(file, []).append(warning)
    warnings = []
    for file, found in by_file.items():
        warnings += found[:MOST_OF_A_TABLE]
        if len(found) > MOST_OF_A_TABLE:
            more = _(
                "{file} has further doubts ({count}), shown once these are answered.",
                file=file,
                count=len(found) - MOST_OF_A_TABLE,
            )
            warnings.append(Message("warning", DATA, more))
    return warnings
