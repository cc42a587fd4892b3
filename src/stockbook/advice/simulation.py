"""A population run forwards, with random recruitment, under some way of setting F."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np
from scipy.optimize.elementwise import find_root

from .curves import Curve
from .population import Multiplier, Population, Season, SpawnsWithinYear, Start, Trajectories

MOST_TAKEN = 0.99
"""Of the catch that an endless F would take."""
LOG_MULTIPLIERS = (-30.0, 30.0)

Policy = Callable[[int, np.ndarray], Multiplier]
"""The F multiplier, from the count of years since the start and the spawners that it reads."""
Quota = Callable[[int, np.ndarray, np.ndarray], np.ndarray]
"""The catch to take, from that count, the policy's catch and the catch of the year before."""


def constant(multiplier: Multiplier) -> Policy:
    """The same F in every year, whatever the stock does."""
    return lambda year, spawners: multiplier


def recruitment_errors(
    curve: Curve, years: int, runs: int, seed: int, residual: float | np.ndarray = 0.0
) -> np.ndarray:
    """Factors whose long-run mean is one: lognormal AR(1), or the curve's own residuals."""
    rng = np.random.default_rng(seed)
    if curve.resampled:
        factors = np.exp(curve.resampled)
        return rng.choice(factors / factors.mean(), (years, runs))
    errors = curve.sd * rng.standard_normal((years, runs))
    before = residual
    for year in range(years):
        errors[year] += curve.rho * before
        before = errors[year]
    return np.exp(errors - curve.stationary_sd**2 / 2)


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


class _Fished(NamedTuple):
    recruits: np.ndarray
    multiplier: np.ndarray
    season: Season


@dataclass(frozen=True)
class _Year:
    """One year of every run, before its F is settled."""

    population: Population
    curve: Curve
    count: int
    numbers: np.ndarray
    error: np.ndarray
    earlier_spawners: list[np.ndarray]
    """From the recruits' parents to last year's. Empty if the parents are this year's."""

    def _recruits(self, spawners: np.ndarray) -> np.ndarray:
        parents = self.earlier_spawners[0] if self.earlier_spawners else spawners
        return self.curve(parents) * self.error

    def _with(self, recruits: np.ndarray) -> np.ndarray:
        return self.numbers + self.population.recruit_classes[:, None] * recruits

    def _spawners_read(self, policy: Policy) -> np.ndarray:
        # As isinstance would say, which for a protocol takes as long as the rest of the year.
        if not hasattr(self.population, "spawners"):
            return self.earlier_spawners[-1]
        population = cast(SpawnsWithinYear, self.population)

        def spawners_if(read: np.ndarray) -> np.ndarray:
            return population.spawners(self._with(self._recruits(read)), policy(self.count, read))

        guess = np.broadcast_to(population.spawners(self.numbers, 0.0), len(self.error))
        return _consistent(spawners_if, guess)

    def under(self, policy: Policy) -> _Fished:
        read = self._spawners_read(policy)
        recruits, multiplier = self._recruits(read), policy(self.count, read)
        season = self.population.fish(self._with(recruits), multiplier)
        return _Fished(recruits, np.broadcast_to(multiplier, len(self.error)), season)

    def taking(self, wanted: np.ndarray, fished: _Fished) -> tuple[_Fished, np.ndarray]:
        """With F solved in each run whose catch is not the one wanted; and which fall short."""
        to_solve = wanted != fished.season.catch
        if not to_solve.any():
            return fished, to_solve
        endless_f = constant(np.exp(LOG_MULTIPLIERS[1]))
        most = MOST_TAKEN * self.under(endless_f).season.catch
        catch, multiplier = np.minimum(wanted, most), fished.multiplier.astype(float)

        def excess(log_multiplier: np.ndarray, run: np.ndarray) -> np.ndarray:
            multiplier[run] = np.exp(log_multiplier)
            return self.under(constant(multiplier)).season.catch[run] / catch[run] - 1

        runs = np.flatnonzero(to_solve & (catch > 0))
        if len(runs):
            found = find_root(excess, LOG_MULTIPLIERS, args=(runs,), tolerances={"fatol": 1e-10})
            multiplier[runs] = np.where(found.success, np.exp(found.x), 0)
        multiplier[to_solve & (catch == 0)] = 0
        return self.under(constant(multiplier)), to_solve & (wanted > most)


def simulate(
    population: Population,
    start: Start,
    curve: Curve,
    errors: np.ndarray,
    policy: Policy,
    quota: Quota | None = None,
) -> Trajectories:
    """Run the stock forwards, for as many years and runs as `errors` has."""
    runs = errors.shape[1]
    # This starts as many years back as recruitment takes, so a year's parents are at its position.
    spawners = [np.broadcast_to(value, runs) for value in start.spawners]
    numbers = start.numbers.reshape(len(population.recruit_classes), -1)
    last_catch, fell_short, rows = np.broadcast_to(start.catch, runs), np.zeros(runs), []
    for count, error in enumerate(errors):
        year = _Year(population, curve, count, numbers, error, spawners[count:])
        fished = year.under(policy)
        if quota:
            fished, fell_short = year.taking(quota(count, fished.season.catch, last_catch), fished)
        recruits, multiplier, season = fished
        numbers, last_catch = season.following, season.catch
        spawners.append(season.spawners)
        rows.append(
            (recruits, season.spawners, season.catch, season.biomass, multiplier, fell_short)
        )
    return Trajectories(*np.array(rows).transpose(1, 0, 2))
