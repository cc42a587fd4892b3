"""Parameters that the supplement derives from its sources (sections A2, A3 and B2)."""

import numpy as np

from .assumptions import GrowthCurve

STAGES = {
    "spr0": "Spring, age 0",
    "sum0": "Summer, age 0",
    "sprS1": "Spring, age 1, small",
    "sprL1": "Spring, age 1, large",
    "sumS1": "Summer, age 1, small",
    "sumL1": "Summer, age 1, large",
    "sprS2": "Spring, age 2+, small",
    "sprL2": "Spring, age 2+, large",
    "sumS2": "Summer, age 2+, small",
    "sumL2": "Summer, age 2+, large",
}
SPAWNERS = ["spring_small", "spring_large", "summer_small", "summer_large"]
SEASONAL_DISCARDS = (0.466, 0.115)  # B3: the rest of the year, and July and August

# Equations S7-S16: what a wider mesh multiplies each passage's survival by.
ESCAPE_OF_YOUNG = (1.841, 1.882)
ESCAPE = {  # staying, growing, and spawning: in spring, in summer when small, in summer when large
    "spr0": (1.774, 1.669 * 1.284, 1.695, 1.611, 1.669 * 1.465),
    "sum0": (1.838, 1.729 * 1.389, 1, 1.752, 1),
    "sprS1": (1.534, 1.592 * 1.492, 1.602, 1.574, 1.592 * 1.530),
    "sprL1": (1, 1.011, 1.032, 1, 1.018),
    "sumS1": (1.587, 1.653 * 1.539, 1.663, 1.633, 1.653 * 1.582),
    "sumL1": (1, 1.047, 1.122, 1, 1.080),
    "sprS2": (1.388, 1.418 * 1.367, 1.423, 1.409, 1.418 * 1.385),
    "sprL2": (1, 1, 1, 1, 1),
    "sumS2": (1.416, 1.452 * 1.390, 1.458, 1.440, 1.452 * 1.412),
    "sumL2": (1, 1, 1, 1, 1),
}


def share_large(curve: GrowthCurve, months: float | np.ndarray) -> np.ndarray:
    angle = curve.asymptote - curve.depth * curve.base ** (np.asarray(months) / 12)
    return np.sin(angle.clip(0, np.pi / 2)) ** 2


def growth_shares(curve: GrowthCurve) -> dict[str, float]:
    """The share of the still small that grow large, between two ages in months."""

    def between(first: int, last: int) -> float:
        before, after = share_large(curve, first) * bool(first), share_large(curve, last)
        return float((after - before) / (1 - before)) if before < 1 else 1.0

    ages = {"g0": (0, 15), "spr0": (0, 20), "sum0": (0, 17), "sprS1": (20, 32), "sumS1": (17, 29)}
    ages |= {"sprS2": (32, 44), "sumS2": (29, 41)}
    return {name: between(*months) for name, months in ages.items()}


def clutch_sizes() -> np.ndarray:
    """Mean eggs of a small (7-10 cm) and a large (10-14 cm) female, in steps of 0.01 cm."""
    lengths = (np.arange(700, 1000) / 100, np.arange(1000, 1400) / 100)
    return np.array([(58.4 * cm**2.79).mean() for cm in lengths])


def derived_fishing_survivals() -> tuple[float, float]:
    """Survival from discarding and from landing, from the rounded figures that A2 prints."""
    fishing, discard_deaths = 2.4 - 0.751, 0.55 * 0.36 / (1 - 0.55)
    small, discarded = 0.95 / 1.95, discard_deaths / (1 + discard_deaths)
    return np.exp(-fishing * discarded / small), np.exp(-fishing * (1 - discarded) / (1 - small))


def share_landed(natural: float, landing: float) -> float:
    """Of the large shrimp in a year (equation S3)."""
    return (
        np.log(landing) / np.log(landing * natural) * (1 - landing * natural)
        if landing < 1
        else 0.0
    )


def popes_population(landed: float, natural: float, landing: float) -> float:
    """Large shrimp behind a year's landings (equation S6)."""
    return landed / np.sqrt(natural) / (1 - landing) if landing < 1 else np.nan
