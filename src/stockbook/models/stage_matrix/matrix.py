"""The projection matrix of section A1, one process at a time.

The supplement prints the main paper's equations 1 to 10 as S17 to S26, with E_D by season. Each
function gives a factor of those equations for all ten stages at once, per individual counted on
1 January. The multipliers in `rates.escape` turn them into equations S7 to S16.
"""

import jax.numpy as jnp
import numpy as np
from jax import Array

from stockbook.runtime.compiled import compiled

from .rates import Rates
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
