"""The supplement's scenarios (section B and Figure S3), and the cuts that stop a decline."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from .assumptions import Assumptions, GrowthCurve, LarvalSurvival
from .calibration import seasonal
from .matrix import (
    Rates,
    eigenvectors,
    growth_rate,
    larvae,
    projection,
    rates_of,
    recruits,
    two_lineages,
)

# Not published. The report marks whatever rests on them.
ILLUSTRATIVE_LARVAL_SURVIVAL = LarvalSurvival(spring=5e-5, summer=2.5e-4)
ILLUSTRATIVE_CURVE_SE = GrowthCurve(asymptote=0.05, depth=0.2, base=0.03)
WIDER_MESH = "Wider mesh (B2)"
FALLING_WITH_AGE = np.array([1.5, 1, 0.5])


class Outcome(NamedTuple):
    name: str
    growth_rate: float
    eggs: np.ndarray
    """Per individual at the stable structure, by kind of spawner; `recruits` likewise."""
    recruits: np.ndarray
    illustrative: bool
    """Whether the growth rate and the recruits rest on an illustrative value."""


def by_age(rates: Rates, multipliers: np.ndarray) -> Rates:
    return rates._replace(natural=np.minimum(rates.natural.mean() * multipliers, 1))


def _lineage(a: Assumptions, rates: Rates, direction: int) -> Rates:
    """Every parameter of the growth curve moved by its error, towards faster or slower growth."""
    curve, se = a.growth_curve, a.growth_curve_se or ILLUSTRATIVE_CURVE_SE
    moved = GrowthCurve.model_construct(
        asymptote=curve.asymptote + direction * se.asymptote,
        depth=max(curve.depth - direction * se.depth, 0),
        base=float(np.clip(curve.base - direction * se.base, 0, 1)),
    )
    return rates_of(a.model_copy(update={"growth_curve": moved}), rates.fecundity)


def outcomes(a: Assumptions, rates: Rates) -> list[Outcome]:
    larval, guessed = a.larval_survival or ILLUSTRATIVE_LARVAL_SURVIVAL, a.larval_survival is None
    settling = np.repeat([larval.spring, larval.summer], 2)
    eggs = rates.fecundity / settling

    def outcome(
        name: str, *lineages: Rates, settling: np.ndarray = settling, illustrative: bool = False
    ) -> Outcome:
        rate, structure, _ = eigenvectors(
            projection(*lineages) if len(lineages) == 1 else two_lineages(*lineages)
        )
        laid, joined = (
            np.hstack([count(one) for one in lineages]) @ structure for count in (larvae, recruits)
        )
        return Outcome(name, rate, laid / settling, joined, illustrative)

    def shifted(change: float) -> Rates:
        return rates._replace(natural=(rates.natural + change).clip(1e-6, 1))

    escaping = rates_of(a.model_copy(update={"size_dependent_escape": True}), rates.fecundity)
    sd, summer = a.natural_survival_sd, np.full(4, larval.summer)
    return [
        outcome("Base", rates),
        outcome(WIDER_MESH, escaping),
        outcome(
            "First spring as fecund as summer",
            rates._replace(first_spring=eggs[2] / eggs[0] if eggs[0] else 1.0),
            illustrative=guessed,
        ),
        outcome(
            "Spring larvae survive as summer's",
            rates._replace(fecundity=eggs * summer),
            settling=summer,
            illustrative=guessed,
        ),
        outcome("Seasonal discard survival (B3)", seasonal(rates)),
        outcome("Survival falls with age (B4)", by_age(rates, FALLING_WITH_AGE)),
        outcome("Survival rises with age (B4)", by_age(rates, FALLING_WITH_AGE[::-1])),
        outcome(f"Survival {sd:g} higher (B5)", shifted(sd)),
        outcome(f"Survival {sd:g} lower (B5)", shifted(-sd)),
        outcome(
            "Growth follows the parent's size (B1)",
            _lineage(a, rates, -1),
            _lineage(a, rates, 1),
            illustrative=a.growth_curve_se is None,
        ),
    ]


def crossing(rates_at: Callable[[float], Rates], level: float = 1.0) -> float:
    """The value between 0 and 1 at which λ, rising with it, reaches a level; else NaN."""

    def excess(x: float) -> float:
        return float(growth_rate(rates_at(x))) - level

    return brentq(excess, 1e-9, 1, xtol=1e-10) if excess(1e-9) < 0 <= excess(1) else np.nan


def unfished_growth_rate(rates: Rates) -> float:
    """The most that any change of mesh could give."""
    unmeshed = rates._replace(escape=rates.escape**0, escape_of_young=rates.escape_of_young**0)
    return float(growth_rate(with_cut(unmeshed, 1.0, discard=True, landing=True)))


def with_cut(rates: Rates, cut: float, *, discard: bool, landing: bool) -> Rates:
    """Cutting a mortality by a share raises its survival to the power of the share that is left."""
    left = 1 - cut * discard
    return rates._replace(
        discard=rates.discard**left,
        summer_discard=rates.summer_discard**left,
        landing=rates.landing ** (1 - cut * landing),
    )


def cut_to_stop_decline(rates: Rates, *, discard: bool, landing: bool) -> float:
    """Zero if the stock does not decline, and NaN if even a total cut is too little."""
    if growth_rate(rates) >= 1:
        return 0.0
    return crossing(lambda cut: with_cut(rates, cut, discard=discard, landing=landing))
