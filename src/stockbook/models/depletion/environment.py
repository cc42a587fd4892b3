"""Yearly series of the environment, and their correlations with the stock."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import spearmanr

from stockbook.runtime.sentences import _

from .history import FEWEST_YEARS

NOT_GIVEN = -1.0  # a month or a depth: pandas would drop a blank key
_BLANKS = {"month": NOT_GIVEN, "depth": NOT_GIVEN, "station": "", "cast": "down"}


class Correlation(NamedTuple):
    """Spearman's, which is NaN where the years are too few or a series is constant."""

    years: int
    rho: float
    p_value: float


def fill_casts(values: np.ndarray) -> np.ndarray:
    """Equation B-1: replace NaN by its mean given the rest of its row, as multivariate normal.

    The means and covariances are fitted by expectation-maximisation.
    """
    missing = np.isnan(values)
    filled = np.where(missing, np.nanmean(values, axis=0), values)
    # Filled values lack the scatter of real ones, so it is added back to the covariance.
    scatter = np.diag(missing.mean(axis=0) * np.nanvar(values, axis=0))
    for _step in range(200):
        mean = filled.mean(axis=0)
        covariance = np.atleast_2d(np.cov(filled.T, bias=True)) + scatter
        scatter = np.zeros_like(covariance)
        for gap in np.unique(missing[missing.any(axis=1)], axis=0):
            rows, known = (missing == gap).all(axis=1), ~gap
            precision = np.linalg.pinv(covariance[np.ix_(known, known)])
            slope = precision @ covariance[np.ix_(known, gap)]
            departures = filled[np.ix_(rows, known)] - mean[known]
            filled[np.ix_(rows, gap)] = mean[gap] + departures @ slope
            unexplained = covariance[np.ix_(gap, gap)] - covariance[np.ix_(gap, known)] @ slope
            scatter[np.ix_(gap, gap)] += rows.mean() * unexplained
    return filled


def _one_station(rows: pd.DataFrame) -> pd.DataFrame:
    """One variable's year, month, depth and value: from downcasts, unless there are none."""
    visits = rows.pivot_table(index=["year", "month"], columns=["cast", "depth"], values="value")
    casts = set(visits.columns.get_level_values("cast"))
    if len(casts) == 2:
        visits.iloc[:] = fill_casts(visits.to_numpy())
    chosen = visits["down" if "down" in casts else "up"]
    return chosen.stack().dropna().rename("value").reset_index()


def _series_name(variable: str, month: float, depth: float) -> str:
    blanks = {"variable": variable, "month": f"{month:g}", "depth": f"{depth:g}"}
    if month != NOT_GIVEN and depth != NOT_GIVEN:
        return _("{variable}, month {month}, {depth} m", **blanks)
    if month != NOT_GIVEN:
        return _("{variable}, month {month}", **blanks)
    if depth != NOT_GIVEN:
        return _("{variable}, {depth} m", **blanks)
    return variable


def environment_series(table: pd.DataFrame) -> pd.DataFrame:
    """Years by series: each variable, month and depth, averaged over stations.

    Downcasts are used, and a missing one is filled from the other casts of that visit.
    """
    table = table.dropna(subset="value").copy()
    for column, blank in _BLANKS.items():
        table[column] = table[column].fillna(blank) if column in table else blank
    stations = [
        _one_station(rows).assign(variable=variable)
        for (variable, _station), rows in table.groupby(["variable", "station"])
    ]
    if not stations:
        return pd.DataFrame()
    wide = pd.concat(stations).pivot_table(
        index="year", columns=["variable", "month", "depth"], values="value"
    )
    return wide.set_axis([_series_name(*keys) for keys in wide.columns], axis=1)


def correlation(first: pd.Series, second: pd.Series) -> Correlation:
    """Over the years that both series have."""
    both = pd.concat([first, second], axis=1).dropna()
    if len(both) < FEWEST_YEARS or (both.nunique() < 2).any():
        return Correlation(len(both), np.nan, np.nan)
    found = spearmanr(both.iloc[:, 0], both.iloc[:, 1])
    return Correlation(len(both), found.statistic, found.pvalue)
