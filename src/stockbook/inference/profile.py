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


def _one_side(problem: Problem, optimum: Optimum, name: str, values: np.ndarray) -> list[Optimum]:
    """Refit with the parameter at each value in turn, until the likelihood is negligible."""
    found, others = [], np.array([one != name for one in optimum.values])
    last = replace(
        optimum,
        values={one: value for one, value in optimum.values.items() if one != name},
        hessian=optimum.hessian[np.ix_(others, others)],
    )
    for value in values:
        last = reoptimise(replace(problem.holding({name: value}), effects=last.mode.effects), last)
        if last.status == "failed":
            break
        found.append(replace(last, values=optimum.values | last.values | {name: value}))
        if last.log_likelihood < optimum.log_likelihood - LARGEST_DROP:
            break
    return found


def profile(problem: Problem, optimum: Optimum, name: str, names: Sequence[str]) -> Profile | None:
    """Profile the parameter `name`, and follow the quantities in `names`, which have one value a
    year. Returns None if the refits fail close to the estimate."""
    position = list(optimum.values).index(name)
    steps = np.sqrt(optimum.covariance[position, position]) * STEPS
    below, above = (
        _one_side(problem, optimum, name, optimum.values[name] + side * steps) for side in (-1, 1)
    )
    if min(len(below), len(above)) < 2:
        return None
    points = [*below[::-1], optimum, *above]
    grid = [one.values[name] for one in points]
    fine = np.linspace(grid[0], grid[-1], 1000)
    drops = [one.log_likelihood - optimum.log_likelihood for one in points]
    density = np.exp(PchipInterpolator(grid, drops)(fine))
    likely = np.interp(SHARES, (density.cumsum() - density / 2) / density.sum(), fine)

    def change_in(values: Sequence[np.ndarray]) -> np.ndarray:
        return PchipInterpolator(grid, np.array(values) - values[len(below)])(likely)

    parts = [expand(problem, one.x, np.asarray(one.mode.z)) for one in points]
    given = replace(optimum, at_limit=(*optimum.at_limit, name))
    errors, tiny = derived_estimates(problem, given, parts[len(below)]), 1e-300  # F may be zero
    return Profile(
        given=given,
        theta_change=change_in([problem.parameters.theta(one.x) for one in points]),
        log_change={
            key: change_in([np.log(one.value[key] + tiny) for one in parts]) for key in names
        },
        log_se={key: errors[key].se / (errors[key].value + tiny) for key in names},
    )
