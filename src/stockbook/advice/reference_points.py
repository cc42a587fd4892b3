"""Maximum sustainable yield, and the spawner levels of Japan's harvest rule."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from .curves import Curve
from .per_recruit import equilibrium, maximise
from .population import Population, Start, Trajectories, constant, recruitment_errors, simulate

YEARS, KEPT, RUNS = 400, 100, 1000


class Averaging(NamedTuple):
    """How the long run is taken from a simulation: the mean of its last years, in each run."""

    years: int = YEARS
    kept: int = KEPT
    runs: int = RUNS
    by_mean: bool = False
    """Whether the runs are then summed up by their mean, or else by their median."""


class LongRun(NamedTuple):
    """Where the stock settles at some F."""

    catch: float
    spawners: float


@dataclass(frozen=True)
class ReferencePoints:
    """MSY, and the three levels of spawners that the harvest rule uses."""

    multiplier: float
    """Fmsy, as a multiple of the population's F."""
    msy: float
    target: float
    limit: float
    ban: float


def reference_points(long_run: Callable[[float], LongRun], multiplier: float) -> ReferencePoints:
    """The limit and the ban are the spawners that give 60% and 10% of MSY when overfished."""
    msy, target = long_run(multiplier)
    overfished = [2 * multiplier]
    while long_run(overfished[-1]).catch > 0.1 * msy and len(overfished) < 30:
        overfished.append(2 * overfished[-1])

    def spawners(share: float) -> float:
        if long_run(overfished[-1]).catch > share * msy:
            return 0.0
        found = brentq(
            lambda x: long_run(x).catch - share * msy, multiplier, overfished[-1], rtol=1e-4
        )
        return long_run(found).spawners

    return ReferencePoints(multiplier, msy, target, spawners(0.6), spawners(0.1))


def _steady(
    population: Population, curve: Curve, lag: int, errors: np.ndarray, multiplier: float
) -> Trajectories:
    """Fish at one F, from the unfished structure with as many spawners as the curve's b."""
    numbers = equilibrium(population, 0.0)
    season = population.fish(numbers[:, None], 0.0)
    size = curve.b if np.isfinite(curve.b) else 1.0
    start = Start(season.following[:, 0] * size / season.spawners, np.full(lag, size))
    return simulate(population, start, curve, errors, constant(multiplier))


def growth_rate(population: Population, curve: Curve, lag: int, f: float, seed: int) -> float:
    """The long-run yearly change in log spawners of a small stock. Below zero, it dies out."""
    sparse = replace(curve, b=np.inf)
    errors = recruitment_errors(curve, YEARS // 2, RUNS, seed)
    logs = np.log(_steady(population, sparse, lag, errors, f).spawners.clip(min=1e-300)).mean(1)
    return float(logs[-KEPT // 2 :].mean() - logs[KEPT // 2 : KEPT].mean()) / KEPT


def highest_m(at: Callable[[float], Population], curve: Curve, lag: int, seed: int) -> float:
    """The M above which the stock dies out under its own F; NaN if it does at any M."""

    def growth(m: float) -> float:
        return growth_rate(at(m), curve, lag, 1.0, seed)

    return brentq(growth, 0.01, 3, xtol=1e-4) if growth(0.01) > 0 > growth(3) else np.nan


def stochastic_msy(
    population: Population, curve: Curve, lag: int, seed: int, averaging: Averaging | None = None
) -> ReferencePoints | None:
    """Maximise the long-run catch: by default the median, over runs, of the last 100 of 400 years.

    Every F meets the same recruitment errors. There is no MSY if the stock declines unfished.
    """
    if growth_rate(population, curve, lag, 0.0, seed) <= 0:
        return None
    years, kept, count, by_mean = averaging or Averaging()
    errors = recruitment_errors(curve, years, count, seed)

    def average(values: np.ndarray) -> float:
        by_run = values[-kept:].mean(axis=0)
        return float(np.mean(by_run) if by_mean else np.median(by_run))

    def long_run(multiplier: float) -> LongRun:
        runs = _steady(population, curve, lag, errors, multiplier)
        return LongRun(average(runs.catch), average(runs.spawners))

    # After a closure the reference F is nearly zero, and Fmsy is then a vast multiple of it.
    for highest in (1e3, 1e7, 1e11):
        if (best := maximise(lambda x: long_run(x).catch, highest / 1e6, highest)) < 0.9 * highest:
            break
    return reference_points(long_run, best)
