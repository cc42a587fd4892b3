"""The Laplace approximation to the marginal likelihood, and its exact gradient.

With cost J (minus the joint log density), its minimum û over n free effects, and Hessian H there,

    minus log marginal = J(û) + log det H / 2 - n log(2π) / 2.

It is exact when the model is linear and Gaussian, and poor when the effects are far from normal.
"""

from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from . import riccati
from .state_space import Data, Named, StateSpace, each_year, pack, size, unpack

NEWTON_STEPS = 60
# On Newton's decrement. What is left of the step is allowed for, so errors are of this order.
TIGHT, LOOSE = 1e-13, 1e-7


class Evaluation(NamedTuple):
    cost: Any
    """Minus the log marginal likelihood; infinite where no minimum was found."""
    gradient: Any
    effects: Any
    z: Any
    """Each year's state, followed by its effects, at the minimum."""
    covariance: Any
    skew: Any
    """The mean of `z` less its mode, to the order of the approximation."""


class _Mode(NamedTuple):
    z: Array
    cost: Array
    step: Array
    slope: Array
    """Of the whole cost in the effects."""
    costate: Array
    costate_step: Array
    factor: riccati.Factor
    found: Array
    steps: Array


def _stage(model: StateSpace, c: Named, z: Array) -> tuple[Array, Array]:
    """The next state, and the year's cost."""
    state, log_density = model.step(c, *model.split(z))
    return pack(model.state_shapes, state), -log_density * c["active"]


def _lagrangian(model: StateSpace, c: Named, z: Array, costate: Array) -> tuple[Array, Array]:
    state, cost = _stage(model, c, z)
    return cost + (costate * state).sum(), state


def _roll_out(
    model: StateSpace, coefficients: Named, initial: Array, effects: Array, data: Data
) -> tuple[Array, Array]:
    def forward(state: Array, year: tuple[dict[str, Array], Array]) -> tuple[Array, Array]:
        z = jnp.concatenate([state, year[1]])
        following = _stage(model, data.constants | year[0], z)[0]
        return jnp.where(year[0]["active"], following, state), z

    yearly = {**data.yearly, **coefficients, "active": data.active}
    z = lax.scan(forward, initial, (yearly, effects))[1]
    return z, each_year(partial(_stage, model), coefficients, data, z)[1].sum()


def _movable(model: StateSpace, data: Data) -> Array:
    return jnp.pad(data.free, ((0, 0), (size(model.state_shapes), 0)), constant_values=True)


def _derivatives(
    model: StateSpace, coefficients: Named, z: Array, data: Data
) -> tuple[Array, Array, Array, Array]:
    """Yearly slope of the cost, Jacobian, costate, and curvature of the Lagrangian."""
    states, movable = size(model.state_shapes), _movable(model, data)

    def first(c: Named, z: Array) -> tuple[Array, Array]:
        return jax.jacfwd(partial(_stage, model, c))(z)

    jacobian, slope = each_year(first, coefficients, data, z)

    def back(later: Array, year: tuple[Array, Array]) -> tuple[Array, Array]:
        return (year[0] + riccati.product(year[1].T, later))[:states], later

    costate = lax.scan(back, jnp.zeros(states), (slope, jacobian), reverse=True)[1]

    def second(c: Named, z: Array, costate: Array) -> Array:
        return jax.hessian(lambda z: _lagrangian(model, c, z, costate)[0])(z)

    curvature = each_year(second, coefficients, data, z, costate)
    curvature *= movable[:, None] * movable[:, :, None]
    return slope * movable, jacobian * movable[:, None], costate, curvature


