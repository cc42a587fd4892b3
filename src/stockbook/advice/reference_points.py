"""Maximum sustainable yield, and the spawner levels of Japan's harvest rule."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from .curves import CONSTANT, Curve
from .dynamics import AtOneF, Recruiting, Start, recruitment_errors
from .per_recruit import maximise
from .population import Population, spawners_per_recruit, yield_per_recruit
from .projection import Decision, Year, by_year_and_run, constant, project
from .rule import ReferencePoints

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
    population: Population,
    curve: Curve,
    lag: int,
    errors: np.ndarray,
    multiplier: float,
    kind: type[Recruiting] = AtOneF,
) -> list[Year]:
    """Fish at one F, from the unfished structure with as many spawners as the curve's b."""
    season = population.fish(population.equilibrium(0.0), 0.0)
    size = curve.b if np.isfinite(curve.b) else 1.0
    start = Start(season.following[:, 0] * size / season.spawners, [size] * lag)
    dynamics = kind([population] * len(errors), start, curve, errors)
    return project(dynamics, lambda past: Decision(constant(multiplier)), len(errors))


def growth_rate(population: Population, curve: Curve, lag: int, f: float, seed: int) -> float:
    """The long-run yearly change in log spawners of a small stock. Below zero, it dies out."""
    sparse = replace(curve, b=np.inf)
    errors = recruitment_errors(curve, YEARS // 2, RUNS, seed, long_run=True)
    with np.errstate(over="ignore", invalid="ignore"):
        spawners = by_year_and_run(_steady(population, sparse, lag, errors, f), "spawners")
    if not np.isfinite(spawners).all():  # it grew past what a number can hold
        return np.inf
    logs = np.log(spawners.clip(min=1e-300)).mean(1)
    return float(logs[-KEPT // 2 :].mean() - logs[KEPT // 2 : KEPT].mean()) / KEPT


def highest_m(at: Callable[[float], Population], curve: Curve, lag: int, seed: int) -> float:
    """The M above which the stock dies out under its own F; NaN if it does at any M."""

    def growth(m: float) -> float:
        return growth_rate(at(m), curve, lag, 1.0, seed)

    return brentq(growth, 0.01, 3, xtol=1e-4) if growth(0.01) > 0 > growth(3) else np.nan


def stochastic_long_run(
    population: Population, curve: Curve, lag: int, seed: int, averaging: Averaging
) -> Callable[[float], LongRun]:
    """Where the stock settles at a multiple of its F. Every F meets the same recruitment errors."""
    errors = recruitment_errors(curve, averaging.years, averaging.runs, seed, long_run=True)
    kind = Recruiting if population.depends_on_numbers else AtOneF

    def average(years: list[Year], name: str) -> float:
        by_run = by_year_and_run(years[-averaging.kept :], name).mean(axis=0)
        return float(np.mean(by_run) if averaging.by_mean else np.median(by_run))

    @cache
    def long_run(multiplier: float) -> LongRun:
        runs = _steady(population, curve, lag, errors, multiplier, kind)
        return LongRun(average(runs, "catch"), average(runs, "spawners"))

    return long_run


def steady_spawners(curve: Curve, per_recruit: float) -> float:
    """Where recruits that each leave so many spawners just replace their parents, or else zero."""
    if curve.form == CONSTANT:
        return curve.a * per_recruit

    def surplus(log_x: float) -> float:
        return curve.a * curve.shape(np.exp(log_x), np) * per_recruit - 1

    return curve.b * np.exp(brentq(surplus, -30, 25, xtol=1e-12)) if surplus(-30) > 0 else 0.0


def steady_long_run(population: Population, curve: Curve) -> Callable[[float], LongRun]:
    """Where the stock settles at a multiple of its F, if recruitment has no noise."""

    def long_run(multiplier: float) -> LongRun:
        spawners = steady_spawners(curve, spawners_per_recruit(population, multiplier))
        return LongRun(curve(spawners) * yield_per_recruit(population, multiplier), spawners)

    return long_run


def _best_multiplier(long_run: Callable[[float], LongRun]) -> float:
    # After a closure the reference F is nearly zero, and Fmsy is then a vast multiple of it.
    for highest in (1e3, 1e7, 1e11):
        if (best := maximise(lambda x: long_run(x).catch, highest / 1e6, highest)) < 0.9 * highest:
            break
    return best


def stochastic_msy(
    population: Population, curve: Curve, lag: int, seed: int, averaging: Averaging | None = None
) -> ReferencePoints | None:
    """Maximise the long-run catch: by default the median, over runs, of the last 100 of 400 years.

    There is no MSY if the stock declines unfished.
    """
    if growth_rate(population, curve, lag, 0.0, seed) <= 0:
        return None
    long_run = stochastic_long_run(population, curve, lag, seed, averaging or Averaging())
    return reference_points(long_run, _best_multiplier(long_run))


def deterministic_msy(population: Population, curve: Curve) -> ReferencePoints | None:
    """Maximise the steady catch. There is no MSY if the stock declines unfished."""
    long_run = steady_long_run(population, curve)
    if not long_run(0.0).spawners:
        return None
    points = reference_points(long_run, _best_multiplier(long_run))
    if curve.form != "hockey-stick":
        return points

    # At one F a hockey stick's stock is steady at any size under b, with a catch in proportion.
    def surplus(log_multiplier: float) -> float:
        return curve.a * spawners_per_recruit(population, np.exp(log_multiplier)) - 1

    if surplus(30) > 0:
        return points
    collapse = np.exp(brentq(surplus, -30, 30))
    per_tonne = 1 / (curve.a * yield_per_recruit(population, collapse))
    limit, ban = 0.6 * points.msy * per_tonne, 0.1 * points.msy * per_tonne
    return replace(
        points,
        limit=limit if limit < curve.b else points.limit,
        ban=ban if ban < curve.b else points.ban,
    )
