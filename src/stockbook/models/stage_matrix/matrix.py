"""The projection matrix of section A1, built from the months that each passage is exposed for."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from .assumptions import Assumptions
from .life_history import ESCAPE, ESCAPE_OF_YOUNG, STAGES, growth_shares

AGE = np.array([int(stage[-1]) for stage in STAGES])
LARGE = np.array(["L" in stage for stage in STAGES])
_MONTH = np.arange(12)
_SUMMER = np.isin(_MONTH, (6, 7))
SPRING_SPAWNING, SUMMER_SPAWNING = 4, 7  # months after the count on 1 January
# Months spent small by those that are large at the next count.
_SMALL_FOR = np.where(LARGE, 0, [8 if stage == "sum0" else 5 for stage in STAGES])
# Where each stage goes if it ends the year small, and if large.
TO_SMALL, TO_LARGE = (
    np.array(
        [[to == f"{s[:3]}{size}{min(int(s[-1]) + 1, 2)}" for s in STAGES] for to in STAGES], float
    )
    for size in "SL"
)


class Rates(NamedTuple):
    """Survivals are for a whole year of exposure."""

    natural: Any
    """By age."""
    discard: Any
    summer_discard: Any
    landing: Any
    fecundity: Any
    """Eggs per individual times larval survival: spring small, spring large, then summer's."""
    first_spring: Any
    """Multiplies the fecundity of spring-born shrimp in their first spring."""
    grows: Any
    """By stage, the share that is large at the next count."""
    large_by_summer: Any
    escape: Any
    escape_of_young: Any


def rates_of(a: Assumptions, fecundity: Any) -> Rates:
    shares = growth_shares(a.growth_curve)
    grows = np.array([shares.get(stage, 1.0) for stage in STAGES])
    return Rates(
        natural=np.array(a.natural_survival),
        discard=a.discard_survival,
        summer_discard=a.summer_discard_survival or a.discard_survival,
        landing=a.landing_survival,
        fecundity=np.asarray(fecundity, float),
        first_spring=1.0,
        grows=grows,
        large_by_summer=np.r_[shares["g0"], 0, grows[2:]],
        escape=np.array(list(ESCAPE.values())).T ** a.size_dependent_escape,
        escape_of_young=np.array(ESCAPE_OF_YOUNG) ** a.size_dependent_escape,
    )


def survival(rates: Rates, small_for: Any, months: int) -> Array:
    """By stage, from the count through so many months: discarded while small, landed after."""
    discard = jnp.where(_SUMMER, rates.summer_discard, rates.discard)
    fishing = jnp.where(np.reshape(small_for, (-1, 1)) > _MONTH, discard, rates.landing)
    return (fishing[:, :months].prod(axis=1) * rates.natural[AGE] ** months) ** (1 / 12)


def larvae(rates: Rates) -> Array:
    """Settled larvae per individual: the four kinds of spawner by the ten stages."""
    stage = np.array(list(STAGES))
    spring = survival(rates, 12 * ~LARGE, SPRING_SPAWNING) * rates.escape[2] * (stage != "sum0")
    spring *= jnp.where(stage == "spr0", rates.first_spring, 1)
    small = (1 - rates.large_by_summer) * survival(rates, 12, SUMMER_SPAWNING) * rates.escape[3]
    large = rates.large_by_summer * survival(rates, _SMALL_FOR, SUMMER_SPAWNING) * rates.escape[4]
    return rates.fecundity[:, None] * jnp.stack([spring * ~LARGE, spring * LARGE, small, large])


@jax.jit
def recruits(rates: Rates) -> Array:
    """Those larvae that live to the count. The nets reach them two months after they settle."""
    months = np.array([6, 3])
    young = (rates.natural[0] ** months * rates.discard ** (months - 2)) ** (1 / 12)
    return larvae(rates) * jnp.repeat(young * rates.escape_of_young, 2)[:, None]


def _survivors(rates: Rates) -> Array:
    stays = (1 - rates.grows) * survival(rates, 12, 12) * rates.escape[0]
    return (
        TO_SMALL * stays
        + TO_LARGE * rates.grows * survival(rates, _SMALL_FOR, 12) * rates.escape[1]
    )


def _births(young: Array) -> Array:
    """From rows for spring and summer to a matrix."""
    return jnp.pad(young, ((0, len(STAGES) - 2), (0, 0)))


@jax.jit
def projection(rates: Rates) -> Array:
    return _survivors(rates) + _births(recruits(rates).reshape(2, 2, -1).sum(axis=1))


@jax.jit
def two_lineages(of_small: Rates, of_large: Rates) -> Array:
    """Section B1: the stages twice over, for the offspring of small parents and of large."""
    lineages = (of_small, of_large)
    return jnp.block(
        [
            [
                _births(recruits(parent)[size::2]) + (size == i) * _survivors(parent)
                for i, parent in enumerate(lineages)
            ]
            for size in range(2)
        ]
    )


def dominant_eigenvalue(matrix: Array) -> Array:
    return jnp.linalg.eigvals(matrix).real.max()


@jax.jit
def growth_rate(rates: Rates) -> Array:
    return dominant_eigenvalue(projection(rates))


def eigenvectors(matrix: Any) -> tuple[float, np.ndarray, np.ndarray]:
    """λ, the stable structure, which sums to 1, and reproductive values, which average 1 over
    it."""

    def dominant(matrix: np.ndarray) -> tuple[float, np.ndarray]:
        values, vectors = np.linalg.eig(matrix)
        return values.real.max(), np.abs(vectors[:, values.real.argmax()])

    (rate, right), (_, left) = dominant(np.asarray(matrix)), dominant(np.asarray(matrix).T)
    return float(rate), right / right.sum(), left * right.sum() / (left @ right)


@jax.jit
def elasticities(rates: Rates) -> tuple[Rates, Array]:
    """d log λ / d log x by automatic differentiation, for each rate and each entry of the
    matrix."""
    rate, by_rates = jax.value_and_grad(growth_rate)(rates)
    by_entries = jax.grad(dominant_eigenvalue)(matrix := projection(rates))
    return jax.tree.map(
        lambda slope, x: slope * x / rate, by_rates, rates
    ), by_entries * matrix / rate


def recruit_shares(rates: Rates) -> np.ndarray:
    """By kind of spawner, at the stable structure."""
    young = np.asarray(recruits(rates)) @ eigenvectors(projection(rates))[1]
    return young / young.sum()
