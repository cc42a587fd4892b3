"""The equations that a stock with a population model may replace, and the usual catch equation."""

from types import ModuleType
from typing import Any, Literal

import numpy as np

from stockbook.inputs.equations import USUAL, Equations, Replaceable

CatchEquation = Literal["pope", "baranov"]

HARVEST_RULE = Replaceable(
    "harvest_rule",
    "spawners, points, beta",
    """The multiple of Fmsy, for an array of runs. `points` has `target`, `limit` and `ban`. It may
    have the further arguments `year`, and `last_catch`: each run's catch of the year before.""",
)
OF_A_POPULATION = (
    Replaceable(
        "recruitment",
        "spawners, a, b",
        """The recruits. `a` must be the recruits per spawner when spawners are few, and `b` a level
        of spawners; both are estimated. Recruits per spawner must not rise with the spawners.""",
    ),
    Replaceable(
        "mortality",
        "m, year",
        "Natural mortality, from the usual one. The last axis has the ages, classes or stocks.",
    ),
    Replaceable(
        "catch",
        "f, m",
        "The share of the fish at the start of the year that is caught, by element.",
    ),
    Replaceable(
        "index",
        "number, year, name",
        """The fish that the index `name` can see, before its catchability, weights and timing. The
        last axis has the ages, classes or stocks.""",
    ),
    HARVEST_RULE,
    Replaceable(
        "future_biology",
        "biology, year",
        """The dictionary `biology`, with any of its arrays changed for that year of the forecast.
        The reference points take the last year's.""",
    ),
)


def share_caught(f: Any, m: Any, equation: str, xp: ModuleType = np, own: Equations = USUAL) -> Any:
    """C / N, where N is the number at the start of the year, by Pope's equation or Baranov's.

    `xp` is NumPy, or jax.numpy inside a likelihood.
    """
    if equation == "pope":  # one pulse, in mid-year
        return own.use("catch", xp.exp(-m / 2) * -xp.expm1(-f), f, m)
    return own.use("catch", f / (f + m) * -xp.expm1(-f - m), f, m)
