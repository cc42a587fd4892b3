"""The ways of setting each year's catch."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, repeat
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd

from stockbook.advice.dynamics import Recruiting, Start, expected_errors
from stockbook.advice.forecast import Outlook
from stockbook.advice.index_rule import IndexRule
from stockbook.advice.population import until
from stockbook.advice.quota import Quotas
from stockbook.advice.rule import ABC_AFTER
from stockbook.advice.stock_recruit import Recruitment
from stockbook.inputs.values import fold

from ..advice import Ages
from ..data import AgeData, future_changes
from ..vpa.recursion import Cohorts
from ..vpa.setup import assumed_cells
from .plan import IndexKeys
from .refits import Estimator, FutureYear
from .world import TrueStock


class Advised(NamedTuple):
    """What one year's assessment says, by run."""

    abc: np.ndarray | float
    """For two years on. NaN where there is none."""
    ssb: np.ndarray | float = np.nan
    """The estimate for its own year, if it makes one."""


class Procedure(Protocol):
    """It sets an ABC two years ahead."""

    @property
    def quotas(self) -> Quotas:
        """How much of its quota is taken, and how much is carried over."""

    def advice(self, stock: TrueStock) -> Iterator[Advised]:
        """For today's year and each after it, once the stock has got that far."""


@dataclass(frozen=True)
class ConstantCatch:
    """The same tonnes each year."""

    tonnes: float
    quotas: Quotas = Quotas()

    def advice(self, stock: TrueStock) -> Iterator[Advised]:
        return repeat(Advised(self.tonnes))


@dataclass(frozen=True)
class ByIndex:
    """The index rule. An index that has ages counts as the sum of those that go on."""

    keys: IndexKeys
    future: FutureYear
    """The last year's assessment, whose arrays span all of the years."""

    @property
    def quotas(self) -> Quotas:
        return Quotas.of(self.keys)

    def rule(self, stock: TrueStock, year: int) -> IndexRule:
        """Return the rule for all of the runs, with the data that are known by that year."""
        schedule, data = stock.world.schedule, self.future.data
        catch = self.future.catch(schedule, stock.samples)
        tonnes = (np.where(catch >= 0, catch, np.nan) * data.catch_weight)[..., data.fished].sum(2)
        name = fold(self.keys.index_rule)
        sources = {one[:2]: one for one in schedule.sources if fold(one.name) == name}
        ours = [one for one in self.future.series if (one.index, one.age) in sources]
        index = np.sum(
            [self.future.index_values(schedule, stock.samples, one) for one in ours], axis=0
        )
        lag = max(one.lag for one in sources.values())
        catches = pd.DataFrame(tonnes.T, data.years).loc[: year - schedule.catch_lag]
        abundance = pd.DataFrame(index.T, data.years).loc[: year - lag]
        return IndexRule(catches.dropna(how="all"), abundance.dropna(how="all"), self.keys, year)

    def advice(self, stock: TrueStock) -> Iterator[Advised]:
        for year in count(stock.world.schedule.today):
            yield Advised(applied.abc if (applied := self.rule(stock, year).applied) else np.nan)


def _recruits_given(year: FutureYear) -> dict[int, float]:
    """By the years of that assessment's forecast, which are counted from zero."""
    given = year.inputs.assumptions.recruits_given
    return {then - year.inputs.year - 1: recruits for then, recruits in given.items()}


