"""The supplement's scenarios (section B and Figure S3)."""

from typing import NamedTuple

import numpy as np

from stockbook.runtime.sentences import _

from .assumptions import Assumptions, GrowthCurve, LarvalSurvival
from .model import larvae, projection, recruits, stable_state, two_lineages
from .rates import (
    FALLING_WITH_AGE,
    RISING_WITH_AGE,
    WIDER_MESH,
    Rates,
    by_age,
    rates_of,
    seasonal,
    shifted,
)
from .stages import by_season

# Not published. The report marks whatever rests on them.
ILLUSTRATIVE_LARVAL_SURVIVAL = LarvalSurvival(spring=5e-5, summer=2.5e-4)
ILLUSTRATIVE_CURVE_SE = GrowthCurve(asymptote=0.05, depth=0.2, base=0.03)
SLOWER, FASTER = -1, 1


class Outcome(NamedTuple):
    """One scenario, at its own stable structure."""

    name: str
    growth_rate: float
    """λ, per year."""
    eggs: np.ndarray
    """Per individual, by kind of spawner."""
    recruits: np.ndarray
    """Per individual, by kind of spawner."""
    illustrative: bool
    """Whether the growth rate and the recruits rest on an illustrative value."""


def lineage(assumptions: Assumptions, rates: Rates, direction: int) -> Rates:
    """Section B1: each parameter of the growth curve moved by its error, SLOWER or FASTER."""
    curve = assumptions.growth_curve
    error = assumptions.growth_curve_se or ILLUSTRATIVE_CURVE_SE
    moved = GrowthCurve.model_construct(
        asymptote=curve.asymptote + direction * error.asymptote,
        depth=max(curve.depth - direction * error.depth, 0),
        base=float(np.clip(curve.base - direction * error.base, 0, 1)),
    )
    return rates_of(
        assumptions.model_copy(update={"growth_curve": moved}), rates.fecundity, rates.equations
    )


def wider_mesh(rates: Rates) -> Rates:
    """Section B2: small shrimp escape the nets."""
    return rates._replace(escape=WIDER_MESH)


def fecund_first_spring(rates: Rates, eggs: np.ndarray) -> Rates:
    """Spring-born shrimp lay as many eggs in their first spring as small ones do in summer."""
    spring_small, _spring_large, summer_small, _summer_large = eggs
    return rates._replace(first_spring=summer_small / spring_small if spring_small else 1.0)


def outcomes(assumptions: Assumptions, rates: Rates) -> list[Outcome]:
    """The base case, and then each scenario."""
    larval = assumptions.larval_survival or ILLUSTRATIVE_LARVAL_SURVIVAL
    larval_is_illustrative = assumptions.larval_survival is None
    settling = by_season(larval.spring, larval.summer)
    settling_as_in_summer = by_season(larval.summer, larval.summer)
    eggs = rates.fecundity / settling
    change = assumptions.natural_survival_sd

    def outcome(
        name: str, *lineages: Rates, settling: np.ndarray = settling, illustrative: bool = False
    ) -> Outcome:
        matrix = projection(*lineages) if len(lineages) == 1 else two_lineages(*lineages)
        stable = stable_state(matrix)
        settled = np.hstack([larvae(one) for one in lineages]) @ stable.structure
        recruited = np.hstack([recruits(one) for one in lineages]) @ stable.structure
        return Outcome(name, stable.growth_rate, settled / settling, recruited, illustrative)

    return [
        outcome(_("Base"), rates),
        outcome(_("Wider mesh (B2)"), wider_mesh(rates)),
        outcome(
            _("First spring as fecund as summer"),
            fecund_first_spring(rates, eggs),
            illustrative=larval_is_illustrative,
        ),
        outcome(
            _("Spring larvae survive as summer's"),
            rates._replace(fecundity=eggs * settling_as_in_summer),
            settling=settling_as_in_summer,
            illustrative=larval_is_illustrative,
        ),
        outcome(_("Seasonal discard survival (B3)"), seasonal(rates)),
        outcome(_("Survival falls with age (B4)"), by_age(rates, FALLING_WITH_AGE)),
        outcome(_("Survival rises with age (B4)"), by_age(rates, RISING_WITH_AGE)),
        outcome(_("Survival {change:g} higher (B5)", change=change), shifted(rates, change)),
        outcome(_("Survival {change:g} lower (B5)", change=change), shifted(rates, -change)),
        outcome(
            _("Growth follows the parent's size (B1)"),
            lineage(assumptions, rates, SLOWER),
            lineage(assumptions, rates, FASTER),
            illustrative=assumptions.growth_curve_se is None,
        ),
    ]
