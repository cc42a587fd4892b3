"""The mode of the random effects, at given parameters: the inner problem of a Laplace fit.

An effect changes its own year's cost and, through the state, the cost of every later year. As in
optimal control, the later part is carried backwards by the *costate*: the slope of all later
years' cost in the next state. A year's *Lagrangian* is its cost plus the costate times the next
state. The Lagrangians' curvatures and the Jacobians of the states make up the exact Hessian, in
the year-by-year form that `riccati` factorises.
"""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from . import riccati
from .state_space import (
    Data,
    Named,
    StateSpace,
    by_year,
    each_year,
    lagrangian,
    movable,
    one_year,
    size,
)

NEWTON_STEPS = 60
# On Newton's decrement. What is left of the step is allowed for, so errors are of this order.
TIGHT, LOOSE = 1e-13, 1e-7
SHORTEST_STEP = 1e-9
MOST_DAMPING = 1e12
SMALL_MODEL = 12  # with a `z` no longer than this, a Hessian costs little more than a slope


# Cheap steps towards the mode, which keep the Hessian of a nearby point: the chord method.
#
# Such a step needs first derivatives alone, and costs about a tenth of Newton's. The steps only
# choose where Newton's method looks next, so they change the time of a fit and not its answer.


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


class Mode(NamedTuple):
    """Where Newton's method has got to. Arrays have years first."""

    z: Array
    cost: Array
    step: Array
    """The next Newton step in `z`."""
    slope: Array
    """Of the whole cost in the effects."""
    costate: Array
    costate_step: Array
    factor: riccati.Factor
    damped: Array
    found: Array
    steps: Array
    """How many have been taken."""


class _Derivatives(NamedTuple):
    """Year by year, in `z`."""

    slope: Array
    """Of the year's own cost."""
    jacobian: Array
    """Of the next state."""
    costate: Array
    curvature: Array
    """Of the Lagrangian."""


class _Trial(NamedTuple):
    """A point on the line of a Newton step."""

    length: Array
    z: Array
    cost: Array


class _Damped(NamedTuple):
    """The Hessian with `damping` added to its diagonal. A negative damping is "not tried yet"."""

    damping: Array
    factor: riccati.Factor


def _roll_out(
    model: StateSpace, coefficients: Named, initial: Array, effects: Array, data: Data
) -> tuple[Array, Array]:
    """Run the model forwards with these effects. Gives each year's `z`, and the whole cost."""

    def forward(state: Array, row: tuple[Named, Array]) -> tuple[Array, Array]:
        year, its_effects = row
        z = jnp.concatenate([state, its_effects])
        following = one_year(model, data.with_constants(year), z)[0]
        return jnp.where(year["active"], following, state), z

    z = lax.scan(forward, initial, (by_year(coefficients, data), effects))[1]
    costs = each_year(partial(one_year, model), coefficients, data, z)[1]
    return z, costs.sum()


def _derivatives(model: StateSpace, coefficients: Named, z: Array, data: Data) -> _Derivatives:
    """First derivatives for all years, then the costate backwards, then second derivatives."""
    states, can_move = size(model.state_shapes), movable(model, data)

    def first(year: Named, z: Array) -> tuple[Array, Array]:
        return jax.jacfwd(partial(one_year, model, year))(z)

    jacobian, slope = each_year(first, coefficients, data, z)

    def back(later: Array, row: tuple[Array, Array]) -> tuple[Array, Array]:
        its_slope, its_jacobian = row
        return (its_slope + riccati.product(its_jacobian.T, later))[:states], later

    costate = lax.scan(back, jnp.zeros(states), (slope, jacobian), reverse=True)[1]

    def second(year: Named, z: Array, costate: Array) -> Array:
        return jax.hessian(lambda z: lagrangian(model, year, z, costate)[0])(z)

    curvature = each_year(second, coefficients, data, z, costate)
    curvature *= can_move[:, None] * can_move[:, :, None]
    return _Derivatives(slope * can_move, jacobian * can_move[:, None], costate, curvature)


def _first_trial(
    model: StateSpace, coefficients: Named, initial: Array, data: Data, mode: Mode, tolerance: Array
) -> Array:
    """The effects that the chord method reaches, where it helps; or else those of Newton's step."""
    newtons = (mode.z + mode.step)[:, len(initial) :]
    if mode.z.shape[1] <= SMALL_MODEL:
        return newtons
    near = Near(mode.z, mode.costate, mode.factor)
    reached = approach(model, coefficients, initial, data, near, jnp.sqrt(tolerance) / 30)
    stayed = (reached == mode.z[:, len(initial) :]).all()
    return jnp.where(stayed | mode.damped, newtons, reached)


