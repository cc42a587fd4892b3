"""Standard errors, bias correction and random draws of a fit's parameters and quantities."""

from collections.abc import Sequence
from typing import NamedTuple

import jax
import numpy as np
from jax import Array

from stockbook.runtime.compiled import compiled

from .laplace import Evaluation
from .parameters import Parameter
from .problem import Optimum, Problem
from .state_space import Data, Named, StateSpace, each_year, pack, unpack


class Estimate(NamedTuple):
    """A derived quantity. Arrays have years first."""

    value: np.ndarray
    se: np.ndarray
    bias_corrected: np.ndarray | None


class ParameterEstimate(NamedTuple):
    """A parameter. One that is held, or at a limit, has a standard error of NaN."""

    value: float
    se: float


class Noise(NamedTuple):
    """Observation error, as a mixture of normals."""

    variances: np.ndarray
    """Years by observations by components."""
    weights: np.ndarray
    """Years by components."""
    correlation: np.ndarray | None = None
    """Years by observations by observations, if there is one component and it is correlated."""


class Expansion(NamedTuple):
    """The terms of each derived quantity's Taylor series about a mode, with years first."""

    value: dict[str, np.ndarray]
    by_theta: dict[str, np.ndarray]
    """The slope in the parameters, with `z` held still."""
    by_z: dict[str, np.ndarray]
    curvature: dict[str, np.ndarray]
    """In `z`. Empty unless second derivatives were asked for."""
    noise: Noise


@compiled(static=2)
def _expand(model: StateSpace, second: bool, theta: Array, z: Array, data: Data) -> Expansion:
    def derive(year: Named, z: Array) -> Named:
        return model.derive(year, *model.split(z))

    def at(theta: Array) -> tuple[Named, tuple[Named, Named]]:
        coefficients = model.yearly_coefficients(theta, data)
        value = each_year(derive, coefficients, data, z)
        return value, (value, coefficients)

    by_theta, (value, coefficients) = jax.jacfwd(at, has_aux=True)(theta)
    return Expansion(
        value=value,
        by_theta=by_theta,
        by_z=each_year(jax.jacfwd(derive, 1), coefficients, data, z),
        curvature=each_year(jax.hessian(derive, 1), coefficients, data, z) if second else {},
        noise=Noise._make(map(coefficients.get, ("variance", "mixture", "correlation"))),
    )


def expand(problem: Problem, x: np.ndarray, z: np.ndarray, *, second: bool = False) -> Expansion:
    """Derived quantities at a mode's `z`, with their derivatives, and the observation noise."""
    theta = problem.parameters.theta(x)
    return jax.device_get(_expand(problem.model, second, theta, z, problem.data))


def _standard_errors(problem: Problem, optimum: Optimum, parts: Expansion, name: str) -> np.ndarray:
    """The delta method over both random and fixed effects, as in TMB's `sdreport`.

    One part of the variance is that of the effects, with the parameters known. The other is that
    of the parameters, which move the quantity both directly and by moving the mode.
    """
    value, mode = parts.value[name], optimum.mode
    by_z = parts.by_z[name].reshape(len(value), -1, mode.z.shape[1])
    by_theta = parts.by_theta[name].reshape(*by_z.shape[:2], -1)
    by_x = by_theta @ problem.parameters.spread + by_z @ optimum.sensitivity.transpose(1, 2, 0)
    from_effects = ((by_z @ mode.covariance) * by_z).sum(-1)
    from_parameters = ((by_x @ optimum.covariance) * by_x).sum(-1)
    return np.sqrt(np.maximum(from_effects + from_parameters, 0)).reshape(value.shape)


def _bias_corrected(mode: Evaluation, parts: Expansion, name: str) -> np.ndarray:
    """The quantity's mean over the effects, in place of its value at their mode.

    This is the epsilon method (Thorson and Kristensen 2016) in closed form: the value, plus the
    slope times the skew of the effects, plus half the curvature times their covariance.
    """
    from_skew = np.einsum("t...i,ti->t...", parts.by_z[name], mode.skew)
    from_spread = np.einsum("t...ij,tij->t...", parts.curvature[name], mode.covariance) / 2
    return parts.value[name] + from_skew + from_spread


