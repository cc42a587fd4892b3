"""Forecasts at a constant F or under Japan's harvest rule."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from .curves import Curve
from .population import (
    Policy,
    Population,
    Start,
    Trajectories,
    constant,
    recruitment_errors,
    simulate,
)
from .reference_points import ReferencePoints

BETAS = (1.0, 0.9, 0.8, 0.7, 0.6, 0.5, 0.0)
ABC_AFTER, JUDGED_AFTER = 2, 12  # years after the last data: the rule starts, and is ten years on


def harvest_rule(points: ReferencePoints, beta: float, spawners: np.ndarray) -> np.ndarray:
    """β Fmsy at or above the limit, falling in a straight line to nothing at the ban."""
    return beta * points.multiplier * np.interp(spawners, [points.ban, points.limit], [0, 1])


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

    @property
    def years(self) -> np.ndarray:
        """The years of the forecast."""
        return self.last_year + 1 + np.arange(self.horizon)

    @property
    def msy(self) -> float:
        """NaN where there are no reference points."""
        return self.points.msy if self.points else np.nan

    @cached_property
    def _errors(self) -> np.ndarray:
        residual = self.start.residual
        return recruitment_errors(self.curve, self.horizon, self.runs, self.seed, residual)

    def _run(self, population: Population, policy: Policy) -> Trajectories:
        """Advice comes too late for the first year, which is fished at current F."""
        first = simulate(self.current, self.start, self.curve, self._errors[:1], constant(1.0))
        entering = self.current.recruit_classes[:, None] * first.recruits[0]
        numbers = self.current.fish(self.start.numbers[:, None] + entering, 1.0).following
        start = Start(numbers, [*self.start.spawners, first.spawners[0]][1:])
        later = simulate(population, start, self.curve, self._errors[1:], policy)
        return Trajectories(*map(np.concatenate, zip(first, later, strict=True)))

    def at_current_f(self, multiplier: float = 1.0) -> Trajectories:
        """At a multiple of current F, from the second year on."""
        return self._run(self.current, constant(multiplier))

    def under_rule(self, beta: float) -> Trajectories:
        """Each year's F follows from its own spawners, or from those that the year before left."""
        points = self.points
        if points is None:
            raise ValueError("the harvest rule needs reference points")
        return self._run(self.managed, lambda year, spawners: harvest_rule(points, beta, spawners))

    def abc(self, beta: float) -> float:
        """The allowable biological catch: NaN where there are no reference points."""
        return float(self.under_rule(beta).catch[ABC_AFTER - 1].mean()) if self.points else np.nan

    def relative_f(self, beta: float) -> float:
        """The rule's mean F on the spawners in the ABC's year, over current F."""
        if self.points is None:
            return np.nan
        multiplier = self.under_rule(beta).multiplier[ABC_AFTER - 1]
        return float(multiplier.mean() * self.managed.spawner_f / self.current.spawner_f)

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
