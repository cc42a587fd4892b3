"""The end of a search: tell an optimum at a limit from one inside, and give its status."""

from dataclasses import replace

import jax
import numpy as np

from stockbook.runtime.sentences import _, with_commas, with_semicolons

from .descent import Curvature, Point, Surface, among
from .problem import Optimum

GRADIENT_TOLERANCE = 1e-3


def _meanings(surface: Surface, point: Point, inside: np.ndarray) -> dict[str, str | None]:
    """For each parameter on a limit, what that means. None: that the fit is worthless."""
    meanings = {}
    for parameter, value, moving in zip(surface.free, point.x, inside, strict=True):
        if not moving:
            at_lower, at_upper = parameter.at_limit
            meanings[parameter.name] = at_upper if value > parameter.lower else at_lower
    return meanings


def _flaw(names: np.ndarray, point: Point, inside: np.ndarray, hessian: np.ndarray) -> str:
    """Why a point is no proper minimum of the parameters inside their limits, if it is not."""
    steepest = point.steepest(inside)
    if not steepest < GRADIENT_TOLERANCE:
        return _(
            "the search stopped with a gradient of {gradient} in {parameter}",
            gradient=f"{steepest:.2g}",
            parameter=names[inside][np.abs(point.gradient[inside]).argmax()],
        )
    curvatures, directions = np.linalg.eigh(among(hessian, inside))
    if (curvatures <= 0).any():
        return _(
            "the Hessian is not positive definite: the data do not determine {parameter}",
            parameter=names[inside][np.abs(directions[:, 0]).argmax()],
        )
    return ""


def verdict(surface: Surface, point: Point, inside: np.ndarray, curvature: Curvature) -> Optimum:
    """A fit is at a `boundary` if a parameter is on a limit that has a meaning, such as an SD of
    zero. It has `failed` if the limit has none, or if the point is no minimum."""
    names = np.array([parameter.name for parameter in surface.free], object)
    meanings = _meanings(surface, point, inside)
    boundaries = [
        _("{parameter} is at its limit: {meaning}", parameter=name, meaning=_(meaning))
        for name, meaning in meanings.items()
        if meaning is not None
    ]
    optimum = Optimum(
        status="boundary" if meanings else "converged",
        reason=with_semicolons(boundaries),
        log_likelihood=-point.cost,
        values=dict(zip(names, point.x.tolist(), strict=True)),
        at_limit=tuple(meanings),
        max_gradient=point.steepest(inside),
        hessian=curvature.hessian,
        sensitivity=curvature.sensitivity,
        mode=jax.device_get(point.mode),
    )
    failed = replace(optimum, status="failed")
    if not np.isfinite(point.cost):
        reason = _("the random effects have no optimum at the starting values")
        return replace(failed, reason=reason)
    if runaway := [name for name, meaning in meanings.items() if meaning is None]:
        reason = _(
            "the data do not determine {parameters}, which runs to its limit",
            parameters=with_commas(runaway),
        )
        return replace(failed, reason=reason)
    if point.broken:
        reason = _("the Laplace approximation breaks down before an optimum is reached")
        return replace(failed, reason=reason, broke_down=True)
    if reason := _flaw(names, point, inside, curvature.hessian):
        return replace(failed, reason=reason)
    return optimum


# The end of a search: tell an optimum at a limit from one inside, and reach it precisely.


ROUNDS = 8
NEAR_A_LIMIT = 3  # on the parameter's own scale, which is mostly log or logit
NEAR_A_CORNER = 0.01
FLAT = 0.02  # curvature below this is a standard error above 7: look for a limit
INWARDS = (2, 3.5)  # from an SD of 0.001, to 0.007 and 0.03
COUPLED = 0.1  # a parameter that moves less than this for each unit of another is left alone
SAME_COST = 1e-5


def settle(surface: Surface, point: Point, hessian: np.ndarray) -> Optimum:
    """Finish a search that has come close. Each round does the following.

    1. Pin to its limit any parameter that is near one, and fits no worse there.
    2. Release a pinned parameter if it fits better well inside.
    3. Find the Hessian. If some direction is flat, try the limit at its end, and go round again.
    4. If the Hessian is positive definite, take Newton steps, and stop if they hardly moved.
       If it is not, descend again, and stop if that gains nothing.
    """
    search = _Settling(surface, point, hessian)
    for _round in range(ROUNDS):
        if not np.isfinite(search.point.cost) or search.point.broken:
            return search.verdict(search.no_curvature())
        search.pin()
        search.release()
        curvature = search.measure_curvature()
        if search.follow_flat_direction():
            continue
        finished = search.polish() if search.is_a_minimum() else search.is_stuck()
        if finished:
            return search.verdict(curvature)
    return search.verdict(search.measure_curvature())