def _find_mode(
    model: StateSpace,
    coefficients: Named,
    initial: Array,
    effects: Array,
    data: Data,
    tolerance: Any,
) -> _Mode:
    """Newton's method, damped where the Hessian is indefinite, with a backtracking line search."""
    (years, count), states = effects.shape, len(initial)

    def newton(mode: _Mode) -> _Mode:
        def halve(trial: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
            length = trial[0] / 2
            effects = (mode.z + length * mode.step)[:, states:]
            return length, *_roll_out(model, coefficients, initial, effects, data)

        def worse(trial: tuple[Array, Array, Array]) -> Array:
            # The allowance lets the last steps through, whose gain is below rounding error.
            return (trial[0] > 1e-9) & ~(trial[2] <= mode.cost + 1e-9)

        length, z, cost = lax.while_loop(worse, halve, (jnp.array(2.0), mode.z, jnp.array(jnp.nan)))
        slope, jacobian, costate, curvature = _derivatives(model, coefficients, z, data)

        def damp(trial: tuple[Array, riccati.Factor]) -> tuple[Array, riccati.Factor]:
            damping = jnp.where(trial[0] < 0, 0.0, jnp.maximum(10 * trial[0], 0.1))
            return damping, riccati.factorise(curvature, jacobian, ~data.free + damping)

        def indefinite(trial: tuple[Array, riccati.Factor]) -> Array:
            return (trial[0] < 0) | (~jnp.isfinite(trial[1].log_determinant) & (trial[0] < 1e12))

        damping, factor = lax.while_loop(indefinite, damp, (jnp.array(-1.0), mode.factor))
        step, following = riccati.solve(factor, slope, jnp.zeros_like(costate))
        found = (damping == 0) & (-(slope * step).sum() < tolerance)
        steps = jnp.where(length > 1e-9, mode.steps + 1, NEWTON_STEPS)
        whole = (slope + (costate[:, :, None] * jacobian).sum(axis=1))[:, states:]
        return _Mode(z, cost, step, whole, costate, following - costate, factor, found, steps)

    z = jnp.pad(effects, ((0, 0), (states, 0)))
    shapes = [(states, states + count), (states, states), (count, states), (count, count)]
    blank = riccati.Factor._make([*(jnp.zeros((years, *shape)) for shape in shapes), jnp.zeros(())])
    start = _Mode(
        z,
        jnp.array(jnp.inf),
        0 * z,
        effects,
        z[:, :states],
        z[:, :states],
        blank,
        jnp.bool(0),
        jnp.array(0),
    )
    # A loose search starts near its answer, so a long one is a step too far, and is given up.
    most = jnp.where(tolerance > TIGHT, NEWTON_STEPS // 3, NEWTON_STEPS)
    return lax.while_loop(lambda mode: ~mode.found & (mode.steps < most), newton, start)


def _gradient(
    model: StateSpace, coefficients: Named, mode: _Mode, covariance: Array, data: Data
) -> tuple[Named, Array, Array]:
    """The marginal's gradient in the coefficients and in the initial state, and the skew.

    The mode moves with them, which the implicit function theorem turns into one more solve.
    """
    factor, states = mode.factor, size(model.state_shapes)
    # Half the log-determinant has these derivatives in each year's curvature and Jacobian.
    by_curvature = covariance / 2
    by_jacobian = riccati.product(factor.future, riccati.product(factor.jacobian, covariance))

    def determinant(coefficients: Named, z: Array, costate: Array) -> Array:
        def one(c: Named, z: Array, costate: Array, left: Array, right: Array) -> Array:
            slope = jax.grad(lambda z: _lagrangian(model, c, z, costate), has_aux=True)
            curvature, jacobian = jax.jacfwd(slope)(z)
            return (left * curvature).sum() + (right * jacobian).sum()

        return each_year(one, coefficients, data, z, costate, by_curvature, by_jacobian).sum()

    direct, by_z, by_costate = jax.grad(determinant, (0, 1, 2))(coefficients, mode.z, mode.costate)
    skew, costate_skew = riccati.solve(factor, by_z * _movable(model, data), by_costate)

    def moved(coefficients: Named, z: Array) -> Array:
        def one(c: Named, z: Array, costate: Array, *change: Array) -> Array:
            value, slope = jax.jvp(partial(_lagrangian, model, c), (z, costate), change)
            return value[0] + slope[0]

        change = skew + mode.step, costate_skew + mode.costate_step
        return each_year(one, coefficients, data, z, mode.costate, *change).sum()

    indirect, through_z = jax.grad(moved, (0, 1))(coefficients, mode.z)
    return jax.tree.map(jnp.add, direct, indirect), (by_z + through_z)[0, :states], skew


@partial(jax.jit, static_argnums=0)
def evaluate(
    model: StateSpace, theta: Array, effects: Array, data: Data, tolerance: Any
) -> Evaluation:
    """The approximation at parameters `theta`, searching for the mode from `effects`."""

    def prepare(theta: Array) -> tuple[Named, Array]:
        initial = model.initial(unpack(model.parameter_shapes, theta))
        return model.yearly_coefficients(theta, data), pack(model.state_shapes, initial)

    (coefficients, initial), pull_back = jax.vjp(prepare, theta)
    mode = _find_mode(model, coefficients, initial, effects, data, tolerance)
    movable = _movable(model, data)
    covariance = riccati.covariances(mode.factor) * movable[:, None] * movable[:, :, None]
    by_coefficients, by_initial, skew = _gradient(model, coefficients, mode, covariance, data)
    [gradient] = pull_back((by_coefficients, by_initial))
    cost = mode.cost + (mode.factor.log_determinant - data.free.sum() * jnp.log(2 * jnp.pi)) / 2
    states, z = len(initial), mode.z + mode.step
    cost += (mode.slope * (mode.step / 2 + skew)[:, states:]).sum()
    cost = jnp.where(mode.found & jnp.isfinite(cost + gradient.sum()), cost, jnp.inf)
    return Evaluation(cost, gradient, z[:, states:], z, covariance, skew)
