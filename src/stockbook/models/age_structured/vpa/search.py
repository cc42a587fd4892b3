"""The nearest minimum of many small problems at once, by the Levenberg-Marquardt method.

Each run takes its own steps, and drops out when they are short enough, so its answer does not
depend on the others. SciPy's solvers take one problem at a time, which costs a VPA far more.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

LONGEST_STEP = 2.0
MOST_STEPS = 200


class Local(NamedTuple):
    """The objective about a point in each run. Arrays have the runs first."""

    value: np.ndarray
    slope: np.ndarray
    curvature: np.ndarray
    """Runs by unknowns by unknowns. It may be rough, but may not curve downwards."""


def _corrected(curvature: np.ndarray, step: np.ndarray, change: np.ndarray) -> np.ndarray:
    """With the curvature along the last step that the `change` in the slope shows: one BFGS update.

    Gauss and Newton's curvature leaves out the size of the residuals, and alone it would crawl.
    """
    expected = np.einsum("rij,rj->ri", curvature, step)

    def term(along: np.ndarray) -> np.ndarray:
        return np.einsum("ri,rj,r->rij", along, along, 1 / (along * step).sum(axis=1))

    with np.errstate(all="ignore"):
        corrected = curvature + term(change) - term(expected)
    is_sound = ((change * step).sum(axis=1) > 0) & np.isfinite(corrected).all(axis=(1, 2))
    return np.where(is_sound[:, None, None], corrected, curvature)


def _next_point(x: np.ndarray, here: Local, reach: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """Newton's step, damped so that it is no longer than `reach`, and kept within the limits."""
    free = ~np.where(here.slope > 0, x <= limits[0], x >= limits[1])
    slope, curvature = here.slope * free, here.curvature * free[:, None] * free[:, :, None]
    # The last two terms keep a matrix from being singular where the slope is zero.
    damping = np.linalg.norm(slope, axis=1) / reach + 1e-14 * np.einsum("rii->r", curvature) + 1e-99
    damped = curvature + damping[:, None, None] * np.eye(x.shape[1])
    return (x - np.linalg.solve(damped, slope[..., None])[..., 0]).clip(*limits)


def nearest_minima(
    about: Callable[[np.ndarray, np.ndarray], Local],
    start: np.ndarray,
    limits: np.ndarray,
    tolerance: float,
) -> np.ndarray:
    """Runs by unknowns, as `start` is. A run ends with a step that is shorter than `tolerance`.

    `about(x, runs)` describes the objectives of the runs at those positions. `limits` are the
    lowest and the highest value of every unknown.
    """
    found, runs = start.clip(*limits), np.arange(len(start))
    here, reach = about(found, runs), np.full(len(runs), LONGEST_STEP)
    for _step in range(MOST_STEPS):
        x = found[runs]
        trial = _next_point(x, here, reach, limits)
        going = np.abs(trial - x).max(axis=1) >= tolerance
        found[runs[~going]] = trial[~going]
        if not going.any():
            break
        runs, step, trial, reach = runs[going], (trial - x)[going], trial[going], reach[going]
        here, there = Local(*(part[going] for part in here)), about(trial, runs)
        curvature = _corrected(there.curvature, step, there.slope - here.slope)
        lower = there.value < here.value
        for kept, new in zip(here, there._replace(curvature=curvature), strict=True):
            kept[lower] = new[lower]
        found[runs[lower]] = trial[lower]
        shorter = np.linalg.norm(step, axis=1) / 4
        reach = np.where(lower, np.minimum(4 * reach, LONGEST_STEP), shorter)
    return found
