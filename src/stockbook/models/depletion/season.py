"""One fishing season: how it is picked out of the tables, and its catches as numbers of fish."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from stockbook.inputs import InputError, where
from stockbook.inputs.folder import Tables
from stockbook.runtime.sentences import _

from .assumptions import LengthWeight

LENGTHS = np.arange(5.0, 120, 10)
"""Equation 38: the middles of the 12 length classes, in mm."""
CLASSES = len(LENGTHS)
BETWEEN_SEASONS = 120  # days


@dataclass(frozen=True)
class Season:
    """A season's data on one calendar: `day` counts from the first fished day, which is 0."""

    landings: pd.DataFrame
    """A row for each fleet and fished day: day, fleet, effort, catch, kg, mean_weight (g)."""
    samples: pd.DataFrame
    """A row for each sample: day, mean_weight (g)."""
    counts: np.ndarray
    """Equation 61: the fish measured, as samples by length classes."""
    opening: date | None
    """The first fished day, where the catch has dates."""
    in_oku: bool
    """Whether abundance is in oku (10^8 fish). Otherwise it is in the unit of the catch."""
    notices: list[str]
    """What was left out of the data or filled in."""
    first_day: int = 1
    """The user's own number for the first fished day."""

    @property
    def days(self) -> int:
        """From the first fished day to the last, with those between."""
        return int(self.landings["day"].to_numpy().max(initial=-1)) + 1

    @property
    def fished_days(self) -> int:
        """How many days have a landing."""
        return self.landings["day"].nunique()

    @property
    def has_catch(self) -> bool:
        """Whether anything was caught."""
        return bool(self.landings["catch"].sum() > 0)

    def with_catches(self) -> Self:
        """Without landings of nothing, which the integrated model cannot produce.

        Its SD of the buckets is in proportion to their number.
        """
        landings = self.landings[self.landings["catch"] > 0].reset_index(drop=True)
        kept = (self.samples["day"] <= landings["day"].max()).to_numpy()
        return replace(
            self, landings=landings, samples=self.samples[kept], counts=self.counts[kept]
        )


def _after_a_gap(frame: pd.DataFrame) -> pd.Series:
    """In order of date, whether each row starts a new season."""
    return pd.to_datetime(frame["date"]).sort_values().diff().dt.days > BETWEEN_SEASONS


def _season_of(frame: pd.DataFrame) -> pd.Series | None:
    """A long gap ends a season, which is named for the year of its last day."""
    if "year" in frame:
        return frame["year"]
    if "date" not in frame:
        return None
    years = pd.to_datetime(frame["date"]).dt.year
    return years.groupby(_after_a_gap(frame).cumsum()).transform("max")


def _catch_in(year: int, catch: pd.DataFrame, seasons: pd.Series | None) -> pd.DataFrame:
    if seasons is not None:
        catch = catch[seasons == year]
        if catch.empty:
            raise InputError(
                _(
                    """{place}: no season ends in {year}; for a closed season, add one row with no
                    effort and no catch""",
                    place=where(catch),
                    year=year,
                )
            )
    if "date" in catch and (late := _after_a_gap(catch)).any():
        raise InputError(
            _(
                """{place}: after a gap of over {days} days, a second season is named {year}; give
                each season its own name in a 'year' column""",
                place=where(catch, late.idxmax()),
                days=BETWEEN_SEASONS,
                year=year,
            )
        )
    return catch


def _lengths_in(
    year: int, lengths: pd.DataFrame, its_catch: pd.DataFrame, seasons: pd.Series | None
) -> pd.DataFrame:
    if "year" in lengths:
        return lengths[lengths["year"] == year]
    if "date" in lengths and "date" in its_catch:
        margin = timedelta(BETWEEN_SEASONS // 2)
        first, last = its_catch["date"].min() - margin, its_catch["date"].max() + margin
        return lengths[lengths["date"].between(first, last)]
    if seasons is not None and seasons.nunique() > 1:
        raise InputError(
            _("{place}: the catch has several seasons, so this needs 'year'", place=where(lengths))
        )
    return lengths


def cut(tables: Tables, year: int) -> Tables:
    """One season's catches and lengths, and the yearly tables up to it."""
    kept = {name: table[table["year"] <= year] for name, table in tables.items() if "year" in table}
    if "catch" not in tables:
        return kept
    seasons = _season_of(tables["catch"])
    kept["catch"] = _catch_in(year, tables["catch"], seasons)
    if "lengths" in tables:
        kept["lengths"] = _lengths_in(year, tables["lengths"], kept["catch"], seasons)
    return kept


# Body weights: the length-weight curve, and catches as numbers of fish.
#
# Equations are those of Hanyu's paper.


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
