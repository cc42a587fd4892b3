"""Find the four unpublished fecundities from three published results."""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from .assumptions import Assumptions, Targets
from .life_history import clutch_sizes
from .long_run import growth_rate, recruit_shares
from .rates import rates_of, seasonal
from .stages import BY_SMALL, IN_SUMMER

ROUNDING = 0.005  # each target is printed to two decimals


class Results(NamedTuple):
    """The quantities that `Targets` describes."""

    summer_share: float
    small_share: float
    seasonal_growth_rate: float


def results(fecundity: np.ndarray) -> Results:
    """What these fecundities give at the supplement's own rates, whatever stock.yml changes.

    Those are the rates for which the targets were published.
    """
    rates = rates_of(Assumptions(), fecundity)
    shares = recruit_shares(rates)
    return Results(
        summer_share=shares[IN_SUMMER].sum(),
        small_share=shares[BY_SMALL].sum(),
        seasonal_growth_rate=float(growth_rate(seasonal(rates))),
    )


def _solve(targets: np.ndarray) -> np.ndarray | None:
    """Three targets fix three unknowns, so in spring small and large differ as clutches do."""
    clutch = clutch_sizes()

    def fecundity(logs: np.ndarray) -> np.ndarray:
        spring_large, summer_small, summer_large = np.exp(logs)
        spring_small = spring_large * (clutch.small / clutch.large)
        return np.array([spring_small, spring_large, summer_small, summer_large])

    def misses(logs: np.ndarray) -> np.ndarray:
        return np.array(results(fecundity(logs))) - targets

    found = least_squares(misses, np.zeros(3), bounds=(-15, 15), xtol=1e-14, ftol=1e-14, gtol=1e-14)
    return fecundity(found.x) if np.abs(found.fun).max() < 1e-8 else None


def _as_array(targets: Targets) -> np.ndarray:
    return np.array(Results(**targets.model_dump()))


def calibrate(targets: Targets) -> np.ndarray | None:
    """Settled larvae per individual, by kind of spawner. None if none give these targets."""
    return _solve(_as_array(targets))


def across_rounding(targets: Targets) -> list[np.ndarray]:
    """The calibration at each corner of what the printed targets could have been."""
    printed = _as_array(targets)
    corners = (_solve(printed + shift) for shift in product((-ROUNDING, ROUNDING), repeat=3))
    return [fecundity for fecundity in corners if fecundity is not None]
