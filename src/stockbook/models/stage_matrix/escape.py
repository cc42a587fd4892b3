"""Section B2: what escape through a wider mesh multiplies each survival by, as printed."""

from typing import NamedTuple

import numpy as np

from .stages import STAGES, by_season


class Escape(NamedTuple):
    """Multipliers of survival, by stage unless said otherwise."""

    ending_small: np.ndarray
    ending_large: np.ndarray
    spring_spawners: np.ndarray
    small_summer_spawners: np.ndarray
    large_summer_spawners: np.ndarray
    young: np.ndarray
    """By kind of spawner."""


def _by_stage(**multipliers: float) -> np.ndarray:
    """A stage that is not named gains nothing."""
    return np.array([multipliers.get(name, 1.0) for name in STAGES])


NO_ESCAPE = Escape(
    ending_small=_by_stage(),
    ending_large=_by_stage(),
    spring_spawners=_by_stage(),
    small_summer_spawners=_by_stage(),
    large_summer_spawners=_by_stage(),
    young=by_season(spring=1.0, summer=1.0),
)

WIDER_MESH = Escape(
    # Equations S10 and S12
    ending_small=_by_stage(
        spr0=1.774, sum0=1.838, sprS1=1.534, sumS1=1.587, sprS2=1.388, sumS2=1.416
    ),
    # Equations S9 and S11
    ending_large=_by_stage(
        spr0=1.669 * 1.284,
        sum0=1.729 * 1.389,
        sprS1=1.592 * 1.492,
        sprL1=1.011,
        sumS1=1.653 * 1.539,
        sumL1=1.047,
        sprS2=1.418 * 1.367,
        sumS2=1.452 * 1.390,
    ),
    # Equations S13 and S14
    spring_spawners=_by_stage(
        spr0=1.695, sprS1=1.602, sprL1=1.032, sumS1=1.663, sumL1=1.122, sprS2=1.423, sumS2=1.458
    ),
    # Equation S16
    small_summer_spawners=_by_stage(
        spr0=1.611, sum0=1.752, sprS1=1.574, sumS1=1.633, sprS2=1.409, sumS2=1.440
    ),
    # Equation S15
    large_summer_spawners=_by_stage(
        spr0=1.669 * 1.465,
        sprS1=1.592 * 1.530,
        sprL1=1.018,
        sumS1=1.653 * 1.582,
        sumL1=1.080,
        sprS2=1.418 * 1.385,
        sumS2=1.452 * 1.412,
    ),
    # Equations S7 and S8
    young=by_season(spring=1.841, summer=1.882),
)
