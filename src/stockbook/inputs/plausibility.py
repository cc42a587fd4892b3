"""Values that can be read, but are probably wrong. Each warns until stock.yml confirms it."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np
import pandas as pd

from stockbook.runtime.digits import plain_digits
from stockbook.runtime.messages import (
    Message,
)
from stockbook.runtime.sentences import N_, _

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
