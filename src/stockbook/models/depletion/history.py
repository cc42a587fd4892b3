"""Across years: trends, stock and recruitment, and the environment."""

from math import comb

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.signal import find_peaks
from scipy.stats import spearmanr

from stockbook.advice.curves import SHAPES, Curve

FEWEST_YEARS = 5


def runs_test(values: np.ndarray) -> float:
    """The exact chance of so few runs about the median: small where there is a trend."""
    above = values > np.median(values)
    high, low, runs = (
        int(above.sum()),
        int((~above).sum()),
        1 + int((above[1:] != above[:-1]).sum()),
    )
    if not high:
        return np.nan

    def ways(first: int, second: int) -> int:
        return comb(high - 1, first - 1) * comb(low - 1, second - 1)

    count = sum(ways(r // 2, (r + 1) // 2) + ways((r + 1) // 2, r // 2) for r in range(2, runs + 1))
    return count / comb(high + low, high)


def fit_curves(form: str, adults: np.ndarray, young: np.ndarray) -> list[Curve]:
    """Every local optimum of least squares on the natural scale, best first, with b above zero.

    There is none where b runs to the end of its range: the curve is then flat, or a line.
    """

    def scaled(log_b: float) -> tuple[float, float]:
        shape = adults * SHAPES[form](adults / np.exp(log_b), np)
        a = shape @ young / max(shape @ shape, 1e-300)
        return ((young - a * shape) ** 2).sum(), a

    grid = np.log(np.geomspace(adults.min() / 1e3, adults.max() * 1e3, 300))
    dips = find_peaks([-scaled(log_b)[0] / (young @ young) for log_b in grid], prominence=1e-6)[0]
    found = [minimize_scalar(lambda x: scaled(x)[0], bounds=grid[[i - 1, i + 1]]).x for i in dips]
    return [Curve(form, scaled(log_b)[1], np.exp(log_b)) for log_b in sorted(found, key=scaled)]


def proportional(adults: np.ndarray, young: np.ndarray) -> Curve | None:
    """The line through the origin that both curves tend to, if it fits better than the mean."""
    line = Curve("beverton-holt", adults @ young / (adults @ adults), np.inf)
    return line if np.mean((young - line(adults)) ** 2) < young.var() else None


def fill_casts(values: np.ndarray) -> np.ndarray:
    """Replace NaN by its mean given the rest of its row, under a multivariate normal (B-1).

    The means and covariances are fitted by expectation-maximisation.
    """
    missing = np.isnan(values)
    filled = np.where(missing, np.nanmean(values, axis=0), values)
    extra = np.diag(missing.mean(axis=0) * np.nanvar(values, axis=0))
    for _ in range(200):
        mean, covariance = filled.mean(axis=0), np.atleast_2d(np.cov(filled.T, bias=True)) + extra
        extra = np.zeros_like(covariance)
        for gap in np.unique(missing[missing.any(axis=1)], axis=0):
            rows = (missing == gap).all(axis=1)
            slope = np.linalg.pinv(covariance[np.ix_(~gap, ~gap)]) @ covariance[np.ix_(~gap, gap)]
            filled[np.ix_(rows, gap)] = (
                mean[gap] + (filled[np.ix_(rows, ~gap)] - mean[~gap]) @ slope
            )
            left = covariance[np.ix_(gap, gap)] - covariance[np.ix_(gap, ~gap)] @ slope
            extra[np.ix_(gap, gap)] += rows.mean() * left
    return filled


def environment_series(table: pd.DataFrame) -> pd.DataFrame:
    """Years by series: each variable, month and depth, averaged over stations.

    Downcasts are used, and a missing one is filled from the other casts of that visit.
    """
    blanks = {"month": -1.0, "depth": -1.0, "station": "", "cast": "down"}
    table = table.assign(**{k: table[k].fillna(v) if k in table else v for k, v in blanks.items()})
    parts = []
    for (variable, _), rows in table.dropna(subset="value").groupby(["variable", "station"]):
        visits = rows.pivot_table(
            index=["year", "month"], columns=["cast", "depth"], values="value"
        )
        casts = set(visits.columns.get_level_values("cast"))
        if len(casts) == 2:
            visits.iloc[:] = fill_casts(visits.to_numpy())
        chosen = visits["down" if "down" in casts else "up"]
        parts.append(
            chosen.stack().dropna().rename("value").reset_index().assign(variable=variable)
        )
    if not parts:
        return pd.DataFrame()
    wide = pd.concat(parts).pivot_table(
        index="year", columns=["variable", "month", "depth"], values="value"
    )
    names = [
        name + f", month {m:g}" * (m >= 0) + f", {d:g} m" * (d >= 0) for name, m, d in wide.columns
    ]
    return wide.set_axis(names, axis=1)


def correlation(x: pd.Series, y: pd.Series) -> tuple[int, float, float]:
    """Count, Spearman's coefficient and its p-value, over the years that both have."""
    both = pd.concat([x, y], axis=1).dropna()
    if len(both) < FEWEST_YEARS or (both.nunique() < 2).any():
        return len(both), np.nan, np.nan
    found = spearmanr(both.iloc[:, 0], both.iloc[:, 1])
    return len(both), found.statistic, found.pvalue
