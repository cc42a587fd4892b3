"""SAMUIKA's equations, each with its number in Nishijima et al. (2021).

Numbers are billions and weights are grams, so that biomass and catch are thousand tonnes. Rates
are per season. Arrays run over the stocks, unless a function says otherwise.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from stockbook.advice.curves import Shape
from stockbook.inference.riccati import product

# The population


def fishing_mortality(log_f: Array, log_recruits: Array, restraint: Array) -> Array:
    """F per season. It follows its walk, except that a closed season holds it under a ceiling.

    A closure is a manager's act and no step of the walk, whose SD it would otherwise inflate.
    `restraint` is zero in an open season. In a closed one it is the catch that each unit of F takes
    from a billion recruits at most, over `catch_limit`, so that the catch stays under that limit.
    """
    f = jnp.exp(log_f)
    return f / (1 + f * jnp.exp(log_recruits) * restraint)


def log_spawners(log_recruits: Array, f: Array, m: Array) -> Array:
    """Equation 1: the log of the billions that survive the season, S = N exp(-F - M)."""
    return log_recruits - f - m


def squared_f_steps(log_f: Array, last_log_f: Array, precision: Array) -> Array:
    """Equation 2: log F is a random walk. The sum of its squared steps, over their variance τ²."""
    return precision * ((log_f - last_log_f) ** 2).sum()


def expected_log_recruits(shape: Shape, log_a: Array, b: Array, last_log_spawners: Array) -> Array:
    """Equation 3: the log of a S / (1 + b S) billions, or of another `shape` of curve.

    The paper prints the same year on both sides, where S is the year before's.
    """
    share_of_most = shape(b * jnp.exp(last_log_spawners), jnp)
    return log_a + last_log_spawners + jnp.log(share_of_most)


def squared_recruitment_errors(errors: Array, whiten: Array) -> Array:
    """Equation 4: the log errors ε are multivariate normal. This is ε′ Σ⁻¹ ε."""
    return (product(whiten, errors) ** 2).sum()


class Correlation(NamedTuple):
    """A correlation matrix, in the forms that a normal density needs."""

    whiten: Array
    """Its inverse square root."""
    log_determinant: Array


def recruitment_correlation(rho: Array, stocks: int) -> Correlation:
    """Equation 5, for any number of stocks: every pair of them has the same correlation ρ."""
    # The eigenvalues: for stocks moving apart, and for all moving together.
    apart, together = 1 - rho, 1 + (stocks - 1) * rho
    whiten = lax.rsqrt(apart) * (np.eye(stocks) - 1 / stocks) + lax.rsqrt(together) / stocks
    return Correlation(whiten, (stocks - 1) * jnp.log(apart) + jnp.log(together))


# The observations


def expected_log_indices(log_q: Array, log_recruits: Array, stock_of_index: np.ndarray) -> Array:
    """Equation 6: the mean of each log index, ln(q N), where N is its own stock's recruits."""
    return log_q + product(jnp.eye(len(log_recruits))[stock_of_index], log_recruits)


def expected_log_catch(log_recruits: Array, caught: Array, grams: Array) -> Array:
    """Equation 7: the mean of the log catch in thousand tonnes.

    `caught` is the share of equation 8, which is `share_caught` in advice/equations.py.
    """
    return log_recruits + jnp.log(caught * grams)


# Reference points. Steepness (equations 9 and 10) is in advice.py.


def msy_spawners(shape: Shape, productivity: Array) -> Array:
    """Equation 11, for any curve: the `b S` with the largest surplus of spawners.

    `productivity` is `a exp(-M)`. At 1 or less the stock cannot replace itself, which gives NaN.
    """
    slope = jnp.vectorize(jax.grad(lambda x: x * shape(x, jnp)))

    def bisect(i: Array, log_x: Array) -> Array:
        return log_x + 10 * 0.5**i * jnp.sign(productivity * slope(jnp.exp(log_x)) - 1)

    x = jnp.exp(lax.stop_gradient(lax.fori_loop(0, 45, bisect, jnp.zeros_like(productivity))))
    # One Newton step from the root carries its derivative.
    value, curvature = jax.jvp(slope, (x,), (jnp.ones_like(x),))
    return jnp.where(productivity > 1, x - (value - 1 / productivity) / curvature, jnp.nan)


class Msy(NamedTuple):
    """The steady state with the largest surplus."""

    spawners: Array
    recruits: Array
    f: Array


def steady_state_at_msy(shape: Shape, log_a: Array, b: Array, m: Array) -> Msy:
    """Equation 12: the billions of recruits at MSY, with the spawners and the F that go with it."""
    productivity = jnp.exp(log_a - m)
    scaled_spawners = msy_spawners(shape, productivity)
    spawners = scaled_spawners / b
    f = jnp.log(productivity * shape(scaled_spawners, jnp))
    return Msy(spawners, spawners * jnp.exp(f + m), f)
