"""Maximise the marginal likelihood, and say whether the optimum can be trusted."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import jax
import numpy as np
from scipy.optimize import minimize

from stockbook.runtime.errors import Status

from .laplace import LOOSE, TIGHT, Evaluation, evaluate
from .parameters import Parameters
from .state_space import Data, StateSpace

GRADIENT_TOLERANCE = 1e-3
DIFFERENCE = 1e-4
CLIFF = 1e3  # a gradient this steep, after descending, is a breakdown
MISSES = 10  # and so is meeting this many points where the effects have no mode
FLAT = 0.02  # curvature below this is a standard error above 7: look for a limit
BREAKDOWN = "the Laplace approximation breaks down before an optimum is reached"


@dataclass(frozen=True)
class Problem:
    model: StateSpace
    data: Data
    parameters: Parameters
    effects: np.ndarray
    """Starting values, years by effects."""


@dataclass(frozen=True)
class Optimum:
    status: Status
    reason: str
    log_likelihood: float
    values: dict[str, float]
    """The free parameters."""
    at_limit: tuple[str, ...]
    max_gradient: float
    hessian: np.ndarray
    """Over the free parameters; zero for those at a limit."""
    sensitivity: np.ndarray
    """Derivative of each year's state and effects with respect to the free parameters."""
    mode: Evaluation

    @property
    def x(self) -> np.ndarray:
        return np.array(list(self.values.values()))

    @property
    def covariance(self) -> np.ndarray:
        """Of the free parameters, given those at a limit; NaN for a failed fit."""
        if self.status == "failed":
            return np.full_like(self.hessian, np.nan)
        inside = np.array([name not in self.at_limit for name in self.values], bool)
        covariance = np.zeros_like(self.hessian)
        covariance[np.ix_(inside, inside)] = np.linalg.inv(self.hessian[np.ix_(inside, inside)])
        return covariance


class _Point(NamedTuple):
    x: np.ndarray
    cost: float
    gradient: np.ndarray
    mode: Evaluation
    broken: bool = False


class _Breakdown(Exception):
    """The search met a point where the effects' Hessian turns singular. The approximation rises
    without bound there, which is no optimum of the likelihood."""