class _Settling:
    """The best point so far, its Hessian, and which parameters are still `inside` their limits."""

    def __init__(self, surface: Surface, point: Point, hessian: np.ndarray) -> None:
        self.surface, self.point, self.hessian = surface, point, hessian
        self.inside = np.ones(len(point.x), bool)
        # Each parameter gets one try at each of these, so that the search cannot go in circles.
        self.released: set[int] = set()
        self.followed: set[int] = set()

    def verdict(self, curvature: Curvature) -> Optimum:
        return verdict(self.surface, self.point, self.inside, curvature)

    def no_curvature(self) -> Curvature:
        """Zeros, for a point that has failed."""
        sensitivity = np.zeros((len(self.inside), *self.point.mode.z.shape))
        return Curvature(np.zeros_like(self.hessian), sensitivity)

    def measure_curvature(self) -> Curvature:
        """Find the curvature here, and use its Hessian from now on."""
        curvature = self.surface.curvature(self.point, self.inside)
        self.hessian = curvature.hessian
        return curvature

    def is_a_minimum(self) -> bool:
        """Whether the cost curves upwards in every direction."""
        return bool((np.linalg.eigh(among(self.hessian, self.inside)).eigenvalues > 0).all())

    def pin(self) -> None:
        """Put parameters on a limit that they are sliding towards."""
        for limits in (self.surface.lower, self.surface.upper):
            near = np.abs(self.point.x - limits) < NEAR_A_LIMIT
            for i in np.flatnonzero(self.inside & near).tolist():
                trial = self.surface.moved(self.point, i, limits[i])
                if trial.cost < self.point.cost + 1e-6:
                    self.point, self.inside[i] = trial, False
        for i, parameter in enumerate(self.surface.free):
            if self.inside[i] and parameter.corner is not None:
                self._pin_to_corner(i, parameter.corner)

    def _pin_to_corner(self, i: int, corner: float) -> None:
        """No gradient is zero on a sharp ridge. The cost rises steeply on both sides of it."""
        if abs(self.point.x[i] - corner) > NEAR_A_CORNER:
            return
        below, above = (self.surface.moved(self.point, i, corner + side) for side in (-1e-6, 1e-6))
        if below.gradient[i] < -GRADIENT_TOLERANCE and above.gradient[i] > GRADIENT_TOLERANCE:
            self.point, self.inside[i] = self.surface.moved(self.point, i, corner), False
            self.released.add(i)

    def release(self) -> None:
        """A log SD is flat near its limit, so a search can stall there with a better fit inside."""
        surface, gradient = self.surface, self.point.gradient
        falls_inwards = np.where(self.point.x == surface.lower, -gradient, gradient) > 1e-7
        for i in np.flatnonzero(~self.inside & falls_inwards).tolist():
            if i in self.released:
                continue
            self.released.add(i)
            limit = self.point.x[i]
            inwards = np.sign(surface.default[i] - limit)
            trials = [surface.moved(self.point, i, limit + step * inwards) for step in INWARDS]
            best = min(trials, key=lambda trial: trial.cost)
            if best.cost < self.point.cost - SAME_COST:
                self.inside[i] = True
                self.point = surface.descend(best, self.hessian, self.inside)

    def follow_flat_direction(self) -> bool:
        """Move to the limit at the end of a flat ridge, if it fits no worse. True if it moved."""
        curvatures, directions = np.linalg.eigh(among(self.hessian, self.inside))
        if not (self.inside.any() and curvatures[0] < FLAT):
            return False
        leader = int(np.flatnonzero(self.inside)[np.abs(directions[:, 0]).argmax()])
        if leader in self.followed:
            return False
        self.followed.add(leader)
        others = self.inside.copy()
        others[leader] = False
        trial = self._at_its_limit(leader, others)
        if trial is None or trial.broken or not trial.cost < self.point.cost + SAME_COST:
            return False
        self.point, self.inside = trial, others
        return True

    def _at_its_limit(self, leader: int, others: np.ndarray) -> Point | None:
        """The best point with `leader` on the limit that it has been heading for, if it has one."""
        surface, x = self.surface, self.point.x.copy()
        heading_down = x[leader] < surface.default[leader]
        limit = surface.lower[leader] if heading_down else surface.upper[leader]
        if not np.isfinite(limit):
            return None
        # The Hessian says how far the others must move to stay on the ridge.
        coupling = self.hessian[others, leader]
        follow = np.linalg.lstsq(among(self.hessian, others), coupling, rcond=1e-6)[0]
        x[others] -= np.where(np.abs(follow) > COUPLED, follow, 0) * (limit - x[leader])
        x[leader] = limit
        there = surface.at(surface.within_limits(x), self.point.mode.near)
        return surface.descend(there, self.hessian, others)

    def polish(self) -> bool:
        """Take Newton steps. True if they end at the optimum, so near that the Hessian holds."""
        polished = self._newton_steps()
        move = polished.x - self.point.x
        near = move @ self.hessian @ move < 1e-4 and np.abs(move).max(initial=0) < 0.05
        if near and polished.steepest(self.inside) < GRADIENT_TOLERANCE:
            self.point = polished
            return True
        self.point = self.surface.descend(polished, self.hessian, self.inside)
        return False

    def _newton_steps(self) -> Point:
        """Up to three, with the Hessian as it is."""
        point, inside = self.point, self.inside
        for _step in range(3):
            if point.steepest(inside) < 1e-5:
                break
            x = point.x.copy()
            x[inside] -= np.linalg.solve(among(self.hessian, inside), point.gradient[inside])
            trial = self.surface.at(self.surface.within_limits(x), point.mode.near)
            if not trial.cost < point.cost + SAME_COST:
                break
            point = trial
        return point

    def is_stuck(self) -> bool:
        """Descend from a point that is no minimum. True if there is nothing lower to be found."""
        lower = self.surface.descend(self.point, self.hessian, self.inside)
        if lower.cost < self.point.cost - 1e-7:
            self.point = lower
            return False
        return True
