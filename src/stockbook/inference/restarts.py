"""Searches from other starting values."""

import numpy as np

from .optimise import BREAKDOWN, Optimum, Problem, optimise

JITTER_SD, RESTARTS = 0.3, 3


def jittered_start(problem: Problem, rng: np.random.Generator) -> dict[str, float]:
    return {free.name: free.start + rng.normal(0, JITTER_SD) for free in problem.parameters.free}


def optimise_with_restarts(problem: Problem) -> Optimum:
    """A breakdown may only lie in the search's way, with a sound optimum beyond it.

    Other failures say something of the data, and a restart could only hide that.
    """
    first, rng = optimise(problem), np.random.default_rng(0)
    for _ in range(RESTARTS if first.reason == BREAKDOWN else 0):
        if (again := optimise(problem, start=jittered_start(problem, rng))).status == "converged":
            return again
    return first
