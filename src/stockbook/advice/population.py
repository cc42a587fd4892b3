"""The one protocol through which advice reaches a model, and the simulation built on it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol, runtime_checkable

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


@runtime_checkable
class SpawnsWithinYear(Population, Protocol):
    """A stock whose harvest rule reads the same year's spawners, and not last year's."""

    def spawners(self, numbers: np.ndarray, multiplier: Multiplier) -> np.ndarray:
        """Those of `fish`, without the rest of the year's work."""


class Start(NamedTuple):
    """Where an assessment leaves the stock."""

    numbers: np.ndarray
    """In the first future year, before recruits join."""
    spawners: np.ndarray | Sequence[float | np.ndarray]
    """Of the latest years, as many as recruitment takes: none, if recruits are of age 0."""
    residual: float = 0.0
    """The last log recruitment residual."""


class Trajectories(NamedTuple):
    """Years by runs."""

    recruits: np.ndarray
    spawners: np.ndarray
    catch: np.ndarray
    biomass: np.ndarray
    multiplier: np.ndarray
    """Of the population's own F."""


Policy = Callable[[int, np.ndarray], Multiplier]
"""The F multiplier, from the count of years since the start and the spawners that it reads."""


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


class _Opening(NamedTuple):
    """What must be settled, in each run, before a year can be fished."""

    recruits: np.ndarray
    multiplier: Multiplier


def _consistent(spawners_if: Callable[[np.ndarray], np.ndarray], guess: np.ndarray) -> np.ndarray:
    """The spawners that, if they set this year's F and recruits, are what this year then has."""
    for _attempt in range(2):  # enough, unless spawners really do depend on themselves
        result = spawners_if(guess)
        if np.array_equal(result, guess):
            return guess
        guess = result
    low, high = np.zeros_like(guess), guess
    for _doubling in range(60):
        too_low = spawners_if(high) > high
        if not too_low.any():
            break
        low, high = np.where(too_low, high, low), np.where(too_low, 2 * high, high)
    for _halving in range(35):
        middle = (low + high) / 2
        too_low = spawners_if(middle) > middle
        low, high = np.where(too_low, middle, low), np.where(too_low, high, middle)
    return (low + high) / 2


def simulate(
    population: Population, start: Start, curve: Curve, errors: np.ndarray, policy: Policy
) -> Trajectories:
    """Run the stock forwards, for as many years and runs as `errors` has."""
    runs, entering = errors.shape[1], population.recruit_classes[:, None]
    # This starts as many years back as recruitment takes, so a year's parents are at its position.
    spawners = [np.broadcast_to(value, runs) for value in start.spawners]
    recruit_at_once = not spawners

    def opening(year: int, read: np.ndarray) -> _Opening:
        parents = read if recruit_at_once else spawners[year]
        return _Opening(curve(parents) * errors[year], policy(year, read))

    def spawners_read(year: int, numbers: np.ndarray) -> np.ndarray:
        if not isinstance(population, SpawnsWithinYear):
            return spawners[-1]

        def spawners_if(read: np.ndarray) -> np.ndarray:
            recruits, multiplier = opening(year, read)
            return population.spawners(numbers + entering * recruits, multiplier)

        return _consistent(spawners_if, np.broadcast_to(population.spawners(numbers, 0.0), runs))

    numbers, rows = start.numbers.reshape(len(entering), -1), []
    for year in range(len(errors)):
        recruits, multiplier = opening(year, spawners_read(year, numbers))
        season = population.fish(numbers + entering * recruits, multiplier)
        numbers = season.following
        spawners.append(season.spawners)
        fished_at = np.broadcast_to(multiplier, runs)
        rows.append((recruits, season.spawners, season.catch, season.biomass, fished_at))
    return Trajectories(*np.array(rows).transpose(1, 0, 2))
