"""One fishing season, and how it is picked out of tables that hold several."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Self

import numpy as np
import pandas as pd

from stockbook.inputs import InputError, where
from stockbook.inputs.folder import Tables
from stockbook.runtime.sentences import _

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