class _Search:
    """The steps of one optimisation. `inside` masks the parameters that may move."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.data = jax.device_put(problem.data)
        self.free = problem.parameters.free
        self.lower = np.array([parameter.lower for parameter in self.free])
        self.upper = np.array([parameter.upper for parameter in self.free])

    def at(self, x: np.ndarray, effects: np.ndarray, tolerance: float = TIGHT) -> _Point:
        parameters = self.problem.parameters
        mode = evaluate(self.problem.model, parameters.theta(x), effects, self.data, tolerance)
        cost, gradient = np.asarray(mode.cost).item(), np.asarray(mode.gradient)
        return _Point(x, cost, gradient @ parameters.spread, mode)

    def hessian(self, point: _Point, inside: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Differences of the exact gradient, and of the mode. Rows and columns outside are zero."""
        rows, sensitivity = self.differences(point, inside)
        return (rows + rows.T) / 2 * np.outer(inside, inside), sensitivity

    def differences(self, point: _Point, which: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        z = np.asarray(point.mode.z)
        rows, sensitivity = np.zeros((len(which),) * 2), np.zeros((len(which), *z.shape))
        for i in np.flatnonzero(which):
            near = self.at(point.x + DIFFERENCE * np.eye(len(which))[i], point.mode.effects)
            if np.isfinite(near.cost):
                rows[i] = (near.gradient - point.gradient) / DIFFERENCE
                sensitivity[i] = (np.asarray(near.mode.z) - z) / DIFFERENCE
        return rows, sensitivity

    def descend(self, start: _Point, hessian: np.ndarray, inside: np.ndarray) -> _Point:
        """SciPy's SLSQP, in coordinates where the curvature known so far is the identity."""
        if not inside.any() or not np.isfinite(start.cost):
            return start
        curvature, directions = np.linalg.eigh(hessian[np.ix_(inside, inside)])
        pull = np.abs(start.gradient[inside] @ directions)
        basis = np.zeros((len(inside), inside.sum()))
        # The floor keeps the first step to about one unit in any direction.
        basis[inside] = directions / np.sqrt(np.maximum(np.abs(curvature), np.maximum(pull, 0.2)))
        best, cliff, misses = start, CLIFF + 10 * np.abs(start.gradient).max(), count(1)

        def objective(y: np.ndarray) -> tuple[float, np.ndarray]:
            nonlocal best
            wanted = start.x + basis @ y
            x = wanted.clip(self.lower, self.upper)
            point = self.at(x, best.mode.effects, LOOSE) if y.any() else start
            if not np.isfinite(point.cost):
                if next(misses) == MISSES:
                    raise _Breakdown
                return best.cost + 1e3, np.zeros_like(y)
            if point.cost <= best.cost:
                best = point
                if np.abs(point.gradient).max() > cliff:
                    raise _Breakdown
            beyond = wanted - x
            slope = np.where(beyond == 0, point.gradient, 0.02 * beyond)
            return point.cost + 0.01 * beyond @ beyond, slope @ basis

        options = {"ftol": 1e-7, "maxiter": 150}
        try:
            minimize(objective, np.zeros(inside.sum()), jac=True, method="SLSQP", options=options)
        except _Breakdown:
            return best._replace(broken=True)
        return start if best is start else self.at(best.x, best.mode.effects)

    def moved(self, point: _Point, i: int, value: float) -> _Point:
        x = point.x.copy()
        x[i] = value
        return self.at(x, point.mode.effects)

    def pin(self, point: _Point, inside: np.ndarray) -> _Point:
        """Put parameters on a limit that they are sliding towards; `inside` loses them."""
        for limits in (self.lower, self.upper):
            for i in np.flatnonzero(inside & (np.abs(point.x - limits) < 3)):
                trial = self.moved(point, int(i), limits[i])
                if trial.cost < point.cost + 1e-6:
                    point, inside[i] = trial, False
        return point


def optimise(
    problem: Problem, *, like: Optimum | None = None, start: Mapping[str, float] | None = None
) -> Optimum:
    """Fit the fixed effects.

    `like` is a similar fit, whose values and curvature are a head start. `start` overrides
    starting values by name.
    """
    search = _Search(problem)
    names = [parameter.name for parameter in search.free]
    default = np.array([parameter.start for parameter in search.free])
    x, effects = default.copy(), problem.effects
    inside, new = np.ones(len(x), bool), np.ones(len(x), bool)
    hessian = np.zeros((len(x), len(x)))
    if like is not None and like.status != "failed":
        known = {name: i for i, name in enumerate(like.values) if name not in like.at_limit}
        ours = [i for i, name in enumerate(names) if name in known]
        theirs = [known[names[i]] for i in ours]
        x[ours], new[ours] = like.x[theirs], False
        hessian[np.ix_(ours, ours)] = like.hessian[np.ix_(theirs, theirs)]
        if like.mode.effects.shape == effects.shape:
            shared = problem.data.free & (like.mode.effects != 0)  # zero where it was not free
            effects = np.where(shared, like.mode.effects, effects)
    x = np.array([(start or {}).get(name, value) for name, value in zip(names, x, strict=True)])
    point = search.at(x.clip(search.lower, search.upper), effects)
    if np.isfinite(point.cost):
        rows = search.differences(point, new)[0]
        hessian += (rows + rows.T) / (1 + np.outer(new, new))
        point = search.descend(point, hessian, inside)
    result = _settle(search, point, hessian, default)
    return optimise(problem, start=start) if result.status == "failed" and like else result


def _settle(search: _Search, point: _Point, hessian: np.ndarray, default: np.ndarray) -> Optimum:
    """Finish with Newton steps, and tell an optimum at a limit from one inside."""
    inside = np.ones(len(default), bool)
    released, probed = set[int](), set[int]()
    for _ in range(8):
        if not np.isfinite(point.cost) or point.broken:
            blank = np.zeros((len(default), *point.mode.z.shape))
            return _verdict(search, point, inside, 0 * hessian, blank)
        point = search.pin(point, inside)
        # A log SD is flat near its limit, so a search can stall there with a better fit inside.
        inward = np.where(point.x == search.lower, -point.gradient, point.gradient) > 1e-7
        for i in sorted(set(np.flatnonzero(~inside & inward).tolist()) - released):
            released.add(i)
            nearer = (
                search.moved(point, i, point.x[i] + step * np.sign(default[i] - point.x[i]))
                for step in (2, 3.5)
            )
            trial = min(nearer, key=lambda trial: trial.cost)
            if trial.cost < point.cost - 1e-5:
                inside[i] = True
                point = search.descend(trial, hessian, inside)
        hessian, sensitivity = search.hessian(point, inside)
        curvature, directions = np.linalg.eigh(hessian[np.ix_(inside, inside)])
        if inside.any() and curvature[0] < FLAT:
            i = int(np.flatnonzero(inside)[np.abs(directions[:, 0]).argmax()])
            if i not in probed:
                probed.add(i)
                trial, others = _walk_to_limit(search, point, hessian, inside, i, default[i])
                if trial.cost < point.cost + 1e-5 and not trial.broken:
                    point, inside = trial, others
                    continue
        if (curvature > 0).all():
            polished = _polish(search, point, hessian, inside)
            steep = np.abs(polished.gradient[inside]).max(initial=0) >= GRADIENT_TOLERANCE
            move = polished.x - point.x  # if it is small, the Hessian still holds
            if not steep and move @ hessian @ move < 1e-4 and np.abs(move).max(initial=0) < 0.05:
                return _verdict(search, polished, inside, hessian, sensitivity)
            point = search.descend(polished, hessian, inside)
        elif (better := search.descend(point, hessian, inside)).cost < point.cost - 1e-7:
            point = better
        else:
            return _verdict(search, point, inside, hessian, sensitivity)
    return _verdict(search, point, inside, *search.hessian(point, inside))


def _walk_to_limit(
    search: _Search, point: _Point, hessian: np.ndarray, inside: np.ndarray, i: int, origin: float
) -> tuple[_Point, np.ndarray]:
    """Follow a flat ridge to the limit of parameter `i`, with the others adjusting."""
    limit = search.lower[i] if point.x[i] < origin else search.upper[i]
    others = inside & (np.arange(len(inside)) != i)
    if not np.isfinite(limit):
        return point._replace(cost=np.inf), others
    x = point.x.copy()
    follow = np.linalg.lstsq(hessian[np.ix_(others, others)], hessian[others, i], rcond=1e-6)[0]
    x[others] -= follow * (limit - x[i]) * (np.abs(follow) > 0.1)
    x[i] = limit
    there = search.at(x.clip(search.lower, search.upper), point.mode.effects)
    return search.descend(there, hessian, others), others


def _polish(search: _Search, point: _Point, hessian: np.ndarray, inside: np.ndarray) -> _Point:
    for _ in range(3):
        if np.abs(point.gradient[inside]).max(initial=0) < 1e-5:
            break
        x = point.x.copy()
        x[inside] -= np.linalg.solve(hessian[np.ix_(inside, inside)], point.gradient[inside])
        trial = search.at(x.clip(search.lower, search.upper), point.mode.effects)
        if not trial.cost < point.cost + 1e-5:
            break
        point = trial
    return point


def _verdict(
    search: _Search, point: _Point, inside: np.ndarray, hessian: np.ndarray, sensitivity: np.ndarray
) -> Optimum:
    names = np.array([parameter.name for parameter in search.free], object)
    meanings = {
        parameter.name: parameter.at_limit[int(value > parameter.lower)]
        for parameter, value, moving in zip(search.free, point.x, inside, strict=True)
        if not moving
    }
    steepest = float(np.abs(point.gradient[inside]).max(initial=0))
    result = Optimum(
        status="boundary" if meanings else "converged",
        reason="; ".join(f"{name} is at its limit: {why}" for name, why in meanings.items()),
        log_likelihood=-point.cost,
        values=dict(zip(names, point.x.tolist(), strict=True)),
        at_limit=tuple(meanings),
        max_gradient=steepest,
        hessian=hessian,
        sensitivity=sensitivity,
        mode=jax.device_get(point.mode),
    )
    curvature, directions = np.linalg.eigh(hessian[np.ix_(inside, inside)])
    if not np.isfinite(point.cost):
        reason = "the random effects have no optimum at the starting values"
    elif runaway := [name for name, why in meanings.items() if why is None]:
        reason = f"the data do not determine {', '.join(runaway)}, which runs to its limit"
    elif point.broken:
        reason = BREAKDOWN
    elif not steepest < GRADIENT_TOLERANCE:
        name = names[inside][np.abs(point.gradient[inside]).argmax()]
        reason = f"the search stopped with a gradient of {steepest:.2g} in {name}"
    elif (curvature <= 0).any():
        name = names[inside][np.abs(directions[:, 0]).argmax()]
        reason = f"the Hessian is not positive definite: the data do not determine {name}"
    else:
        return result
    return replace(result, status="failed", reason=reason)
