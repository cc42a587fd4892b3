"""From a crab fit to its assessment, by way of the population under constant conditions.

Recruits are thousands of one sex at instar 8.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import expit

from stockbook.advice.assessment import Assessment, Statement, TimeSeries, about_the_advice
from stockbook.advice.per_recruit import spawning_potential
from stockbook.advice.population import Population, Season, as_changes, by_run
from stockbook.advice.projection import Multiplier
from stockbook.advice.reference_points import highest_m
from stockbook.assessing.adviser import FIT_DRAWS, Adviser, ParameterDraws, for_each_run
from stockbook.assessing.assess import assessment_of
from stockbook.assessing.curve_choice import with_chosen_curve
from stockbook.inputs.equations import USUAL, Equations
from stockbook.inputs.plausibility import differ
from stockbook.inputs.settings import Period
from stockbook.runtime.cache import cached
from stockbook.runtime.sentences import N_, _, paragraph
from stockbook.runtime.words import amount, number, percent, span, standing

from .classes import (
    CLASSES,
    FEMALE,
    FISHED,
    FISHING_GROUP_LABELS,
    GROUP_OF,
    INSTAR,
    MATURE,
    MOLTING_INSTARS,
    RECRUIT,
    SPAWNER,
)
from .fit import CrabFit, check_advice
from .model import MONTHS_TO_THE_SEASON, molt

RECRUITMENT_LAG = 5
DISCARD_MORTALITY = 0.5
# For each row of the numbers: its class, and whether it holds the crabs with old shells.
_CLASS_OF_ROW = np.concatenate([np.arange(len(CLASSES)), np.flatnonzero(MATURE)])
_IS_OLD_SHELL = np.arange(len(_CLASS_OF_ROW)) >= len(CLASSES)


def current_years(fit: CrabFit) -> Period:
    """The years whose mean F is the current F."""
    return fit.year - fit.assumptions.current_f_years + 1, fit.year


def biology_years(fit: CrabFit) -> Period:
    """The years whose mean M, molting and weights count as current."""
    return fit.year - fit.assumptions.biology_years + 1, fit.year


@dataclass(frozen=True)
class Crabs(Population):
    """Numbers are the 17 classes, then the 7 mature ones again for crabs with old shells.

    In a forecast that carries the uncertainty of the fit, the rates have a last axis of runs.
    """

    m: np.ndarray
    """By class, per year."""
    phi: float | np.ndarray
    """What multiplies M for crabs with old shells."""
    f: np.ndarray
    """By class, whether the crabs are landed or die after release."""
    terminal: np.ndarray
    """By class, the chance that the next molt is the last."""
    large: float | np.ndarray
    """The share of the males entering instar 11 that is wide enough to land."""
    weight: np.ndarray
    """By class, in grams."""
    recruiting: np.ndarray
    """A mask of the classes that a recruit adds to."""
    equations: Equations = USUAL
    biology = ("m", "weight", "terminal")

    @classmethod
    def during(cls, fit: CrabFit, first: int, last: int) -> Self:
        """With the fit's mean rates and weights over those years."""
        rows = (first <= fit.data.years) & (fit.data.years <= last)
        by_instar = fit.derived("terminal_molt")[rows].mean(axis=0)
        return cls(
            m=fit.derived("m_by_class")[rows].mean(axis=0),
            phi=expit(fit.parameter("logit_phi")) if fit.assumptions.m_post_molt else 1.0,
            f=GROUP_OF @ fit.derived("f")[rows].mean(axis=0),
            terminal=np.interp(INSTAR, MOLTING_INSTARS, by_instar),
            large=expit(fit.parameter("logit_large")),
            weight=fit.data.weight[rows].mean(axis=0),
            recruiting=RECRUIT,
            equations=fit.inputs.equations.only("catch"),
        )

    @classmethod
    def current(cls, fit: CrabFit) -> Self:
        """With the mean F of the `current_f_years`, and the biology of the `biology_years`."""
        fished = cls.during(fit, *current_years(fit))
        return replace(cls.during(fit, *biology_years(fit)), f=fished.f)

    def per_recruit(self, sex: str) -> Self:
        """One sex at F = 1, where crabs too small to land are caught too and half of them die."""
        recruiting = RECRUIT & (FEMALE if sex == "female" else ~FEMALE)
        return replace(self, f=np.where(FISHED, 1, DISCARD_MORTALITY), recruiting=recruiting)

    @property
    def recruit_classes(self) -> np.ndarray:
        """One for each row that a recruit adds to."""
        return np.concatenate([self.recruiting, np.zeros(MATURE.sum())])

    @property
    def spawner_f(self) -> Multiplier:
        """F of the mature females."""
        return self.f[SPAWNER]

    @property
    def group_f(self) -> np.ndarray:
        """Of immature males, mature males and females."""
        return self.f[GROUP_OF.argmax(axis=0)]

    def fished_at(self, group_f: np.ndarray) -> Self:
        """With another F for those three groups."""
        return replace(self, f=GROUP_OF @ group_f)

    def spawning_potential(self, multiplier: float = 1.0) -> float:
        """As the agency has it for crab: of females before the season, with their discards."""
        return spawning_potential(self.per_recruit("female"), multiplier * self.f[SPAWNER])

    def _molted(self, survivors: np.ndarray) -> np.ndarray:
        """From survivors to next year's numbers. The mature survivors' shells are then old."""
        by_class = np.eye(len(CLASSES))[:, _CLASS_OF_ROW] @ survivors
        molted = molt(by_class, by_run(self.terminal), np.reshape(self.large, (-1, 1)))
        return np.vstack([molted - MATURE[:, None] * by_class, by_class[MATURE]])

    @cached_property
    def _transition(self) -> np.ndarray:
        """`_molted` as one matrix, which is quicker where all runs molt alike."""
        return self._molted(np.eye(len(_CLASS_OF_ROW)))

    def fish(self, numbers: np.ndarray, multiplier: Multiplier) -> Season:
        """One year, as in the likelihood. Spawners, catch and biomass are tonnes."""
        m = by_run(self.m)[_CLASS_OF_ROW] * np.where(_IS_OLD_SHELL[:, None], self.phi, 1)
        tonnes = (FISHED * self.weight / 1000)[_CLASS_OF_ROW]
        f = by_run(self.f)[_CLASS_OF_ROW] * multiplier
        unfished = np.exp(-f)
        survive = np.exp(-m) * unfished
        caught = np.exp(-m / (12 / MONTHS_TO_THE_SEASON)) * (1 - unfished)
        caught = self.equations.use("catch", caught, f, m)
        if self.terminal.ndim == 1:
            following = _weighed(self._transition, survive, numbers)
        else:
            following = self._molted(survive * numbers)
        return Season(
            following=following,
            spawners=_weighed(np.where(_CLASS_OF_ROW == SPAWNER, tonnes, 0), survive, numbers),
            catch=_weighed(tonnes, caught, numbers),
            biomass=tonnes @ numbers,
        )