def _line_search(
    model: StateSpace, coefficients: Named, initial: Array, data: Data, mode: Mode, first: Array
) -> _Trial:
    """Try the effects `first`, then the whole Newton step, and halve that until the cost falls."""

    def halve(trial: _Trial) -> _Trial:
        length = trial.length / 2
        effects = (mode.z + length * mode.step)[:, len(initial) :]
        effects = jnp.where(length > 1, first, effects)
        return _Trial(length, *_roll_out(model, coefficients, initial, effects, data))

    def worse(trial: _Trial) -> Array:
        # The allowance lets the last steps through, whose gain is below rounding error.
        return (trial.length > SHORTEST_STEP) & ~(trial.cost <= mode.cost + 1e-9)

    return lax.while_loop(worse, halve, _Trial(jnp.array(4.0), mode.z, jnp.array(jnp.nan)))


def _factorise(derivatives: _Derivatives, data: Data, last: riccati.Factor) -> _Damped:
    """Factorise the Hessian, adding 0, 0.1, 1, 10, ... to its diagonal until it is definite."""

    def damp(tried: _Damped) -> _Damped:
        damping = jnp.where(tried.damping < 0, 0.0, jnp.maximum(10 * tried.damping, 0.1))
        # A held effect gets a curvature of one, which adds nothing to the log-determinant.
        ridge = jnp.where(data.free, 0.0, 1.0) + damping
        factor = riccati.factorise(derivatives.curvature, derivatives.jacobian, ridge)
        return _Damped(damping, factor)

    def indefinite(tried: _Damped) -> Array:
        failed = ~jnp.isfinite(tried.factor.log_determinant)
        return (tried.damping < 0) | (failed & (tried.damping < MOST_DAMPING))

    return lax.while_loop(indefinite, damp, _Damped(jnp.array(-1.0), last))


def _before_the_first_step(start: Near, states: int) -> Mode:
    """A JAX loop needs every array in its final shape from the start, so some are zeros."""
    return Mode(
        z=start.z,
        cost=jnp.array(jnp.inf),
        step=jnp.zeros_like(start.z),
        slope=jnp.zeros_like(start.z[:, states:]),
        costate=start.costate,
        costate_step=jnp.zeros_like(start.costate),
        factor=start.factor,
        damped=jnp.bool(0),
        found=jnp.bool(0),
        steps=jnp.array(0),
    )


def find_mode(
    model: StateSpace,
    coefficients: Named,
    initial: Array,
    start: Near,
    data: Data,
    tolerance: Array,
) -> Mode:
    """Newton's method, damped where the Hessian is indefinite, with a backtracking line search.

    The mode is `found` when the Hessian needs no damping, and the next step promises to lower
    the cost by less than the tolerance.
    """
    states = len(initial)

    def newton(mode: Mode) -> Mode:
        first = _first_trial(model, coefficients, initial, data, mode, tolerance)
        trial = _line_search(model, coefficients, initial, data, mode, first)
        derivatives = _derivatives(model, coefficients, trial.z, data)
        slope, costate = derivatives.slope, derivatives.costate
        damping, factor = _factorise(derivatives, data, mode.factor)
        step, next_costate = riccati.solve(factor, slope, jnp.zeros_like(costate))
        through_state = (costate[:, :, None] * derivatives.jacobian).sum(axis=1)
        return Mode(
            z=trial.z,
            cost=trial.cost,
            step=step,
            slope=(slope + through_state)[:, states:],
            costate=costate,
            costate_step=next_costate - costate,
            factor=factor,
            damped=damping > 0,
            found=(damping == 0) & (-(slope * step).sum() < tolerance),
            # A line search that found nothing lower ends the loop.
            steps=jnp.where(trial.length > SHORTEST_STEP, mode.steps + 1, NEWTON_STEPS),
        )

    # A loose search starts near its answer, so a long one is a step too far, and is given up.
    most = jnp.where(tolerance > TIGHT, NEWTON_STEPS // 3, NEWTON_STEPS)
    before = _before_the_first_step(start, states)
    return lax.while_loop(lambda mode: ~mode.found & (mode.steps < most), newton, before)
