"""The reference points and forecasts of a population, from what its model says of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from stockbook.advice.assessment import Absent, Target, TimeSeries
from stockbook.advice.assumptions import AdoptedPoints, AdviceAssumptions
from stockbook.advice.curves import Curve
from stockbook.advice.dynamics import Recruiting, Start, recruitment_errors, survival_errors
from stockbook.advice.forecast import JUDGED_AFTER, Outlook
from stockbook.advice.per_recruit import HIGHEST_F, multiplier_for
from stockbook.advice.population import Changes, Population, until
from stockbook.advice.quota import Quotas
from stockbook.advice.recruitment import refit_curves
from stockbook.advice.reference_points import (
    Averaging,
    deterministic_msy,
    reference_points,
    steady_long_run,
    stochastic_long_run,
    stochastic_msy,
)
from stockbook.advice.rule import ReferencePoints
from stockbook.advice.stock_recruit import Recruitment
from stockbook.runtime.cache import cached
from stockbook.runtime.sentences import _, paragraph
from stockbook.stocks.fit import Fit

ItsPopulation = TypeVar("ItsPopulation", bound=Population)
FIT_DRAWS = 1000
"""How many draws of the fit the runs of a forecast share."""


class ParameterDraws(NamedTuple):
    """Random draws of a fit's parameters and last state, for forecasts. Runs come last."""

    numbers: np.ndarray
    """In the first year after the fit, before recruits join."""
    spawners: np.ndarray
    """Years by runs, for every year of the fit."""
    recruits: np.ndarray
    """Years by runs, for every year of the fit."""
    current: Population
    curve: Curve | None = None
    """With an a and a b for each run, if the model estimates it."""
    survival_sd: float = 0.0
    """Of the log numbers that survive each year, if the model estimates such an error."""


