"""From a fit by age to its assessment, by way of the stock under constant conditions.

SSB and catch are tonnes.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
import pandas as pd
from scipy.optimize.elementwise import find_root

from stockbook.advice.assessment import Assessment, TimeSeries, about_the_advice
from stockbook.advice.equations import CatchEquation, share_caught
from stockbook.advice.per_recruit import multiplier_for
from stockbook.advice.population import Population, Season, by_run
from stockbook.advice.projection import Multiplier
from stockbook.advice.reference_points import Averaging
from stockbook.assessing.adviser import FIT_DRAWS, Adviser, ParameterDraws, for_each_run
from stockbook.assessing.assess import assessment_of
from stockbook.assessing.curve_choice import with_chosen_curve
from stockbook.inputs.equations import USUAL, Equations
from stockbook.runtime.sentences import _, with_commas
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .data import BIOLOGY, AgeData, future_changes
from .fit import AgeFit, check_advice
from .quantities import TONNES, at_age
from .vpa.fit import VpaFit
from .vpa.recursion import Cohorts


def _f_at_age(fit: AgeFit) -> np.ndarray:
    return at_age(fit, "f")


def _tonnes(weight: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """In each run. The weights are by age, or ages by runs as the numbers are."""
    return weight @ numbers if weight.ndim == 1 else (weight * numbers).sum(axis=0)


@dataclass(frozen=True)
class Ages(Population):
    """Arrays run over the ages, and weights are tonnes for each unit of number."""

    f: np.ndarray
    """Ages by runs, where each run has its own."""
    m: np.ndarray
    weight: np.ndarray
    catch_weight: np.ndarray
    maturity: np.ndarray
    f_before: np.ndarray
    """The share of F that comes before spawning, as `m_before` is of M."""
    m_before: np.ndarray
    catch_equation: CatchEquation
    equations: Equations = USUAL
    biology = BIOLOGY
    rule_reads_this_year = True

    @classmethod
    def of(cls, inputs: Inputs[Assumptions], data: AgeData, rows: slice, f: np.ndarray) -> Self:
        """With this F, and the mean biology of these of the data's years."""
        assumptions = inputs.assumptions
        return cls(
            f=f,
            m=data.m[rows].mean(axis=0),
            weight=data.weight[rows].mean(axis=0),
            catch_weight=data.catch_weight[rows].mean(axis=0),
            maturity=data.maturity[rows].mean(axis=0),
            f_before=data.f_before[rows].mean(axis=0),
            m_before=data.m_before[rows].mean(axis=0),
            catch_equation=assumptions.catch_equation if assumptions.method == "vpa" else "baranov",
            equations=inputs.equations.only("catch", "future_weight"),
        )

    @classmethod
    def during(cls, fit: AgeFit, rows: slice) -> Self:
        """With the fit's mean F and biology over these of its years."""
        return cls.of(fit.inputs, fit.data, rows, fit.once(_f_at_age)[rows].mean(axis=0))

    @classmethod
    def current(cls, fit: AgeFit) -> Self:
        """With the biology of the `biology_years`, at the fit's current F."""
        return cls.at_current_f(fit.inputs, fit.data, fit.once(_f_at_age))

    @classmethod
    def at_current_f(cls, inputs: Inputs[Assumptions], data: AgeData, f: np.ndarray) -> Self:
        """The same from any F, as years by ages, which may have runs after them.

        Current F is the mean of the `current_f_years`, or else the pattern of the
        `selectivity_years` scaled to the same %SPR.
        """
        keys, latest = inputs.assumptions, data.latest
        current_f = f[latest(keys.current_f_years)].mean(axis=0)
        stock = cls.of(inputs, data, latest(keys.biology_years), current_f)
        if keys.selectivity_years is None:
            return stock
        pattern = f[latest(keys.selectivity_years)].mean(axis=0)
        wanted = stock.spawners(stock.equilibrium(1.0), 1.0)

        def excess(log_multiplier: np.ndarray, runs: np.ndarray) -> np.ndarray:
            tried = stock.fished_at(by_run(pattern)[:, runs] * np.exp(log_multiplier))
            return tried.spawners(tried.equilibrium(1.0), 1.0) / wanted[runs] - 1

        found = find_root(excess, (-15.0, 15.0), args=(np.arange(by_run(pattern).shape[1]),))
        return stock.fished_at(pattern * np.where(found.success, np.exp(found.x), np.nan))

    def equilibrium(self, multiplier: float) -> np.ndarray:
        """Return the numbers that one recruit a year sustains, for each run's own F."""
        z = by_run(self.f) * multiplier + self.m[:, None]
        alive = np.ones_like(z)
        alive[1:] = np.exp(-z[:-1].cumsum(axis=0))
        alive[-1] /= -np.expm1(-z[-1])  # the plus group gathers every older age
        return alive

    @cached_property
    def recruit_classes(self) -> np.ndarray:
        """Recruits are the first age."""
        return np.eye(len(self.f))[0]

    @cached_property
    def spawners_depend_on_the_year(self) -> bool:
        """Whether recruits spawn, or any fishing comes before spawning."""
        return bool(self.maturity[0] or self.f_before.any())

    @cached_property
    def spawner_f(self) -> Multiplier:
        """The mean F of the ages, weighted by their maturity."""
        return np.average(self.f, axis=0, weights=self.maturity)

    @property
    def selectivity(self) -> Self:
        """With F scaled so that its largest is one."""
        return replace(self, f=self.f / self.f.max())

    @property
    def depends_on_numbers(self) -> bool:
        """Whether the stock has an equation `future_weight`."""
        return bool(self.equations.get("future_weight"))

    def with_weights_for(self, numbers: np.ndarray) -> Self:
        """By that equation, as ages by runs. The catch's weights change in the same proportion."""
        if not self.depends_on_numbers:
            return self
        number = numbers.T.clip(min=1e-9)  # the search for MSY tries an F that leaves no fish
        usual = self.weight + np.zeros_like(number)
        weight = self.equations.use("future_weight", usual, usual, number)
        change = np.divide(weight, usual, np.ones_like(usual), where=usual > 0)
        return replace(self, weight=weight.T, catch_weight=(self.catch_weight * change).T)

    def spawners(self, numbers: np.ndarray, multiplier: Multiplier) -> np.ndarray:
        """Tonnes of SSB in each run."""
        per_fish = (self.weight.T * self.maturity * np.exp(-self.m_before * self.m)).T
        if self.f_before.any():
            numbers = numbers * np.exp(-self.f_before[:, None] * by_run(self.f) * multiplier)
        return _tonnes(per_fish, numbers)

    def fish(self, numbers: np.ndarray, multiplier: Multiplier) -> Season:
        """One year. Spawners, catch and biomass are tonnes."""
        f, m = by_run(self.f) * multiplier, self.m[:, None]
        survivors = numbers * np.exp(-f - m)
        caught = numbers * share_caught(f, m, self.catch_equation, own=self.equations)
        following = np.zeros_like(survivors)
        following[1:] = survivors[:-1]
        following[-1] += survivors[-1]
        return Season(
            following=following,
            spawners=self.spawners(numbers, multiplier),
            catch=_tonnes(self.catch_weight, caught),
            biomass=_tonnes(self.weight, numbers),
        )

    def by_age(self, numbers: np.ndarray, multiplier: Multiplier) -> dict[str, np.ndarray]:
        """F, the stock at the start of the year and the catch, in number and in tonnes."""
        stock, f = self.with_weights_for(numbers), by_run(self.f) * multiplier
        caught = numbers * share_caught(f, self.m[:, None], self.catch_equation, own=self.equations)
        return {
            "f": f,
            "number": numbers,
            "biomass": numbers * by_run(stock.weight),
            "catch_number": caught,
            "catch": caught * by_run(stock.catch_weight),
        }

    def f_over(self, other: Self) -> float:
        """1 / x, where x times its F at age gives the %SPR of the other."""
        return 1 / self.multiplier_for(other.spawning_potential())

    def multiplier_for(self, spawning_potential: float) -> float:
        """The multiple of F that gives this %SPR. NaN if none does."""
        return multiplier_for(self.spawning_potential, spawning_potential)


# From an age-structured fit to its assessment. SSB and catch are tonnes.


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


def _drawn(fit: AgeFit, runs: int, rng: np.random.Generator) -> ParameterDraws | None:
    if (cohorts := drawn_cohorts(fit, rng)) is None:
        return None
    number, f = cohorts
    last_year = Ages.during(fit, slice(-1, None)).fished_at(for_each_run(f[:, -1], runs))
    current, current_f = Ages.current(fit), f[:, current_rows(fit)].mean(axis=1)
    if fit.assumptions.selectivity_years:  # each age is scaled as the estimate of it was
        mean = at_age(fit, "f")[current_rows(fit)].mean(axis=0)
        current_f = current.f * np.divide(current_f, mean, np.ones_like(current_f), where=mean > 0)
    return ParameterDraws(
        numbers=last_year.fish(for_each_run(number[:, -1], runs), 1.0).following,
        spawners=for_each_run(fit.data.ssb(number, f), runs),
        recruits=for_each_run(number[:, :, 0], runs),
        current=current.fished_at(for_each_run(current_f, runs)),
        survival_sd=fit.survival_sd if fit.assumptions.survival_error else 0.0,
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
