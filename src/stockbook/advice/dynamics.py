"""The dynamics of a population that a stock-recruit curve renews."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .curves import Curve
from .population import Population, Season
from .projection import Fishing, Multiplier, Year


class Start(NamedTuple):
    """Where a year finds the stock."""

    numbers: np.ndarray
    """Before recruits join."""
    spawners: Sequence[Any]
    """Of the latest years, as many as recruitment takes: none, if recruits are of age 0."""
    carried: float | np.ndarray = 0.0
    """What is left in this year of the residual of the last year whose recruits were given."""

    @classmethod
    def after(cls, numbers: np.ndarray, spawners: np.ndarray, lag: int) -> "Start":
        """From the `spawners` of every past year, with the years first."""
        return cls(numbers, list(spawners[np.arange(len(spawners) - lag, len(spawners)).clip(0)]))


def _by_blocks(
    factors: np.ndarray,
    block: int,
    shape: tuple[int, int],
    rng: np.random.Generator,
    backward: bool,
) -> np.ndarray:
    """Years by runs. In each block of future years, a run draws from one block of the past.

    Blocks are cut from the latest year back, and the oldest takes the remainder. If `backward`,
    the k-th future block picks among the latest k. Otherwise it picks among them all.
    """
    starts = block * np.arange(len(factors) // block)
    lengths, (years, runs), drawn = np.diff([*starts, len(factors)]), shape, []
    for k in range(1, -(-years // block) + 1):
        open_lengths = lengths[:k] if backward else lengths
        picked = rng.choice(len(open_lengths), runs, p=open_lengths / open_lengths.sum())
        drawn.append(starts[picked] + rng.integers(lengths[picked], size=(block, runs)))
    return factors[::-1][np.concatenate(drawn)[:years]]


def recruitment_errors(
    curve: Curve,
    years: int,
    runs: int,
    seed: int,
    residual: float | np.ndarray = 0.0,
    *,
    long_run: bool = False,
    given: Collection[int] = (),
) -> np.ndarray:
    """Factors whose long-run mean is one: lognormal AR(1), or the curve's own residuals.

    They follow on from the last `residual`, or the latest block, unless they are of the `long_run`.
    They start afresh after each year whose recruits are `given`: `Recruiting` adds its residual.
    """
    rng = np.random.default_rng(seed)
    if curve.resampled:
        factors = np.exp(curve.resampled) / np.exp(curve.resampled).mean()
        if curve.block:
            return _by_blocks(factors, curve.block, (years, runs), rng, backward=not long_run)
        return rng.choice(factors, (years, runs))
    errors = curve.sd * rng.standard_normal((years, runs))
    before = residual
    for year in range(years):
        errors[year] += curve.rho * before
        before = 0.0 if year in given else errors[year]
    return np.exp(errors - curve.stationary_sd**2 / 2)


def survival_errors(sd: float, shape: tuple[int, ...], seed: int) -> np.ndarray | None:
    """Return lognormal factors whose mean is one, or None for an SD of zero."""
    return np.random.default_rng([seed, 3]).lognormal(-(sd**2) / 2, sd, shape) if sd else None


def expected_errors(
    curve: Curve, years: int, residuals: np.ndarray, given: Collection[int] = ()
) -> np.ndarray:
    """Years by runs: the means of `recruitment_errors`, where each run has its own past.

    `residuals` are years by runs: all that are resampled, or else the last alone.
    """
    if not curve.resampled:
        known = [
            max((one for one in given if 0 <= one < year), default=-1) for year in range(years)
        ]
        carried = curve.rho ** (np.arange(years) - known)[:, None]
        last = np.where(np.array(known)[:, None] < 0, residuals[-1], 0)
        return np.exp(carried * last - (carried * curve.stationary_sd) ** 2 / 2)
    factors, block = np.exp(residuals), curve.block or len(residuals)
    counts = block * (np.arange(years) // block + 1)
    counts[counts + block > len(factors)] = len(factors)  # the oldest block takes the remainder
    return np.array([factors[-count:].mean(axis=0) for count in counts]) / factors.mean(axis=0)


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


@dataclass
class Recruiting:
    """Each year's recruits are the curve's for their parents, times that year's error."""

    populations: Sequence[Population]
    """One for each year, since biology may change."""
    start: Start
    curve: Curve
    errors: np.ndarray
    """Years by runs."""
    released: float = 0.0
    """Hatchery fish, which join each year's wild recruits."""
    given: Mapping[int, float] = field(default_factory=dict)
    """All the recruits of some years, which are counted from zero."""
    survival: np.ndarray | None = None
    """Years by classes by runs: the process error that multiplies each year's first numbers."""

    def advance(self, past: Sequence[Year], fishing: Fishing) -> Year:
        """Recruits join, and then the year is fished."""
        population, given = self.populations[len(past)], self.given.get(len(past))
        numbers, earlier, carried = past[-1].state if past else self._first_state()
        if self.survival is not None:
            numbers = numbers * self.survival[len(past)]
        error = self.errors[len(past)] * np.exp(carried)

        def with_recruits(spawners: np.ndarray) -> np.ndarray:
            joined = numbers.copy()
            recruits = self.curve(earlier[0] if earlier else spawners) * error + self.released
            for row in population.recruit_classes.nonzero()[0]:
                joined[row] += recruits if given is None else given
            return joined

        def spawners_if(read: np.ndarray) -> np.ndarray:
            joined = with_recruits(read)
            return self._weighed(population, joined).spawners(joined, fishing(read))

        if not population.rule_reads_this_year:
            read = earlier[-1]
        else:
            read = population.spawners(numbers, 0.0)
            if population.spawners_depend_on_the_year or population.depends_on_numbers:
                read = _consistent(spawners_if, read)
        multiplier = fishing(read)
        following, spawners, catch, biomass = self._fish(past, with_recruits(read), multiplier)
        if given is not None and self.curve.rho and not self.curve.resampled:
            expected = np.maximum(self.curve(earlier[0] if earlier else read), 1e-300)
            # A year with no wild recruits has no log, so it counts as a thousandth of the curve's.
            carried = np.log(np.clip((given - self.released) / expected, 1e-3, 1e3))
        state = Start(following, [*earlier, spawners][1:], self.curve.rho * carried)
        f = multiplier * population.spawner_f

        def by_age() -> dict[str, np.ndarray]:
            return population.by_age(with_recruits(read), multiplier)

        return Year(spawners, catch, biomass, multiplier, f, state, by_age=by_age)

    def _fish(self, past: Sequence[Year], numbers: np.ndarray, multiplier: Multiplier) -> Season:
        return self._weighed(self.populations[len(past)], numbers).fish(numbers, multiplier)

    def _weighed(self, population: Population, numbers: np.ndarray) -> Population:
        return population.with_weights_for(numbers)

    def _first_state(self) -> Start:
        numbers = self.start.numbers.reshape(len(self.populations[0].recruit_classes), -1)
        each_run = np.zeros(self.errors.shape[1])
        return Start(numbers + each_run, [one + each_run for one in self.start.spawners])


class AtOneF(Recruiting):
    """The same where F and biology never change. A year is then one matrix, which is quick.

    Only the latest year keeps its numbers, since a long run would spend its time on memory.
    """

    def _weighed(self, population: Population, numbers: np.ndarray) -> Population:
        return population

    def _fish(self, past: Sequence[Year], numbers: np.ndarray, multiplier: Multiplier) -> Season:
        if not past:
            season = self.populations[0].fish(np.eye(len(numbers)), multiplier)
            self._matrix = np.vstack(season)
            self._results = np.empty((len(self._matrix), numbers.shape[1]))
        np.matmul(self._matrix, numbers, out=self._results)
        return Season(self._results[:-3], *self._results[-3:].copy())
