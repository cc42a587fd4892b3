"""From a crab fit to its assessment. Recruits are thousands of one sex at instar 8."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from stockbook.advice.assessment import (
    Assessment,
    Statement,
    TimeSeries,
    about_the_advice,
)
from stockbook.advice.future_biology import as_changes
from stockbook.advice.reference_points import highest_m
from stockbook.assessing.adviser import Adviser, Drawn
from stockbook.assessing.assess import assessment_of
from stockbook.assessing.curve_choice import with_chosen_curve
from stockbook.inputs.plausibility import differ
from stockbook.inputs.settings import Period
from stockbook.runtime.cache import cached
from stockbook.runtime.sentences import N_, _, paragraph
from stockbook.runtime.words import measure, number, percent, span, standing

from .classes import CLASSES, SPAWNER
from .descriptions import FISHING_GROUP_LABELS
from .fitted import CrabFit
from .population import (
    RECRUITMENT_LAG,
    Crabs,
    DrawnCrabs,
    biology_years,
    current_years,
    m_of_all_shells,
    numbers_after,
)
from .setup import check_advice

ALIKE = 1.1
"""A future M within this factor of the current one needs no warning."""


def future_years(fit: CrabFit) -> Period:
    """The years whose M and molting the future has."""
    return fit.assumptions.future_m_years or biology_years(fit)


def future_crabs(fit: CrabFit, conditions: Period, fishing: Period | None = None) -> Crabs:
    """With today's weights, one period's M and molting, and another's F.

    By default that is the period whose pattern of F the reference points have.
    """
    fishing = fishing or fit.assumptions.selectivity_years or current_years(fit)
    then, fished = Crabs.during(fit, *conditions), Crabs.during(fit, *fishing)
    return replace(Crabs.current(fit), m=then.m, terminal=then.terminal, f=fished.f)


def _drawn(fit: CrabFit, runs: int, rng: np.random.Generator) -> Drawn:
    draws = DrawnCrabs(fit, runs, rng)
    then, now = draws.during(*future_years(fit)), draws.during(*current_years(fit))
    current = replace(now, m=then.m, terminal=then.terminal, weight=Crabs.current(fit).weight)
    return Drawn(draws.numbers_after(), draws.series("ssb"), draws.series("recruits"), current)


def adviser_of(fit: CrabFit) -> Adviser[Crabs]:
    """What the advice needs to know of the stock."""
    fit.require()
    check_advice(fit.inputs, fit.data.years)
    by_class = pd.DataFrame(fit.data.catch, fit.data.years).dropna(how="all")
    catches = fit.landings["total"][by_class.index].fillna(by_class.sum(axis=1))
    ssb = TimeSeries.estimated(fit, _("SSB"), "ssb")
    return Adviser(
        fit=fit,
        size=replace(ssb, name=_("The biomass of spawning females (SSB)")),
        catches=TimeSeries.of(_("Catch"), N_("t"), catches),
        indices={"survey": pd.DataFrame(fit.data.survey, fit.data.years).max(axis=1)},
        recruitment=replace(with_chosen_curve(fit, RECRUITMENT_LAG, 1000), unit=N_("thousands")),
        history={year: Crabs.during(fit, year, year) for year in fit.data.years},
        current=future_crabs(fit, future_years(fit), current_years(fit)),
        selectivity=future_crabs(fit, future_years(fit)),
        survivors=numbers_after(fit),
        draw=partial(_drawn, fit),
        adopted_points=fit.assumptions.adopted_points,
        catch_given=fit.assumptions.catch_given,
        recruits_given=fit.assumptions.recruits_given,
        future_biology=as_changes(fit.assumptions.future_biology, len(CLASSES)),
        least_horizon=32,
    )


def highest_spawner_m(fit: CrabFit) -> float:
    """At which the stock persists, with any other group's M in today's proportion to theirs."""
    if (curve := fit.once(adviser_of).recruitment.curve) is None:
        return np.nan
    crabs, rest = Crabs.current(fit), (curve, RECRUITMENT_LAG, fit.inputs.settings.seed)

    def at(m: float) -> Crabs:
        return replace(crabs, m=crabs.m * m / crabs.m[SPAWNER])

    return cached("highest-m", (crabs, rest), lambda: highest_m(at, *rest))


def _about_future_m(fit: CrabFit, assumed: float) -> str:
    """A future M that is not today's can decide the advice by itself."""
    if not differ(assumed, now := Crabs.current(fit).m[SPAWNER], ALIKE):
        return ""
    blanks = {"assumed": f"{assumed:.3f}", "now": f"{now:.3f}", "years": span(biology_years(fit))}
    if assumed < now:
        return _(
            """The advice assumes a natural mortality of {assumed} a year, but that of {years}
            was {now}. If it stays so high, the stock will be smaller than forecast.""",
            **blanks,
        )
    return _(
        """The advice assumes a natural mortality of {assumed} a year, but that of {years} was
        {now}. If it stays so low, the stock will be larger than forecast.""",
        **blanks,
    )


def _state(fit: CrabFit, has_points: bool) -> Statement:
    biomass = fit.series("biomass")["estimate"]
    fishable = _(
        "The biomass of crabs that may be landed was {biomass} t in {year}, {standing}.",
        biomass=measure(biomass.iloc[-1]),
        year=fit.year,
        standing=standing(biomass),
    )
    deaths = _(
        """Natural causes alone would kill {natural} of mature females in a year, and fishing alone
        {fished}.""",
        natural=percent(1 - np.exp(-m_of_all_shells(fit)[-1])),
        fished=percent(1 - np.exp(-fit.last("f", "female")), 1),
    )
    return Statement(paragraph(fishable, "" if has_points else deaths))


def assess(fit: CrabFit) -> list[Assessment]:
    """For `Fit.assessments`. Spawning potential rests on the F of females, so that is its F."""
    landed = TimeSeries.of(_("Catch"), N_("t"), fit.landings["total"])
    if fit.why_failed:
        return [Assessment.failed(fit.year, landed)]
    adviser = fit.once(adviser_of)
    given = [one["m"] for one in adviser.future_biology.values() if "m" in one]
    m = (given[-1] if given else adviser.current.m)[SPAWNER]
    natural = pd.Series(m_of_all_shells(fit), fit.data.years)
    conditions = _(
        "The reference points and the forecast assume the natural mortality of {years} ({m}).",
        years=span(future_years(fit)),
        m=number(m),
    )
    assessment = assessment_of(
        adviser,
        pressure=TimeSeries.estimated(fit, _("F of females"), "f", "female"),
        quoted_f=dict(zip(map(_, FISHING_GROUP_LABELS.values()), np.eye(3), strict=True)),
        now=Crabs.current(fit),
        messages=about_the_advice([_about_future_m(fit, m)] if adviser.outlook else []),
        catch=landed,
        biomass=TimeSeries.estimated(fit, _("Biomass"), "biomass"),
        natural_mortality=TimeSeries.of(_("Natural"), N_("per year"), natural),
        state=_state(fit, bool(adviser.points)),
        conditions="" if adviser.has_other_biology else conditions,
    )
    return [assessment]
