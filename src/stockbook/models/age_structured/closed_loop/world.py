"""The true stock, which the field calls the operating model, and the data that it gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, cast

import numpy as np

from stockbook.advice.dynamics import Recruiting, Start
from stockbook.advice.equations import share_caught
from stockbook.advice.forecast import Outlook
from stockbook.advice.projection import Year
from stockbook.advice.quota import Quotas
from stockbook.advice.rule import ReferencePoints
from stockbook.assessing.adviser import Adviser
from stockbook.inputs import InputError
from stockbook.inputs.values import fold
from stockbook.runtime.sentences import _

from ..advice import Ages, drawn_cohorts
from ..data import arrange
from ..fit import AgeFit
from ..indices import Catchabilities, IndexSeries, arrange_indices
from ..quantities import at_age
from ..vpa.fit import VpaFit
from ..vpa.recursion import Cohorts
from .future_data import Records, Samples, Schedule
from .plan import PlanKeys, WorldKeys

CEILING_OVER_FMSY = 2
"""The least that the usual ceiling is, so that a lightly fished stock can still be overfished."""


def with_recruitment(adviser: Adviser[Ages], factor: float) -> Adviser[Ages]:
    """The same stock, had its recruits been so many times as many. It has other points."""
    found = adviser.recruitment
    curve = found.curve and replace(found.curve, a=found.curve.a * factor)
    by_year = found.by_year.assign(recruits=found.by_year["recruits"] * factor)
    scaled = replace(found, curve=curve, by_year=by_year)
    return adviser if factor == 1 else replace(adviser, recruitment=scaled)


def _ceiling(adviser: Adviser[Ages], points: ReferencePoints, key: float | str) -> float:
    """Return the highest multiplier of the rule's F that the fleet can reach.

    F is compared as its mean over the ages, since that of one age in one year can be wild.
    """
    on_record = adviser.past_f.mean(axis=1).max() / adviser.managed.group_f.mean()
    if key == "auto":
        return max(on_record, CEILING_OVER_FMSY * points.multiplier)
    return np.inf if isinstance(key, str) else key * on_record


def _error_covariance(fit: AgeFit, catch_sd: float | None) -> np.ndarray:
    """Of one year's log catch at each age, and then of each of the fit's series."""
    ages = len(fit.data.ages)
    if isinstance(fit, VpaFit):
        catch_sd = fit.statistics["catch_sd"] if catch_sd is None else catch_sd
        return np.diag(np.r_[np.full(ages, catch_sd), fit.index_sd] ** 2)
    variances, _weights, correlation = fit.solution.noise
    # A future year has the usual CV, whatever the first year had.
    sd = np.sqrt(variances[0, :, 0]) / np.exp(fit.setup.problem.data.yearly["log_sd_factor"][0])
    covariance = np.outer(sd, sd) * (np.eye(len(sd)) if correlation is None else correlation[0])
    return np.pad(covariance, (ages + len(fit.indices) - len(sd), 0))  # for unfished ages


def _positions(series: Sequence[IndexSeries], schedule: Schedule) -> list[int]:
    """Of each of the schedule's sources among these."""
    found = {(one.index, one.age): position for position, one in enumerate(series)}
    if lacking := [one.name for one in schedule.sources if one[:2] not in found]:
        raise InputError(_("it does not fit all of the index '{name}'", name=lacking[0]))
    return [found[one[:2]] for one in schedule.sources]


@dataclass(frozen=True)
class World:
    """The truth in all of the runs. Its series, q, b and `q_rise` follow the schedule's sources."""

    schedule: Schedule
    seed: int
    outlook: Outlook
    points: ReferencePoints
    """By which it is judged."""
    spawner_f: float
    """The F on the spawners that a multiplier of one stands for."""
    past: Cohorts
    """The draws of the fit, which the runs take in turn."""
    history: Sequence[Ages]
    """The biology of each past year."""
    series: Sequence[IndexSeries]
    catchabilities: Catchabilities
    error_root: np.ndarray
    """Turns standard normal values into a year's errors of the catch and the series."""
    survival_sd: float
    keys: WorldKeys
    q_rise: np.ndarray

    @classmethod
    def of(
        cls,
        adviser: Adviser[Ages],
        records: Records,
        points: ReferencePoints,
        keys: WorldKeys,
        *,
        runs: int,
        plan: PlanKeys,
    ) -> Self:
        """From a fit's advice and its records. Raises InputError if it cannot give the data."""
        fit, schedule = cast(AgeFit, adviser.fit), records.schedule
        if len(fit.data.ages) != len(schedule.ages):
            raise InputError(_("its plus group is not the stock's, so it cannot give its data"))
        fitted, ages = _positions(fit.indices, schedule), len(schedule.ages)
        whole = records.inputs_in(schedule.years[-1] - 2)
        series = arrange_indices(whole, arrange(whole)).series
        observed = np.r_[:ages, ages + np.array(fitted, int)]
        covariance = _error_covariance(fit, plan.catch_sd)[np.ix_(observed, observed)]
        for index in keys.q_rise:
            schedule.require(index)
        rises = {fold(name): rise for name, rise in keys.q_rise.items()}
        estimates = Cohorts(at_age(fit, "number")[None], at_age(fit, "f")[None])
        outlook = adviser.futures(runs, schedule.years[-1] - fit.year)
        return cls(
            schedule=schedule,
            seed=fit.inputs.settings.seed,
            outlook=replace(outlook, ceiling=_ceiling(adviser, points, plan.f_ceiling)),
            points=points,
            spawner_f=float(adviser.managed.spawner_f),
            past=drawn_cohorts(fit, adviser.generator()) or estimates,
            history=cast(list[Ages], list(adviser.history.values())),
            series=[series[position] for position in _positions(series, schedule)],
            catchabilities=Catchabilities(*(part[fitted] for part in fit.catchabilities)),
            error_root=np.linalg.cholesky(covariance + 1e-30 * np.eye(len(observed))),
            survival_sd=fit.survival_sd,
            keys=keys,
            q_rise=np.array([rises.get(fold(one.name), 0.0) for one in schedule.sources]),
        )


