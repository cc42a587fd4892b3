"""Intervals and draws that follow the likelihood's profile in one parameter, however skewed it is.

The parameter's distribution is its profile likelihood, scaled to an area of one. A quantity moves
with the parameter as it does along the profile, and about that it has its usual lognormal error.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize.elementwise import find_root
from scipy.special import ndtr

from .optimise import reoptimise
from .problem import Optimum, Problem
from .state_space import unpack
from .uncertainty import Draws, derived_estimates, draw, expand

STEPS = np.array([1, 2.3, 3.9, 5.8, 8, 10.5, 13.3])
"""From the estimate, in standard errors."""
LARGEST_DROP = 6
"""The profile ends once its log-likelihood has fallen by so much."""
SHARES = (np.arange(200) + 0.5) / 200


class Profile(NamedTuple):
    """A fit, at equally likely values of one parameter. Arrays have those values first."""

    given: Optimum
    """The optimum, with the covariance that it has if that parameter is known."""
    theta_change: np.ndarray
    """Of every parameter, from its estimate."""
    log_change: dict[str, np.ndarray]
    """Of each quantity by year, from its estimate."""
    log_se: dict[str, np.ndarray]
    """Of each quantity by year, if that parameter is known."""

    def end_of_interval(self, name: str, share: float) -> np.ndarray:
        """Return by year the multiple of a quantity's estimate that has this chance below it."""
        change, se = self.log_change[name], self.log_se[name].clip(min=1e-9)

        def excess(log_end: np.ndarray, year: np.ndarray) -> np.ndarray:
            return ndtr((log_end - change[:, year]) / se[year]).mean(axis=0) - share

        ends = change.min(axis=0) - 5 * se, change.max(axis=0) + 5 * se
        return np.exp(
            find_root(excess, ends, args=(np.arange(len(se)),), tolerances={"xatol": 1e-8}).x
        )

    def draws(
        self, problem: Problem, names: Sequence[str], count: int, rng: np.random.Generator
    ) -> Draws:
        """Return draws of the parameters and of the named quantities, as `draw` does."""
        parameters, derived = draw(problem, self.given, names, count, rng)
        at = rng.permutation(count) * len(SHARES) // count
        changes = unpack(problem.model.parameter_shapes, self.theta_change[at])
        return Draws(
            {name: values + changes[name] for name, values in parameters.items()},
            {
                name: values * np.exp(self.log_change[name][at, : values.shape[1]])
                for name, values in derived.items()
            },
        )


class _Point(NamedTuple):
    """One point of a profile. `x` has every free parameter, with the one that was held."""

    x: np.ndarray
    z: np.ndarray
    drop: float
    """In the log-likelihood, from the optimum's."""


def _as_if_normal(optimum: Optimum, position: int, last: _Point, value: float) -> _Point:
    """Return the point that follows `last` if the likelihood is normal from there on."""
    covariance, estimate = optimum.covariance[position], optimum.x[position]
    shift = covariance / covariance[position] * (value - last.x[position])
    squares = (value - estimate) ** 2 - (last.x[position] - estimate) ** 2
    z = last.z + np.tensordot(shift, optimum.sensitivity, 1)
    return _Point(last.x + shift, z, last.drop + squares / covariance[position] / 2)


def _one_side(problem: Problem, optimum: Optimum, name: str, values: np.ndarray) -> list[_Point]:
    """Return the optimum, then its refits with the parameter at each value, while they are likely.

    Beyond a refit that fails, the likelihood is taken to be normal.
    """
    position = list(optimum.values).index(name)
    points = [_Point(optimum.x, np.asarray(optimum.mode.z), 0.0)]
    last = replace(
        optimum,
        values={one: value for one, value in optimum.values.items() if one != name},
        hessian=np.delete(np.delete(optimum.hessian, position, 0), position, 1),
    )
    for value in values:
        if last.status != "failed":
            held = replace(problem.holding({name: value}), effects=last.mode.effects)
            last = reoptimise(held, last)
        if last.status == "failed":
            points.append(_as_if_normal(optimum, position, points[-1], value))
        else:
            x, drop = (
                np.insert(last.x, position, value),
                optimum.log_likelihood - last.log_likelihood,
            )
            points.append(_Point(x, np.asarray(last.mode.z), drop))
        if points[-1].drop > LARGEST_DROP:
            break
    return points


def profile(problem: Problem, optimum: Optimum, name: str, names: Sequence[str]) -> Profile:
    """Profile the parameter `name`, and follow the quantities `names`, each with a value a year."""
    position = list(optimum.values).index(name)
    steps = np.sqrt(optimum.covariance[position, position]) * STEPS
    below, above = (
        _one_side(problem, optimum, name, optimum.values[name] + side * steps) for side in (-1, 1)
    )
    points, centre = [*below[:0:-1], *above], len(below) - 1
    grid = [one.x[position] for one in points]
    fine = np.linspace(grid[0], grid[-1], 1000)
    density = np.exp(-PchipInterpolator(grid, [one.drop for one in points])(fine))
    likely = np.interp(SHARES, (density.cumsum() - density / 2) / density.sum(), fine)

    def change_in(values: Sequence[np.ndarray]) -> np.ndarray:
        return PchipInterpolator(grid, np.array(values) - values[centre])(likely)

    parts = [expand(problem, one.x, one.z) for one in points]
    given = replace(optimum, at_limit=(*optimum.at_limit, name))
    errors, tiny = derived_estimates(problem, given, parts[centre]), 1e-300  # F may be zero
    return Profile(
        given=given,
        theta_change=change_in([problem.parameters.theta(one.x) for one in points]),
        log_change={
            key: change_in([np.log(one.value[key] + tiny) for one in parts]) for key in names
        },
        log_se={key: errors[key].se / (errors[key].value + tiny) for key in names},
    )
