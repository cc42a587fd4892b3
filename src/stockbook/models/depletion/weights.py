"""Body weights: the length-weight curve, and catches as numbers of fish."""

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from .assumptions import LengthWeight
from .data import LENGTHS, Season

FEWEST_WEIGHED = 5
OKU_PER_KG_AT_1G = 1e-5


def class_weights(intercept: float, slope: float) -> np.ndarray:
    return np.exp(intercept) * LENGTHS**slope


def fit_length_weight(season: Season) -> tuple[LengthWeight, np.ndarray] | None:
    """Equation 64 by least squares, which is the mode under the paper's flat priors.

    Also gives the standard errors. None where too few samples were weighed.
    """
    weighed = season.samples["mean_weight"].notna().to_numpy()
    counts, logs = season.counts[weighed], np.log(season.samples["mean_weight"].to_numpy()[weighed])
    shares = counts / counts.sum(axis=1, keepdims=True)
    if len(counts) < FEWEST_WEIGHED or np.ptp(shares @ LENGTHS) < 1:
        return None
    found = least_squares(
        lambda p: np.log(shares @ class_weights(*p)) - logs, [-14, 3.4], xtol=1e-12
    )
    if found.x[1] <= 0:
        return None
    spare = len(logs) - 2
    sd = max(np.sqrt(2 * found.cost / spare), 1e-3)
    errors = (
        sd * np.r_[np.sqrt(np.diag(np.linalg.inv(found.jac.T @ found.jac))), (2 * spare) ** -0.5]
    )
    return LengthWeight(intercept=found.x[0], slope=found.x[1], sd=sd), errors


def daily_weights(season: Season, curve: LengthWeight | None) -> pd.Series:
    """Grams by day: from its landings, else from its weighed samples, else from its lengths."""
    landings, samples = season.landings, season.samples
    known = landings.groupby("day")["mean_weight"].mean().dropna()
    known = known.combine_first(samples.groupby("day")["mean_weight"].mean().dropna())
    if curve and len(samples):
        grams = season.counts @ class_weights(curve.intercept, curve.slope) / season.counts.sum(1)
        known = known.combine_first(pd.Series(grams).groupby(samples["day"]).mean())
    return known


def mean_weights(season: Season, curve: LengthWeight | None) -> np.ndarray:
    """Grams for each landing: its own, else that day's, else the trend of equation A-1."""
    landings, known = season.landings, daily_weights(season, curve)
    if known.empty:
        return np.full(len(landings), np.nan)
    trend = np.polyfit(known.index, np.log(known.to_numpy(float)), min(len(known) - 1, 1))
    guessed = landings["day"].map(known).fillna(np.exp(landings["day"].map(np.poly1d(trend))))
    return landings["mean_weight"].fillna(guessed).to_numpy(float)


def numbers_caught(season: Season, curve: LengthWeight | None) -> np.ndarray:
    """For each landing: in oku (equation 10), or as given where no unit is known."""
    catch = season.landings["catch"].to_numpy()
    if not season.in_oku:
        return catch
    return catch * season.landings["kg"].to_numpy() * OKU_PER_KG_AT_1G / mean_weights(season, curve)