def _some_runs(world: World, every: Recruiting, runs: slice, survival: np.ndarray) -> Recruiting:
    def some(values: Any, axes: int) -> Any:
        """A value with so many axes differs by run, and any other holds for them all."""
        return values[..., runs] if np.ndim(values) == axes else values

    numbers = some(every.start.numbers, 2)
    a, b = some(every.curve.a, 1), some(every.curve.b, 1)
    return Recruiting(
        populations=[one.fished_at(some(one.f, 2)) for one in every.populations],
        start=Start(numbers, [some(one, 1) for one in every.start.spawners]),
        curve=every.curve.by_run(a * world.keys.recruitment, b),
        errors=every.errors[:, runs],
        released=every.released,
        given=every.given,
        survival=survival,
    )


def _quota_errors(world: World, runs: range) -> np.ndarray | None:
    """Return years by runs of lognormal factors whose mean is one, or None for an SD of zero."""
    if not (sd := world.keys.quota_sd):
        return None
    generators = (np.random.default_rng([world.seed, 4, run]) for run in runs)
    return np.array(
        [one.lognormal(-(sd**2) / 2, sd, world.outlook.horizon) for one in generators]
    ).T


class TrueStock:
    """Some runs of a world: their numbers and F so far, and the samples of them.

    A run's errors are drawn from its own number, so it meets the same ones in any company.
    """

    def __init__(self, world: World, runs: range) -> None:
        self.world, schedule = world, world.schedule
        shape = (len(runs), len(schedule.years), len(schedule.ages))
        self._first_row, ages = schedule.row(schedule.first_sampled), shape[2]
        drawn = (shape[1] + 1 - self._first_row, ages + len(world.error_root))
        normal = np.array(
            [np.random.default_rng([world.seed, 2, run]).standard_normal(drawn) for run in runs]
        )
        self._errors = np.exp(normal[..., ages:] @ world.error_root.T)
        # Its mean is one, as that of recruitment's errors is, so the forecast's mean still holds.
        sd, future = world.survival_sd, normal[:, schedule.today + 1 - schedule.first_sampled :]
        survival = np.exp(sd * future[..., :ages] - sd**2 / 2).transpose(1, 2, 0)
        current, managed = (
            _some_runs(world, cast(Recruiting, one), slice(runs.start, runs.stop), survival)
            for one in (world.outlook.current, world.outlook.managed)
        )
        self.outlook = replace(
            world.outlook, current=current, managed=managed, quota_errors=_quota_errors(world, runs)
        )
        self.cohorts = Cohorts(np.full(shape, np.nan), np.full(shape, np.nan))
        index = np.full((*shape[:2], len(world.series)), np.nan)
        self.samples = Samples(np.full(shape, np.nan), index)
        self.last_abc, self.last_catch = np.full((2, len(runs)), np.nan)
        number, f = (part[np.array(runs) % len(part)] for part in world.past)
        for row, biology in enumerate(world.history):
            own = biology.equations
            share = share_caught(f[:, row], biology.m, biology.catch_equation, own=own)
            self._record(row, number[:, row], f[:, row], number[:, row] * share)

    def _record(self, row: int, number: np.ndarray, f: np.ndarray, catch: np.ndarray) -> None:
        """One year, as runs by ages."""
        world, ages = self.world, number.shape[1]
        self.cohorts.number[:, row], self.cohorts.f[:, row] = number, f
        if row < self._first_row:
            return
        errors, (q, b) = self._errors[:, row - self._first_row], world.catchabilities
        years_on = max(row - world.schedule.row(world.schedule.today), 0)
        reported = 1 - world.keys.unreported if years_on else 1
        self.samples.catch[:, row] = reported * catch * errors[:, :ages]
        q = q * (1 + world.q_rise) ** years_on
        for i, one in enumerate(world.series):
            if row < len(one.years):
                seen = one.sees_in(row, number, f)
                self.samples.indices[:, row, i] = q[i] * seen ** b[i] * errors[:, ages + i]

    def outlook_under(self, quotas: Quotas) -> Outlook:
        """Return its future under a procedure's quotas, of which the world may use another
        share."""
        used = self.world.keys.quota_used
        return replace(self.outlook, quotas=quotas if used is None else replace(quotas, used=used))

    def observe(self, past: Sequence[Year]) -> None:
        """Take in the latest of the years that have been fished."""
        by_age, row = past[-1].by_age(), len(self.world.history) + len(past) - 1
        self._record(row, *(by_age[name].T for name in ("number", "f", "catch_number")))
        self.last_catch = (1 - self.world.keys.unreported) * past[-1].counted_catch
