"""The ten stages of equation S1, and the four kinds of spawner."""

from typing import Literal, NamedTuple

import numpy as np

from stockbook.runtime.sentences import N_

OLDEST = 2


class Stage(NamedTuple):
    """A class of shrimp at the count on 1 January. The large are 10 cm or more."""

    born: Literal["spring", "summer"]
    age: int
    size: Literal["small", "large"]
    label: str


STAGES = {
    "spr0": Stage("spring", 0, "small", N_("Spring, age 0")),
    "sum0": Stage("summer", 0, "small", N_("Summer, age 0")),
    "sprS1": Stage("spring", 1, "small", N_("Spring, age 1, small")),
    "sprL1": Stage("spring", 1, "large", N_("Spring, age 1, large")),
    "sumS1": Stage("summer", 1, "small", N_("Summer, age 1, small")),
    "sumL1": Stage("summer", 1, "large", N_("Summer, age 1, large")),
    "sprS2": Stage("spring", 2, "small", N_("Spring, age 2+, small")),
    "sprL2": Stage("spring", 2, "large", N_("Spring, age 2+, large")),
    "sumS2": Stage("summer", 2, "small", N_("Summer, age 2+, small")),
    "sumL2": Stage("summer", 2, "large", N_("Summer, age 2+, large")),
}
"""Every array by stage is in this order."""
NAME = np.array(list(STAGES))
AGE = np.array([stage.age for stage in STAGES.values()])
LARGE = np.array([stage.size == "large" for stage in STAGES.values()])

SPAWNERS = ["spring_small", "spring_large", "summer_small", "summer_large"]
"""The season of spawning and the spawner's size. Every array by spawner is in this order."""
FECUNDITY_LABELS = {
    "spring_small": N_("Fecundity, spring, small"),
    "spring_large": N_("Fecundity, spring, large"),
    "summer_small": N_("Fecundity, summer, small"),
    "summer_large": N_("Fecundity, summer, large"),
}
IN_SUMMER = np.array([kind.startswith("summer") for kind in SPAWNERS])
BY_SMALL = np.array([kind.endswith("small") for kind in SPAWNERS])


def by_season(spring: float, summer: float) -> np.ndarray:
    """An array by spawner, from a value for each season."""
    return np.where(IN_SUMMER, summer, spring)


def ageing(size: Literal["small", "large"]) -> np.ndarray:
    """A matrix that moves each stage (a column) to the next age's stage of this size (a row)."""
    moves = np.zeros((len(STAGES), len(STAGES)))
    for column, stage in enumerate(STAGES.values()):
        age = min(stage.age + 1, OLDEST)
        for row, later in enumerate(STAGES.values()):
            if (later.born, later.age, later.size) == (stage.born, age, size):
                moves[row, column] = 1
    return moves
