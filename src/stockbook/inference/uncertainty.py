"""Standard errors and bias correction of derived quantities."""

from functools import partial
from typing import NamedTuple

import jax
import numpy as np
from jax import Array

from .laplace import Evaluation
from .optimise import Optimum, Problem
from .state_space import Data, Named, StateSpace, each_year, pack, unpack


class Estimate(NamedTuple):
    """Arrays with years first."""

    value: np.ndarray
    se: np.ndarray
    bias_corrected: np.ndarray | None


@partial(jax.jit, static_argnums=(0, 1))
def _expand(model: StateSpace, second: bool, theta: Array, z: Array, data: Data) -> Named:
    def derive(c: Named, z: Array) -> Named:
        return model.derive(c, *model.split(z))

    def at(theta: Array) -> tuple[Named, Named]:
        coefficients = model.yearly_coefficients(theta, data)
        value = each_year(derive, coefficients, data, z)
        return value, {"value": value, "coefficients": coefficients}

    by_theta, parts = jax.jacfwd(at, has_aux=True)(theta)
    c = parts["coefficients"]
    return {
        "value": parts["value"],
        "by_theta": by_theta,
        "by_z": each_year(jax.jacfwd(derive, 1), c, data, z),
        "curvature": each_year(jax.hessian(derive, 1), c, data, z) if second else None,
        "noise": (c["variance"], c["mixture"]),
    }


def expand(problem: Problem, x: np.ndarray, mode: Evaluation, *, second: bool = False) -> Named:
    """Derived quantities at a mode, with their derivatives, and the observation noise."""
    theta = problem.parameters.theta(x)
    return jax.device_get(_expand(problem.model, second, theta, mode.z, problem.data))


def derived_estimates(
    problem: Problem, optimum: Optimum, *, bias_correct: bool = False
) -> dict[str, Estimate]:
    """The delta method over both random and fixed effects, as in TMB's `sdreport`.

    The bias correction is the epsilon method (Thorson and Kristensen 2016) in closed form: the
    value, plus the slope times the skew of the effects, plus half the curvature times their
    covariance.
    """
    mode, estimates = optimum.mode, {}
    parts = expand(problem, optimum.x, mode, second=bias_correct)
    for name, value in parts["value"].items():
        by_z = parts["by_z"][name].reshape(len(value), -1, mode.z.shape[1])
        by_theta = parts["by_theta"][name].reshape(*by_z.shape[:2], -1)
        total = by_theta @ problem.parameters.spread + by_z @ optimum.sensitivity.transpose(1, 2, 0)
        variance = ((by_z @ mode.covariance) * by_z).sum(-1)
        variance += ((total @ optimum.covariance) * total).sum(-1)
        corrected = None
        if bias_correct:
            corrected = value + np.einsum("t...i,ti->t...", parts["by_z"][name], mode.skew)
            corrected += (
                np.einsum("t...ij,tij->t...", parts["curvature"][name], mode.covariance) / 2
            )
        se = np.sqrt(np.maximum(variance, 0)).reshape(value.shape)
        estimates[name] = Estimate(value, se, corrected)
    return estimates


@partial(jax.jit, static_argnums=0)
def _reported(model: StateSpace, theta: Array, constants: Named) -> tuple[Array, Array]:
    def reported(theta: Array) -> Array:
        shapes = model.parameter_shapes
        return pack(shapes, model.reported(unpack(shapes, theta), constants))

    return reported(theta), jax.jacfwd(reported)(theta)


def parameter_estimates(problem: Problem, optimum: Optimum) -> dict[str, tuple[float, float]]:
    """Estimate and standard error by name. Held parameters and those at a limit have no error."""
    parameters = problem.parameters
    theta = parameters.theta(optimum.x)
    values, slope = jax.device_get(_reported(problem.model, theta, problem.data.constants))
    slope = slope @ parameters.spread
    errors = np.sqrt(((slope @ optimum.covariance) * slope).sum(-1))
    estimated = set(optimum.values) - set(optimum.at_limit)
    return {
        name: (float(value), float(error) if name in estimated else np.nan)
        for slot, value, error in zip(parameters.slots, values, errors, strict=True)
        if (name := getattr(slot, "name", None))
    }
