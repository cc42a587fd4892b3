"""Maximise the marginal likelihood, and try other starts where the approximation breaks down."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stockbook.runtime.sentences import _, with_semicolons

from .descent import Surface
from .mode import LOOSE
from .problem import Optimum, Problem
from .settle import settle

NEAR_ENOUGH = 1e-4
"""In the log-likelihood, for a refit. It is about a hundredth of a standard error."""
JITTER_SD, RESTARTS = 0.3, 3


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


def refit_with_zero_sd(problem: Problem, broken: Optimum, like: Optimum | None) -> Optimum | None:
    """Return the optimum at which a random walk's SD is zero, if there is one.

    A walk that drifts out of the data's sight breaks the approximation down. Such an optimum is
    found with the SD held, and then confirmed with it free.
    """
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
    if optimum.broke_down and (stilled := refit_with_zero_sd(problem, optimum, like)):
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


def jittered_start(problem: Problem, rng: np.random.Generator) -> dict[str, float]:
    """Each free parameter's own starting value, moved at random."""
    return {free.name: free.start + rng.normal(0, JITTER_SD) for free in problem.parameters.free}


def optimise_with_restarts(problem: Problem) -> Optimum:
    """A breakdown may only lie in the search's way, with a sound optimum beyond it.

    Other failures say something of the data, and a restart could only hide that.
    """
    first = optimise(problem)
    if not first.broke_down:
        return first
    rng = np.random.default_rng(0)
    for _restart in range(RESTARTS):
        again = optimise(problem, start=jittered_start(problem, rng))
        if again.status == "converged":
            return again
    return first


# What can be found of a fit whose search ran into a breakdown of the Laplace approximation.
#
# Where the Hessian of the effects turns singular, the approximation rises without bound, and draws
# a search towards it. An optimum may still lie just short of that, in a basin that a free search
# steps over. Holding the parameter that leads there lets the search come up to the edge slowly.


def _at_the_edge(held: Optimum, name: str, value: float) -> Optimum:
    edge = _(
        "{parameter} is at its limit: beyond {value}, the Laplace approximation breaks down",
        parameter=name,
        value=f"{value:.1f}",
    )
    reason = with_semicolons([edge, held.reason] if held.reason else [edge])
    return replace(held, status="boundary", reason=reason, held=name)


def short_of_breakdown(
    problem: Problem, name: str, ladder: Sequence[float], first: int, like: Optimum | None = None
) -> Optimum | None:
    """Hold a parameter at each value of `ladder`, which leads to the edge, until the cost turns.

    It starts at the rung `first`, or further back if that is already too far. If the cost never
    turns, the result is a boundary: the last fit that held. Its likelihood depends on the ladder,
    so it can describe a candidate, but is no basis for advice.
    """

    def held_at(rung: int, like: Optimum | None) -> Optimum:
        return optimise(problem.holding({name: ladder[rung]}), like=like, again=False)

    rung = first
    while (held := held_at(rung, like)).status == "failed":
        if (rung := rung - 1) < 0:
            return None
    position = [parameter.name for parameter in problem.parameters.free].index(name)
    while True:
        slope = (held.mode.gradient @ problem.parameters.spread)[position]
        if slope * np.sign(ladder[-1] - ladder[0]) > 0:
            start = held.values | {name: ladder[rung]}
            if (freed := optimise(problem, like=held, start=start, again=False)).status != "failed":
                return freed
        further = first <= rung < len(ladder) - 1
        if not further or (following := held_at(rung + 1, held)).status == "failed":
            return _at_the_edge(held, name, ladder[rung])
        rung, held = rung + 1, following
