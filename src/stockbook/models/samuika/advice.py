"""From a squid fit to each stock's reference points and forecast, in the current regime."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from stockbook.advice.curves import SHAPES, Curve
from stockbook.advice.forecast import JUDGED_AFTER, Outlook
from stockbook.advice.population import Multiplier, Season, Start
from stockbook.advice.reference_points import LongRun, reference_points
from stockbook.runtime.sentences import _
from stockbook.stocks.model import KeyNumber

from .equations import share_caught
from .fitted import SquidFit

CURRENT_YEARS = 3


@dataclass(frozen=True)
class Squid:
    """One class, which lives for one year."""

    m: float
    spawner_f: float
    grams: float
    catch_equation: str

    @property
    def recruit_classes(self) -> np.ndarray:
        """Recruits are the whole stock."""
        return np.ones(1)

    def fish(self, numbers: np.ndarray, multiplier: Multiplier) -> Season:
        """One season. Spawners are billions, and catch and biomass are thousand tonnes."""
        f, biomass = self.spawner_f * np.asarray(multiplier), numbers[0] * self.grams
        catch = biomass * share_caught(f, self.m, self.catch_equation, np)
        return Season(0 * numbers, numbers[0] * np.exp(-f - self.m), catch, biomass)


def steady_spawners(curve: Curve, mortality: float) -> float:
    """Where recruits just replace their parents after a total mortality; zero if they never do."""

    def surplus(log_x: float) -> float:
        return curve.a * SHAPES[curve.form](np.exp(log_x), np) - np.exp(mortality)

    return curve.b * np.exp(brentq(surplus, -30, 25, xtol=1e-12)) if surplus(-30) > 0 else 0.0


def steepness(curve: Curve, m: float) -> float:
    """Equation 9 and equation 10: recruits at a fifth of the unfished spawners, as a share."""
    unfished = steady_spawners(curve, m)
    return curve(0.2 * unfished) / curve(unfished) if unfished else np.nan


def scale_is_known(fit: SquidFit) -> bool:
    """With q or b at a limit, abundance or carrying capacity is unbounded, and so is MSY."""
    return not any(name.startswith(("log_q", "log_b")) for name in fit.solution.optimum.at_limit)


def outlook(fit: SquidFit, stock: int) -> Outlook:
    """Where the forecasts of the stock at that position start, and what they assume."""
    fit.require()
    assumptions, curve = fit.assumptions, fit.curve(stock, fit.regime[-1])
    current_f = fit.derived("f")[-CURRENT_YEARS:, stock].mean()
    squid = Squid(assumptions.m, current_f, fit.data.weight[-1, stock], assumptions.catch_equation)

    def long_run(multiplier: float) -> LongRun:
        spawners = steady_spawners(curve, assumptions.m + current_f * multiplier)
        season = squid.fish(np.array([[curve(spawners)]]), multiplier)
        return LongRun(season.catch.item(), spawners)

    fmsy = fit.derived("fmsy")[-1, stock]
    has_msy = fmsy > 0 and scale_is_known(fit)
    return Outlook(
        last_year=fit.year,
        start=Start(np.zeros(1), fit.derived("spawners")[-1:, stock]),
        curve=curve,
        current=squid,
        managed=squid,
        points=reference_points(long_run, fmsy / current_f) if has_msy else None,
        horizon=JUDGED_AFTER,
        runs=assumptions.forecast_runs,
        seed=fit.inputs.settings.seed,
    )


def advice_numbers(fit: SquidFit) -> list[KeyNumber]:
    """What a closed year records of the advice."""
    numbers = []
    for position, stock in enumerate(fit.data.stocks):
        future = outlook(fit, position)
        abc = future.abc(fit.assumptions.beta)
        numbers += [
            KeyNumber(f"msy[{stock}]", _("MSY, {stock} (thousand t)", stock=stock), future.msy),
            KeyNumber(f"abc[{stock}]", _("ABC, {stock} (thousand t)", stock=stock), abc),
        ]
    return numbers
