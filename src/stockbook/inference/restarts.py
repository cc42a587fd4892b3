"""Searches from other starting values."""

import numpy as np

from .optimise import optimise
from .problem import Optimum, Problem

JITTER_SD, RESTARTS = 0.3, 3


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
