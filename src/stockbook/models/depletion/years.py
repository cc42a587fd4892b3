"""Estimates across years, published or our own: their trends, stock and recruitment, and their
correlations with the environment. Equations are numbered as in the paper.
"""

from math import comb
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.signal import find_peaks
from scipy.stats import spearmanr

from stockbook.advice.curves import SHAPES, Curve
from stockbook.runtime.sentences import N_, _
from stockbook.stocks.fit import Fit
from stockbook.stocks.stock import Stock

from .assumptions import Assumptions
from .fit import SeasonFit
from .outcome import LABELS, OKU, PARAMETERS
from .season import condition_factor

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


# Yearly series of the environment, and their correlations with the stock.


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


# Each year's estimates in one table: published ones, or those of a stock's own seasons.


TITLES = {
    **LABELS,
    "gear_efficiency": PARAMETERS["gear_efficiency"],
    "gear_efficiency_sd": PARAMETERS["sd_eta"],
    "selection_length_50": PARAMETERS["length_50"],
    "selection_range": PARAMETERS["length_range"],
    "length_weight_intercept": PARAMETERS["length_weight_intercept"],
    "length_weight_slope": PARAMETERS["length_weight_slope"],
    "length_weight_sd": PARAMETERS["length_weight_sd"],
    "condition_factor": N_("Condition factor at 75 mm"),
}
_PUBLISHED_NAMES = {
    "sd_eta": "gear_efficiency_sd",
    "length_50": "selection_length_50",
    "length_range": "selection_range",
}


def _fits_up_to(fit: Fit) -> list[Fit]:
    """A published table already holds the earlier years."""
    if not fit.was_fitted:
        return [fit]
    stock = Stock(fit.inputs.folder.path)
    earlier = [stock.fit(year) for year in fit.inputs.settings.years if year < fit.year]
    return [*earlier, fit]


def _rows(fits: list[Fit]) -> pd.DataFrame:
    """The estimates and parameters that have a title, from the fits that did not fail."""
    frames = []
    for fit in fits:
        if fit.status == "failed":
            continue
        frames.append(fit.estimates)
        if len(fit.parameters):
            quantity = fit.parameters["parameter"].replace(_PUBLISHED_NAMES)
            frames.append(fit.parameters.assign(quantity=quantity, year=fit.year))
    rows = pd.concat(frames) if frames else fits[-1].estimates.iloc[:0]
    return rows[rows["quantity"].isin(TITLES)]


class Years:
    """Each year's estimates up to the fit's. A season with no usable fit is left out."""

    fit: Fit[Assumptions]
    """Of the latest year."""
    fits: list[Fit[Assumptions]]
    """Of every year, with those that failed."""
    rows: pd.DataFrame
    """A row for each quantity and year, with its interval."""
    medians: pd.DataFrame
    """Years by quantities."""
    unit: str
    """Of abundance, as a fit's `estimates` name it."""

    def __init__(self, fit: Fit[Assumptions]) -> None:
        self.fit = fit
        self.fits = _fits_up_to(fit)
        self.rows = _rows(self.fits)
        self.medians = self.rows.pivot(index="year", columns="quantity", values="estimate")
        if {"length_weight_intercept", "length_weight_slope"} <= set(self.medians):
            self.medians["condition_factor"] = condition_factor(
                self.medians["length_weight_intercept"], self.medians["length_weight_slope"]
            )
        self.unit = fit.unit if isinstance(fit, SeasonFit) else OKU

    def series(self, quantity: str) -> pd.DataFrame:
        """The rows of one quantity, indexed by year."""
        return self.rows[self.rows["quantity"] == quantity].set_index("year")

    @property
    def failed(self) -> list[int]:
        """The years with no usable fit."""
        return [fit.year for fit in self.fits if fit.status == "failed"]

    @property
    def next_initial(self) -> pd.Series:
        """For each year, the initial abundance of the year after."""
        a_year_earlier = self.medians["initial_abundance"].rename(lambda year: year - 1)
        return a_year_earlier.reindex(self.medians.index)

    @property
    def pairs(self) -> pd.DataFrame:
        """Each year's final stock as `adults`, and the next year's initial one as `young`."""
        if self.medians.empty:
            return pd.DataFrame()
        pairs = pd.DataFrame(
            {"adults": self.medians["final_abundance"], "young": self.next_initial}
        )
        return pairs[pairs["adults"] > 0].dropna()

    @property
    def efficiency(self) -> pd.Series:
        """Reproductive efficiency, by year."""
        return reproductive_efficiency(self.next_initial, self.medians["final_abundance"])

    @property
    def relative_efficiency(self) -> pd.Series:
        """Relative reproductive efficiency. The expected stock is in oku: other units have none."""
        expected = self.fit.assumptions.expected_initial if self.unit == OKU else np.nan
        return relative_efficiency(self.next_initial, expected)
