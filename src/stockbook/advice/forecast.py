"""Forecasts at a constant F or under Japan's harvest rule."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from .curves import Curve
from .population import Population, Start, Trajectories, by_run
from .rule import Beta, ReferencePoints, beta_in, harvest_rule
from .simulation import Policy, Quota, constant, recruitment_errors, simulate

BETAS = tuple(tenth / 10 for tenth in range(11))
ABC_AFTER, JUDGED_AFTER = 2, 12  # years after the last data: the rule starts, and is ten years on
OUT_OF_REACH = 0.5
"""If a larger share of the runs cannot take a given or limited catch, no ABC can rest on it."""


def usual_betas(beta: Beta) -> list[float]:
    """Every tenth from 0 to 1, and the stock's own if it is one number. Largest first."""
    own = [] if isinstance(beta, Mapping) else [beta]
    return sorted({*BETAS, *own}, reverse=True)


class Chances(NamedTuple):
    """Of the spawners being above each reference point."""

    target: float
    limit: float
    ban: float


@dataclass(frozen=True)
class Outlook:
    """What a stock's forecasts share. Each meets the same recruitment errors."""

    last_year: int
    start: Start
    curve: Curve
    current: Population
    """Fished at current F."""
    managed: Population
    """Fished with the selectivity that the reference points assume."""
    points: ReferencePoints | None
    horizon: int
    runs: int
    seed: int
    catch_given: Mapping[int, float] = field(default_factory=dict)
    """By year. Every forecast takes these."""
    change_limit: float | None = None
    """Of the catch from one year to the next, under the rule."""

    @property
    def years(self) -> np.ndarray:
        """The years of the forecast."""
        return self.last_year + 1 + np.arange(self.horizon)

    @property
    def abc_year(self) -> int:
        """The first year that the advice can change."""
        return self.last_year + ABC_AFTER

    @property
    def msy(self) -> float:
        """NaN where there are no reference points."""
        return self.points.msy if self.points else np.nan

    @cached_property
    def _errors(self) -> np.ndarray:
        residual = self.start.residual
        return recruitment_errors(self.curve, self.horizon, self.runs, self.seed, residual)

    def _quota(self, first_year: int, change_limit: float | None) -> Quota:
        def quota(count: int, catch: np.ndarray, last_catch: np.ndarray) -> np.ndarray:
            if (given := self.catch_given.get(first_year + count)) is not None:
                return np.full_like(catch, given)
            if change_limit is None:
                return catch
            limited = catch.clip((1 - change_limit) * last_catch, (1 + change_limit) * last_catch)
            return np.where(last_catch > 0, limited, catch)  # or a closure could never end

        return quota

    @cached_property
    def _first_year(self) -> Trajectories:
        """Advice comes too late for it, so it is fished at current F unless its catch is given."""
        quota = self._quota(self.last_year + 1, None)
        return simulate(
            self.current, self.start, self.curve, self._errors[:1], constant(1.0), quota
        )

    def _run(
        self, population: Population, policy: Policy, change_limit: float | None, years: int
    ) -> Trajectories:
        first = self._first_year
        entering = self.current.recruit_classes[:, None] * first.recruits[0]
        season = self.current.fish(by_run(self.start.numbers) + entering, first.multiplier[0])
        spawners = [*self.start.spawners, first.spawners[0]][1:]
        start = Start(season.following, spawners, catch=first.catch[0])
        quota = self._quota(self.last_year + 2, change_limit)
        later = simulate(population, start, self.curve, self._errors[1:years], policy, quota)
        return Trajectories(*map(np.concatenate, zip(first, later, strict=True)))

    def at_current_f(self, multiplier: float = 1.0) -> Trajectories:
        """At a multiple of current F, from the second year on."""
        return self._run(self.current, constant(multiplier), None, self.horizon)

    def under_rule(self, beta: Beta, years: int | None = None) -> Trajectories:
        """Each year's F follows from its own spawners, or from those that the year before left."""
        points = self.points
        if points is None:
            raise ValueError("the harvest rule needs reference points")

        def policy(count: int, spawners: np.ndarray) -> np.ndarray:
            return harvest_rule(points, beta_in(beta, self.abc_year + count), spawners)

        return self._run(self.managed, policy, self.change_limit, years or self.horizon)

    def out_of_reach(self, runs: Trajectories) -> dict[int, float]:
        """By year, the share of runs that cannot take a catch that is given, or held by a limit."""
        shares = zip(self.years.tolist(), runs.fell_short.mean(axis=1), strict=False)
        return {year: share for year, share in shares if share}

    def abc(self, beta: Beta) -> float:
        """The allowable biological catch.

        NaN without reference points, or if it would rest on a catch that cannot be taken.
        """
        if self.points is None:
            return np.nan
        runs = self.under_rule(beta, ABC_AFTER)
        if max(self.out_of_reach(runs).values(), default=0) > OUT_OF_REACH:
            return np.nan
        return float(runs.catch[-1].mean())

    def relative_f(self, beta: Beta) -> float:
        """The rule's mean F on the spawners in the ABC's year, over current F."""
        if np.isnan(self.abc(beta)):
            return np.nan
        f = self.under_rule(beta, ABC_AFTER).multiplier[-1] * self.managed.spawner_f
        return float(np.mean(f) / np.mean(self.current.spawner_f))

    def chances(self, runs: Trajectories) -> Chances:
        """Of spawners above the target, the limit and the ban, ten years after the rule starts."""
        if self.points is None:
            return Chances(np.nan, np.nan, np.nan)
        spawners = runs.spawners[JUDGED_AFTER - 1]
        levels = (self.points.target, self.points.limit, self.points.ban)
        return Chances(*(float((spawners > level).mean()) for level in levels))

    def summarise(self, values: np.ndarray) -> pd.DataFrame:
        """Mean and 80% prediction interval by year."""
        lower, upper = np.quantile(values, [0.1, 0.9], axis=1)
        columns = {"estimate": values.mean(axis=1), "lower": lower, "upper": upper}
        return pd.DataFrame(columns, index=pd.Index(self.years, name="year"))
