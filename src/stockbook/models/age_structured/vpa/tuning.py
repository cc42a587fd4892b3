"""Tune the last year's F, so that log I = log q + b log X fits the indices best.

I is an index and X the abundance that it sees. For any F, q and b are a regression's, so only F is
searched for. With a ridge of weight λ (Okamura et al. 2017), what is made least is

    (1 - λ) loss + λ penalty

The loss is the weighted sum of the squared residuals, or of minus their log-likelihoods.

Many runs are tuned at once. They may differ in their indices, as a bootstrap's do; in their
catches too, as a closed loop's do; or in λ. `log_tuned` is the log tuned F, as runs by values.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from stockbook.runtime.sentences import _, with_commas

from . import recursion
from .recursion import Cohorts, rows_of
from .search import Local, nearest_minima
from .setup import Vpa

LOWEST_F, HIGHEST_F = 1e-6, 10.0
LIMITS = np.log([LOWEST_F, HIGHEST_F])
SMALLEST_SD = 1e-3
DIFFERENCE = 1e-6
SAME_OBJECTIVE = 1e-7
PRECISE, ROUGH = 1e-7, 1e-4
"""Tolerances in log F: for an assessment, and for one run among many."""
MOST_CELLS = 2_000_000
"""Trials times years times ages that are worked at once, which bounds the memory."""


class Regression(NamedTuple):
    """Of each series on the abundance that it sees. Arrays have runs first."""

    log_q: np.ndarray
    b: np.ndarray
    residuals: np.ndarray
    """Runs by years by series, and zero where there is no observation. Each is divided by the
    `sd_factor` of its year, so that all of a series have one SD."""


def log_abundance(vpa: Vpa, cohorts: Cohorts) -> np.ndarray:
    """Log X, as runs by years by series. It is zero where there is no observation."""
    logs = np.zeros((*cohorts.f.shape[:2], len(vpa.series)), order="F")
    for i, one in enumerate(vpa.series):
        np.log(one.sees(*cohorts), out=logs[..., i], where=np.isfinite(one.values))
    return logs


@dataclass(frozen=True)
class Tuning:
    """What the runs are fitted to. An array that has one run holds for them all."""

    vpa: Vpa
    runs: int
    ridge: np.ndarray
    """By run."""
    observed: np.ndarray
    """Log I, as runs by years by series, and zero where it is not `used`."""
    used: np.ndarray
    """Years by series."""

    @classmethod
    def of(cls, vpa: Vpa, ridge: float | np.ndarray) -> "Tuning":
        """For the observed indices, with one λ or with a run for each of several."""
        values = np.array([one.values for one in vpa.series]).reshape(-1, len(vpa.data.years)).T
        used, ridges = np.isfinite(values), np.atleast_1d(ridge)
        return cls(vpa, len(ridges), ridges, np.log(np.where(used, values, 1))[None], used)

    def with_indices(self, logs: np.ndarray) -> "Tuning":
        """With these in place of the observed log I, as runs by years by series."""
        observed = np.asfortranarray(np.where(self.used, logs, 0))
        return replace(self, runs=len(logs), observed=observed)

    def of_runs(self, runs: np.ndarray) -> "Tuning":
        """Some of them, by position. A run may come several times, for several trials."""
        vpa = self.vpa.with_catch(rows_of(self.vpa.recursion.catch, runs))
        ridge, observed = rows_of(self.ridge, runs), rows_of(self.observed, runs)
        return Tuning(vpa, len(runs), ridge, observed, self.used)

    @cached_property
    def weights(self) -> np.ndarray:
        """By series."""
        return np.array([one.assumptions.weight for one in self.vpa.series])

    @cached_property
    def precision(self) -> np.ndarray:
        """Years by series: one over each value's `sd_factor`, and zero where it is not `used`."""
        factors = np.array([one.sd_factor for one in self.vpa.series])
        return self.used / factors.reshape(self.used.T.shape).T

    @cached_property
    def _same_sd(self) -> np.ndarray:
        """Series by series: true for the ages of one index, and for the indices of one group."""
        names = np.array([one.index for one in self.vpa.series])
        groups = np.array([one.assumptions.sd_group or "" for one in self.vpa.series])
        grouped = (groups[:, None] == groups) & (groups != "") & self.vpa.by_likelihood
        return (names[:, None] == names) | grouped

    def regression(self, log_x: np.ndarray) -> Regression:
        """Fit q by weighted least squares, and b too if the index has `power: true`."""
        shares = self.precision**2 / (self.precision**2).sum(axis=0)
        mean_x, mean_y = (np.einsum("rys,ys->rs", one, shares) for one in (log_x, self.observed))
        x, y = log_x - mean_x[:, None], self.observed - mean_y[:, None]
        x *= self.precision
        y *= self.precision
        b = np.ones_like(mean_x) * [one.assumptions.fixed_power for one in self.vpa.series]
        for i, one in enumerate(self.vpa.series):
            if one.assumptions.estimates_power:
                b[:, i] = (x[..., i] * y[..., i]).sum(axis=1) / (x[..., i] ** 2).sum(axis=1)
        x *= b[:, None]
        return Regression(mean_y - b * mean_x, b, np.subtract(y, x, out=x))

    def misfit(self, log_tuned: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The residuals, and the values whose squares add up to the penalty."""
        vpa = self.vpa
        cohorts = vpa.cohorts(vpa.last_f(log_tuned))
        f = cohorts.f[:, : vpa.data.catch_years]
        roots = vpa.penalty.roots(f, np.exp(log_tuned), vpa.tuned)
        return self.regression(log_abundance(vpa, cohorts)).residuals, roots

    def sd(self, residuals: np.ndarray) -> np.ndarray:
        """Runs by series: that of the residuals of all series that share it."""
        squares = (self.weights * (residuals**2).sum(axis=1)) @ self._same_sd
        count = (self.weights * self.used.sum(axis=0)) @ self._same_sd
        return np.sqrt(squares / count).clip(min=SMALLEST_SD)

    def pooled_variance(self, residuals: np.ndarray) -> float:
        """Return the weighted mean square of one run's residuals, over all of the series."""
        return float((self.weights * residuals**2).sum() / self.used.sum())

    def objective(self, residuals: np.ndarray, roots: np.ndarray) -> np.ndarray:
        """By run, from its `misfit`. It is infinite where the rule has no solution."""
        terms = (residuals**2).sum(axis=1)
        if self.vpa.by_likelihood:
            sd = self.sd(residuals)
            terms = terms / sd**2 / 2 + self.used.sum(axis=0) * np.log(sd * np.sqrt(2 * np.pi))
        loss, penalty = (self.weights * terms).sum(axis=1), (roots**2).sum(axis=1)
        objective = (1 - self.ridge) * loss + self.ridge * penalty
        return np.where(np.isnan(objective), np.inf, objective)

    def _parts(self, trials: int) -> list[np.ndarray]:
        """The positions of the runs, in parts that each fit in memory with so many trials a run."""
        cells = self.runs * trials * self.vpa.data.catch.size
        return np.array_split(np.arange(self.runs), min(cells // MOST_CELLS + 1, self.runs))

    def objectives(self, trials: np.ndarray) -> np.ndarray:
        """Trials by runs, for several trials of each run's `log_tuned`."""
        found = []
        for runs in self._parts(len(trials)):
            each = self.of_runs(np.tile(runs, len(trials)))
            misfit = each.misfit(np.concatenate(list(trials[:, runs])))
            found.append(each.objective(*misfit).reshape(len(trials), -1))
        return np.hstack(found)

    def about(self, log_tuned: np.ndarray, runs: np.ndarray) -> Local:
        """For some runs. The slopes are found by a small step in each tuned F.

        With the SDs held, the objective is a sum of squares. They are at their own optimum, so to
        hold them does not change its slope.
        """
        count, ours = log_tuned.shape[1], self.of_runs(runs)
        steps = DIFFERENCE * np.eye(count + 1, count, k=-1)
        trials = np.concatenate([log_tuned + step for step in steps])
        residuals, roots = self.of_runs(np.tile(runs, count + 1)).misfit(trials)
        here = residuals[: len(runs)], roots[: len(runs)]
        weights = (1 - ours.ridge[:, None]) * self.weights
        if self.vpa.by_likelihood:
            weights = weights / ours.sd(here[0]) ** 2 / 2
        by_trial = (count + 1, len(runs), -1)
        terms = [
            residuals.reshape(*by_trial, len(self.weights)) * np.sqrt(weights)[:, None],
            roots.reshape(by_trial) * np.sqrt(ours.ridge)[:, None],
        ]
        at, *beside = np.concatenate([part.reshape(by_trial) for part in terms], axis=2)
        slopes = np.stack([(one - at) / DIFFERENCE for one in beside], axis=1)
        slope, curvature = 2 * (slopes @ at[..., None])[..., 0], 2 * slopes @ slopes.mT
        return Local(ours.objective(*here), np.nan_to_num(slope), np.nan_to_num(curvature))

    def descend(self, start: np.ndarray, tolerance: float = PRECISE) -> np.ndarray:
        """Each run's nearest minimum. `start` has a row for each run."""
        found = [
            nearest_minima(self.of_runs(runs).about, start[runs], LIMITS, tolerance)
            for runs in self._parts(start.shape[1] + 1)
        ]
        return np.concatenate(found)

    def descend_from_f(self, last_f: np.ndarray, tolerance: float = PRECISE) -> np.ndarray:
        """Return each run's minimum nearest to a last year's F, which is runs by ages."""
        vpa = self.vpa
        start = last_f[:, vpa.tuned] if vpa.rule == "free" else last_f.max(axis=1, keepdims=True)
        return self.descend(np.log(start.clip(min=0.01)), tolerance)

    def _for_each_run(self, values: np.ndarray, count: int) -> np.ndarray:
        """Trials by runs by tuned values: each trial has one of these F throughout."""
        return np.log(values)[:, None, None] + np.zeros((self.runs, count))

    def _least_of(self, trials: np.ndarray) -> np.ndarray:
        return trials[self.objectives(trials).argmin(axis=0), np.arange(self.runs)]

    def _starts(self) -> np.ndarray:
        """The best of a coarse scan of one F for all ages, and for the free rule some others."""
        count = int(self.vpa.tuned.sum()) if self.vpa.rule == "free" else 1
        starts = [self._least_of(self._for_each_run(np.geomspace(0.003, 5, 25), count))]
        if self.vpa.rule == "free":
            starts += list(self._for_each_run(np.array([0.1, 1.0]), count))
        if self.has_corners:  # one F for all ages is on every corner at once
            for highest in (0.1, 0.3, 1.0):
                shaped = recursion.selectivity_rule(self.vpa.recursion, np.full(self.runs, highest))
                starts.append(np.log(shaped[:, self.vpa.tuned].clip(min=LOWEST_F)))
        return np.nan_to_num(starts)

    @property
    def has_corners(self) -> bool:
        """The selected biomass has one wherever another age's F becomes the largest, and a stock's
        own penalty may have any."""
        is_selected = any(one.is_selected for one in self.vpa.series)
        return self.vpa.rule == "free" and (is_selected or bool(self.vpa.penalty.own))

    def by_simplex(self, start: np.ndarray) -> np.ndarray:
        """For one run. Slopes cannot follow a minimum that lies along a corner, and this can."""
        return minimize(
            lambda x: self.objective(*self.misfit(x[None]))[0],
            start,
            method="Nelder-Mead",
            bounds=[LIMITS] * len(start),
            options={"xatol": 1e-6, "fatol": 1e-10, "maxfev": 1000 * len(start)},
        ).x

    def best(self) -> np.ndarray:
        """For each run, the log tuned F with the least objective."""
        starts, runs = self._starts(), np.arange(self.runs)
        each = self.of_runs(np.tile(runs, len(starts)))
        best = self._least_of(each.descend(np.concatenate(list(starts))).reshape(starts.shape))
        if not self.has_corners:
            return best
        return np.array([self.of_runs(runs[[run]]).by_simplex(best[run]) for run in runs])

    def log_ssb_se(self, log_tuned: np.ndarray) -> float:
        """For one run, return the standard error of the last log SSB, by the objective's curvature.

        It takes the catch as exact and a ridge as knowledge, so the true error is no smaller.
        """
        vpa, count = self.vpa, len(log_tuned)
        information = self.about(log_tuned[None], np.arange(1)).curvature[0] / (1 - self.ridge[0])
        if not vpa.by_likelihood:
            variance = self.pooled_variance(self.misfit(log_tuned[None])[0])
            information /= 2 * max(variance, 1e-30)  # a fit may be exact
        nearby = vpa.final(log_tuned + DIFFERENCE * np.eye(count + 1, count, k=-1))
        at, *beside = np.log(vpa.data.ssb(*nearby)[:, vpa.data.catch_years - 1])
        slope = (np.array(beside) - at) / DIFFERENCE
        return float(np.sqrt(abs(slope @ np.linalg.lstsq(information, slope)[0])))

    def flaws(self, log_tuned: np.ndarray) -> list[str]:
        """For each run, why its minimum is no solution, if it is not: some F fits as well at a
        limit."""
        one_value = np.eye(log_tuned.shape[1], dtype=bool)[:, None]
        limits = LIMITS if self.vpa.rule == "free" else LIMITS[1:]
        at_limits = [np.where(one_value, limit, log_tuned) for limit in limits]
        found = self.objectives(np.concatenate([[log_tuned, log_tuned - 3], *at_limits]))
        fits_as_well = found <= found[0] + SAME_OBJECTIVE
        unfished = fits_as_well[1] | (log_tuned.max(axis=1) < np.log(1e-4))
        loose = fits_as_well[2:].reshape(len(limits), *log_tuned.T.shape).any(axis=0).T
        return [self._flaw(*run) for run in zip(found[0], unfished, loose, strict=True)]

    def _flaw(self, least: float, is_unfished: bool, loose: np.ndarray) -> str:
        if not np.isfinite(least):
            return _("the selectivity of the terminal years does not settle")
        if is_unfished:
            return _(
                """the indices fit best with no fishing in the last year, so they put no upper bound
                on the stock"""
            )
        if not loose.any():
            return ""
        if self.vpa.rule == "selectivity":
            return _("the indices fit best if the last year's catch took every fish")
        return _(
            """the indices do not determine the last year's F at age {ages}. Try untuned_ages, a
            ridge, or terminal_f: selectivity""",
            ages=with_commas(self.vpa.data.ages[self.vpa.tuned][loose]),
        )