@dataclass(frozen=True)
class Forecaster:
    """From numbers and F to the ABC, by the stock's own forecast at expected recruitment."""

    recruitment: Recruitment
    """Today's. Its curve stays, and its residuals are found anew from each run's estimates."""

    def _errors(
        self, year: FutureYear, data: AgeData, ssb: np.ndarray, recruits: np.ndarray
    ) -> np.ndarray:
        """The arrays are years by runs."""
        found, curve, years = self.recruitment, self.recruitment.future, pd.Index(data.years)
        if found.releases:
            share = found.releases.share.reindex(years).to_numpy()[:, None]
            released = np.where(np.isnan(share), found.releases.future, share * recruits)
            recruits = np.maximum(recruits - released, 1e-3 * recruits)
        is_vpa = year.inputs.assumptions.method == "vpa"
        known = years[~(assumed_cells(data)[:, 0] & is_vpa)]
        has_parents = np.where(known >= years[0] + found.lag, 1, np.nan)
        found = replace(found, by_year=pd.DataFrame({"ssb": has_parents, "recruits": 1}, known))
        if curve.resampled:
            rows = years.get_indexer(found.resampled.index)
            residuals = np.log(recruits[rows] / curve(ssb[rows - found.lag]))
        else:
            residuals = found.last_residual(curve, years, ssb, recruits) + np.zeros_like(ssb[:1])
        return expected_errors(curve, ABC_AFTER, residuals, _recruits_given(year))

    def _outlook(
        self, year: FutureYear, data: AgeData, estimates: Cohorts, ssb: np.ndarray
    ) -> Outlook:
        """`data` end with that year, and `ssb` is years by runs."""
        inputs, keys = year.inputs, year.inputs.assumptions
        assert keys.adopted_points is not None
        number, f = (np.moveaxis(part, 0, -1) for part in estimates)
        survivors = Ages.of(inputs, data, slice(-1, None), f[-1]).fish(number[-1], 1.0).following
        recruiting = partial(
            Recruiting,
            start=Start.after(survivors, ssb, self.recruitment.lag),
            curve=self.recruitment.future,
            errors=self._errors(year, data, ssb, number[:, 0]),
            released=keys.future_releases or 0.0,
            given=_recruits_given(year),
        )
        stock, changes = Ages.at_current_f(inputs, data, f), future_changes(inputs, data.ages)
        current = [
            stock.in_future(then, until(changes, then), inputs.equations)
            for then in range(inputs.year + 1, inputs.year + 1 + ABC_AFTER)
        ]
        return Outlook(
            last_year=inputs.year,
            current=recruiting(current),
            managed=recruiting([one.fished_at(np.array(keys.adopted_points.f)) for one in current]),
            points=keys.adopted_points.points(),
            current_f=np.nan,
            catch_given=keys.catch_given,
            quotas=Quotas.of(keys),
            equations=inputs.equations,
        )

    def advised(self, year: FutureYear, cohorts: Cohorts, last_catch: np.ndarray) -> Advised:
        """`cohorts` are runs by years by ages, with NaN in any run that has failed."""
        data, advised = year.data.until(year.inputs.year), np.full((2, len(last_catch)), np.nan)
        number, f = (part[:, : len(data.years)] for part in cohorts)
        if (fitted := np.isfinite(number + f).all(axis=(1, 2))).any():
            estimates = Cohorts(number[fitted], f[fitted])
            ssb = data.ssb(*estimates).T
            outlook, keys = self._outlook(year, data, estimates, ssb), year.inputs.assumptions
            advised[:, fitted] = outlook.abc_after(last_catch[fitted], keys.beta), ssb[-1]
        return Advised(*advised)


@dataclass(frozen=True)
class KnownState:
    """The forecast, from the true numbers and F."""

    forecaster: Forecaster
    years: Sequence[FutureYear]
    """From today's."""
    quotas: Quotas

    def advice(self, stock: TrueStock) -> Iterator[Advised]:
        for year in self.years:
            yield self.forecaster.advised(year, stock.cohorts, stock.last_catch)


@dataclass(frozen=True)
class Assessed:
    """The forecast, from a refit. The first ABC is the one in today's report."""

    forecaster: Forecaster
    years: Sequence[FutureYear]
    """From today's."""
    quotas: Quotas
    estimator: Estimator
    abc: float
    catch_given: Mapping[int, float] | None = None
    """The catches that the true stock gives, if the procedure has its own."""

    def advice(self, stock: TrueStock) -> Iterator[Advised]:
        yield Advised(self.abc)
        for year, cohorts in zip(self.years[1:], self.estimator.estimates(stock), strict=True):
            yield self.forecaster.advised(year, cohorts, stock.last_catch)
