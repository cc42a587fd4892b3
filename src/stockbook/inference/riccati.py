"""Cholesky factorisation of the Hessian of the random effects, one year at a time.

A year's `z` is its state followed by its effects. Given each year's curvature in `z`, and the
Jacobian of the next state, the Riccati recursion gives solves, the determinant and the yearly
covariances of the whole Hessian, at a cost that grows in proportion to the number of years.

For a linear Gaussian model this is the Kalman smoother, run from the last year backwards. With a
year's own curvature C, its Jacobian A and the later years' curvature P in the next state, split

    T = C + A' P A

into blocks for the state (s) and the effects (e). Then

    log det H gains    log det T[e,e]
    the gain is        -inv(T[e,e]) T[e,s]
    last year's P is   T[s,s] - T[s,e] inv(T[e,e]) T[e,s]
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

Arrays = tuple[Array, ...]


class Factor(NamedTuple):
    """The factorised Hessian. Arrays have years first."""

    jacobian: Array
    """Of the next state with respect to `z`."""
    future: Array
    """Curvature of all later years in the next state."""
    gain: Array
    """How the best effects respond to the state."""
    inverse: Array
    """Covariance of the effects, given the state."""
    log_determinant: Array
    """NaN unless the Hessian is positive definite."""


def blank_factor(years: int, states: int, effects: int) -> Factor:
    """Zeros, in the shapes that `factorise` gives."""
    shapes = [(states, states + effects), (states, states), (effects, states), (effects, effects)]
    return Factor._make([*(np.zeros((years, *shape)) for shape in shapes), np.zeros(())])


def product(a: Array, b: Array) -> Array:
    """Matrix product. Tiny ones are spelt out, so that XLA can compile a whole loop as one."""
    if b.ndim == 1:
        return (a * b).sum(-1)
    if a.shape[-1] <= 12:
        return (a[..., None] * b[..., None, :, :]).sum(-2)
    return a @ b


def _eliminate(rows: Array) -> tuple[Array, Array]:
    """Turn `[A | B]` into `[L' | inv(L) B]`, where `A = L L'`; also return `diag(L)`."""
    count = len(rows)
    index = jnp.arange(count)[:, None]

    def column(k: Array, rows: Array) -> Array:
        row = rows[k] * lax.rsqrt(rows[k, k])
        below = jnp.where(index > k, row[:count, None], 0)
        return jnp.where(index == k, row, rows - below * row)

    rows = lax.fori_loop(0, count, column, rows)
    return rows, jnp.diagonal(rows)


def factorise(curvature: Array, jacobian: Array, ridge: Array) -> Factor:
    """Factorise the Hessian, with `ridge` (years by effects) added to its diagonal.

    From the last year backwards: add the later years' curvature to the year's own, eliminate the
    year's effects, and hand what is left, a curvature in the state, to the year before.
    """
    states, effects = jacobian.shape[1], ridge.shape[1]
    identity = jnp.eye(effects)

    def back(future: Array, year: Arrays) -> tuple[Array, Arrays]:
        own, moves, extra = year
        total = own + product(moves.T, product(future, moves))
        blocks = [total[states:, states:] + identity * extra, total[states:, :states], identity]
        rows, pivots = _eliminate(jnp.concatenate(blocks, axis=1))
        coupling, inverse_root = rows[:, effects:-effects], rows[:, -effects:]
        earlier = total[:states, :states] - product(coupling.T, coupling)
        return (earlier + earlier.T) / 2, (future, coupling, inverse_root, pivots)

    years: Arrays = (curvature, jacobian, ridge)
    by_year = lax.scan(back, jnp.zeros((states, states)), years, reverse=True)[1]
    future, coupling, inverse_root, pivots = by_year
    gain, inverse = -product(inverse_root.mT, coupling), product(inverse_root.mT, inverse_root)
    return Factor(jacobian, future, gain, inverse, 2 * jnp.log(pivots).sum())


def solve(factor: Factor, gradient: Array, offset: Array) -> tuple[Array, Array]:
    """Minimise the quadratic with the factorised Hessian and the linear term `gradient`.

    `offset` is added to each next state. A backward pass gathers each year's slope in its effects,
    and a forward pass then moves the effects and the state. Returns the yearly change in `z`, and
    the slope of the later years in each next state.
    """
    states = offset.shape[1]
    slope_of_offset = (factor.future * offset[:, None]).sum(-1)

    def back(later: Array, year: Arrays) -> tuple[Array, Arrays]:
        own, of_offset, moves, gain = year
        total = own + product(moves.T, later + of_offset)
        return total[:states] + product(gain.T, total[states:]), (later, total[states:])

    years: Arrays = (gradient, slope_of_offset, factor.jacobian, factor.gain)
    by_year = lax.scan(back, jnp.zeros(states), years, reverse=True)[1]
    later, slope = by_year

    def forward(state: Array, year: Arrays) -> tuple[Array, Arrays]:
        with_state_held, gain, moves, shift = year
        z = jnp.concatenate([state, with_state_held + product(gain, state)])
        following = product(moves, z) + shift
        return following, (z, following)

    with_state_held = -(factor.inverse * slope[:, None]).sum(-1)
    years = (with_state_held, factor.gain, factor.jacobian, offset)
    by_year = lax.scan(forward, jnp.zeros(states), years)[1]
    z, following = by_year
    return z, later + (factor.future * following[:, None]).sum(-1)


def covariances(factor: Factor) -> Array:
    """Each year's covariance of `z` under the inverse Hessian.

    The first state is known. From there forwards, a year's effects vary with the state, through
    the gain, and also on their own; the Jacobian carries both into the next state.
    """
    states = factor.future.shape[1]

    def forward(state: Array, year: Arrays) -> tuple[Array, Array]:
        gain, inverse, moves = year
        cross = product(gain, state)
        z = jnp.block([[state, cross.T], [cross, product(cross, gain.T) + inverse]])
        following = product(product(moves, z), moves.T)
        # Where an SD is near zero, rounding error that is not symmetric would grow year by year.
        return (following + following.T) / 2, z

    start = jnp.zeros((states, states))
    return lax.scan(forward, start, (factor.gain, factor.inverse, factor.jacobian))[1]
