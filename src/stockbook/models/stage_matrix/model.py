"""The projection matrix of section A1, one process at a time, and what it implies: growth,
structure, elasticities, and the cuts in fishing that stop a decline.

The supplement prints the main paper's equations 1 to 10 as S17 to S26, with E_D by season. Each
function gives a factor of those equations for all ten stages at once, per individual counted on
1 January. The multipliers in `rates.escape` turn them into equations S7 to S16.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from scipy.optimize import brentq

from stockbook.runtime.compiled import compiled

from .rates import NO_ESCAPE, Rates
from .stages import AGE, BY_SMALL, IN_SUMMER, LARGE, NAME, STAGES, ageing

MONTH = np.arange(12)
JULY_AND_AUGUST = np.isin(MONTH, (6, 7))
SPRING_SPAWNING, SUMMER_SPAWNING = 4, 7  # months after the count
MONTHS_SETTLED = np.where(IN_SUMMER, 3, 6)  # by kind of spawner, at the young's first count
MONTHS_TOO_SMALL_TO_CATCH = 2

# By stage, the months spent small by those that are large at the next count.
MONTHS_UNTIL_LARGE = np.select([LARGE, NAME == "sum0"], [0, 8], default=5)


def survival(rates: Rates, *, small_for: int | np.ndarray, months: int) -> Array:
    """The powers of E_D, E_L and S_A in equations S17 to S24.

    By stage, the share that lives so many months from the count. Shrimp are discarded for the
    first `small_for` months, and landed after that.
    """
    discard = jnp.where(JULY_AND_AUGUST, rates.summer_discard, rates.discard)
    is_small = np.reshape(small_for, (-1, 1)) > MONTH  # stages by months
    fishing = jnp.where(is_small, discard, rates.landing)
    natural, fishing = rates.natural[AGE], fishing[:, :months]
    usual = (fishing.prod(axis=1) * natural**months) ** (1 / 12)
    return rates.equations.use("mortality", usual, natural, fishing)


def ending_small(rates: Rates) -> Array:
    """Equations S17 and S19: the share that is alive and still small at the next count."""
    alive = survival(rates, small_for=12, months=12)
    return (1 - rates.grows) * alive * rates.escape.ending_small


def ending_large(rates: Rates) -> Array:
    """Equations S18 and S20: the share that is alive and large at the next count."""
    alive = survival(rates, small_for=MONTHS_UNTIL_LARGE, months=12)
    return rates.grows * alive * rates.escape.ending_large


def spring_spawners(rates: Rates) -> Array:
    """Equations S21 and S22, without R: the share that spawns in spring, at its counted size."""
    alive = survival(rates, small_for=np.where(LARGE, 0, 12), months=SPRING_SPAWNING)
    spawning = jnp.where(NAME == "spr0", rates.first_spring, 1)
    spawning = jnp.where(NAME == "sum0", 0, spawning)  # too young
    return alive * rates.escape.spring_spawners * spawning


def large_summer_spawners(rates: Rates) -> Array:
    """Equation S23, without R: the share that is alive and large at summer spawning."""
    alive = survival(rates, small_for=MONTHS_UNTIL_LARGE, months=SUMMER_SPAWNING)
    return rates.large_by_summer * alive * rates.escape.large_summer_spawners


def small_summer_spawners(rates: Rates) -> Array:
    """Equation S24, without R: the share that is alive and small at summer spawning."""
    alive = survival(rates, small_for=12, months=SUMMER_SPAWNING)
    return (1 - rates.large_by_summer) * alive * rates.escape.small_summer_spawners


def larvae(rates: Rates) -> Array:
    """Equations S21 to S24, times larval survival: settled larvae, by spawner and stage."""
    in_spring = spring_spawners(rates)
    spawners = [
        jnp.where(LARGE, 0, in_spring),
        jnp.where(LARGE, in_spring, 0),
        small_summer_spawners(rates),
        large_summer_spawners(rates),
    ]
    return rates.fecundity[:, None] * jnp.stack(spawners)


@compiled()
def recruits(rates: Rates) -> Array:
    """Equations S25 and S26: the larvae that live to the next count, by spawner and stage."""
    months_fished = MONTHS_SETTLED - MONTHS_TOO_SMALL_TO_CATCH
    alive = (rates.natural[0] ** MONTHS_SETTLED * rates.discard**months_fished) ** (1 / 12)
    settled, alive = larvae(rates), (alive * rates.escape.young)[:, None]
    return rates.equations.use("recruitment", settled * alive, settled, alive)


def _survivors(rates: Rates) -> Array:
    """Rows 3 to 10 of the matrix."""
    return ending_small(rates) * ageing("small") + ending_large(rates) * ageing("large")


def _births(by_season: Array) -> Array:
    """Rows 1 and 2 of the matrix, from the recruits of spring and of summer."""
    return jnp.pad(by_season, ((0, len(STAGES) - 2), (0, 0)))


@compiled()
def projection(rates: Rates) -> Array:
    """Equation S1: the matrix A, from this year's stages (columns) to next year's (rows)."""
    young = recruits(rates)
    return _survivors(rates) + _births(young[BY_SMALL] + young[~BY_SMALL])


@compiled()
def two_lineages(of_small: Rates, of_large: Rates) -> Array:
    """Section B1: the stages twice over, for the offspring of small parents and of large.

    Young join the lineage of their parent's size, whichever lineage the parent is in.
    """
    first, second = recruits(of_small), recruits(of_large)
    return jnp.block(
        [
            [_births(first[BY_SMALL]) + _survivors(of_small), _births(second[BY_SMALL])],
            [_births(first[~BY_SMALL]), _births(second[~BY_SMALL]) + _survivors(of_large)],
        ]
    )


class StableState(NamedTuple):
    """The dominant eigenvalue of a projection matrix, and its eigenvectors."""

    growth_rate: float
    """λ, per year."""
    structure: np.ndarray
    """The share of the population in each stage."""
    reproductive_values: np.ndarray
    """By stage. They average 1 over the structure."""


class Elasticities(NamedTuple):
    """d log λ / d log x, for each x."""

    by_rate: Rates
    by_entry: np.ndarray | Array


def _dominant_eigenvalue(matrix: Array) -> Array:
    return jnp.linalg.eigvals(matrix).real.max()


@compiled()
def growth_rate(rates: Rates) -> Array:
    """λ, per year. The stock declines if it is under 1."""
    return _dominant_eigenvalue(projection(rates))


def stable_state(matrix: np.ndarray | Array) -> StableState:
    """Where any population that follows this matrix ends up."""
    values, right_vectors = np.linalg.eig(np.asarray(matrix))
    left_values, left_vectors = np.linalg.eig(np.asarray(matrix).T)
    right = np.abs(right_vectors[:, values.real.argmax()])
    left = np.abs(left_vectors[:, left_values.real.argmax()])
    return StableState(
        growth_rate=float(values.real.max()),
        structure=right / right.sum(),
        reproductive_values=left * right.sum() / (left @ right),
    )


@compiled()
def elasticities(rates: Rates) -> Elasticities:
    """Of λ to each rate and to each entry of the matrix, by automatic differentiation."""
    matrix = projection(rates)
    growth, slopes = jax.value_and_grad(growth_rate)(rates)
    return Elasticities(
        by_rate=jax.tree.map(lambda slope, rate: slope * rate / growth, slopes, rates),
        by_entry=jax.grad(_dominant_eigenvalue)(matrix) * matrix / growth,
    )


def recruit_shares(rates: Rates) -> np.ndarray:
    """The share of recruits from each kind of spawner, at the stable structure."""
    young = np.asarray(recruits(rates)) @ stable_state(projection(rates)).structure
    return young / young.sum()


class Lever(NamedTuple):
    """Which mortalities a cut applies to."""

    discard: bool
    landing: bool


DISCARDS = Lever(discard=True, landing=False)
LANDINGS = Lever(discard=False, landing=True)
BOTH = Lever(discard=True, landing=True)


def with_cut(rates: Rates, cut: float, lever: Lever) -> Rates:
    """Cutting a mortality by a share raises its survival to the power of the share that is left."""
    left = 1 - cut
    if lever.discard:
        rates = rates._replace(
            discard=rates.discard**left, summer_discard=rates.summer_discard**left
        )
    if lever.landing:
        rates = rates._replace(landing=rates.landing**left)
    return rates


def crossing(rates_at: Callable[[float], Rates], level: float = 1.0) -> float:
    """The value between 0 and 1 at which λ, rising with it, reaches a level; else NaN."""

    def excess(value: float) -> float:
        return float(growth_rate(rates_at(value))) - level

    if excess(1e-9) < 0 <= excess(1):
        return brentq(excess, 1e-9, 1, xtol=1e-10)
    return np.nan


def cut_to_stop_decline(rates: Rates, lever: Lever) -> float:
    """As a share. Zero if the stock does not decline, and NaN if even a total cut is too little."""
    if growth_rate(rates) >= 1:
        return 0.0
    return crossing(lambda cut: with_cut(rates, cut, lever))


def unfished_growth_rate(rates: Rates) -> float:
    """λ with no fishing, which is the most that any change of mesh could give."""
    return float(growth_rate(with_cut(rates._replace(escape=NO_ESCAPE), 1.0, BOTH)))
