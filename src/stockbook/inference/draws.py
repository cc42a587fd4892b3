"""Random draws from a fit's joint normal distribution of parameters and random effects."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .problem import Optimum, Problem
from .state_space import unpack
from .uncertainty import expand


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
