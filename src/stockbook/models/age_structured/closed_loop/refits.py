"""The stock's own assessment in each future year, for many runs.

Each year's model is set up once, in the usual way, on typical data. A refit puts a run's samples
in their place, and starts from that run's fit of the year before.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from stockbook.inference.optimise import reoptimise
from stockbook.inference.problem import Optimum, Problem
from stockbook.inference.state_space import size, unpack
from stockbook.stocks.year import Inputs

from ..assumptions import Assumptions
from ..data import AgeData, arrange
from ..fit import AgeFit
from ..indices import IndexSeries, arrange_indices
from ..quantities import at_age
from ..sam import fit as sam
from ..sam.model import Sam
from ..vpa.fit import VpaFit
from ..vpa.recursion import Cohorts, rows_of
from ..vpa.setup import Vpa
from ..vpa.setup import prepare as prepare_vpa
from ..vpa.tuning import ROUGH, Tuning
from .future_data import Records, Samples, Schedule
from .world import TrueStock


class FutureYear(NamedTuple):
    """One year's assessment, as it is set up on typical data."""

    inputs: Inputs[Assumptions]
    data: AgeData
    series: list[IndexSeries]

    @classmethod
    def of(cls, records: Records, year: int) -> "FutureYear":
        """Raises InputError if the stock's own assumptions do not suit that year."""
        inputs = records.inputs_in(year)
        data = arrange(inputs)
        return cls(inputs, data, arrange_indices(inputs, data).series)

    def catch(self, schedule: Schedule, samples: Samples) -> np.ndarray:
        """Runs by years by ages, with any older ones pooled."""
        catch = np.tile(self.data.catch, (len(samples.catch), 1, 1))
        rows = schedule.new_rows(schedule.catch_lag, self.inputs.year)
        catch[:, rows] = np.add.reduceat(samples.catch[:, rows], range(catch.shape[2]), axis=2)
        return catch

    def index_values(self, schedule: Schedule, samples: Samples, one: IndexSeries) -> np.ndarray:
        """Runs by years, for one of its series."""
        values = np.tile(one.values, (len(samples.indices), 1))
        if sources := schedule.sources_of(one, self.data.ages[-1]):
            new = schedule.new_rows(schedule.sources[sources[0]].lag, self.inputs.year)
            rows = new.start + np.flatnonzero(np.isfinite(one.values[new]))
            values[:, rows] = samples.indices[:, rows][..., sources].sum(axis=2)
        return values


class Estimator(Protocol):
    """What an assessor knows of the numbers and F."""

    def estimates(self, stock: TrueStock) -> Iterator[Cohorts]:
        """For each year after today's, once the stock has got that far. A failed run has NaN."""


@dataclass(frozen=True)
class VpaRefits:
    """All of the runs are tuned together."""

    years: Sequence[FutureYear]
    vpas: Sequence[Vpa]
    ridge: float
    last_f: np.ndarray
    """Today's, by age."""

    def _tuned(self, tuning: Tuning, last_f: np.ndarray) -> np.ndarray:
        """Each run's log tuned F. One that finds no solution near last year's searches afresh."""
        found = tuning.descend_from_f(last_f, ROUGH)
        if len(flawed := np.flatnonzero(tuning.flaws(found))):
            again = tuning.of_runs(flawed)
            best = again.best()
            found[flawed] = np.where(np.array(again.flaws(best))[:, None] == "", best, np.nan)
        return found

    def estimates(self, stock: TrueStock) -> Iterator[Cohorts]:
        schedule, samples = stock.world.schedule, stock.samples
        last_f = np.tile(self.last_f, (len(samples.catch), 1))
        for year, vpa in zip(self.years, self.vpas, strict=True):
            catch = year.catch(schedule, samples)[:, : vpa.data.catch_years]
            # A VPA has no solution after a year without a catch.
            runs = np.flatnonzero(((catch > 0) == (vpa.recursion.catch > 0)).all(axis=(1, 2)))
            found = Cohorts(*np.full((2, len(catch), *vpa.data.catch.shape), np.nan))
            if len(runs):
                ours, log_tuned = vpa.with_catch(rows_of(catch, runs)), np.zeros((len(runs), 0))
                if vpa.is_tuned:
                    logs = np.log(
                        [year.index_values(schedule, samples, one)[runs] for one in vpa.series]
                    )
                    tuning = Tuning.of(ours, self.ridge).with_indices(np.moveaxis(logs, 0, -1))
                    log_tuned = self._tuned(tuning, last_f[runs])
                found.number[runs], found.f[runs] = ours.final(log_tuned)
            latest = found.f[:, vpa.data.catch_years - 1]
            last_f = np.where(np.isfinite(latest), latest, last_f)
            yield found


