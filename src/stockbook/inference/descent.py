"""The moves of a search over the fixed effects: evaluate a point, find its curvature, go downhill.

`x` is the vector of free parameters, and the cost is minus the log marginal likelihood. `inside`
is a mask over `x`, true for those that may move and false for those pinned to a limit.
"""

from typing import NamedTuple

import jax
import numpy as np
from scipy.optimize import minimize

from .laplace import Evaluation, evaluate
from .mode import LOOSE, TIGHT, Near
from .problem import Problem

DIFFERENCE = 1e-4
CLIFF = 1e3  # a gradient this steep, after descending, is a breakdown
MISSES = 10  # and so is meeting this many points where the effects have no mode


class Point(NamedTuple):
    """One value of the free parameters, and the approximation there."""

    x: np.ndarray
    cost: float
    gradient: np.ndarray
    mode: Evaluation
    broken: bool = False
    """Whether the approximation broke down beyond it."""

    def steepest(self, inside: np.ndarray) -> float:
        """The largest absolute gradient among the parameters that may move."""
        return float(np.abs(self.gradient[inside]).max(initial=0))


class Curvature(NamedTuple):
    """How things change with each free parameter, around a point."""

    hessian: np.ndarray
    """Of the cost. Rows and columns of parameters at a limit are zero."""
    sensitivity: np.ndarray
    """Of each year's `z` at the mode."""


class _Breakdown(Exception):
    """The search met a point where the effects' Hessian turns singular. The approximation rises
    without bound there, which is no optimum of the likelihood."""


def among(hessian: np.ndarray, inside: np.ndarray) -> np.ndarray:
    """The rows and columns of the parameters that may move."""
    return hessian[np.ix_(inside, inside)]


def _scaled_directions(start: Point, hessian: np.ndarray, inside: np.ndarray) -> np.ndarray:
    """Columns that are directions in `x`, along each of which the known curvature is about one."""
    curvature, directions = np.linalg.eigh(among(hessian, inside))
    slope = np.abs(start.gradient[inside] @ directions)
    basis = np.zeros((len(inside), inside.sum()))
    # The first step is the slope over the curvature. Taking the curvature to be at least the slope
    # keeps that to one unit, and 0.2 stops a flat direction from being stretched without end.
    basis[inside] = directions / np.sqrt(np.maximum(np.abs(curvature), np.maximum(slope, 0.2)))
    return basis


class Surface:
    """The cost of one problem, as a function of its free parameters."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.data = jax.device_put(problem.data)
        self.free = problem.parameters.free
        self.lower = np.array([parameter.lower for parameter in self.free])
        self.upper = np.array([parameter.upper for parameter in self.free])
        self.default = np.array([parameter.start for parameter in self.free])
        theta = problem.parameters.theta(self.default)
        start = problem.starting_at(problem.effects)
        self._evaluate = evaluate.ready_for(problem.model, theta, start, self.data, TIGHT)

    def within_limits(self, x: np.ndarray) -> np.ndarray:
        """With each value that is past a limit put on it."""
        return x.clip(self.lower, self.upper)

    def at(self, x: np.ndarray, start: Near, tolerance: float = TIGHT) -> Point:
        """Evaluate `x`, searching for the mode of the random effects from `start`."""
        parameters = self.problem.parameters
        mode = self._evaluate(parameters.theta(x), start, self.data, tolerance)
        cost, gradient = np.asarray(mode.cost).item(), np.asarray(mode.gradient)
        return Point(x, cost, gradient @ parameters.spread, mode)

    def moved(self, point: Point, parameter: int, value: float) -> Point:
        """Evaluate a point with one parameter changed."""
        x = point.x.copy()
        x[parameter] = value
        return self.at(x, point.mode.near)

    def differences(self, point: Point, which: np.ndarray) -> Curvature:
        """Forward differences of the exact gradient, and of the mode, in the masked parameters.

        Their rows of the Hessian are filled, so it is not symmetric.
        """
        count, z = len(which), np.asarray(point.mode.z)
        rows, sensitivity = np.zeros((count, count)), np.zeros((count, *z.shape))
        for i in np.flatnonzero(which):
            near = self.at(point.x + DIFFERENCE * np.eye(count)[i], point.mode.near)
            if np.isfinite(near.cost):
                rows[i] = (near.gradient - point.gradient) / DIFFERENCE
                sensitivity[i] = (np.asarray(near.mode.z) - z) / DIFFERENCE
        return Curvature(rows, sensitivity)

    def curvature(self, point: Point, inside: np.ndarray) -> Curvature:
        """`differences`, with the Hessian made symmetric."""
        rows, sensitivity = self.differences(point, inside)
        return Curvature((rows + rows.T) / 2 * np.outer(inside, inside), sensitivity)

    def descend(
        self, start: Point, hessian: np.ndarray, inside: np.ndarray, least_gain: float = 1e-7
    ) -> Point:
        """SciPy's SLSQP, in coordinates where the curvature known so far is the identity. It ends
        once a step would lower the cost by less than `least_gain`.

        Limits are not a box in those coordinates. So a point past one is evaluated on it, and
        pays a small penalty that leads back.
        """
        if not inside.any() or not np.isfinite(start.cost):
            return start
        basis = _scaled_directions(start, hessian, inside)
        cliff = CLIFF + 10 * np.abs(start.gradient).max()
        best, misses = start, 0

        def objective(y: np.ndarray) -> tuple[float, np.ndarray]:
            nonlocal best, misses
            wanted = start.x + basis @ y
            x = self.within_limits(wanted)
            # Misses with no cliff in sight are a hard stretch, for the longer, tight search.
            is_hard = misses >= MISSES / 2 and best.steepest(inside) < CLIFF / 20
            tolerance = TIGHT if is_hard else LOOSE
            point = self.at(x, best.mode.near, tolerance) if y.any() else start
            if not np.isfinite(point.cost):
                misses += 1
                if misses == MISSES:
                    raise _Breakdown
                return best.cost + 1e3, np.zeros_like(y)
            if point.cost <= best.cost:
                best = point
                if np.abs(point.gradient).max() > cliff:
                    raise _Breakdown
            beyond = wanted - x
            slope = np.where(beyond == 0, point.gradient, 0.02 * beyond)
            return point.cost + 0.01 * beyond @ beyond, slope @ basis

        options = {"ftol": least_gain, "maxiter": 150}
        try:
            minimize(objective, np.zeros(inside.sum()), jac=True, method="SLSQP", options=options)
        except _Breakdown:
            return best._replace(broken=True)
        return start if best is start else self.at(best.x, best.mode.near)
