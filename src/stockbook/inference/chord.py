"""Cheap steps towards the mode, which keep the Hessian of a nearby point: the chord method.

Such a step needs first derivatives alone, and costs about a tenth of Newton's. The steps only
choose where Newton's method looks next, so they change the time of a fit and not its answer.
"""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from . import riccati
from .state_space import Data, Named, StateSpace, each_year, lagrangian, movable

MOST_STEPS = 12
SHRINKING = 0.6  # a step is trusted if the one after it is at most this share of its length


class Near(NamedTuple):
    """What is known of a point near the mode. Arrays have years first."""

    z: Array
    costate: Array
    factor: riccati.Factor

    @classmethod
    def only(cls, effects: np.ndarray, states: int) -> "Near":
        """Starting values of the effects, with no Hessian to step by."""
        years, count = effects.shape
        z = np.hstack([np.zeros((years, states)), effects])
        return cls._make([z, np.zeros((years, states)), riccati.blank_factor(years, states, count)])


class _Progress(NamedTuple):
    trusted: Array
    """The last `z` whose own step was short enough."""
    z: Array
    costate: Array
    length: Array
    """Of the step that led to `z`."""
    steps: Array


def approach(
    model: StateSpace, coefficients: Named, initial: Array, data: Data, near: Near, enough: Array
) -> Array:
    """Effects that are nearer the mode. It stops at a step as short as `enough`."""
    states, can_move = len(initial), movable(model, data)
    slopes = jax.grad(partial(lagrangian, model), 1, has_aux=True)

    def advance(last: _Progress) -> _Progress:
        slope, following = each_year(slopes, coefficients, data, last.z, last.costate)
        # At the mode, a year's slope in its state is the costate of the year before, and each
        # state is what that year hands on. The step is to close both gaps.
        slope = slope.at[1:, :states].add(-last.costate[:-1]) * can_move
        gap = jnp.pad(following[:-1] - last.z[1:, :states], ((0, 1), (0, 0)))
        step, costate_step = riccati.solve(near.factor, slope, gap)
        length = jnp.abs(step[:, states:]).max()
        shrinks = length < SHRINKING * last.length
        z = last.z + step
        return _Progress(
            trusted=jnp.where(shrinks, jnp.where(length < enough, z, last.z), last.trusted),
            z=z,
            costate=last.costate + costate_step,
            length=length,
            steps=jnp.where(shrinks & (length > enough), last.steps + 1, MOST_STEPS),
        )

    z = near.z.at[0, :states].set(initial)
    start = _Progress(z, z, near.costate, jnp.array(jnp.inf), jnp.array(0))
    return lax.while_loop(lambda last: last.steps < MOST_STEPS, advance, start).trusted[:, states:]
