"""The model's reference points, and its future under Japan's harvest rule."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from stockbook.advice.assessment import Forecast
from stockbook.advice.forecast import JUDGED_AFTER, Outlook
from stockbook.advice.projection import Fishing, Multiplier, Year
from stockbook.advice.rule import ABC_AFTER, ReferencePoints, beta_in, rule_by_size
from stockbook.assessing.adviser import FIT_DRAWS, for_each_run
from stockbook.assessing.assess import forecast_of

from .fitted import ProductionFit
from .likelihood import growth, shape_and_rate

EMPTY = -50.0
"""The least ln(B / K), so that a stock that is fished out stays a number."""


def reference_points(fit: ProductionFit) -> ReferencePoints:
    """The limit and the ban are the biomasses, below Bmsy, that produce 60% and 10% of MSY."""
    (k, r, p), (bmsy, fmsy, msy) = fit.curve, map(fit.last, ("bmsy", "fmsy", "msy"))

    def producing(share: float) -> float:
        def excess(x: float) -> float:
            return k * np.exp(x) * growth(x, r, p) - share * msy

        top = np.log(bmsy / k)
        if not excess(EMPTY) < 0 < excess(top):
            return bmsy if excess(top) <= 0 else 0.0
        return k * np.exp(brentq(excess, EMPTY, top))

    return ReferencePoints(fmsy, msy, bmsy, producing(0.6), producing(0.1), (fmsy,))


@dataclass(frozen=True)
class Biomass:
    """The likelihood's dynamics, at a steady F through each year. Any value may differ by run."""

    log_m: Multiplier
    log_k: Multiplier
    log_n: Multiplier
    log_sd_process: Multiplier
    expected: Multiplier
    """The biomass at the start of the first year, before its process error."""
    f: Multiplier
    """At a multiplier of one."""
    highest_f: float
    """The catch is F times a step's first biomass, so with no ceiling it could exceed the stock."""
    steps: int
    runs: int
    seed: int

    def advance(self, past: Sequence[Year], fishing: Fishing) -> Year:
        """The rule reads the biomass at the start of the year."""
        (p, r), h = shape_and_rate(self.log_m, self.log_k, self.log_n), 1 / self.steps
        k, sd = np.exp(self.log_k), np.exp(self.log_sd_process)
        rng = np.random.default_rng([self.seed, 2, len(past)])
        x = past[-1].state if past else np.log(self.expected / k)  # ln(B / K)
        catch = np.zeros(self.runs)
        for step in range(self.steps):
            x = np.maximum(x + sd * np.sqrt(h) * rng.standard_normal(self.runs), EMPTY)
            if not step:
                first = k * np.exp(x)
                multiplier = np.minimum(fishing(first), self.highest_f / self.f)
            catch = catch + self.f * multiplier * k * np.exp(x) * h
            # A long step could carry a tiny stock far beyond K, or a large one to nothing.
            grown = np.clip(x + h * growth(x, r, p), np.minimum(x, -3), np.maximum(x, 1))
            x = grown - h * (self.f * multiplier + sd**2 / 2)
        return Year(first, catch, first, multiplier, self.f * multiplier, x)


def outlook(fit: ProductionFit, *, drawn: bool = False) -> Outlook:
    """From the estimates; or, if `drawn`, with each run's own draw of the fit and the same rule."""
    keys, seed, points = fit.assumptions, fit.inputs.settings.seed, fit.once(reference_points)
    names, series = ("log_m", "log_k", "log_n", "log_sd_process"), ("expected_next_biomass", "f")
    parameters: list[Multiplier] = list(map(fit.parameter, names))
    following, f = map(fit.derived, series)
    if drawn:
        draws = fit.draws(series, FIT_DRAWS, np.random.default_rng([seed, 1]))
        parameters = [for_each_run(draws.parameters[name], keys.forecast_runs) for name in names]
        following, f = (for_each_run(draws.derived[name], keys.forecast_runs) for name in series)
    current_f = f[-keys.current_f_years :].mean(axis=0)
    highest_f = max(1, fit.derived("f").max(), 2 * points.multiplier)

    def fished_at(f: Multiplier) -> Biomass:
        log_m, log_k, log_n, log_sd = parameters
        counts = keys.steps_per_year, keys.forecast_runs
        return Biomass(log_m, log_k, log_n, log_sd, following[-1], f, highest_f, *counts, seed)

    return Outlook(
        last_year=fit.year,
        current=fished_at(current_f),
        managed=fished_at(1.0),
        points=points,
        current_f=float(np.mean(current_f)),
        horizon=max(JUDGED_AFTER, (keys.judged_year or 0) - fit.year),
        catch_given=keys.catch_given,
        change_limit=keys.catch_change_limit,
        equations=fit.inputs.equations,
        levels={"target": points.target, "limit": points.limit, "ban": points.ban},
    )


def forecast(fit: ProductionFit) -> Forecast:
    """With process error alone, and beside that with the uncertainty of the fit too."""
    keys, points = fit.assumptions, fit.once(reference_points)
    size, f = rule_by_size(points, beta_in(keys.beta, fit.year + ABC_AFTER), fit.inputs.equations)
    at_fmsy = size * points.multiplier
    current_f = fit.derived("f")[-keys.current_f_years :].mean()
    rule = pd.DataFrame({"size": size, "f": f, "catch": f * at_fmsy, "catch_at_fmsy": at_fmsy})
    with np.errstate(over="ignore"):  # a poorly known n has wild draws
        return forecast_of(
            {"recruitment": outlook(fit), "all": outlook(fit, drawn=True)},
            "recruitment",
            keys,
            lambda multiplier: multiplier * current_f / points.multiplier,
            rule=rule,
        )
