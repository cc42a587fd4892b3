"""The Laplace approximation to the marginal likelihood, and its exact gradient.

With cost J (minus the joint log density), its minimum û over n free effects, and Hessian H there,

    minus log marginal = J(û) + log det H / 2 - n log(2π) / 2.

It is exact when the model is linear and Gaussian, and poor when the effects are far from normal.
`evaluate` takes three steps: find û (in `mode`), find the covariance of the effects about it, and
differentiate the sum above in the parameters.
"""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from stockbook.runtime.compiled import compiled

from . import riccati
from .mode import Mode, Near, find_mode
from .state_space import Data, Named, StateSpace, each_year, lagrangian, movable, pack, size, unpack

LARGE_MODEL = 60  # the length of a year's `z`


class Evaluation(NamedTuple):
    """The approximation at one value of the parameters."""

    cost: np.ndarray
    """Minus the log marginal likelihood; infinite where no minimum was found."""
    gradient: np.ndarray
    """Of the cost, in the parameters."""
    effects: np.ndarray
    """Years by effects, at the minimum."""
    z: np.ndarray
    """Each year's state, followed by its effects, at the minimum."""
    covariance: np.ndarray
    """Of each year's `z`, given the parameters."""
    skew: np.ndarray
    """The mean of `z` less its mode, to the order of the approximation."""
    costate: np.ndarray
    factor: riccati.Factor
    """The Hessian there, which ties the years together."""

    @property
    def near(self) -> Near:
        """As a start for nearby parameters."""
        return Near._make([self.z, self.costate, self.factor])


class _Gradient(NamedTuple):
    by_coefficients: Named
    by_initial_state: Array
    skew: Array


def _gradient(
    model: StateSpace, coefficients: Named, mode: Mode, covariance: Array, data: Data
) -> _Gradient:
    """The marginal's gradient in the coefficients and in the initial state, and the skew.

    Write D for half the log-determinant, which depends on the coefficients θ and on the effects u.
    At the mode ∂J/∂u = 0, so the mode moves by dû/dθ = -inv(H) ∂²J/∂u∂θ, and

        d(J + D)/dθ = ∂D/∂θ + ∂/∂θ (J + skew · ∂J/∂u),    where skew = -inv(H) ∂D/∂u.

    The first term is `direct` below, and the second `indirect`. That same vector is the first-order
    shift of the effects' mean from their mode, which the bias correction needs.
    """
    factor, states = mode.factor, size(model.state_shapes)
    # dD = trace(inv(H) dH) / 2. A year enters H through C + A' P A (see `riccati`), so with its
    # covariance V, D has the derivative V / 2 in its curvature C, and P A V in its Jacobian A.
    by_curvature = covariance / 2
    by_jacobian = riccati.product(factor.future, riccati.product(factor.jacobian, covariance))

    def determinant(coefficients: Named, z: Array, costate: Array) -> Array:
        """Not half the log-determinant, but a sum that has the same derivatives here."""

        def one(
            year: Named, z: Array, costate: Array, by_curvature: Array, by_jacobian: Array
        ) -> Array:
            slope = jax.grad(lambda z: lagrangian(model, year, z, costate), has_aux=True)
            curvature, jacobian = jax.jacfwd(slope)(z)
            return (by_curvature * curvature).sum() + (by_jacobian * jacobian).sum()

        return each_year(one, coefficients, data, z, costate, by_curvature, by_jacobian).sum()

    direct, by_z, by_costate = jax.grad(determinant, (0, 1, 2))(coefficients, mode.z, mode.costate)
    skew, costate_skew = riccati.solve(factor, by_z * movable(model, data), by_costate)

    def moved(coefficients: Named, z: Array) -> Array:
        """The cost, plus its first-order change along the skew and Newton's last step."""

        def one(year: Named, z: Array, costate: Array, *change: Array) -> Array:
            value, slope = jax.jvp(partial(lagrangian, model, year), (z, costate), change)
            return value[0] + slope[0]

        change = skew + mode.step, costate_skew + mode.costate_step
        return each_year(one, coefficients, data, z, mode.costate, *change).sum()

    indirect, through_z = jax.grad(moved, (0, 1))(coefficients, mode.z)
    by_coefficients = jax.tree.map(jnp.add, direct, indirect)
    return _Gradient(by_coefficients, (by_z + through_z)[0, :states], skew)


def _is_large(model: StateSpace) -> bool:
    return size(model.state_shapes) + size(model.effect_shapes) > LARGE_MODEL


@compiled(static=1, is_large=_is_large)
def evaluate(
    model: StateSpace, theta: Array, start: Near, data: Data, tolerance: Array
) -> Evaluation:
    """The approximation at parameters `theta`, searching for the mode from `start`."""

    def prepare(theta: Array) -> tuple[Named, Array]:
        initial = model.initial(unpack(model.parameter_shapes, theta))
        return model.yearly_coefficients(theta, data), pack(model.state_shapes, initial)

    # `pull_back` is the chain rule, from the coefficients and the initial state back to theta.
    (coefficients, initial), pull_back = jax.vjp(prepare, theta)
    mode = find_mode(model, coefficients, initial, start, data, tolerance)

    can_move = movable(model, data)
    covariance = riccati.covariances(mode.factor) * can_move[:, None] * can_move[:, :, None]
    by_coefficients, by_initial_state, skew = _gradient(model, coefficients, mode, covariance, data)
    [gradient] = pull_back((by_coefficients, by_initial_state))

    cost = mode.cost + (mode.factor.log_determinant - data.free.sum() * jnp.log(2 * jnp.pi)) / 2
    # Newton's last step was worked out and not taken. It would change J by slope · step / 2, and
    # half the log-determinant by slope · skew.
    states, z = len(initial), mode.z + mode.step
    cost += (mode.slope * (mode.step / 2 + skew)[:, states:]).sum()
    cost = jnp.where(mode.found & jnp.isfinite(cost + gradient.sum()), cost, jnp.inf)
    costate = mode.costate + mode.costate_step
    return Evaluation._make(
        [cost, gradient, z[:, states:], z, covariance, skew, costate, mode.factor]
    )
