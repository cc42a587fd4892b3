"""Find the four unpublished fecundities from three published results."""

from itertools import product

import numpy as np
from scipy.optimize import least_squares

from .assumptions import Assumptions, Targets
from .life_history import SEASONAL_DISCARDS, clutch_sizes
from .matrix import Rates, growth_rate, rates_of, recruit_shares

ROUNDING = 0.005  # each target is printed to two decimals


def seasonal(rates: Rates) -> Rates:
    """Section B3, in proportion to the discard survival in force."""
    yearly = rates.discard ** (10 / 12) * rates.summer_discard ** (2 / 12)
    usual, summer = np.minimum(
        np.array(SEASONAL_DISCARDS) * yearly / Assumptions().discard_survival, 1
    )
    return rates._replace(discard=float(usual), summer_discard=float(summer))


def results(fecundity: np.ndarray) -> np.ndarray:
    """The three targets' values. They were published for the supplement's own parameters, so they
    are always worked out for those, whatever stock.yml then changes."""
    rates = rates_of(Assumptions(), fecundity)
    shares = recruit_shares(rates)
    return np.array([shares[2:].sum(), shares[::2].sum(), growth_rate(seasonal(rates))])


def _solve(targets: np.ndarray) -> np.ndarray | None:
    """In spring, small and large differ as their clutches do."""
    small, large = clutch_sizes()

    def fecundity(logs: np.ndarray) -> np.ndarray:
        return np.exp(logs)[[0, 0, 1, 2]] * [small / large, 1, 1, 1]

    options = {"bounds": (-15, 15), "xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-14}
    found = least_squares(lambda logs: results(fecundity(logs)) - targets, np.zeros(3), **options)
    return fecundity(found.x) if np.abs(found.fun).max() < 1e-8 else None


def calibrate(targets: Targets) -> np.ndarray | None:
    """None if no fecundities give these targets."""
    return _solve(np.array(list(targets.model_dump().values())))


def across_rounding(targets: Targets) -> list[np.ndarray]:
    """The calibration at each corner of what the printed targets could have been."""
    printed = np.array(list(targets.model_dump().values()))
    corners = (_solve(printed + shift) for shift in product((-ROUNDING, ROUNDING), repeat=3))
    return [fecundity for fecundity in corners if fecundity is not None]