def derived_estimates(problem: Problem, optimum: Optimum, parts: Expansion) -> dict[str, Estimate]:
    """Each quantity that the model derives, with its standard error.

    `parts` is the expansion about this optimum. With second derivatives, it corrects the bias too.
    """
    return {
        name: Estimate(
            value,
            _standard_errors(problem, optimum, parts, name),
            _bias_corrected(optimum.mode, parts, name) if parts.curvature else None,
        )
        for name, value in parts.value.items()
    }


@compiled(static=1)
def _reported(model: StateSpace, theta: Array, constants: Named) -> tuple[Array, Array]:
    """The parameters as they are reported, and the slope of those in `theta`."""

    def reported(theta: Array) -> Array:
        shapes = model.parameter_shapes
        return pack(shapes, model.reported(unpack(shapes, theta), constants))

    return reported(theta), jax.jacfwd(reported)(theta)


def parameter_estimates(problem: Problem, optimum: Optimum) -> dict[str, ParameterEstimate]:
    """Each parameter by name, with its standard error by the delta method."""
    parameters = problem.parameters
    theta = parameters.theta(optimum.x)
    values, slope = jax.device_get(_reported(problem.model, theta, problem.data.constants))
    slope = slope @ parameters.spread
    errors = np.sqrt(((slope @ optimum.covariance) * slope).sum(-1))
    estimated = set(optimum.values) - set(optimum.at_limit)
    estimates = {}
    for slot, value, error in zip(parameters.slots, values, errors, strict=True):
        if isinstance(slot, Parameter):
            se = float(error) if slot.name in estimated else np.nan
            estimates[slot.name] = ParameterEstimate(float(value), se)
    return estimates


class Draws(NamedTuple):
    """Arrays have the draws first."""

    parameters: dict[str, np.ndarray]
    """By block, on the scale on which they are estimated."""
    derived: dict[str, np.ndarray]
    """With years second."""


def _normal(covariance: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Draws by values. The covariance may be singular, as where a parameter is at a limit."""
    if not covariance.size:
        return np.zeros((count, 0))
    mean = np.zeros(len(covariance))
    return rng.multivariate_normal(mean, covariance, count, method="eigh", check_valid="ignore")


def draw(
    problem: Problem, optimum: Optimum, names: Sequence[str], count: int, rng: np.random.Generator
) -> Draws:
    """The parameters, and the named derived quantities, which may not be negative.

    The effects are drawn year by year, given the state that the year before leaves, and also move
    with the parameters. A quantity follows to first order in its log, as its interval does.
    """
    mode, spread = optimum.mode, problem.parameters.spread
    parts = expand(problem, optimum.x, mode.z)
    factor = mode.factor
    x_change = _normal(optimum.covariance, count, rng)
    theta_change = x_change @ spread.T
    state = np.zeros((count, factor.gain.shape[2]))
    changes: dict[str, list[np.ndarray]] = {name: [] for name in names}
    for year in range(problem.data.active.sum()):
        own = _normal(np.asarray(factor.inverse[year]), count, rng) * problem.data.free[year]
        z_change = np.hstack([state, state @ factor.gain[year].T + own])
        state = z_change @ factor.jacobian[year].T
        z_change += x_change @ optimum.sensitivity[:, year]
        for name in names:
            from_z = np.inner(z_change, parts.by_z[name][year])
            changes[name].append(from_z + np.inner(theta_change, parts.by_theta[name][year]))

    derived = {}
    for name, by_year in changes.items():
        value = parts.value[name][: len(by_year)]
        derived[name] = value * np.exp(
            np.stack(by_year, axis=1) / np.where(value > 0, value, np.inf)
        )
    theta = problem.parameters.theta(optimum.x) + theta_change
    return Draws(unpack(problem.model.parameter_shapes, theta), derived)
