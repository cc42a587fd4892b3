"""Maximise the marginal likelihood, and say whether the optimum can be trusted."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .descent import Surface
from .mode import LOOSE
from .problem import Optimum, Problem
from .settle import settle

NEAR_ENOUGH = 1e-4
"""In the log-likelihood, for a refit. It is about a hundredth of a standard error."""


class _Start(NamedTuple):
    x: np.ndarray
    effects: np.ndarray
    hessian: np.ndarray
    unknown: np.ndarray
    """A mask of the parameters whose rows of the Hessian are still to be found."""


def _start(surface: Surface, like: Optimum | None) -> _Start:
    """The model's own starting values, replaced by a similar fit's wherever it has them."""
    problem, count = surface.problem, len(surface.free)
    x, effects = surface.default.copy(), problem.effects
    hessian, unknown = np.zeros((count, count)), np.ones(count, bool)
    if like is None or like.status == "failed":
        if problem.typical_curvature:
            return _Start(x, effects, np.eye(count) * problem.typical_curvature, ~unknown)
        return _Start(x, effects, hessian, unknown)

    names = [parameter.name for parameter in surface.free]
    known = {name: i for i, name in enumerate(like.values) if name not in like.at_limit}
    ours = [i for i, name in enumerate(names) if name in known]
    theirs = [known[names[i]] for i in ours]
    x[ours], unknown[ours] = like.x[theirs], False
    hessian[np.ix_(ours, ours)] = like.hessian[np.ix_(theirs, theirs)]
    if like.mode.effects.shape == effects.shape:
        shared = problem.data.free & (like.mode.effects != 0)  # zero where it was not free
        effects = np.where(shared, like.mode.effects, effects)
    return _Start(x, effects, hessian, unknown)


def _with_a_still_walk(problem: Problem, broken: Optimum, like: Optimum | None) -> Optimum | None:
    """A walk that drifts out of the data's sight brings a breakdown. Beyond that, there is often an
    optimum where its SD is zero: find it with the SD held, and then confirm it with the SD free."""
    if (name := problem.loosest_walk(broken.mode)) is None:
        return None
    zero = {name: problem.parameters.named[name].lower}
    held = optimise(problem.holding(zero), like=like, again=False)
    if held.status == "failed":
        return None
    freed = optimise(problem, like=held, start=held.values | zero, again=False)
    return None if freed.status == "failed" else freed


def optimise(
    problem: Problem,
    *,
    like: Optimum | None = None,
    start: Mapping[str, float] | None = None,
    again: bool = True,
) -> Optimum:
    """Fit the fixed effects: find the curvature at the start, descend, and then settle.

    `like` is a similar fit, whose values and curvature are a head start. If that fails, the
    search is made `again` without it, and then without any `typical_curvature`.
    `start` overrides starting values by name.
    """
    surface = Surface(problem)
    x, effects, hessian, unknown = _start(surface, like)
    for i, parameter in enumerate(surface.free):
        if start and parameter.name in start:
            x[i] = start[parameter.name]

    point = surface.at(surface.within_limits(x), problem.starting_at(effects))
    if np.isfinite(point.cost):
        rows = surface.differences(point, unknown).hessian
        # An entry between two unknown parameters is found twice, once from each of them.
        hessian += (rows + rows.T) / np.where(np.outer(unknown, unknown), 2, 1)
        point = surface.descend(point, hessian, np.ones(len(x), bool))

    optimum = settle(surface, point, hessian)
    if optimum.status != "failed" or not again:
        return optimum
    if optimum.broke_down and (stilled := _with_a_still_walk(problem, optimum, like)):
        return stilled
    if like is not None:
        optimum = optimise(problem, start=start, again=False)
    if optimum.status == "failed" and problem.typical_curvature:
        return optimise(replace(problem, typical_curvature=None), start=start, again=False)
    return optimum


def reoptimise(problem: Problem, like: Optimum) -> Optimum:
    """Fit again after a small change in the data, from the problem's own starting effects.

    Where a descent from `like` reaches an optimum well inside the limits, that optimum keeps the
    Hessian of `like`, so it gives estimates and no standard errors. Any other case is `optimise`'s.
    """
    surface = Surface(problem)
    x, _effects, hessian, unknown = _start(surface, like)
    if not unknown.any() and len(x) == len(like.values):
        point = surface.at(x, problem.starting_at(problem.effects), LOOSE)
        point = surface.descend(point, hessian, ~unknown, NEAR_ENOUGH)
        room = np.minimum(point.x - surface.lower, surface.upper - point.x).min(initial=np.inf)
        gain = point.gradient @ np.linalg.solve(hessian, point.gradient) / 2
        if np.isfinite(point.cost) and not point.broken and gain < 10 * NEAR_ENOUGH and room > 1:
            values = dict(zip(like.values, point.x.tolist(), strict=True))
            return replace(like, values=values, log_likelihood=-point.cost, mode=point.mode)
    return optimise(problem, like=like)
