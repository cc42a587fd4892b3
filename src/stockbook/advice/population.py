"""The one protocol through which advice reaches a model, and the simulation built on it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from .curves import Curve

Multiplier = float | np.ndarray
"""Of a population's own F: one for all runs, or one for each."""


class Season(NamedTuple):
    """What one year gives, in each run."""

    following: np.ndarray
    """Next year's numbers, before recruits join."""
    spawners: np.ndarray
    catch: np.ndarray
    biomass: np.ndarray


class Population(Protocol):
    """A stock under constant conditions. Numbers are classes by runs."""

    @property
    def recruit_classes(self) -> np.ndarray:
        """One for each class that a recruit adds to."""

    @property
    def spawner_f(self) -> float:
        """The population's own F on its spawners."""

    def fish(self, numbers: np.ndarray, multiplier: Multiplier) -> Season:
        """One year at a multiple of the population's own F, which may differ by run."""


class Start(NamedTuple):
    """Where an assessment leaves the stock."""

    numbers: np.ndarray
    """In the first future year, before recruits join."""
    spawners: np.ndarray | Sequence[float | np.ndarray]
    """Of the latest years, as many as recruitment takes."""
    residual: float = 0.0
    """The last log recruitment residual."""


class Trajectories(NamedTuple):
    """Years by runs."""

    recruits: np.ndarray
    spawners: np.ndarray
    catch: np.ndarray
    biomass: np.ndarray


Policy = Callable[[int, np.ndarray], Multiplier]
"""The F multiplier, from the count of years since the start and last year's spawners."""


def constant(multiplier: float) -> Policy:
    """The same F in every year, whatever the stock does."""
    return lambda year, spawners: multiplier


def recruitment_errors(
    curve: Curve, years: int, runs: int, seed: int, residual: float = 0.0
) -> np.ndarray:
    """Lognormal AR(1) factors whose long-run mean is one."""
    errors = curve.sd * np.random.default_rng(seed).standard_normal((years, runs))
    before: float | np.ndarray = residual
    for year in range(years):
        errors[year] += curve.rho * before
        before = errors[year]
    return np.exp(errors - curve.stationary_sd**2 / 2)


def simulate(
    population: Population, start: Start, curve: Curve, errors: np.ndarray, policy: Policy
) -> Trajectories:
    """Run the stock forwards, for as many years and runs as `errors` has."""
    runs, entering = errors.shape[1], population.recruit_classes[:, None]
    numbers, rows = start.numbers.reshape(len(entering), -1), []
    spawners = [np.broadcast_to(value, runs) for value in start.spawners]
    for year, error in enumerate(errors):
        # The list starts as many years back as recruitment takes, so these are the parents.
        recruits = curve(spawners[year]) * error
        season = population.fish(numbers + entering * recruits, policy(year, spawners[-1]))
        numbers = season.following
        spawners.append(season.spawners)
        rows.append((recruits, season.spawners, season.catch, season.biomass))
    return Trajectories(*np.array(rows).transpose(1, 0, 2))