def _weighed(weights: np.ndarray, shares: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """`weights @ (shares * numbers)`, in the quicker order where all runs have the same shares."""
    if shares.shape[1] == 1:
        return (weights * shares[:, 0]) @ numbers
    return weights @ (shares * numbers)


def numbers_after(fit: CrabFit) -> np.ndarray:
    """The year after the last one, without its recruits."""
    number, old = fit.derived("by_class")[-1], fit.derived("old_shell")[-1]
    last = np.concatenate([number - old, old[MATURE]])
    return Crabs.during(fit, fit.year, fit.year).fish(last[:, None], 1.0).following[:, 0]


class DrawnCrabs:
    """The fit drawn at random, once for each run."""

    def __init__(self, fit: CrabFit, runs: int, rng: np.random.Generator) -> None:
        names = ["m_by_class", "f", "terminal_molt", "by_class", "old_shell", "ssb", "recruits"]
        self.fit, self.runs, self.draws = fit, runs, fit.draws(names, FIT_DRAWS, rng)

    def series(self, name: str) -> np.ndarray:
        """`ssb` or `recruits`, as years by runs."""
        return for_each_run(self.draws.derived[name], self.runs).reshape(-1, self.runs)

    def _mean(self, name: str, first: int, last: int) -> np.ndarray:
        rows = (first <= self.fit.data.years) & (self.fit.data.years <= last)
        return for_each_run(self.draws.derived[name][:, rows].mean(axis=1), self.runs)

    def _share(self, logit_name: str) -> np.ndarray:
        return for_each_run(expit(self.draws.parameters[logit_name]), self.runs)

    def during(self, first: int, last: int) -> Crabs:
        """As `Crabs.during`."""
        by_instar = self._mean("terminal_molt", first, last).clip(max=1)
        return replace(
            Crabs.during(self.fit, first, last),
            m=self._mean("m_by_class", first, last),
            phi=self._share("logit_phi") if self.fit.assumptions.m_post_molt else 1.0,
            f=GROUP_OF @ self._mean("f", first, last),
            terminal=by_instar[
                np.searchsorted(MOLTING_INSTARS, INSTAR).clip(max=len(by_instar) - 1)
            ],
            large=self._share("logit_large"),
        )

    def numbers_after(self) -> np.ndarray:
        """As `numbers_after`, as rows by runs."""
        year = self.fit.year
        number = self._mean("by_class", year, year)
        old = self._mean("old_shell", year, year).clip(max=number)
        last = np.concatenate([number - old, old[MATURE]])
        return self.during(year, year).fish(last, 1.0).following


def biomass_two_years_on(fit: CrabFit) -> float:
    """Recruits take three years to become fishable, so this needs no stock-recruit curve."""
    crabs = Crabs.current(fit)
    next_year = crabs.fish(numbers_after(fit)[:, None], 1.0)
    return crabs.fish(next_year.following, 1.0).biomass.item()


def m_of_all_shells(fit: CrabFit) -> np.ndarray:
    """The one M (per year) that gives the survival of mature females, new shells and old."""
    m, phi = fit.derived("m_by_class")[:, SPAWNER], Crabs.current(fit).phi
    old_share = (fit.derived("old_shell") / fit.derived("by_class"))[:, SPAWNER]
    survival = (1 - old_share) * np.exp(-m) + old_share * np.exp(-phi * m)
    return -np.log(survival)


# From a crab fit to its assessment. Recruits are thousands of one sex at instar 8.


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


def _drawn(fit: CrabFit, runs: int, rng: np.random.Generator) -> ParameterDraws:
    draws = DrawnCrabs(fit, runs, rng)
    then, now = draws.during(*future_years(fit)), draws.during(*current_years(fit))
    current = replace(now, m=then.m, terminal=then.terminal, weight=Crabs.current(fit).weight)
    return ParameterDraws(
        draws.numbers_after(), draws.series("ssb"), draws.series("recruits"), current
    )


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
        biomass=amount(biomass.iloc[-1]),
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
