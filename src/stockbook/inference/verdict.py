"""Whether the point where a search ended is converged, at a boundary or failed, and why."""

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
