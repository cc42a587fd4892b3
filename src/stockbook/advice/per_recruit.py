"""Yield and spawners per recruit, and the rates of fishing defined by them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from stockbook.runtime.sentences import _

from .population import Population, yield_per_recruit

HIGHEST_F = 10.0


def spawning_potential(population: Population, multiplier: float) -> float:
    """%SPR as a proportion. Spawners are counted as they enter the season, before its catch."""
    fished, unfished = (
        population.fish(population.equilibrium(x), 0.0).spawners.item() for x in (multiplier, 0.0)
    )
    return fished / unfished


def maximise(function: Callable[[float], float], lowest: float, highest: float) -> float:
    """A coarse scan on the log scale, since yield is flat once a stock collapses, then Brent."""
    grid = np.geomspace(lowest, highest, 13)
    best = int(np.argmax([function(x) for x in grid]))
    bounds = np.log(grid[[max(best - 1, 0), min(best + 1, len(grid) - 1)]])
    found = minimize_scalar(lambda x: -function(np.exp(x)), bounds=bounds, options={"xatol": 1e-4})
    return float(np.exp(found.x))


def f_max(population: Population) -> float:
    """NaN where the yield only rises with F."""
    best = maximise(lambda x: yield_per_recruit(population, x), 1e-3, HIGHEST_F)
    return best if best < 0.99 * HIGHEST_F else np.nan


def f_01(population: Population) -> float:
    """Where the slope of the yield has fallen to a tenth of its slope without fishing."""

    def slope(x: float) -> float:
        return (yield_per_recruit(population, x + 1e-6) - yield_per_recruit(population, x)) / 1e-6

    def excess(x: float) -> float:
        return slope(x) - slope(0) / 10

    return brentq(excess, 0, HIGHEST_F) if excess(0) * excess(HIGHEST_F) < 0 else np.nan


def multiplier_for(potential: Callable[[float], float], share: float) -> float:
    """The multiple of F at which `potential` gives this %SPR, as a proportion. NaN if none does."""

    def excess(log_multiplier: float) -> float:
        return potential(np.exp(log_multiplier)) - share

    if not excess(-15) > 0 > excess(15):
        return np.nan
    return float(np.exp(brentq(excess, -15, 15, xtol=1e-10)))


@dataclass(frozen=True, kw_only=True)
class Recruit:
    """The life of one recruit, at multiples of its population's F."""

    population: Population
    current: float
    """The multiple that is current F."""
    quoted_f: float = 1.0
    """The F that the report quotes, at a multiple of one."""
    grams: float
    """In one of the population's units of catch for each unit of recruits."""
    spr: Callable[[float], float] | None
    """%SPR as a proportion, by the multiple. None for males."""
    spr_at_msy: float | None = None
    sex: str = ""

    def yield_in_grams(self, multiple: float) -> float:
        """Return the yield per recruit."""
        return self.grams * yield_per_recruit(self.population, multiple)

    def rates(self) -> dict[str, float]:
        """Return the multiples of the usual rates, with NaN for one that does not exist."""
        found = {_("Current F"): self.current}
        if self.spr and self.spr_at_msy is not None:
            found[_("Fmsy")] = multiplier_for(self.spr, self.spr_at_msy)
        found |= {_("F0.1"): f_01(self.population), _("Fmax"): f_max(self.population)}
        return found | ({_("F30%SPR"): multiplier_for(self.spr, 0.3)} if self.spr else {})
