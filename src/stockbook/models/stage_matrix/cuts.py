"""The cuts in fishing mortality that stop a decline."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from .escape import NO_ESCAPE
from .long_run import growth_rate
from .rates import Rates


class Lever(NamedTuple):
    """Which mortalities a cut applies to."""

    discard: bool
    landing: bool


DISCARDS = Lever(discard=True, landing=False)
LANDINGS = Lever(discard=False, landing=True)
BOTH = Lever(discard=True, landing=True)


def with_cut(rates: Rates, cut: float, lever: Lever) -> Rates:
    """Cutting a mortality by a share raises its survival to the power of the share that is left."""
    left = 1 - cut
    if lever.discard:
        rates = rates._replace(
            discard=rates.discard**left, summer_discard=rates.summer_discard**left
        )
    if lever.landing:
        rates = rates._replace(landing=rates.landing**left)
    return rates


def crossing(rates_at: Callable[[float], Rates], level: float = 1.0) -> float:
    """The value between 0 and 1 at which λ, rising with it, reaches a level; else NaN."""

    def excess(value: float) -> float:
        return float(growth_rate(rates_at(value))) - level

    if excess(1e-9) < 0 <= excess(1):
        return brentq(excess, 1e-9, 1, xtol=1e-10)
    return np.nan


def cut_to_stop_decline(rates: Rates, lever: Lever) -> float:
    """As a share. Zero if the stock does not decline, and NaN if even a total cut is too little."""
    if growth_rate(rates) >= 1:
        return 0.0
    return crossing(lambda cut: with_cut(rates, cut, lever))


def unfished_growth_rate(rates: Rates) -> float:
    """λ with no fishing, which is the most that any change of mesh could give."""
    return float(growth_rate(with_cut(rates._replace(escape=NO_ESCAPE), 1.0, BOTH)))
