"""Cholesky factorisation of the Hessian of the random effects, one year at a time.

A year's `z` is its state followed by its effects. Given each year's curvature in `z`, and the
Jacobian of the next state, the Riccati recursion gives solves, the determinant and the yearly
covariances of the whole Hessian, at a cost that grows in proportion to the number of years.
"""

from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array, lax


class Factor(NamedTuple):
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


def product(a: Array, b: Array) -> Array:
    """Matrix product. Tiny ones are spelt out, so that XLA can compile a whole loop as one."""
    if b.ndim == 1:
        return (a * b).sum(-1)
    return (a[..., None] * b[..., None, :, :]).sum(-2) if a.shape[-1] <= 12 else a @ b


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
    """Factorise the Hessian, with `ridge` (years by effects) added to its diagonal."""
    states, effects = jacobian.shape[1], ridge.shape[1]
    identity = jnp.eye(effects)

    def back(future: Array, year: tuple[Array, Array, Array]) -> tuple[Array, Any]:
        own, moves, extra = year
        total = own + product(moves.T, product(future, moves))
        blocks = [total[states:, states:] + identity * extra, total[states:, :states], identity]
        rows, pivots = _eliminate(jnp.concatenate(blocks, axis=1))
        coupling, root = rows[:, effects:-effects], rows[:, -effects:]
        earlier = total[:states, :states] - product(coupling.T, coupling)
        return (earlier + earlier.T) / 2, (future, coupling, root, pivots)

    _, (future, coupling, root, pivots) = lax.scan(
        back, jnp.zeros((states, states)), (curvature, jacobian, ridge), reverse=True
    )
    gain, inverse = -product(root.mT, coupling), product(root.mT, root)
    return Factor(jacobian, future, gain, inverse, 2 * jnp.log(pivots).sum())


def solve(factor: Factor, gradient: Array, offset: Array) -> tuple[Array, Array]:
    """Minimise the quadratic whose linear term is `gradient`, with `offset` added to each next
    state. Returns the yearly change in `z`, and in the slope of later years in the next state."""
    states = offset.shape[1]
    pushed = (factor.future * offset[:, None]).sum(-1)

    def back(later: Array, year: Any) -> tuple[Array, Any]:
        own, push, moves, gain = year
        total = own + product(moves.T, later + push)
        return total[:states] + product(gain.T, total[states:]), (later, total[states:])

    _, (later, slope) = lax.scan(
        back, jnp.zeros(states), (gradient, pushed, factor.jacobian, factor.gain), reverse=True
    )

    def forward(state: Array, year: Any) -> tuple[Array, Any]:
        alone, gain, moves, shift = year
        z = jnp.concatenate([state, alone + product(gain, state)])
        following = product(moves, z) + shift
        return following, (z, following)

    alone = -(factor.inverse * slope[:, None]).sum(-1)
    _, (z, following) = lax.scan(
        forward, jnp.zeros(states), (alone, factor.gain, factor.jacobian, offset)
    )
    return z, later + (factor.future * following[:, None]).sum(-1)


def covariances(factor: Factor) -> Array:
    """Each year's covariance of `z` under the inverse Hessian."""
    states = factor.future.shape[1]

    def forward(state: Array, year: tuple[Array, Array, Array]) -> tuple[Array, Array]:
        gain, inverse, moves = year
        cross = product(gain, state)
        z = jnp.block([[state, cross.T], [cross, product(cross, gain.T) + inverse]])
        return product(product(moves, z), moves.T), z

    start = jnp.zeros((states, states))
    return lax.scan(forward, start, (factor.gain, factor.inverse, factor.jacobian))[1]
