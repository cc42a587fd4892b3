"""The type-2 rule: the recent catch, raised or cut by the level of the index."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from stockbook.advice.forecast import ABC_AFTER
from stockbook.advice.rule import beta_in
from stockbook.inputs.equations import USUAL, Equations

from .assumptions import Assumptions
from .data import Series


def levels(index: pd.Series) -> pd.Series:
    """D = Φ((index - mean) / sample SD), from 0 to 1, for each year."""
    return ndtr((index - index.mean()) / index.std(ddof=1))


def index_at(level: float, index: pd.Series) -> float:
    """The value of the index that has this level."""
    return float(index.mean() + ndtri(level) * index.std(ddof=1))


def yearly_changes(index: pd.Series) -> pd.Series:
    """2 |I[t] - I[t-1]| / (I[t] + I[t-1]), without pairs of zeros or those with a missing year."""
    before = index.rename(lambda year: year + 1)
    return (2 * (index - before).abs() / (index + before)).dropna()


def annual_variation(index: pd.Series) -> float:
    """AAV: the mean yearly change. If there is none, values count as neighbours across gaps."""
    changes = yearly_changes(index)
    if changes.empty:
        changes = yearly_changes(index.reset_index(drop=True))
    return float(changes.mean())


def catch_multiplier(level: float, variation: float, keys: Assumptions, beta: float) -> float:
    """β exp(k (D - target)), where k is δ1 down to the limit, and grows without end at the ban."""
    if level <= keys.ban:
        return 0.0
    slope, extra_slope, noise_weight = keys.delta
    if level < keys.limit:
        shortfall = (keys.limit - level) / (level - keys.ban)
        slope += extra_slope * (1 + variation**2) ** noise_weight * shortfall
    return beta * float(np.exp(slope * (level - keys.target)))


def multipliers(
    at: np.ndarray, variation: float, keys: Assumptions, beta: float, own: Equations
) -> np.ndarray:
    """Of the recent catch, at each of some levels: by the stock's own rule, if it has one."""
    usual = np.array([catch_multiplier(level, variation, keys, beta) for level in at])
    return own.use("harvest_rule", usual, at, keys, beta)


class Applied(NamedTuple):
    """The rule, applied to the data up to one year."""

    abc_year: int
    level: float
    variation: float
    recent_catch: float
    """Tonnes: the mean of those of the last five years that are known."""
    multiplier: float

    @property
    def abc(self) -> float:
        """Tonnes."""
        return self.multiplier * self.recent_catch


def apply(series: Series, keys: Assumptions, year: int, own: Equations = USUAL) -> Applied | None:
    """None if the data are too few, or if the index has never changed and so has no level."""
    if not series.are_enough or series.abundance.nunique() == 1:
        return None
    level, variation = levels(series.abundance).iloc[-1], annual_variation(series.abundance)
    beta = beta_in(keys.beta, year + ABC_AFTER)
    multiplier = multipliers(np.array([level]), variation, keys, beta, own).item()
    return Applied(year + ABC_AFTER, level, variation, series.recent_catch.mean(), multiplier)
