"""Numbers and verdicts as a sentence gives them."""

import math
import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from .languages import ShownUnit, current
from .sentences import Amount, _, with_commas

DASH = "–"
TREND_YEARS, STEADY = 5, 0.03


def plain_digits(value: float, significant: int = 6) -> str:
    """Return a number as "1,368,763" or "0.0000175": no exponent, and every digit before the
    point."""
    if not value or not math.isfinite(value):
        return f"{value:zg}"
    decimals = max(significant - 1 - math.floor(math.log10(abs(value))), 0)
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def rounded(value: float, significant: int = 5) -> float:
    """Return a value to so many significant digits, as a simulated table has them."""
    return float(f"{value:.{significant}g}")


def plain(text: object) -> str:
    """Users' text, escaped so that Markdown shows it as it is."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(str(text).split()))


def number(value: float | None, decimals: int | None = None) -> str:
    """Return a number to so many decimals or to three significant digits, or a dash for none."""
    if value is None or pd.isna(value) or not math.isfinite(value):
        return DASH
    if decimals is None:
        if value and not 1e-5 <= abs(value) < 1e12:
            return f"{value:.2e}".replace("-", "−")
        decimals = max(2 - math.floor(math.log10(abs(float(f"{value:.3g}")))), 0) if value else 0
    return f"{value:z,.{decimals}f}".replace("-", "−")


def percent(share: float, decimals: int = 0, *, signed: bool = False) -> str:
    """A share such as 0.25, as "25%". If `signed`, a rise has its plus sign."""
    text = number(100 * share, decimals)
    if text == DASH:
        return text
    return f"+{text}%" if signed and share > 0 else f"{text}%"


def shown_unit(unit: str) -> ShownUnit:
    """What the report writes for one of the fit's units, which may be translated already."""
    replaced = (shown for own, shown in current().units.items() if unit in (own, _(own)))
    return next(replaced, ShownUnit(unit, 1.0))


def amount(value: float, unit: str = "t", digits: str = "") -> str:
    """Return a value that is in the fit's `unit`, written in the unit that the report shows.

    It fills a blank such as "{catch}", and also one such as "{tonnes} t" that spells out its unit.
    `digits` is the number as it is written in the fit's unit, if not to three digits.
    """
    if np.isnan(value):
        return DASH
    name, size = shown_unit(unit)
    bare = digits or number(value)
    text = _("{value} {unit}", value=bare if size == 1 else number(value / size), unit=_(name))
    made = Amount.made_by(text, amount, value, unit, digits)
    made.unit, made.bare, made.is_converted = unit, bare, size != 1
    return made


def chance(share: float) -> str:
    """A probability from a finite number of draws, which never shows certainty."""
    if share > 0.99:
        return _("over 99%")
    if share < 0.01:
        return _("under 1%")
    return percent(share)


def interval(row: pd.Series, per: float = 1.0) -> str:
    """The ends of the interval in one row of estimates, divided by `per`."""
    lower, upper = number(row["lower"] / per), number(row["upper"] / per)
    return _("{lower} to {upper}", lower=lower, upper=upper)


def span(years: tuple[int, int]) -> str:
    """The first and last years, or the one year if they are the same."""
    return (
        str(years[0])
        if years[0] == years[1]
        else _("{first}–{last}", first=years[0], last=years[1])
    )


def listed(items: Iterable[object]) -> str:
    """Return a list such as "a, b and c"."""
    words = [item if isinstance(item, str) else str(item) for item in items]
    if len(words) < 2:
        return words[0] if words else ""
    return _("{others} and {last}", others=with_commas(words[:-1]), last=words[-1])


def quoted(words: str) -> str:
    """A name or a heading, for use inside a sentence."""
    return _("“{words}”", words=words)


def standing(series: pd.Series) -> str:
    """Return words on where the last value stands in a series indexed by year."""
    last, first_year = series.iloc[-1], series.index[0]
    if last <= series.min():
        return _("the lowest since the series began in {year}", year=first_year)
    if last >= series.max():
        return _("the highest since the series began in {year}", year=first_year)
    share = percent(last / series.max())
    return _("{share} of its peak in {year}", share=share, year=series.idxmax())


def trend(series: pd.Series) -> str:
    """Over the last five years: stable unless the slope exceeds 3% a year.

    It is empty if those years have fewer than three values.
    """
    recent = series[series.index > series.index[-1] - TREND_YEARS]
    if len(recent) < 3:
        return ""
    if recent.all():
        slope = np.polyfit(recent.index, np.log(recent.to_numpy()), 1)[0]
    else:  # a zero has no logarithm, so the slope of a straight line is set against the mean
        slope = np.polyfit(recent.index, recent.to_numpy(), 1)[0] / (recent.mean() or 1)
    if abs(slope) <= STEADY:
        return _("stable")
    return _("increasing") if slope > 0 else _("decreasing")


def trend_with_years(series: pd.Series) -> str:
    """Return the `trend` with the years that it is over, or "" if there is none."""
    if not (word := trend(series)):
        return ""
    years = series.index[series.index > series.index[-1] - TREND_YEARS]
    return _("{trend} over {years}", trend=word, years=span((years[0], years[-1])))


def spans(years: Iterable[int]) -> str:
    """Years in rising order, as in "1990–1993, 1997"."""
    each = np.fromiter(years, int)
    runs = np.split(each, np.flatnonzero(np.diff(each) > 1) + 1)
    return with_commas(span((run[0], run[-1])) for run in runs)
