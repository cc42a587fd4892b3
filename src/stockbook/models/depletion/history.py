"""Across years: trends, and stock and recruitment. Equations are those of Hanyu's paper."""

from math import comb

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.signal import find_peaks

from stockbook.advice.curves import SHAPES, Curve

FEWEST_YEARS = 5


def reproductive_efficiency(next_initial: pd.Series, final: pd.Series) -> pd.Series:
    """Equation 92: the next year's initial stock, for each fish left at the end of this one."""
    return next_initial / final


def relative_efficiency(next_initial: pd.Series, expected_initial: float) -> pd.Series:
    """Equation 93: the next year's initial stock over the expected one, both in oku."""
    return next_initial / expected_initial


def runs_test(values: np.ndarray) -> float:
    """The exact chance of so few runs about the median: small where there is a trend."""
    above = values > np.median(values)
    high, low = np.count_nonzero(above), np.count_nonzero(~above)
    if not high:
        return np.nan

    def orders(high_runs: int, low_runs: int) -> int:
        return comb(high - 1, high_runs - 1) * comb(low - 1, low_runs - 1)

    observed_runs = 1 + np.count_nonzero(above[1:] != above[:-1])
    count = 0
    for runs in range(2, observed_runs + 1):
        fewer, more = runs // 2, (runs + 1) // 2
        count += orders(fewer, more) + orders(more, fewer)
    return count / comb(high + low, high)


def fit_curves(form: str, adults: np.ndarray, young: np.ndarray) -> list[Curve]:
    """Every local optimum of least squares on the natural scale, best first, with b above zero.

    There is none where b runs to the end of its range: the curve is then flat, or a line.
    """

    def shape(log_b: float) -> np.ndarray:
        return adults * SHAPES[form](adults / np.exp(log_b), np)

    def best_a(log_b: float) -> float:
        unscaled = shape(log_b)
        return unscaled @ young / max(unscaled @ unscaled, 1e-300)

    def squares(log_b: float) -> float:
        return ((young - best_a(log_b) * shape(log_b)) ** 2).sum()

    grid = np.log(np.geomspace(adults.min() / 1e3, adults.max() * 1e3, 300))
    closeness = [-squares(log_b) / (young @ young) for log_b in grid]
    peaks, _properties = find_peaks(closeness, prominence=1e-6)
    optima = [minimize_scalar(squares, bounds=grid[[peak - 1, peak + 1]]).x for peak in peaks]
    return [Curve(form, best_a(log_b), np.exp(log_b)) for log_b in sorted(optima, key=squares)]


def mean_square_error(curve: Curve, adults: np.ndarray, young: np.ndarray) -> float:
    """Of the young about the curve, to compare with their variance."""
    return np.mean((young - curve(adults)) ** 2)


def proportional(adults: np.ndarray, young: np.ndarray) -> Curve | None:
    """The line through the origin that both curves tend to, if it fits better than the mean."""
    line = Curve("beverton-holt", adults @ young / (adults @ adults), np.inf)
    return line if mean_square_error(line, adults, young) < young.var() else None
