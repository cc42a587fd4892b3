"""From a squid fit to each stock's assessment, in the current regime.

Spawners and recruits are billions, and catch and biomass are thousand tonnes.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from stockbook.advice.assessment import Assessment, TimeSeries, about_the_advice
from stockbook.advice.curves import Curve
from stockbook.advice.equations import share_caught
from stockbook.advice.forecast import ABC_AFTER
from stockbook.advice.population import Population, Season, as_changes
from stockbook.advice.projection import Multiplier
from stockbook.advice.reference_points import Averaging, steady_spawners
from stockbook.assessing.adviser import FIT_DRAWS, Adviser, ParameterDraws, for_each_run
from stockbook.assessing.assess import assessment_of
from stockbook.assessing.checks import check_adopted_f, check_future_biology, check_years
from stockbook.assessing.curve_choice import with_model_curve
from stockbook.assessing.warnings import USUAL_LAG
from stockbook.inputs import did_you_mean
from stockbook.inputs.equations import USUAL, Equations
from stockbook.runtime.sentences import N_, _, stock_name
from stockbook.runtime.words import listed, plain_digits
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .data import SquidData, arrange
from .fit import SquidFit, prepare


@dataclass(frozen=True)
class Squid(Population):
    """One class, which lives for one year."""

    f: np.ndarray
    m: float
    weight: float
    """Grams."""
    catch_equation: str
    equations: Equations = USUAL
    biology = ("m", "weight")

    @property
    def recruit_classes(self) -> np.ndarray:
        """Recruits are the whole stock."""
        return np.ones(1)

    @property
    def spawner_f(self) -> Multiplier:
        """Its one F."""
        return self.f[0]

    def fish(self, numbers: np.ndarray, multiplier: Multiplier) -> Season:
        """One season."""
        f, biomass = self.spawner_f * np.asarray(multiplier), numbers[0] * self.weight
        catch = biomass * share_caught(f, self.m, self.catch_equation, own=self.equations)
        return Season(0 * numbers, numbers[0] * np.exp(-f - self.m), catch, biomass)


def steepness(curve: Curve, m: float) -> float:
    """Equation 9 and equation 10: recruits at a fifth of the unfished spawners, as a share."""
    unfished = steady_spawners(curve, np.exp(-m))
    return curve(0.2 * unfished) / curve(unfished) if unfished else np.nan


def scale_is_known(fit: SquidFit) -> bool:
    """With q or b at a limit, abundance or carrying capacity is unbounded, and so is MSY."""
    return not any(name.startswith(("log_q", "log_b")) for name in fit.solution.optimum.at_limit)


def _check_advice(inputs: Inputs[Assumptions], data: SquidData) -> None:
    assumptions, stocks = inputs.assumptions, data.stocks
    check_years(inputs, data.years[0], data.years[-1])
    by_stock: dict[str, Mapping[str, object]] = {
        "adopted_points": assumptions.adopted_points,
        "catch_given": assumptions.catch_given,
        "recruits_given": assumptions.recruits_given,
        "future_biology": assumptions.future_biology,
    }
    for key, named in by_stock.items():
        for name in set(named) - set(stocks):
            hint = did_you_mean(name, stocks)
            raise inputs.refusal(
                key, _("names '{name}', which is no stock; {hint}", name=name, hint=hint)
            )
    for name, points in assumptions.adopted_points.items():
        check_adopted_f(inputs, points, [name])
    for name, given in assumptions.future_biology.items():
        check_future_biology(inputs, given, Squid.biology, [name])
    target = assumptions.management_target
    if target and target.value and len(stocks) > 1:
        raise inputs.refusal(
            "management_target", _("has one value for several stocks; give a year")
        )


def check(inputs: Inputs[Assumptions]) -> None:
    """Raise InputError for anything that would stop the fit or the advice."""
    data = arrange(inputs)
    prepare(inputs, data=data)
    _check_advice(inputs, data)


def recorded_catch(fit: SquidFit, stock: str) -> pd.Series:
    """Thousand tonnes by year, with NaN where there is no record."""
    return pd.Series(fit.data.catch[:, fit.data.stocks.index(stock)], fit.data.years)


def _squid(fit: SquidFit, stock: int, rows: int | slice, f: Any) -> Squid:
    biology = fit.m[rows, stock].mean(), fit.data.weight[rows, stock].mean()
    return Squid(
        np.array([f]), *biology, fit.assumptions.catch_equation, fit.inputs.equations.only("catch")
    )


def _current(fit: SquidFit, stock: int, f: np.ndarray) -> Squid:
    """With the latest years' biology, and their mean of `f`, which has the years first."""
    keys = fit.assumptions
    return _squid(fit, stock, slice(-keys.biology_years, None), f[-keys.current_f_years :].mean(0))


def _drawn(fit: SquidFit, stock: int, runs: int, rng: np.random.Generator) -> ParameterDraws:
    draws, regime = fit.draws(["spawners", "recruits", "f"], FIT_DRAWS, rng), fit.regime[-1]
    spawners, recruits, f = (for_each_run(one[:, :, stock], runs) for one in draws.derived.values())
    a, b = (np.exp(draws.parameters[name][:, stock, regime]) for name in ("log_a", "log_b"))
    curve = fit.curve(stock, regime).by_run(for_each_run(a, runs), 1 / for_each_run(b, runs))
    return ParameterDraws(np.zeros(1), spawners, recruits, _current(fit, stock, f), curve)


