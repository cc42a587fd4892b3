"""The type-2 rule: the recent catch, raised or cut by the level of the index."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator
from scipy.special import ndtr, ndtri

from stockbook.inputs.equations import USUAL, Equations, WithEquations
from stockbook.inputs.settings import Number, OrNone, Year
from stockbook.runtime.sentences import _, with_commas

from .assumptions import BetaByYear, ChangeLimit, Count
from .quota import ChangeLimits
from .rule import ABC_AFTER, beta_in

Level = Annotated[Number, Field(ge=0, lt=1)]
Delta = Annotated[Number, Field(ge=0, le=10)]
FEWEST_VALUES, SHORT_SERIES = 3, 10


def usual_limit(known: Mapping[str, float]) -> float:
    """Rounded, since in binary 0.7 times 0.8 falls just short of 0.56."""
    return round(0.7 * known.get("target", 0.0), 12)


class IndexRuleAssumptions(WithEquations):
    """A level runs from 0 to 1: it is the index's place in a normal distribution of its values."""

    target: Level = 0.8
    """The level at which the ABC is β times the recent catch."""
    limit: Level = Field(default_factory=usual_limit)
    """Below this level the catch is cut more steeply. By default, 0.7 times the target."""
    ban: Level = 0.0
    """At or under this level the ABC is zero."""
    delta: tuple[Delta, Delta, Delta] = (0.5, 0.4, 0.4)
    """δ1, the rule's slope; δ2, its extra slope below the limit; δ3, the weight of the noise."""
    beta: BetaByYear = 1.0
    """Multiplies the ABC; or one by year, each until the next."""
    catch_years: Count = 5
    """How many of the latest years are averaged for the recent catch."""
    index_years: Count = 1
    """The level is that of the mean of so many of the latest values."""
    level_until: Annotated[Year | None, OrNone] = None
    """The last year of the values whose mean and SD set the levels. By default, the latest."""
    catch_change_limit: ChangeLimit = None
    """The largest share by which the ABC may differ from the last catch; or up, down and until."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.ban <= self.limit <= self.target:
            raise ValueError(_("the levels are out of order: they need ban ≤ limit ≤ target"))
        return self


def yearly_changes(index: pd.Series) -> pd.Series:
    """2 |I[t] - I[t-1]| / (I[t] + I[t-1]), without pairs of zeros or those with a missing year."""
    before = index.rename(lambda year: year + 1)
    return (2 * (index - before).abs() / (index + before)).dropna(how="all")


def annual_variation(index: pd.Series) -> float:
    """AAV: the mean yearly change. If there is none, values count as neighbours across gaps."""
    changes = yearly_changes(index)
    if changes.empty:
        changes = yearly_changes(index.reset_index(drop=True))
    return changes.mean()


def catch_multiplier(
    level: np.ndarray, variation: np.ndarray, keys: IndexRuleAssumptions, beta: float
) -> np.ndarray:
    """β exp(k (D - target)), where k is δ1 down to the limit, and grows without end at the ban."""
    slope, extra_slope, noise_weight = keys.delta
    is_open = level > keys.ban
    shortfall = np.maximum(keys.limit - level, 0) / np.where(is_open, level - keys.ban, 1)
    steepness = slope + extra_slope * (1 + variation**2) ** noise_weight * shortfall
    return np.where(is_open, beta * np.exp(steepness * (level - keys.target)), 0.0)


class Applied(NamedTuple):
    """The rule, applied to the data up to one year."""

    abc_year: int
    level: float
    variation: float
    recent_catch: float
    """Tonnes: the mean of those of the `catch_years` that are known."""
    multiplier: float
    """After any limit on change."""

    @property
    def abc(self) -> float:
        """Tonnes."""
        return self.multiplier * self.recent_catch


@dataclass(frozen=True)
class IndexRule:
    """The rule, with the data of one assessment. Each series is by year, without gaps' rows.

    In a closed loop they are frames with a column for each run, and each result is by run.
    """

    catch: pd.Series
    """Tonnes."""
    abundance: pd.Series
    """The index."""
    keys: IndexRuleAssumptions
    year: int
    equations: Equations = USUAL
    measured: pd.Index | None = None
    """Where a model fills in the `abundance`, the years that had an index. They set the levels."""

    @property
    def recent_catch(self) -> pd.Series:
        """The `catch_years` up to the last catch, with NaN for any that has no record."""
        last = self.catch.index.max()
        return self.catch.reindex(range(last - self.keys.catch_years + 1, last + 1))

    @property
    def years_of_catch(self) -> int:
        """How many years the catch spans, with any gaps."""
        return int(np.ptp(self.catch.index)) + 1 if len(self.catch) else 0

    @property
    def reference(self) -> pd.Series:
        """The values of the index whose mean and SD set the levels."""
        known = self.abundance if self.measured is None else self.abundance[self.measured]
        return known.loc[: self.keys.level_until]

    @property
    def levels(self) -> pd.Series:
        """D = Φ((index - mean) / sample SD), from 0 to 1, for each year."""
        index = self.abundance.rolling(self.keys.index_years, min_periods=1).mean()
        return ndtr((index - self.reference.mean()) / self.reference.std(ddof=1))

    def index_at(self, level: float) -> float:
        """The value of the index that has this level."""
        return float(self.reference.mean() + ndtri(level) * self.reference.std(ddof=1))

    @property
    def beta(self) -> float:
        """That of the ABC's year."""
        return beta_in(self.keys.beta, self.year + ABC_AFTER)

    def multipliers(self, levels: np.ndarray) -> np.ndarray:
        """Of the recent catch, before any limit on change. A stock may have a rule of its own."""
        variation = annual_variation(self.abundance)
        usual = catch_multiplier(levels, np.asarray(variation), self.keys, self.beta)
        more = {
            "year": self.year + ABC_AFTER,
            "last_catch": self._last_catch + np.zeros_like(usual),
        }
        return self.equations.use("harvest_rule", usual, levels, self.keys, self.beta, **more)

    @property
    def _last_catch(self) -> Any:
        return self.catch.to_numpy()[-1]

    @cached_property
    def applied(self) -> Applied | None:
        """None if the data are too few, or if the index has never changed and so has no level."""
        keys = self.keys
        if self.years_of_catch < keys.catch_years or len(self.abundance) < keys.index_years:
            return None
        if len(self.reference) < FEWEST_VALUES or not np.ptp(self.reference.to_numpy()):
            return None
        year, last = self.year + ABC_AFTER, self._last_catch
        level, recent = self.levels.to_numpy()[-1], np.nanmean(self.recent_catch, axis=0)
        unlimited = self.multipliers(np.atleast_1d(level)).reshape(np.shape(level))
        last_multiple = last / np.where(last > 0, recent, 1)
        multiplier = ChangeLimits.of(keys.catch_change_limit).hold(unlimited, last_multiple, year)
        return Applied(year, level, annual_variation(self.abundance), recent, multiplier[()])

    def about_the_catch(self) -> Iterator[str]:
        """Warnings that the recent catch is not what the rule expects."""
        recent = self.recent_catch
        if (last := recent.index[-1]) < self.year:
            yield _(
                "The recent catch is that of {first} to {last}, when it ends.",
                first=recent.index[0],
                last=last,
            )
        if len(missing := recent.index[recent.isna()]):
            yield _(
                "The catch of {years} is not known, so the recent catch is the mean of the rest.",
                years=with_commas(missing),
            )
        if not recent.any():
            yield _("The recent catch is zero, so the rule can only give zero.")

    def about_the_index(self) -> Iterator[str]:
        """Warnings that the index is late, short or full of gaps."""
        index = self.abundance
        if index.index[-1] < self.year:
            yield _("The level is that of {year}, when the index ends.", year=index.index[-1])
        if index.any() and yearly_changes(index).empty:
            yield _(
                """No two years in a row give a change in the index, so the agency's rule has no
                annual variation. Here it is taken across the gaps."""
            )
        if len(self.reference) < SHORT_SERIES:
            yield _(
                "The index has only {count} values, so its level says little of the stock.",
                count=len(self.reference),
            )
