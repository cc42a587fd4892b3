"""Body weights: the length-weight curve, and catches as numbers of fish.

Equations are those of Hanyu's paper.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from .assumptions import LengthWeight
from .season import LENGTHS, Season

FEWEST_WEIGHED = 5
OKU_PER_KG_AT_1G = 1e-5


class FittedCurve(NamedTuple):
    """A length-weight curve that was estimated from the samples."""

    curve: LengthWeight
    errors: np.ndarray
    """The standard errors of its intercept, slope and SD."""


def class_weights(intercept: float, slope: float) -> np.ndarray:
    """The curve in equation 63: grams of one fish in each length class."""
    return np.exp(intercept) * LENGTHS**slope


def condition_factor(intercept: float | pd.Series, slope: float | pd.Series) -> float | pd.Series:
    """Equation 94: a million times grams over cubic mm, for a fish of 75 mm."""
    return np.exp(intercept) * 75.0 ** (slope - 3) * 1e6


def fit_length_weight(season: Season) -> FittedCurve | None:
    """Equation 64 by least squares. None where the weighed samples cannot give a rising curve.

    That is the mode under the flat priors of equation 65, equation 66 and equation 67.
    """
    weighed = season.samples["mean_weight"].notna().to_numpy()
    counts = season.counts[weighed]
    log_grams = np.log(season.samples["mean_weight"].to_numpy()[weighed])
    shares = counts / counts.sum(axis=1, keepdims=True)
    if len(counts) < FEWEST_WEIGHED or np.ptp(shares @ LENGTHS) < 1:
        return None

    def residuals(coefficients: np.ndarray) -> np.ndarray:
        return np.log(shares @ class_weights(*coefficients)) - log_grams

    found = least_squares(residuals, [-14, 3.4], xtol=1e-12)
    intercept, slope = found.x
    if slope <= 0:
        return None
    freedom = len(log_grams) - 2
    sd = max(np.sqrt(2 * found.cost / freedom), 1e-3)
    unit_errors = np.sqrt(np.diag(np.linalg.inv(found.jac.T @ found.jac)))
    errors = sd * np.append(unit_errors, (2 * freedom) ** -0.5)
    return FittedCurve(LengthWeight(intercept=intercept, slope=slope, sd=sd), errors)


def daily_weights(season: Season, curve: LengthWeight | None) -> pd.Series:
    """Grams by day: from its landings, else from its weighed samples, else from its lengths."""
    landings, samples = season.landings, season.samples
    known = landings.groupby("day")["mean_weight"].mean().dropna()
    known = known.combine_first(samples.groupby("day")["mean_weight"].mean().dropna())
    if curve and len(samples):
        grams = season.counts @ class_weights(curve.intercept, curve.slope) / season.counts.sum(1)
        known = known.combine_first(pd.Series(grams).groupby(samples["day"]).mean())
    return known


def weight_trend(known: pd.Series, days: pd.Series) -> pd.Series:
    """Equation A-1: grams on these days, by a log-linear trend. One known day gives a constant."""
    degree = min(len(known) - 1, 1)
    line = np.poly1d(np.polyfit(known.index, np.log(known.to_numpy(float)), degree))
    return np.exp(days.map(line))


def mean_weights(season: Season, curve: LengthWeight | None) -> np.ndarray:
    """Grams for each landing: its own, else that day's, else the trend's. NaN if none is known."""
    landings, known = season.landings, daily_weights(season, curve)
    if known.empty:
        return np.full(len(landings), np.nan)
    guessed = landings["day"].map(known).fillna(weight_trend(known, landings["day"]))
    return landings["mean_weight"].fillna(guessed).to_numpy(float)


def numbers_caught(season: Season, curve: LengthWeight | None) -> np.ndarray:
    """Equation 10: the oku in each landing, or the catch as given where its unit is not known."""
    catch = season.landings["catch"].to_numpy()
    if not season.in_oku:
        return catch
    return catch * season.landings["kg"].to_numpy() * OKU_PER_KG_AT_1G / mean_weights(season, curve)
