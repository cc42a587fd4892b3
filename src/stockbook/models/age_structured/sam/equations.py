"""SAM's processes, as the methods page gives them. Rates are per year; arrays run over ages."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.scipy.special import logsumexp

from stockbook.advice.curves import Shape
from stockbook.inference.riccati import product
from stockbook.inference.state_space import elementwise

SHARPNESS = 50

# The population


def next_log_numbers(log_number: Array, z: Array) -> Array:
    """The mean of next year's log N: each age's survivors, with the plus group accumulating.

    The first age keeps this year's log recruits, which is the mean of their random walk.
    """
    log_survivors = log_number - z
    plus_group = jnp.logaddexp(log_survivors[-2:-1], log_survivors[-1:])
    return jnp.concatenate([log_number[:1], log_survivors[:-2], plus_group])


def expected_log_recruits(shape: Shape, log_a: Array, log_b: Array, log_ssb: Array) -> Array:
    """The log of a S / (1 + S / b), or of a S exp(-S / b), where S is tonnes of SSB."""
    return log_a + log_ssb + jnp.log(shape(jnp.exp(log_ssb - log_b), jnp))


class Whitening(NamedTuple):
    """A normal distribution's covariance, in the forms that its density needs."""

    matrix: Array
    """Turns deviations into independent standard normal values."""
    log_determinant: Array
    """Of that matrix."""


def ar1_whitening(carried: Array, previous: Array | np.ndarray, log_sd: Array) -> Whitening:
    """For values that each have the correlation `carried` with the one marked in `previous`."""
    spread = jnp.sqrt(1 - carried**2)
    innovations = (jnp.eye(len(log_sd)) - carried[:, None] * previous) / spread[:, None]
    return Whitening(innovations * jnp.exp(-log_sd), -(jnp.log(spread) + log_sd).sum())


def f_whitening(structure: str, rho: Array, log_sd: Array) -> Whitening:
    """For the steps in log F. Groups i and j have the correlation ρ^|i - j|, ρ, or none."""
    count = len(log_sd)
    if structure != "equal":
        carried = jnp.where(np.arange(count) > 0, rho, 0)
        return ar1_whitening(carried, np.eye(count, k=-1), log_sd)
    # The eigenvalues: for groups moving apart, and for all moving together.
    apart, together = 1 - rho, 1 + (count - 1) * rho
    matrix = (jnp.eye(count) - 1 / count) / jnp.sqrt(apart) + 1 / jnp.sqrt(together) / count
    log_determinant = -((count - 1) * jnp.log(apart) + jnp.log(together)) / 2 - log_sd.sum()
    return Whitening(matrix * jnp.exp(-log_sd), log_determinant)


# The observations


@elementwise
def log_share_caught(log_f: Array, m: Array) -> Array:
    """Baranov's equation: ln(C / N) = ln(F / Z (1 - exp(-Z)))."""
    z = jnp.exp(log_f) + m
    return log_f + jnp.log(-jnp.expm1(-z) / z)


def largest_f(log_f: Array) -> Array:
    """The largest of the groups' F, with the corner rounded where two are within a few percent.

    The Laplace approximation needs a smooth function. Two equal F give 1.4% more than either.
    """
    return jnp.exp(logsumexp(SHARPNESS * log_f) / SHARPNESS)


def log_seen_at_age(log_number: Array, f: Array, ages: np.ndarray, f_before: Array) -> Array:
    """For each series of one age, ln N less the fishing before it. `ages` is series by ages."""
    return product(jnp.asarray(ages), log_number) - f_before * product(jnp.asarray(ages), f)


def log_seen_over_ages(log_number: Array, f: Array, per_fish: Array, f_before: Array) -> Array:
    """For each series that adds up ages, the log of that sum. The last two are series by ages."""
    return jnp.log((per_fish * jnp.exp(log_number - f_before * f)).sum(axis=-1))
