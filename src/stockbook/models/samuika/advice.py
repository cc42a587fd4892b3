"""From a squid fit to each stock's reference points and forecast, in the current regime."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from stockbook.advice.adviser import FIT_DRAWS, Adviser, Drawn, Units, for_each_run
from stockbook.advice.assumptions import AdoptedPoints
from stockbook.advice.curve_choice import check_adopted_f
from stockbook.advice.curves import Curve
from stockbook.advice.population import Multiplier, Population, Season
from stockbook.advice.record import chief_figures, whole_advice
from stockbook.advice.reference_points import (
    Averaging,
    reference_points,
    steady_long_run,
    steady_spawners,
)
from stockbook.advice.rule import ReferencePoints
from stockbook.inputs import did_you_mean
from stockbook.runtime.digits import plain_digits
from stockbook.runtime.sentences import N_, _
from stockbook.stocks.advice import Advice as WholeAdvice
from stockbook.stocks.model import KeyNumber
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .data import arrange
from .equations import share_caught
from .fitted import SquidFit
from .setup import prepare

CURRENT_YEARS = 3


@dataclass(frozen=True)
class Squid:
    """One class, which lives for one year."""

    m: float
    spawner_f: Multiplier
    grams: float
    catch_equation: str

    @property
    def recruit_classes(self) -> np.ndarray:
        """Recruits are the whole stock."""
        return np.ones(1)

    @property
    def group_f(self) -> np.ndarray:
        """Its one F."""
        return np.array([self.spawner_f])

    def fished_at(self, group_f: np.ndarray) -> Self:
        """With another F."""
        return replace(self, spawner_f=group_f[0])

    def fish(self, numbers: np.ndarray, multiplier: Multiplier) -> Season:
        """One season. Spawners are billions, and catch and biomass are thousand tonnes."""
        f, biomass = self.spawner_f * np.asarray(multiplier), numbers[0] * self.grams
        catch = biomass * share_caught(f, self.m, self.catch_equation, np)
        return Season(0 * numbers, numbers[0] * np.exp(-f - self.m), catch, biomass)


def steepness(curve: Curve, m: float) -> float:
    """Equation 9 and equation 10: recruits at a fifth of the unfished spawners, as a share."""
    unfished = steady_spawners(curve, np.exp(-m))
    return curve(0.2 * unfished) / curve(unfished) if unfished else np.nan


def scale_is_known(fit: SquidFit) -> bool:
    """With q or b at a limit, abundance or carrying capacity is unbounded, and so is MSY."""
    return not any(name.startswith(("log_q", "log_b")) for name in fit.solution.optimum.at_limit)


def _check_advice(inputs: Inputs[Assumptions], stocks: list[str]) -> None:
    assumptions = inputs.assumptions
    by_stock: dict[str, Mapping[str, object]] = {
        "adopted_points": assumptions.adopted_points,
        "catch_given": assumptions.catch_given,
    }
    for key, named in by_stock.items():
        for name in set(named) - set(stocks):
            hint = did_you_mean(name, stocks)
            raise inputs.refusal(
                key, _("names '{name}', which is no stock; {hint}", name=name, hint=hint)
            )
    for name, points in assumptions.adopted_points.items():
        check_adopted_f(inputs, points, [name])
    target = assumptions.management_target
    if target and target.value and len(stocks) > 1:
        raise inputs.refusal(
            "management_target", _("has one value for several stocks; give a year")
        )


def check(inputs: Inputs[Assumptions]) -> None:
    """Raise InputError for anything that would stop the fit or the advice."""
    data = arrange(inputs.tables, inputs.year)
    prepare(inputs, data=data)
    _check_advice(inputs, data.stocks)


class Advice(Adviser[Assumptions]):
    """For one stock. Spawners and recruits are billions, and catch is thousand tonnes."""

    spawners_quantity = "spawners"
    units = Units(N_("billion"), N_("thousand t"), N_("billion"))
    lag = 1
    survivors = np.zeros(1)
    averaging = Averaging(years=100, kept=20, runs=2000)

    def __init__(self, fit: SquidFit, position: int) -> None:
        fit.require()
        _check_advice(fit.inputs, fit.data.stocks)
        self.fit, self.position, self.name = fit, position, fit.data.stocks[position]

    @property
    def assessment(self) -> SquidFit:
        return self.fit

    @cached_property
    def curve(self) -> Curve:
        return self.fit.curve(self.position, self.fit.regime[-1])

    @cached_property
    def current(self) -> Squid:
        fit, assumptions = self.fit, self.assumptions
        current_f = fit.derived("f")[-CURRENT_YEARS:, self.position].mean()
        grams = fit.data.weight[-1, self.position]
        return Squid(assumptions.m, current_f, grams, assumptions.catch_equation)

    @property
    def adopted_points(self) -> AdoptedPoints | None:
        return self.assumptions.adopted_points.get(self.name)

    @property
    def catch_given(self) -> Mapping[int, float]:
        return self.assumptions.catch_given.get(self.name, {})

    @property
    def catches(self) -> pd.Series:
        return pd.Series(self.fit.data.catch[:, self.position], self.fit.data.years).dropna()

    @property
    def indices(self) -> dict[str, pd.Series]:
        data = self.fit.data
        every = pd.DataFrame(data.abundance, data.years, data.indices)
        return {name: every[name] for name in every.columns[data.stock_of_index == self.position]}

    @property
    def past_f(self) -> pd.DataFrame:
        return self.estimates("f").to_frame()

    @property
    def usual_recruits(self) -> pd.Series:
        """Those of the current regime."""
        return super().usual_recruits[self.fit.regime == self.fit.regime[-1]]

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """Those of the current regime."""
        pairs = super().pairs
        return pairs[pairs.index.isin(self.usual_recruits.index)]

    @property
    def why_no_forecast(self) -> str:
        if not scale_is_known(self.fit):
            return _("The data set no bound on the stocks' size, so there is no forecast or ABC.")
        return super().why_no_forecast

    @property
    def uses_the_models_points(self) -> bool:
        """Whether the advice has the reference points that the model itself derives."""
        return self._is_deterministic and self.adopted_points is None

    @property
    def _is_deterministic(self) -> bool:
        return self.assumptions.msy_statistic == "deterministic" and not self.assumptions.f_proxy

    def points_of(self, population: Population) -> ReferencePoints | None:
        """The deterministic Fmsy is the model's own, which has a closed form."""
        if self.why_no_forecast or not self._is_deterministic:
            return super().points_of(population)
        fmsy = self.fit.derived("fmsy")[-1, self.position]
        if not fmsy > 0:
            return None
        long_run = steady_long_run(population, self.curve)
        return reference_points(long_run, fmsy / population.spawner_f)

    def drawn(self, runs: int, rng: np.random.Generator) -> Drawn:
        draws = self.fit.draws(["spawners", "recruits", "f"], FIT_DRAWS, rng)
        spawners, recruits, f = (
            for_each_run(values[:, :, self.position], runs) for values in draws.derived.values()
        )
        a, b = (
            for_each_run(
                np.exp(draws.parameters[name][:, self.position, self.fit.regime[-1]]), runs
            )
            for name in ("log_a", "log_b")
        )
        curve = self.curve.by_run(a, 1 / b)
        if self.assumptions.f_proxy:
            curve = self.drawn_mean_recruits(recruits, rng)
        current = replace(self.current, spawner_f=f[-CURRENT_YEARS:].mean(axis=0))
        return Drawn(self.survivors, spawners, recruits, current, curve)

    @property
    def recruits_over_curve(self) -> float:
        """The last year's recruits, over those that the future would give their parents."""
        return self.estimates("recruits").iloc[-1] / self.future_curve(self.spawners.iloc[-2])

    @property
    def own_cautions(self) -> list[str]:
        """Every squid in the ABC's year is a recruit that the curve predicts, and none is seen."""
        biomass = self.estimates("biomass").iloc[-1]
        if not self.abc > biomass:
            return []
        caution = _(
            """The ABC exceeds the present biomass: {abc} thousand t is more than the whole stock in
            {year}, {biomass} thousand t. It assumes that recruitment follows the regime's curve
            from next year, and the recruits of {year} were {share} of that curve. Check it against
            the next index before using it.""",
            abc=plain_digits(self.abc, 3),
            year=self.fit.year,
            biomass=plain_digits(biomass, 3),
            share=f"{self.recruits_over_curve:.0%}",
        )
        return [caution]


def status(fit: SquidFit, adviser: Adviser) -> pd.DataFrame:
    """By year, one stock's `spawners` and `f` over the reference points that its advice uses."""
    target = adviser.points.target if adviser.points else np.nan
    f = fit.series("f", adviser.name)["estimate"]
    return pd.DataFrame({"spawners": adviser.spawners / target, "f": f / adviser.fmsy[0]})


def advisers(fit: SquidFit) -> list[Advice]:
    """One for each stock."""
    return [Advice(fit, position) for position in range(len(fit.data.stocks))]


def advise(fit: SquidFit) -> WholeAdvice:
    """For `Fit.advice`."""
    return whole_advice(fit, lambda: advisers(fit), fit.data.stocks)


def advice_numbers(fit: SquidFit) -> list[KeyNumber]:
    """What comparisons show of the advice, and a closed year records."""
    return [figure for advice in advisers(fit) for figure in chief_figures(advice)]
