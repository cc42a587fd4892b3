"""One stock's reference points and forecasts, from what its model says of it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Generic, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from stockbook.runtime.cache import cached
from stockbook.runtime.sentences import _
from stockbook.stocks.fit import Fit

from .assumptions import AdoptedPoints, AdviceAssumptions
from .curves import CONSTANT, Curve
from .forecast import JUDGED_AFTER, Outlook
from .per_recruit import HIGHEST_F, multiplier_for, spawners_per_recruit
from .population import Population, Start
from .recruitment import FEWEST_PAIRS
from .reference_points import (
    Averaging,
    deterministic_msy,
    steady_long_run,
    stochastic_long_run,
    stochastic_msy,
)
from .rule import ReferencePoints

ItsAssumptions = TypeVar("ItsAssumptions", bound=AdviceAssumptions)
FIT_DRAWS = 1000
"""How many draws of the fit the runs of a forecast share."""


class Units(NamedTuple):
    """In English, as `estimates` has them."""

    spawners: str
    catch: str
    recruits: str


class Drawn(NamedTuple):
    """The fit, drawn at random. Arrays have the runs last."""

    numbers: np.ndarray
    """As in `Start`."""
    spawners: np.ndarray
    """Years by runs, for every year of the fit."""
    recruits: np.ndarray
    """Likewise."""
    current: Population
    curve: Curve


class Adviser(ABC, Generic[ItsAssumptions]):
    """A model says what its stock is, in the abstract members. The rest follows from those."""

    name: str = "total"
    """The stock's group in `estimates`."""
    spawners_quantity = "ssb"
    horizon = JUDGED_AFTER

    # What a model supplies

    @property
    @abstractmethod
    def assessment(self) -> Fit[ItsAssumptions]:
        """The fit. It estimates `recruits`, `biomass` and the spawners."""

    @property
    @abstractmethod
    def units(self) -> Units:
        """Of the spawners, the catch and the recruits."""

    @property
    @abstractmethod
    def lag(self) -> int:
        """The years from spawning to recruitment."""

    @property
    @abstractmethod
    def curve(self) -> Curve:
        """The stock-recruit curve, unless there is a `why_no_curve`."""

    @property
    @abstractmethod
    def current(self) -> Population:
        """The stock in the future, fished at current F."""

    @property
    @abstractmethod
    def survivors(self) -> np.ndarray:
        """The numbers in the first year after the fit, before recruits join."""

    @property
    @abstractmethod
    def averaging(self) -> Averaging:
        """How long, and how many, the runs that find MSY are."""

    @property
    @abstractmethod
    def adopted_points(self) -> AdoptedPoints | None:
        """This stock's, from stock.yml."""

    @property
    @abstractmethod
    def catch_given(self) -> Mapping[int, float]:
        """This stock's, from stock.yml."""

    @property
    @abstractmethod
    def catches(self) -> pd.Series:
        """By year, for the years that have a record of the catch."""

    @property
    @abstractmethod
    def indices(self) -> Mapping[str, pd.Series]:
        """By name, each abundance index by year. One with ages or classes has its largest value."""

    @property
    @abstractmethod
    def past_f(self) -> pd.DataFrame:
        """The estimated F, as years by the ages or fishing groups of `fmsy`."""

    @abstractmethod
    def drawn(self, runs: int, rng: np.random.Generator) -> Drawn | None:
        """None if the fit has no measure of its own uncertainty."""

    @property
    def selected(self) -> Population:
        """The stock, with the pattern of F that its MSY assumes."""
        return self.current

    @property
    def why_no_curve(self) -> str:
        """A whole sentence, or nothing if there is a curve."""
        return ""

    @property
    def why_unbounded(self) -> str:
        """A whole sentence, if the curve puts no bound on the stock."""
        return ""

    @property
    def own_cautions(self) -> list[str]:
        """Reasons to distrust the advice that only this model has. Empty ones are skipped."""
        return []

    def potential_of(self, population: Population, multiplier: float) -> float:
        """%SPR as a proportion, at a multiple of the population's F."""
        return spawners_per_recruit(population, multiplier) / spawners_per_recruit(population, 0.0)

    # Recruitment

    @property
    def assumptions(self) -> ItsAssumptions:
        """Those of the fit."""
        return self.assessment.assumptions

    def estimates(self, quantity: str) -> pd.Series:
        """This stock's, by year."""
        return self.assessment.series(quantity, self.name)["estimate"]

    @property
    def spawners(self) -> pd.Series:
        """By year."""
        return self.estimates(self.spawners_quantity)

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """Recruits by their year, with the spawners that they came from."""
        parents = self.spawners.shift(self.lag)
        return pd.DataFrame({"ssb": parents, "recruits": self.estimates("recruits")}).dropna()

    def residuals_about(self, curve: Curve) -> pd.Series:
        """By year, the log of the estimated recruits over the curve's."""
        return np.log(self.pairs["recruits"] / curve(self.pairs["ssb"]))

    @property
    def usual_recruits(self) -> pd.Series:
        """By year: those whose mean the future has, if they do not depend on the spawners."""
        return self.estimates("recruits")

    @property
    def why_no_forecast(self) -> str:
        """A whole sentence, or nothing if there is a forecast."""
        if not self.assumptions.f_proxy and self.why_no_curve:
            return self.why_no_curve
        known = len(self.usual_recruits if self.assumptions.f_proxy else self.pairs)
        needed = self.assumptions.f_proxy or self.assumptions.recruitment_errors == "resampled"
        if needed and known < FEWEST_PAIRS:
            return _(
                "Future recruitment would rest on only {count} years, and needs {fewest}.",
                count=known,
                fewest=FEWEST_PAIRS,
            )
        return ""

    @cached_property
    def future_curve(self) -> Curve:
        """Recruitment in the reference points and the forecasts."""
        if self.assumptions.f_proxy:
            recruits = self.usual_recruits
            curve = Curve(CONSTANT, recruits.mean(), np.inf, np.log(recruits).std(ddof=0))
            residuals = np.log(recruits / curve.a)
        else:
            curve = self.curve
            residuals = self.residuals_about(curve)
        if self.assumptions.recruitment_errors == "resampled":
            return replace(curve, resampled=tuple(residuals))
        return curve

    # Reference points

    def _kept(self, name: str, population: Population) -> partial:
        """`cached`, for a result that follows from the population and the simulation of it."""
        code = (self.assessment.inputs.model, type(population))
        return partial(cached, name, code, self._simulation_of(population))

    def _simulation_of(
        self, population: Population
    ) -> tuple[Population, Curve, int, int, Averaging]:
        averaging = self.averaging._replace(by_mean=self.assumptions.msy_statistic == "mean")
        seed = self.assessment.inputs.settings.seed
        return population, self.future_curve, self.lag, seed, averaging

    def _proxy_points(self, population: Population, spr_percent: float) -> ReferencePoints | None:
        multiplier = multiplier_for(partial(self.potential_of, population), spr_percent / 100)
        if np.isnan(multiplier):
            return None
        catch, spawners = steady_long_run(population, self.future_curve)(multiplier)
        return ReferencePoints(multiplier, catch, spawners, limit=self.spawners.min(), ban=0.0)

    def points_of(self, population: Population) -> ReferencePoints | None:
        """Our estimate for a population, in the way that stock.yml asks for."""
        if self.why_no_forecast:
            return None
        if self.assumptions.f_proxy:
            return self._proxy_points(population, self.assumptions.f_proxy)
        if self.why_unbounded:
            return None
        if self.assumptions.msy_statistic == "deterministic":
            return deterministic_msy(population, self.future_curve)
        compute = partial(stochastic_msy, *self._simulation_of(population))
        return self._kept("msy", population)(compute)

    @cached_property
    def _at_most_yield(self) -> ReferencePoints | None:
        return self.points_of(self.selected)

    @property
    def why_no_msy(self) -> str:
        """A whole sentence, or nothing if this assessment has an estimate of MSY."""
        points, proxy = self._at_most_yield, self.assumptions.f_proxy
        if points and (proxy or points.multiplier * self.selected.spawner_f <= HIGHEST_F):
            return ""
        if points:
            return _("The long-run catch goes on rising with F, however high that is.")
        if self.why_no_forecast:
            return self.why_no_forecast
        if proxy:
            return _("No F brings the %SPR down to {percent}.", percent=f"{proxy:g}")
        return self.why_unbounded or _(
            "Under the stock-recruit curve, the stock declines even with no fishing."
        )

    @property
    def estimated_points(self) -> ReferencePoints | None:
        """This assessment's own. Their Fmsy is a multiple of the F of `selected`."""
        return None if self.why_no_msy else self._at_most_yield

    @property
    def managed(self) -> Population:
        """The stock, with the pattern of F that the rule applies."""
        if self.adopted_points and self.adopted_points.f:
            return self.selected.fished_at(np.array(self.adopted_points.f))
        return self.selected

    @property
    def points(self) -> ReferencePoints | None:
        """Those that the advice uses. Their Fmsy is a multiple of the F of `managed`."""
        ours, adopted = self.estimated_points, self.adopted_points
        if adopted is None:
            return ours
        if adopted.f:
            multiplier, msy = 1.0, ours.msy if ours else np.nan
        elif ours:
            multiplier, msy = ours.multiplier, ours.msy
        else:
            return None
        return ReferencePoints(multiplier, msy, adopted.target, adopted.limit, adopted.ban)

    @property
    def fmsy(self) -> np.ndarray:
        """By age or by fishing group."""
        return self.managed.group_f * (self.points.multiplier if self.points else np.nan)

    def yield_curve(self) -> pd.DataFrame:
        """The long-run `catch` and `spawners`, from no fishing to collapse. It needs an MSY."""
        population, points = self.selected, self.estimated_points
        assert points is not None
        multipliers = points.multiplier * np.r_[0, 0.1, 0.25, 0.5, 0.75, np.geomspace(1, 8, 16)]
        if self.assumptions.f_proxy or self.assumptions.msy_statistic == "deterministic":
            long_run = steady_long_run(population, self.future_curve)
            return pd.DataFrame(map(long_run, multipliers))

        def compute() -> pd.DataFrame:
            long_run = stochastic_long_run(*self._simulation_of(population))
            return pd.DataFrame(map(long_run, multipliers))

        return self._kept("yield", population)(compute)

    # Forecasts

    def _start(
        self, numbers: np.ndarray, spawners: np.ndarray, recruits: np.ndarray, curve: Curve
    ) -> Start:
        """The two series have the years of the fit first, and may have runs after them."""
        parents = spawners[np.arange(len(spawners) - self.lag, len(spawners)).clip(min=0)]
        if self.pairs.empty or not curve.rho:
            return Start(numbers, parents)
        last = self.spawners.index.get_loc(self.pairs.index[-1])
        residual = np.log(recruits[last] / curve(spawners[last - self.lag]))
        # It has faded through any later years, whose recruits were only assumed.
        return Start(numbers, parents, residual * curve.rho ** (len(spawners) - 1 - last))

    @cached_property
    def from_estimates(self) -> Outlook:
        """The agency's convention: the fit is taken as known, and only recruitment is uncertain."""
        curve, recruits = self.future_curve, self.estimates("recruits").to_numpy()
        return Outlook(
            last_year=self.assessment.year,
            start=self._start(self.survivors, self.spawners.to_numpy(), recruits, curve),
            curve=curve,
            current=self.current,
            managed=self.managed,
            points=self.points,
            horizon=self.horizon,
            runs=self.assumptions.forecast_runs,
            seed=self.assessment.inputs.settings.seed,
            catch_given=self.catch_given,
            change_limit=self.assumptions.catch_change_limit,
        )

    @cached_property
    def from_draws(self) -> Outlook | None:
        """Each run has its own draw of the fit. The reference points and Fmsy stay as they are."""
        known = self.from_estimates
        rng = np.random.default_rng([known.seed, 1])  # apart from the recruitment errors
        if (drawn := self.drawn(known.runs, rng)) is None:
            return None
        curve = replace(known.curve, a=drawn.curve.a, b=drawn.curve.b)
        return replace(
            known,
            start=self._start(drawn.numbers, drawn.spawners, drawn.recruits, curve),
            curve=curve,
            current=drawn.current,
            managed=drawn.current.fished_at(known.managed.group_f),
        )

    def drawn_mean_recruits(self, recruits: np.ndarray, rng: np.random.Generator) -> Curve:
        """For the %SPR proxy: in each run, the mean of its years of recruits, resampled."""
        usual = recruits[self.spawners.index.get_indexer(self.usual_recruits.index)]
        resampled = np.take_along_axis(usual, rng.integers(len(usual), size=usual.shape), axis=0)
        return replace(self.future_curve, a=resampled.mean(axis=0))

    @property
    def outlook(self) -> Outlook:
        """The one that stock.yml chooses, which gives the ABC."""
        if self.assumptions.forecast_uncertainty == "recruitment":
            return self.from_estimates
        if self.from_draws is None:
            cause = _("is 'all', but this fit has no errors or bootstrap to draw from")
            raise self.assessment.inputs.refusal("forecast_uncertainty", cause)
        return self.from_draws

    @cached_property
    def abc(self) -> float:
        """NaN where there is none."""
        if self.why_no_forecast or self.points is None:
            return np.nan
        return self.outlook.abc(self.assumptions.beta)


def for_each_run(draws: np.ndarray, runs: int) -> np.ndarray:
    """Move the draws from the first axis to the last, and repeat them until every run has one."""
    return np.moveaxis(draws[np.arange(runs) % len(draws)], 0, -1)
