"""Section A2: the parameters that the supplement derives from its sources."""

from typing import NamedTuple

import numpy as np

from .assumptions import GrowthCurve


class FishingSurvivals(NamedTuple):
    """E_D and E_L, for a year."""

    discard: float
    landing: float


class Clutches(NamedTuple):
    """Mean eggs per spawning female."""

    small: float
    large: float


def share_large(curve: GrowthCurve, months: float | np.ndarray) -> np.ndarray:
    """The asymptotic model of A2: the share that is 10 cm or more, at an age in months."""
    angle = curve.asymptote - curve.depth * curve.base ** (np.asarray(months) / 12)
    return np.sin(angle.clip(0, np.pi / 2)) ** 2


def share_growing(curve: GrowthCurve, first: int, last: int) -> float:
    """The share of the still small that grow large, between two ages in months."""
    before = float(share_large(curve, first)) if first > 0 else 0.0
    if before >= 1:
        return 1.0
    return float((share_large(curve, last) - before) / (1 - before))


def growth_shares(curve: GrowthCurve) -> dict[str, float]:
    """G of each small stage, up to the next count; and g0, of `spr0` up to summer spawning."""
    return {
        "g0": share_growing(curve, 0, 15),
        "spr0": share_growing(curve, 0, 20),
        "sum0": share_growing(curve, 0, 17),
        "sprS1": share_growing(curve, 20, 32),
        "sumS1": share_growing(curve, 17, 29),
        "sprS2": share_growing(curve, 32, 44),
        "sumS2": share_growing(curve, 29, 41),
    }


def _mean_clutch(shortest: int, longest: int) -> float:
    """Eggs by the fecundity function of A2, over lengths in cm, in steps of 0.01 cm."""
    lengths = np.arange(100 * shortest, 100 * longest) / 100
    return (58.4 * lengths**2.79).mean()


def clutch_sizes() -> Clutches:
    """Of a small (7-10 cm) and a large (10-14 cm) female."""
    return Clutches(small=_mean_clutch(7, 10), large=_mean_clutch(10, 14))


def derived_fishing_survivals() -> FishingSurvivals:
    """Equation S2, with F shared between discards and landings by the rounded figures of A2."""
    total_mortality, natural_mortality = 2.4, 0.751  # per year
    share_thrown_back, dying_afterwards = 0.55, 0.36
    share_small = 0.95 / 1.95  # there are 0.95 small shrimp to each large one

    fishing = total_mortality - natural_mortality
    deaths_per_landing = share_thrown_back * dying_afterwards / (1 - share_thrown_back)
    share_of_deaths = deaths_per_landing / (1 + deaths_per_landing)
    return FishingSurvivals(
        discard=np.exp(-fishing * share_of_deaths / share_small),
        landing=np.exp(-fishing * (1 - share_of_deaths) / (1 - share_small)),
    )