@dataclass(frozen=True)
class SamRefits:
    """Each run is fitted by itself. Every year is padded to the last, so one compilation serves."""

    years: Sequence[FutureYear]
    problems: Sequence[Problem]
    model: Sam
    today: Optimum
    fitted_years: int
    """How many `today` has."""

    def _refit(
        self, problem: Problem, values: np.ndarray, last: Optimum, known: int
    ) -> Optimum | None:
        """`values` are years by observations. `last` has the effects of `known` years."""
        data, rows = problem.data, np.arange(len(problem.effects))
        values = values[rows.clip(max=len(values) - 1)]
        used = data.yearly["used"] & (values > 0)
        # A year's state is the mean of its effects, so the first that is unknown has a prediction.
        z, count = np.asarray(last.mode.z), problem.effects.shape[1]
        effects = z[rows.clip(max=known - 1), size(self.model.state_shapes) :]
        if known < len(z):
            effects[known:] = z[known, :count]
        data = data.with_yearly(observed=np.log(np.where(used, values, 1)), used=used)
        found = reoptimise(replace(problem, data=data, effects=effects), last)
        return None if found.status == "failed" else found

    def estimates(self, stock: TrueStock) -> Iterator[Cohorts]:
        schedule, samples, model = stock.world.schedule, stock.samples, self.model
        fits = [(self.today, self.fitted_years)] * len(samples.catch)
        for year, problem in zip(self.years, self.problems, strict=True):
            catch, keys = year.catch(schedule, samples), year.inputs.assumptions
            indices = [year.index_values(schedule, samples, one) for one in year.series]
            values = np.dstack([catch[..., -model.fished_ages :], *indices])
            found = Cohorts(*np.full((2, *catch.shape), np.nan))
            # As in an assessment, a year without a catch may not count towards current F.
            current = year.data.latest(max(keys.current_f_years, keys.selectivity_years or 0))
            for run in np.flatnonzero(catch[:, current].sum(axis=2).all(axis=1)):
                if optimum := self._refit(problem, values[run], *fits[run]):
                    fits[run] = optimum, catch.shape[1]
                    effects = np.asarray(optimum.mode.effects)[: catch.shape[1]]
                    number, f = unpack(model.effect_shapes, np.exp(effects)).values()
                    found.number[run], found.f[run] = number, 0
                    found.f[run, :, -model.fished_ages :] = f[:, model.f_group_of_age]
            yield found


def refits_of(fit: AgeFit, years: Sequence[FutureYear]) -> Estimator:
    """By the method of today's fit, for these later years."""
    if isinstance(fit, VpaFit):
        vpas = [prepare_vpa(year.inputs) for year in years]
        return VpaRefits(years, vpas, fit.solution.ridge, at_age(fit, "f")[-1])
    room = len(sam.prepare(years[-1].inputs).used)
    problems = [sam.prepare(year.inputs, room).problem for year in years]
    model = fit.setup.problem.model
    assert isinstance(model, Sam)
    return SamRefits(years, problems, model, fit.solution.optimum, len(fit.setup.years))
