"""The rates that the matrix is built from, and the supplement's ways of varying them."""

from typing import NamedTuple

import jax
import numpy as np
from numpy.typing import ArrayLike

from stockbook.inputs.equations import USUAL, Equations

from .assumptions import Assumptions
from .escape import NO_ESCAPE, WIDER_MESH, Escape
from .life_history import growth_shares
from .stages import STAGES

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
