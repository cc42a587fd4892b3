"""What a sentence says of a series: its latest value, and anything in it that stands out."""

import numpy as np
import pandas as pd

from stockbook.advice.assessment import TimeSeries
from stockbook.runtime.sentences import _
from stockbook.runtime.words import interval, listed, number, percent, plain, standing

SWING = 1.5
"""A series turns where it has moved by this factor on both sides."""
STRONG, NEIGHBOURS, MOST_NAMED = 2.5, 3, 3
"""A strong year class is so many times the median of so many years on each side of it, and
is in the largest quarter of all."""


def latest_in_words(
    series: TimeSeries, coverage: float | None = None, *, ranked: bool = False
) -> str:
    """Return a sentence on a series' last value, with its interval of this `coverage`.

    It says where that value stands in the series if it is a record, or if `ranked`.
    """
    row, amount = series.rows.iloc[-1], series.amount(series.last)
    if coverage and pd.notna(row.get("lower")):
        ends = {"amount": amount, "level": percent(coverage), "ends": interval(row, series.per)}
        amount = _("{amount} ({level} interval {ends})", **ends)
    blanks = {"quantity": plain(series.label), "year": row.name, "amount": amount}
    if ranked or not series.values.min() < series.last < series.values.max():
        stands = standing(series.values)
        return _("{quantity} in {year} is {amount}, {standing}.", standing=stands, **blanks)
    return _("{quantity} in {year} is {amount}.", **blanks)


def last_turn(values: pd.Series) -> int | None:
    """Return the year of the latest peak or trough that the series has since left behind."""
    values = values[values > 0]
    turn, direction = None, 0
    low = high = values.index[0] if len(values) else None
    for year, value in values.items():
        low = year if value < values[low] else low
        high = year if value > values[high] else high
        if direction <= 0 and value >= SWING * values[low]:
            turn, direction, high = low if direction else None, 1, year
        elif direction >= 0 and value <= values[high] / SWING:
            turn, direction, low = high if direction else None, -1, year
    return turn


def turn_in_words(series: TimeSeries) -> str:
    """Return a sentence on a series' last turning point, or "" if it has none."""
    if (year := last_turn(series.values)) is None:
        return ""
    blanks = {"year": year, "amount": series.amount(series.values[year])}
    if series.last > series.values[year]:
        return _("It last turned in {year}, at a low of {amount}.", **blanks)
    return _("It last turned in {year}, at a peak of {amount}.", **blanks)


def strong_years(recruits: pd.Series) -> pd.Series:
    """Return, by year, how many times their neighbours the largest strong year classes are."""
    steps = [step for step in range(-NEIGHBOURS, NEIGHBOURS + 1) if step]
    around = pd.DataFrame({step: recruits.shift(step) for step in steps}).median(axis=1)
    ratios = (recruits / around).replace(np.inf, np.nan)
    is_strong = (ratios >= STRONG) & (recruits >= recruits.quantile(0.75))
    return ratios[recruits[is_strong].nlargest(MOST_NAMED).index.sort_values()]


def strong_years_in_words(recruits: pd.Series) -> str:
    """Return a sentence on the years of strong recruitment, or "" if none stands out."""
    if (ratios := strong_years(recruits)).empty:
        return ""
    return _(
        "Recruitment was strong in {years}, at {ratios} times that of the years around.",
        years=listed(ratios.index),
        ratios=listed(number(ratio, 1) for ratio in ratios),
    )


def in_words(
    series: TimeSeries, coverage: float | None = None, *, is_size: bool = False
) -> list[str]:
    """Return the latest value, and any strong recruitment or, for the stock's size, turning
    point."""
    if series.rows.empty:
        return []
    if series.quantity == "recruits":
        return [latest_in_words(series, coverage), strong_years_in_words(series.values)]
    return [latest_in_words(series, coverage), turn_in_words(series) if is_size else ""]
