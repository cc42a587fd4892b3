"""Numbers and verdicts for prose."""

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

DASH = "–"
TREND_YEARS, STEADY = 5, 0.03


def plain(text: Any) -> str:
    """Users' text, escaped so that Markdown shows it as it is."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(str(text).split()))


def number(value: Any, decimals: int | None = None) -> str:
    """To so many decimals, or else to three significant digits. A dash if there is none."""
    if value is None or pd.isna(value) or not math.isfinite(value):
        return DASH
    if decimals is None:
        if value and not 1e-5 <= abs(value) < 1e12:
            return f"{value:.2e}".replace("-", "−")
        decimals = max(2 - math.floor(math.log10(abs(float(f"{value:.3g}")))), 0) if value else 0
    return f"{value:z,.{decimals}f}".replace("-", "−")


def percent(share: float, decimals: int = 0, *, signed: bool = False) -> str:
    text = number(100 * share, decimals)
    return text if text == DASH else "+" * (signed and share > 0) + text + "%"


def chance(share: float) -> str:
    """A probability from a finite number of draws, which never shows certainty."""
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else percent(share)


def interval(row: Any) -> str:
    return f"{number(row['lower'])} to {number(row['upper'])}"


def span(years: tuple[int, int]) -> str:
    return str(years[0]) if years[0] == years[1] else f"{years[0]}–{years[1]}"


def listed(items: Iterable[Any]) -> str:
    words = [str(item) for item in items]
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def standing(series: pd.Series) -> str:
    """Where the last value stands in a series indexed by year."""
    last, since = series.iloc[-1], f"since the series began in {series.index[0]}"
    if last <= series.min():
        return f"the lowest {since}"
    if last >= series.max():
        return f"the highest {since}"
    return f"{percent(last / series.max())} of its peak in {series.idxmax()}"


def trend(series: pd.Series) -> str:
    """Over the last five years: stable unless the log-linear slope exceeds 3% a year."""
    recent = series.tail(TREND_YEARS)
    slope = np.polyfit(recent.index, np.log(recent.to_numpy()), 1)[0]
    return "stable" if abs(slope) <= STEADY else "increasing" if slope > 0 else "decreasing"
