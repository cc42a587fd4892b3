"""Tune the last year's F, so that log I = log q + b log X fits the indices best.

I is an index and X the abundance that it sees. For any F, q and b are a regression's, so only F is
searched for. With a ridge of weight λ (Okamura et al. 2017), what is made least is

    (1 - λ) loss + λ penalty

The loss is the weighted sum of the squared residuals, or of minus their log-likelihoods.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import least_squares, minimize

from stockbook.runtime.sentences import _, with_commas

from . import terminal
from .recursion import Cohorts
from .setup import Vpa

LOWEST_F, HIGHEST_F = 1e-6, 10.0
SMALLEST_SD = 1e-3
DIFFERENCE = 1e-5
SAME_OBJECTIVE = 1e-7
Around = Callable[[tuple[float, ...]], tuple[np.ndarray, np.ndarray]]


class Outcome(NamedTuple):
    """What follows from the tuned F of some trials. Arrays have trials first."""

    log_x: np.ndarray
    """Trials by years by series."""
    penalty_roots: np.ndarray


class Regression(NamedTuple):
    """Of each series on the abundance that it sees. Arrays have trials first."""

    log_q: np.ndarray
    b: np.ndarray
    residuals: np.ndarray
    """Trials by years by series, and zero where there is no observation."""


def log_abundance(vpa: Vpa, cohorts: Cohorts) -> np.ndarray:
    """Log X, as trials by years by series. It is zero where there is no observation."""
    logs = np.zeros((*cohorts.f.shape[:2], len(vpa.series)))
    for i, one in enumerate(vpa.series):
        logs[..., i] = np.log(np.where(np.isfinite(one.values), one.sees(*cohorts), 1))
    return logs


@dataclass(frozen=True)
class Tuning:
    """One set of index values to fit: the observed ones, or a bootstrap's."""

    vpa: Vpa
    ridge: float
    observed: np.ndarray
    """Log I, as years by series, with NaN for the gaps."""
    outcome: Callable[[np.ndarray], Outcome]
    """From the log tuned F, as trials by tuned values."""

    @classmethod
    def of(cls, vpa: Vpa, ridge: float) -> "Tuning":
        """For the observed indices."""

        def outcome(log_tuned: np.ndarray) -> Outcome:
            cohorts = vpa.cohorts(vpa.last_f(log_tuned))
            f = cohorts.f[:, : vpa.data.catch_years]
            roots = vpa.penalty.roots(f, np.exp(log_tuned), vpa.tuned)
            return Outcome(log_abundance(vpa, cohorts), roots)

        values = np.array([one.values for one in vpa.series]).reshape(-1, len(vpa.data.years))
        return cls(vpa, ridge, np.log(values.T), outcome)

    @cached_property
    def used(self) -> np.ndarray:
        """Years by series."""
        return np.isfinite(self.observed)

    @cached_property
    def weights(self) -> np.ndarray:
        """By series."""
        return np.array([one.assumptions.weight for one in self.vpa.series])

    @cached_property
    def _same_sd(self) -> np.ndarray:
        """Series by series: true for the ages of one index, and for the indices of one group."""
        names = np.array([one.index for one in self.vpa.series])
        groups = np.array([one.assumptions.sd_group or "" for one in self.vpa.series])
        grouped = (groups[:, None] == groups) & (groups != "") & self.vpa.by_likelihood
        return (names[:, None] == names) | grouped

    def regression(self, log_x: np.ndarray) -> Regression:
        """By least squares, with b = 1 unless the index has a `power`."""
        count = self.used.sum(axis=0)
        mean_x, mean_y = log_x.sum(axis=1) / count, np.nansum(self.observed, axis=0) / count
        x = np.where(self.used, log_x - mean_x[:, None], 0)
        y = np.where(self.used, self.observed - mean_y, 0)
        has_power = np.array([one.assumptions.power for one in self.vpa.series], bool)
        b = np.divide(
            (x * y).sum(axis=1), (x * x).sum(axis=1), np.ones_like(mean_x), where=has_power
        )
        return Regression(mean_y - b * mean_x, b, y - b[:, None] * x)

    def residuals(self, log_tuned: np.ndarray) -> np.ndarray:
        """Years by series, for one set of tuned F."""
        return self.regression(self.outcome(log_tuned[None]).log_x).residuals[0]

    def sd(self, residuals: np.ndarray) -> np.ndarray:
        """By series, after any trials: that of the residuals of all series that share it."""
        squares = (self.weights * (residuals**2).sum(axis=-2)) @ self._same_sd
        count = (self.weights * self.used.sum(axis=0)) @ self._same_sd
        return np.sqrt(squares / count).clip(min=SMALLEST_SD)

    def objective(self, log_tuned: np.ndarray) -> np.ndarray:
        """For each trial. It is infinite where the rule has no solution."""
        log_x, roots = self.outcome(log_tuned)
        residuals = self.regression(log_x).residuals
        terms = residuals**2
        if self.vpa.by_likelihood:
            sd = self.sd(residuals)[:, None]
            terms = np.where(self.used, terms / sd**2 / 2 + np.log(sd * np.sqrt(2 * np.pi)), 0)
        loss, penalty = (self.weights * terms).sum(axis=(1, 2)), (roots**2).sum(axis=1)
        return np.nan_to_num((1 - self.ridge) * loss + self.ridge * penalty, nan=np.inf)

    def _around(self, x: tuple[float, ...]) -> tuple[np.ndarray, np.ndarray]:
        """The residuals and the penalty's roots at these log tuned F, then a step above each, and
        then a step below. That costs little more than one trial does."""
        steps = DIFFERENCE * np.eye(len(x))
        log_x, roots = self.outcome(x + np.vstack([0 * steps[0], steps, -steps]))
        return self.regression(log_x).residuals, roots

    def _least_squares(
        self, around: Around, start: np.ndarray, weights: np.ndarray, tolerance: float
    ) -> np.ndarray:
        """With each series' residuals multiplied by its weight."""

        def terms(x: np.ndarray) -> np.ndarray:
            residuals, roots = around(tuple(x))
            weighted = np.sqrt(1 - self.ridge) * (residuals * weights)[:, self.used]
            return np.nan_to_num(np.hstack([weighted, np.sqrt(self.ridge) * roots]), nan=1e3)

        def slopes(x: np.ndarray) -> np.ndarray:
            above, below = np.split(terms(x)[1:], 2)
            return (above - below).T / (2 * DIFFERENCE)

        limits = np.log([LOWEST_F, HIGHEST_F])
        found = least_squares(
            lambda x: terms(x)[0],
            start.clip(*limits),
            slopes,
            bounds=limits,
            xtol=tolerance,
            ftol=tolerance**2,
            gtol=None,
            max_nfev=200,
        )
        return found.x

    def descend(self, start: np.ndarray, tolerance: float = 1e-7) -> np.ndarray:
        """The nearest minimum. The likelihood's is found by reweighting until the SDs settle."""
        around = lru_cache(maxsize=2)(self._around)  # each point is asked about several times
        if not self.vpa.by_likelihood:
            return self._least_squares(around, start, np.sqrt(self.weights), tolerance)
        x = start
        for _round in range(100):
            weights = np.sqrt(self.weights / 2) / self.sd(around(tuple(x))[0][0])
            before, x = x, self._least_squares(around, x, weights, tolerance)
            if np.abs(x - before).max() < 10 * tolerance:
                break
        return x

    def starts(self) -> np.ndarray:
        """The best of a coarse scan of one F for all ages, and for the free rule some others."""
        count = int(self.vpa.tuned.sum()) if self.vpa.rule == "free" else 1
        levels = np.outer(np.log(np.geomspace(0.003, 5, 25)), np.ones(count))
        best = levels[[np.argmin(self.objective(levels))]]
        if self.vpa.rule == "selectivity":
            return best
        starts = [best, np.full((2, count), np.log([[0.1], [1.0]]))]
        if self._has_corners:  # one F for all ages is on every corner at once
            shaped = terminal.selectivity_rule(self.vpa.recursion, np.array([0.1, 0.3, 1.0]))
            starts.append(np.log(shaped[:, self.vpa.tuned].clip(min=LOWEST_F)))
        return np.nan_to_num(np.vstack(starts))

    @property
    def _has_corners(self) -> bool:
        """The selected biomass has one wherever another age's F becomes the largest, and a stock's
        own penalty may have any."""
        is_selected = any(one.is_selected for one in self.vpa.series)
        return self.vpa.rule == "free" and (is_selected or bool(self.vpa.penalty.own))

    def best(self) -> np.ndarray:
        """The log tuned F with the least objective."""
        found = np.array([self.descend(start) for start in self.starts()])
        best = found[np.argmin(self.objective(found))]
        if not self._has_corners:
            return best
        # Slopes cannot follow a minimum that lies along a corner, and the simplex can.
        return minimize(
            lambda x: self.objective(x[None])[0],
            best,
            method="Nelder-Mead",
            bounds=[np.log([LOWEST_F, HIGHEST_F])] * len(best),
            options={"xatol": 1e-6, "fatol": 1e-10, "maxfev": 1000 * len(best)},
        ).x

    def flaw(self, log_tuned: np.ndarray) -> str:
        """Why this minimum is no solution, if it is not: some F fits as well at a limit."""
        least = self.objective(log_tuned[None])[0]
        if not np.isfinite(least):
            return _("the selectivity of the terminal years does not settle")

        def fits_as_well(trials: np.ndarray) -> np.ndarray:
            return self.objective(trials) <= least + SAME_OBJECTIVE

        def each_at(f: float) -> np.ndarray:
            return np.where(np.eye(len(log_tuned), dtype=bool), np.log(f), log_tuned)

        if log_tuned.max() < np.log(1e-4) or fits_as_well(log_tuned[None] - 3)[0]:
            return _(
                """the indices fit best with no fishing in the last year, so they put no upper bound
                on the stock"""
            )
        too_high = fits_as_well(each_at(HIGHEST_F))
        if self.vpa.rule == "selectivity":
            if too_high[0]:
                return _("the indices fit best if the last year's catch took every fish")
            return ""
        ages = self.vpa.data.ages[self.vpa.tuned][too_high | fits_as_well(each_at(LOWEST_F))]
        if len(ages):
            return _(
                """the indices do not determine the last year's F at age {ages}. Try untuned_ages, a
                ridge, or terminal_f: selectivity""",
                ages=with_commas(ages),
            )
        return ""

    def _interpolated(self) -> "Tuning":
        """With one tuned F, X can be worked out once along its range, and then looked up."""
        grid = np.log(np.concatenate([[LOWEST_F, 1e-5, 1e-4], np.geomspace(1e-3, HIGHEST_F, 200)]))
        outcome = self.outcome(grid[:, None])
        solved = np.isfinite(outcome.log_x).all(axis=(1, 2))
        splines = [CubicSpline(grid[solved], part[solved]) for part in outcome]
        return replace(self, outcome=lambda x: Outcome(*(one(x[:, 0]) for one in splines)))

    def bootstrap(self, log_tuned: np.ndarray, runs: int, rng: np.random.Generator) -> np.ndarray:
        """Runs by tuned values: each series' residuals are drawn anew from its own, and retuned."""
        residuals = self.residuals(log_tuned)
        fitted = self.observed - residuals
        # Fitted residuals are smaller than the errors behind them, by the values that were fitted.
        count, powers = self.used.sum(), [one for one in self.vpa.series if one.assumptions.power]
        spare = count - len(self.vpa.series) - len(powers) - len(log_tuned)
        residuals = residuals * np.sqrt(count / max(spare, 1))
        quick = self._interpolated() if self.vpa.rule == "selectivity" else self
        found = []
        for _run in range(runs):
            drawn = fitted.copy()
            for i, used in enumerate(self.used.T):
                drawn[used, i] += rng.choice(residuals[used, i], used.sum())
            found.append(replace(quick, observed=drawn).descend(log_tuned, tolerance=1e-4))
        return np.array(found).reshape(runs, len(log_tuned))