def _adviser(fit: SquidFit, stock: int) -> Adviser:
    data, keys, name, f = (
        fit.data,
        fit.assumptions,
        fit.data.stocks[stock],
        fit.derived("f")[:, stock],
    )
    spawners = TimeSeries.estimated(fit, _("Spawners"), "spawners", name)
    recruits = TimeSeries.estimated(fit, _("Recruits"), "recruits", name)
    of_regime = replace(recruits, rows=recruits.rows[fit.regime == fit.regime[-1]])
    indices = pd.DataFrame(data.abundance, data.years, data.indices)
    unbounded = _("The data set no bound on the stocks' size, so there is no forecast or ABC.")
    current = _current(fit, stock, f)
    has_last_m = np.isclose(current.m, fit.m[-1, stock])
    return Adviser(
        fit=fit,
        name=name,
        size=replace(spawners, name=_("The spawning stock")),
        catches=TimeSeries.of(_("Catch"), N_("thousand t"), recorded_catch(fit, name)),
        indices=dict(indices.loc[:, data.stock_of_index == stock].items()),
        recruitment=with_model_curve(fit, spawners, of_regime, 1, fit.curve(stock, fit.regime[-1])),
        history={year: _squid(fit, stock, row, f[row]) for row, year in enumerate(data.years)},
        current=current,
        survivors=np.zeros(1),
        draw=partial(_drawn, fit, stock),
        adopted_points=keys.adopted_points.get(name),
        catch_given=keys.catch_given.get(name, {}),
        recruits_given=keys.recruits_given.get(name, {}),
        future_biology=as_changes(keys.future_biology.get(name, {}), classes=1),
        averaging=Averaging(years=100, kept=20, runs=2000),
        model_fmsy=fit.derived("fmsy")[-1, stock] if has_last_m else None,
        obstacle="" if scale_is_known(fit) else unbounded,
    )


def advisers_of(fit: SquidFit) -> list[Adviser]:
    """What the advice needs to know of each stock."""
    fit.require()
    _check_advice(fit.inputs, fit.data)
    return [_adviser(fit, stock) for stock in range(len(fit.data.stocks))]


def _above_the_biomass(adviser: Adviser) -> str:
    """Every squid in the ABC's year is a recruit that the curve predicts, and none is seen."""
    if not adviser.abc > (biomass := adviser.estimates("biomass").iloc[-1]):
        return ""
    expected = adviser.recruitment.future(adviser.size.values.iloc[-2])
    return _(
        """The ABC exceeds the present biomass: {abc} thousand t is more than the whole stock in
        {year}, {biomass} thousand t. It assumes that recruitment follows the regime's curve
        from next year, and the recruits of {year} were {share} of that curve. Check it against
        the next index before using it.""",
        abc=plain_digits(adviser.abc, 3),
        year=adviser.fit.year,
        biomass=plain_digits(biomass, 3),
        share=f"{adviser.estimates('recruits').iloc[-1] / expected:.0%}",
    )


def lacks_last_catch(fit: SquidFit, stock: str) -> bool:
    """Whether the last year's is unknown, or a zero that is left out and not taken as a closure."""
    catch = recorded_catch(fit, stock).iloc[-1]
    return bool(np.isnan(catch) or (catch == 0 and not fit.assumptions.catch_limit))


def _limitations(fit: SquidFit, advisers: Sequence[Adviser]) -> Iterator[str]:
    if not all(np.isnan(adviser.abc) for adviser in advisers):
        yield _(
            """Squid live for one year, so none of those to be caught in {year} has been seen.
            The ABC assumes that the sea stays as productive as in the current regime.""",
            year=fit.year + ABC_AFTER,
        )
    # A catch that is later than usual has a warning in the advice.
    usual = [one.name for one in advisers if one.catches.rows.index[-1] >= fit.year - USUAL_LAG]
    if lacking := [name for name in usual if lacks_last_catch(fit, name)]:
        yield _(
            """No catch of {year} is fitted for the {stocks}, so that year's spawners and
            fishing pressure assume that fishing went on as before.""",
            year=fit.year,
            stocks=listed(map(stock_name, lacking)),
        )


def _assessment(fit: SquidFit, adviser: Adviser, limitations: list[str]) -> Assessment:
    size, f = adviser.size, TimeSeries.estimated(fit, _("F"), "f", adviser.name)
    if not scale_is_known(fit):
        size, f = size.over_its_mean(), f.over_its_mean()
    return assessment_of(
        adviser,
        pressure=f,
        quoted_f={_("F"): np.ones(1)},
        messages=about_the_advice([_above_the_biomass(adviser)], limitations),
        size=size,
        biomass=TimeSeries.estimated(fit, _("Biomass"), "biomass", adviser.name),
    )


def assess(fit: SquidFit) -> list[Assessment]:
    """For `Fit.assessments`."""
    if fit.why_failed:
        catches = {name: recorded_catch(fit, name) for name in fit.data.stocks}
        return [
            Assessment.failed(fit.year, TimeSeries.of(_("Catch"), N_("thousand t"), catch), name)
            for name, catch in catches.items()
        ]
    advisers = fit.once(advisers_of)
    return [_assessment(fit, one, list(_limitations(fit, advisers))) for one in advisers]
