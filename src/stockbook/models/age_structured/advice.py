"""From an age-structured fit to its assessment. SSB and catch are tonnes."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from stockbook.advice.assessment import Assessment, TimeSeries, about_the_advice
from stockbook.advice.reference_points import Averaging
from stockbook.assessing.adviser import FIT_DRAWS, Adviser, Drawn, for_each_run
from stockbook.assessing.assess import assessment_of
from stockbook.assessing.curve_choice import with_chosen_curve
from stockbook.runtime.sentences import _, with_commas

from .data import future_changes
from .fitted import AgeFit, check_advice
from .population import Ages
from .quantities import TONNES, at_age
from .vpa.fit import VpaFit
from .vpa.recursion import Cohorts

MSY_RUNS = 2000


def current_rows(fit: AgeFit) -> slice:
    """Those of the years whose mean F is current F."""
    return fit.data.latest(fit.assumptions.current_f_years)


def _indices(fit: AgeFit) -> dict[str, pd.Series]:
    if not fit.indices:
        return {}
    largest = fit.inputs.tables_in_use["index"].groupby(["index", "year"])["value"].max()
    return {one.index: largest[one.index][largest[one.index] >= 0] for one in fit.indices}


def _closed_years(fit: AgeFit) -> str:
    """Only SAM comes this far with a closed year, since a VPA refuses one."""
    keys = fit.assumptions
    years = fit.data.years[fit.data.latest(max(keys.current_f_years, keys.selectivity_years or 0))]
    if not len(closed := np.intersect1d(fit.data.closed_years, years)):
        return ""
    return _(
        """Current F would include {years}, when nothing was caught but SAM estimates an F.
        Enter any small catch that was taken, or leave the cells empty if it is unknown.""",
        years=with_commas(closed),
    )


def drawn_cohorts(fit: AgeFit, rng: np.random.Generator) -> Cohorts | None:
    """Draws by years by ages: SAM's, or a VPA's bootstrap if it has one."""
    if isinstance(fit, VpaFit):
        if (cohorts := fit.bootstrap) is None:
            return None
    else:
        cohorts = Cohorts(**fit.draws(["number", "f"], FIT_DRAWS, rng).derived)
    return Cohorts(*(one[:, : len(fit.data.years)] for one in cohorts))  # without any year ahead


def _drawn(fit: AgeFit, runs: int, rng: np.random.Generator) -> Drawn | None:
    if (cohorts := drawn_cohorts(fit, rng)) is None:
        return None
    number, f = cohorts
    last_year = Ages.during(fit, slice(-1, None)).fished_at(for_each_run(f[:, -1], runs))
    current, current_f = Ages.current(fit), f[:, current_rows(fit)].mean(axis=1)
    if fit.assumptions.selectivity_years:  # each age is scaled as the estimate of it was
        mean = at_age(fit, "f")[current_rows(fit)].mean(axis=0)
        current_f = current.f * np.divide(current_f, mean, np.ones_like(current_f), where=mean > 0)
    return Drawn(
        numbers=last_year.fish(for_each_run(number[:, -1], runs), 1.0).following,
        spawners=for_each_run(fit.data.ssb(number, f), runs),
        recruits=for_each_run(number[:, :, 0], runs),
        current=current.fished_at(for_each_run(current_f, runs)),
    )


def adviser_of(fit: AgeFit) -> Adviser[Ages]:
    """What the advice needs to know of the stock."""
    fit.require()
    check_advice(fit.inputs)
    history = {year: Ages.during(fit, slice(i, i + 1)) for i, year in enumerate(fit.data.years)}
    # Long enough for several generations to replace the stock that the runs start with.
    years = int(np.clip(10 * (fit.data.ages[-1] + 1), 50, 400))
    ssb = TimeSeries.estimated(fit, _("SSB"), "ssb")
    return Adviser(
        fit=fit,
        size=replace(ssb, name=_("The spawning stock (SSB)")),
        # SAM's are its estimates, since a year may lack the record of some age.
        catches=TimeSeries.estimated(fit, _("Catch"), "catch"),
        indices=_indices(fit),
        recruitment=with_chosen_curve(fit, int(fit.data.ages[0]), fit.assumptions.number_unit),
        history=history,
        current=Ages.current(fit),
        survivors=history[fit.year].fish(at_age(fit, "number")[-1, :, None], 1.0).following[:, 0],
        draw=partial(_drawn, fit),
        adopted_points=fit.assumptions.adopted_points,
        catch_given=fit.assumptions.catch_given,
        recruits_given=fit.assumptions.recruits_given,
        future_biology=future_changes(fit.inputs, fit.data.ages),
        averaging=Averaging(years, kept=years // 5, runs=MSY_RUNS),
        first_age=int(fit.data.ages[0]),
        obstacle=_closed_years(fit),
    )


def _warnings(fit: AgeFit) -> Iterator[str]:
    keys = fit.assumptions
    if fit.statistics.get("terminal_f") == "mean":
        yield _(
            """No abundance index steers the latest estimates. They assume that fishing
            pressure has stayed as it was, and would miss a change in it."""
        )
    is_per_recruit = keys.f_proxy or keys.msy_statistic == "deterministic"
    if is_per_recruit and fit.inputs.equations.get("future_weight"):
        yield _(
            """The forecasts have the equation future_weight, but reference points that are found
            per recruit have the usual weights."""
        )


def assess(fit: AgeFit) -> list[Assessment]:
    """For `Fit.assessments`."""
    landed = TimeSeries.of(_("Catch"), TONNES, pd.Series(fit.data.landed, fit.data.years))
    if fit.why_failed:
        return [Assessment.failed(fit.year, landed)]
    adviser, is_vpa = fit.once(adviser_of), isinstance(fit, VpaFit)
    limitation = _(
        "Natural mortality is assumed and not estimated, and the stock's size depends on it."
    )
    assessment = assessment_of(
        adviser,
        pressure=TimeSeries.estimated(fit, _("Mean F"), "fbar"),
        quoted_f={_("Mean F"): mean_f_weights(fit)},
        messages=about_the_advice(_warnings(fit), [limitation]),
        catch=landed,
        fitted_catch=None if is_vpa else adviser.catches,
        biomass=TimeSeries.estimated(fit, _("Biomass"), "biomass"),
    )
    return [assessment]


def mean_f_weights(fit: AgeFit) -> np.ndarray:
    """What multiplies F at age to give the mean F."""
    if isinstance(fit, VpaFit):
        return fit.vpa.fbar_weights
    return fit.setup.problem.data.constants["fbar_weights"]