@dataclass(frozen=True, kw_only=True)
class Adviser(Generic[ItsPopulation]):
    """What a model says of one stock. Its reference points and forecasts follow from that."""

    fit: Fit[Any]
    """It estimates `recruits` and `biomass`, and its assumptions are `AdviceAssumptions`."""
    name: str = "total"
    """The stock's group in `Fit.estimates`."""
    size: TimeSeries
    """The spawners."""
    catches: TimeSeries
    """For the years that have a record of the catch."""
    indices: Mapping[str, pd.Series]
    """By name, each abundance index by year. One with ages or classes has its largest value."""
    recruitment: Recruitment
    history: Mapping[int, Population]
    """By year, the stock with that year's F and biology."""
    current: ItsPopulation
    """The stock in the future, fished at current F."""
    selectivity: Population | None = None
    """The same with the pattern of F that MSY assumes, if that is another."""
    survivors: np.ndarray
    """The numbers in the first year after the fit, before recruits join."""
    draw: Callable[[int, np.random.Generator], ParameterDraws | None]
    """So many runs of the fit, or None if it has no measure of its own uncertainty."""
    adopted_points: AdoptedPoints | None
    catch_given: Mapping[int, float]
    recruits_given: Mapping[int, float]
    future_biology: Changes
    averaging: Averaging = Averaging()
    """How long, and how many, the runs that find MSY are."""
    least_horizon: int = JUDGED_AFTER
    """How many years the forecasts run, unless the judged year needs more."""
    model_fmsy: float | None = None
    """Of the spawners, where the model itself derives the Fmsy that has no noise."""
    first_age: int | None = None
    """That of its recruits, if its classes are ages."""
    obstacle: str = ""
    """A whole sentence, if the model has a reason of its own to give no forecast."""

    @property
    def assumptions(self) -> AdviceAssumptions:
        """The fit's assumptions."""
        return self.fit.assumptions

    @property
    def judged_year(self) -> int:
        """The one in which chances are quoted."""
        return self.assumptions.judged_year or self.fit.year + JUDGED_AFTER

    @property
    def horizon(self) -> int:
        """How many years the forecasts run."""
        return max(self.least_horizon, self.judged_year - self.fit.year)

    def estimates(self, quantity: str) -> pd.Series:
        """Return this stock's estimates of a quantity, by year."""
        return self.fit.series(quantity, self.name)["estimate"]

    @property
    def past_f(self) -> pd.DataFrame:
        """The estimated F, as years by ages or fishing groups."""
        return pd.DataFrame([population.group_f for population in self.history.values()])

    @property
    def management_target(self) -> Target | None:
        """The level that managers have set in stock.yml, or None."""
        if (given := self.assumptions.management_target) is None:
            return None
        quantity = "biomass" if given.quantity == "biomass" else self.size.quantity
        series = self.estimates(quantity)
        level = given.value or series.get(given.year, np.nan)
        return Target(quantity, given.year, level, series.iloc[-1])

    # Reference points

    @property
    def has_other_biology(self) -> bool:
        """Whether the future is given a biology that is not that of the latest years."""
        return bool(self.future_biology or self.fit.inputs.equations.get("future_biology"))

    def each_year(self, population: Population, count: int) -> list[Population]:
        """The population with the biology of each of so many years after the fit."""
        years = range(self.fit.year + 1, self.fit.year + 1 + count)
        changes, own = self.future_biology, self.fit.inputs.equations
        return [population.in_future(year, until(changes, year), own) for year in years]

    @cached_property
    def selected(self) -> Population:
        """The stock that MSY is found for. It has the last biology that the future is given."""
        stock, year = self.selectivity or self.current, self.fit.year + self.horizon
        return stock.in_future(year, self.future_biology, self.fit.inputs.equations)

    def _cached(self, name: str, population: Population, compute: Callable[..., Any]) -> Any:
        """`compute` of the arguments of `stochastic_long_run`, or what it gave for them before."""
        averaging = self.averaging._replace(by_mean=self.assumptions.msy_statistic == "mean")
        seed, recruitment = self.fit.inputs.settings.seed, self.recruitment
        arguments = population, recruitment.future, recruitment.lag, seed, averaging
        return cached(name, arguments, lambda: compute(*arguments))

    def _without_noise(self, population: Population) -> ReferencePoints | None:
        curve = self.recruitment.future
        if self.model_fmsy is None or self.has_other_biology:
            return deterministic_msy(population, curve)
        multiplier = float(self.model_fmsy / population.spawner_f)
        return (
            reference_points(steady_long_run(population, curve), multiplier)
            if multiplier > 0
            else None
        )

    def _by_proxy(self, population: Population, spr_percent: float) -> ReferencePoints | Absent:
        multiplier = multiplier_for(population.spawning_potential, spr_percent / 100)
        if np.isnan(multiplier):
            return Absent(_("No F brings the %SPR down to {percent}.", percent=f"{spr_percent:g}"))
        catch, spawners = steady_long_run(population, self.recruitment.future)(multiplier)
        return ReferencePoints(multiplier, catch, spawners, self.size.values.min(), ban=0.0)

    def points_of(self, population: Population) -> ReferencePoints | Absent:
        """Our estimate for a population, in the way that stock.yml asks for."""
        if reason := self.obstacle or self.recruitment.shortage:
            return Absent(reason)
        if self.assumptions.f_proxy:
            return self._by_proxy(population, self.assumptions.f_proxy)
        if self.recruitment.is_unbounded:
            return Absent(_("The stock-recruit curve does not level off."))
        if self.assumptions.msy_statistic == "deterministic":
            points = self._without_noise(population)
        else:
            points = self._cached("msy", population, stochastic_msy)
        return points or Absent(
            _("Under the stock-recruit curve, the stock declines even with no fishing."),
            _("No ABC: the stock shrinks even if it is not fished"),
        )

    @cached_property
    def estimated_points(self) -> ReferencePoints | Absent:
        """The reference points that we estimate.

        Their Fmsy is a multiple of the F of `selected`.
        """
        if not (points := self.points_of(self.selected)):
            return points
        if points.multiplier * self.selected.spawner_f > HIGHEST_F and not self.assumptions.f_proxy:
            return Absent(_("The long-run catch goes on rising with F, however high that is."))
        return replace(points, f=tuple(self.selected.group_f * points.multiplier))

    @property
    def managed(self) -> Population:
        """The stock, with the pattern of F that the rule applies."""
        if self.adopted_points and self.adopted_points.f:
            return self.selected.fished_at(np.array(self.adopted_points.f))
        return self.selected

    @property
    def points(self) -> ReferencePoints | Absent:
        """The reference points that the advice uses. Fmsy is a multiple of the F of `managed`."""
        ours, adopted = self.estimated_points, self.adopted_points
        if adopted is None:
            return ours
        if adopted.f:
            return replace(adopted.points(), msy=adopted.msy or (ours.msy if ours else np.nan))
        if isinstance(ours, Absent):
            return Absent(paragraph(ours.reason, _("The adopted points need an f of their own.")))
        levels = {name: getattr(adopted, name) for name in ("target", "limit", "ban")}
        return replace(ours, msy=adopted.msy or ours.msy, **levels)

    def yield_curve(self, points: ReferencePoints) -> pd.DataFrame:
        """The long-run `catch` and `spawners` about our own MSY, from no fishing to collapse."""
        multipliers = points.multiplier * np.r_[0, 0.1, 0.25, 0.5, 0.75, np.geomspace(1, 8, 16)]
        if self.assumptions.f_proxy or self.assumptions.msy_statistic == "deterministic":
            long_run = steady_long_run(self.selected, self.recruitment.future)
            return pd.DataFrame(map(long_run, multipliers))

        def compute(*arguments: Any) -> pd.DataFrame:
            return pd.DataFrame(map(stochastic_long_run(*arguments), multipliers))

        return self._cached("yield", self.selected, compute)

    # Forecasts

    def _wild(self, stock: ParameterDraws) -> ParameterDraws:
        """Return the draws without the recruits that came from a hatchery."""
        if (releases := self.recruitment.releases) is None:
            return stock
        wild = 1 - releases.share.reindex(self.size.rows.index, fill_value=0).to_numpy()
        return stock._replace(recruits=(stock.recruits.T * wild).T)

    def _outlook_from(
        self,
        stock: ParameterDraws,
        curve: Curve,
        *,
        released: bool = True,
        runs: int = 0,
        years: int = 0,
    ) -> Outlook:
        """The series of `stock` have the years first, and may have runs after them."""
        keys, found, years = self.assumptions, self.recruitment, years or self.horizon
        residual = found.last_residual(curve, self.size.rows.index, stock.spawners, stock.recruits)
        seed, agreed = self.fit.inputs.settings.seed, self.points or self.adopted_points
        given = {year - self.fit.year - 1: one for year, one in self.recruits_given.items()}
        runs = runs or keys.forecast_runs
        errors = recruitment_errors(curve, years, runs, seed, residual, given=given)
        managed, releases = stock.current.fished_at(self.managed.group_f), self.recruitment.releases
        recruiting = partial(
            Recruiting,
            start=Start.after(stock.numbers, stock.spawners, found.lag),
            curve=curve,
            errors=errors,
            released=releases.future if releases and released else 0.0,
            given=given,
            survival=survival_errors(stock.survival_sd, (years, len(stock.numbers), runs), seed),
        )
        return Outlook(
            last_year=self.fit.year,
            current=recruiting(self.each_year(stock.current, years)),
            managed=recruiting(self.each_year(managed, years)),
            points=self.points,
            current_f=float(np.mean(stock.current.spawner_f)),
            horizon=years,
            catch_given=self.catch_given,
            quotas=Quotas.of(keys),
            equations=self.fit.inputs.equations,
            levels={name: getattr(agreed, name) for name in ("target", "limit", "ban") if agreed},
            target=self.management_target,
        )

    @property
    def _estimated(self) -> tuple[ParameterDraws, Curve]:
        series = self.size.values.to_numpy(), self.estimates("recruits").to_numpy()
        return self._wild(
            ParameterDraws(self.survivors, *series, self.current)
        ), self.recruitment.future

    @cached_property
    def from_estimates(self) -> Outlook:
        """The agency's convention: the fit is taken as known, and only recruitment is uncertain."""
        return self._outlook_from(*self._estimated)

    def _drawn_curve(self, drawn: ParameterDraws, rng: np.random.Generator) -> Curve:
        """Return a stock-recruit curve for each run, from its own estimates, unless one is
        adopted."""
        found, row_of = self.recruitment, self.size.rows.index.get_indexer
        if found.is_mean:  # the mean of the run's years of recruits, resampled
            usual = drawn.recruits[row_of(found.recruits.index)]
            resampled = np.take_along_axis(
                usual, rng.integers(len(usual), size=usual.shape), axis=0
            )
            return replace(found.future, a=resampled.mean(axis=0))
        curve, rows = drawn.curve or found.future, row_of(found.pairs.index)
        if found.in_use:
            pairs = drawn.spawners[rows - found.lag], drawn.recruits[rows]
            curve = refit_curves(curve, *pairs, found.is_robust, rng)
        return replace(found.future, a=curve.a, b=curve.b)

    def generator(self) -> np.random.Generator:
        """The random numbers that the fit is drawn with, which are apart from recruitment's."""
        return np.random.default_rng([self.fit.inputs.settings.seed, 1])

    def _draw(self, runs: int) -> tuple[ParameterDraws, Curve] | None:
        rng = self.generator()
        if (drawn := self.draw(runs, rng)) is None:
            return None
        drawn = self._wild(drawn)
        return drawn, self._drawn_curve(drawn, rng)

    @cached_property
    def _drawn(self) -> tuple[ParameterDraws, Curve] | None:
        return self._draw(self.assumptions.forecast_runs)

    def futures(self, runs: int, years: int) -> Outlook:
        """Return an outlook of any size, from draws of the fit, or its estimates if it has none."""
        return self._outlook_from(*self._draw(runs) or self._estimated, runs=runs, years=years)

    @cached_property
    def from_draws(self) -> Outlook | None:
        """The outlook in which each run has its own draw of the fit, and Fmsy stays as it is."""
        return self._outlook_from(*self._drawn) if self._drawn else None

    @property
    def without_releases(self) -> dict[str, Outlook]:
        """By what is uncertain, the outlook if no more hatchery fish joined the recruits."""
        starts = {"recruitment": self._estimated, "all": self._drawn}
        return {
            name: self._outlook_from(*one, released=False) for name, one in starts.items() if one
        }

    @property
    def outlook(self) -> Outlook | Absent:
        """The one that stock.yml chooses, which gives the ABC."""
        if reason := self.obstacle or self.recruitment.shortage:
            return Absent(reason)
        if self.assumptions.forecast_uncertainty == "recruitment":
            return self.from_estimates
        if self.from_draws is None:
            cause = _("is 'all', but this fit has no errors or bootstrap to draw from")
            raise self.fit.inputs.refusal("forecast_uncertainty", cause)
        return self.from_draws

    @cached_property
    def abc(self) -> float:
        """The ABC, or NaN where there is none. An `Assessment` has it with the reason."""
        return outlook.abc(self.assumptions.beta) if (outlook := self.outlook) else np.nan


def for_each_run(draws: np.ndarray, runs: int) -> np.ndarray:
    """Move the draws from the first axis to the last, and repeat them until every run has one."""
    return np.moveaxis(draws[np.arange(runs) % len(draws)], 0, -1)
