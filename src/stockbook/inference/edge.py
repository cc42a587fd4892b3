"""What can be found of a fit whose search ran into a breakdown of the Laplace approximation.

Where the Hessian of the effects turns singular, the approximation rises without bound, and draws
a search towards it. An optimum may still lie just short of that, in a basin that a free search
steps over. Holding the parameter that leads there lets the search come up to the edge slowly.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stockbook.runtime.sentences import _, with_semicolons

from .optimise import optimise
from .problem import Optimum, Problem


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
