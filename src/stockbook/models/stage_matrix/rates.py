"""The rates that the matrix is built from, as the supplement derives them.

Section A2 gives growth, clutch sizes, survival from fishing and landings. Section B2 gives what
escape through a wider mesh multiplies each survival by.
"""

from typing import NamedTuple

import jax
import numpy as np
from numpy.typing import ArrayLike

from stockbook.inputs.equations import USUAL, Equations

from .assumptions import Assumptions, GrowthCurve
from .stages import STAGES, by_season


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


# Section B2: what escape through a wider mesh multiplies each survival by, as printed.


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


def share_landed(natural: float, landing: float) -> float:
    """Equation S3: the share of the large shrimp that are landed in a year."""
    if landing >= 1:
        return 0.0
    return np.log(landing) / np.log(landing * natural) * (1 - landing * natural)


def popes_population(landed: float, natural: float, landing: float) -> float:
    """Equation S6, from S4 and S5: the large shrimp behind a year's landings, in individuals."""
    if landing >= 1:
        return np.nan
    return landed / np.sqrt(natural) / (1 - landing)


# The rates that the matrix is built from, and the supplement's ways of varying them.


USUAL_DISCARD, SUMMER_DISCARD = 0.466, 0.115  # section B3
FALLING_WITH_AGE = np.array([1.5, 1, 0.5])  # section B4
RISING_WITH_AGE = FALLING_WITH_AGE[::-1]


class Rates(NamedTuple):
    """Survivals are for a whole year of exposure."""

    natural: np.ndarray
    """S_A, by age."""
    discard: float
    """E_D outside July and August, which is E_Dh in section B3."""
    summer_discard: float
    """E_D in July and August, which is E_Dl in section B3."""
    landing: float
    """E_L."""
    fecundity: np.ndarray
    """R times larval survival: settled larvae per individual, by kind of spawner."""
    first_spring: float
    """Multiplies the fecundity of spring-born shrimp in their first spring."""
    grows: np.ndarray
    """G: by stage, the share that is large at the next count."""
    large_by_summer: np.ndarray
    """By stage, the share that is large when it spawns in summer."""
    escape: Escape
    equations: Equations = USUAL


jax.tree_util.register_static(Equations)  # so that rates can be passed to compiled functions


def rates_of(assumptions: Assumptions, fecundity: ArrayLike, equations: Equations = USUAL) -> Rates:
    """The rates that these assumptions give, with a fecundity for each kind of spawner."""
    shares = growth_shares(assumptions.growth_curve)
    grows = {name: shares.get(name, 1.0) for name in STAGES}  # the large stay large
    large_by_summer = grows | {"spr0": shares["g0"], "sum0": 0.0}
    return Rates(
        natural=np.array(assumptions.natural_survival),
        discard=assumptions.discard_survival,
        summer_discard=assumptions.summer_discard_survival or assumptions.discard_survival,
        landing=assumptions.landing_survival,
        fecundity=np.asarray(fecundity, float),
        first_spring=1.0,
        grows=np.array(list(grows.values())),
        large_by_summer=np.array(list(large_by_summer.values())),
        escape=WIDER_MESH if assumptions.size_dependent_escape else NO_ESCAPE,
        equations=equations,
    )


def seasonal(rates: Rates) -> Rates:
    """Section B3: discards die more often in summer. In proportion to the E_D in force."""
    yearly = rates.discard ** (10 / 12) * rates.summer_discard ** (2 / 12)
    published = Assumptions().discard_survival
    return rates._replace(
        discard=float(min(USUAL_DISCARD * yearly / published, 1)),
        summer_discard=float(min(SUMMER_DISCARD * yearly / published, 1)),
    )


def by_age(rates: Rates, multipliers: np.ndarray) -> Rates:
    """Section B4: natural survival at ages 0, 1 and 2+, as multiples of its mean."""
    return rates._replace(natural=np.minimum(rates.natural.mean() * multipliers, 1))


def shifted(rates: Rates, change: float) -> Rates:
    """Section B5: natural survival moved by the same amount at every age."""
    return rates._replace(natural=(rates.natural + change).clip(1e-6, 1))
