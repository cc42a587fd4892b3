"""A VPA's intervals: other data that might have been collected, each tuned again.

The usual bootstrap, `full`, draws the catches and the indices, and leaves the ridge out, since a
ridge would pull every run the way that it pulled the estimate. `residuals` is frasyr's, which takes
the catch as exact and keeps the ridge. Its intervals are too narrow.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stockbook.advice.equations import share_caught

from ..assumptions import USUAL_CATCH_SD
from .recursion import Cohorts
from .setup import SelectivityPenalty, Vpa
from .tuning import LOWEST_F, ROUGH, Tuning, log_abundance

LEAST_CHANGE = 0.05
"""The least SD by which the last year's log selectivity may differ from the terminal years'."""


class Runs(NamedTuple):
    """The runs of a bootstrap. Arrays have the runs first."""

    log_tuned: np.ndarray
    cohorts: Cohorts
    landed: np.ndarray
    """Tonnes, by year."""


def estimate_catch_sd(vpa: Vpa, best: Cohorts) -> float:
    """Estimate the SD of the log catch at age, from how F jumps about between ages and years.

    The ratio of F at two neighbouring ages changes between years by four errors of the catch. Real
    changes in selectivity count too, so this errs on the high side. Ages weigh by their catch.
    """
    data, years = vpa.data, vpa.data.catch_years - 1  # the last year's F is set by a rule
    f = best.f[0, :years, :-1]  # and so is the oldest age's
    jumps = np.diff(np.diff(np.log(np.where(f > 0, f, np.nan)), axis=0), axis=1)
    tonnes = (data.catch * data.catch_weight)[:years, :-1].mean(axis=0)
    weights = np.isfinite(jumps) * np.sqrt(tonnes[1:] * tonnes[:-1])
    if not weights.any():
        return USUAL_CATCH_SD
    return float(np.sqrt(np.average(np.nan_to_num(jumps) ** 2, weights=weights) / 4))


def _drawn_sd(
    sd: float | np.ndarray, freedom: float, runs: int, rng: np.random.Generator
) -> np.ndarray:
    """Return an SD for each run, since `sd` is only an estimate with these degrees of freedom."""
    return sd * np.sqrt(freedom / rng.chisquare(freedom, (runs, 1, 1)))


def _drawn_catches(
    vpa: Vpa, best: Cohorts, sd: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Return catches with errors whose mean is one, and those catches as the recursion takes them.

    `sd` has the runs first. Pope's equation overestimates a stock that is fished all year. So every
    other run has the pulse of catch that would do what fishing all year does.
    """
    recursion = vpa.recursion
    errors = rng.normal(-(sd**2) / 2, sd, (len(sd), *recursion.m.shape))
    catch = np.asfortranarray(recursion.catch * np.exp(errors))
    taken = catch.copy(order="F")
    if recursion.equation == "pope" and not recursion.own:
        f = best.f[0, : len(recursion.m)].clip(min=LOWEST_F)
        taken[::2] *= share_caught(f, recursion.m, "pope") / share_caught(f, recursion.m, "baranov")
    return catch, taken


def _without_ridge(vpa: Vpa, ridge: float, best: Cohorts) -> Tuning:
    """Return the tuning in which the indices alone set how hard the last year was fished.

    They seldom tell each age's F as well. So where a ridge or stock.yml did that, the selectivity
    is kept as near to that of the terminal years as it has stayed from year to year in the past.
    """
    tuning, years = Tuning.of(vpa, 0.0), vpa.recursion.terminal_years
    if vpa.rule == "selectivity" or (vpa.rule == "free" and not ridge):
        return tuning
    # The loss is in units of twice the indices' variance, unless it is a likelihood.
    variance = tuning.pooled_variance(tuning.regression(log_abundance(vpa, best)).residuals)
    sd = max(estimate_catch_sd(vpa, best), LEAST_CHANGE) * np.sqrt(1 + 1 / years)
    penalty = SelectivityPenalty(years, (0.5 if vpa.by_likelihood else variance) / sd**2)
    return Tuning.of(replace(vpa, rule="free", penalty=penalty), 0.5)


def _residuals(tuning: Tuning, log_tuned: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """Return the fitted log indices, their residuals, and the degrees of freedom of those.

    Residuals are smaller than the errors behind them, by the values that were fitted, so they are
    scaled up.
    """
    residuals, series = tuning.misfit(log_tuned[None])[0][0], tuning.vpa.series
    fitted = tuning.observed - residuals / np.where(tuning.used, tuning.precision, 1)
    count, powers = tuning.used.sum(), sum(one.assumptions.estimates_power for one in series)
    spare = max(count - len(series) - powers - len(log_tuned), 1)
    return fitted, residuals * np.sqrt(count / spare), spare


def _tuned_again(tuning: Tuning, start: np.ndarray, logs: np.ndarray, catch: np.ndarray) -> Runs:
    """Tune each run to its own log indices. A run without a solution is left out."""
    vpa = tuning.vpa
    log_tuned = tuning.with_indices(logs).descend(np.tile(start, (len(logs), 1)), ROUGH)
    number, f = vpa.final(log_tuned)
    landed = np.tile(vpa.data.landed, (len(logs), 1))
    landed[:, : catch.shape[1]] = (catch * vpa.data.catch_weight[: catch.shape[1]]).sum(axis=2)
    solved = np.isfinite(number).all(axis=(1, 2))
    return Runs(log_tuned[solved], Cohorts(number[solved], f[solved]), landed[solved])


def of_residuals(tuning: Tuning, log_tuned: np.ndarray, runs: int, seed: int) -> Runs:
    """Draw each series' residuals anew from its own, and tune as the estimate was tuned."""
    rng, (fitted, residuals, _spare) = np.random.default_rng(seed), _residuals(tuning, log_tuned)
    logs = np.tile(fitted, (runs, 1, 1))
    for run in logs:
        for i, used in enumerate(tuning.used.T):
            run[used, i] += rng.choice(residuals[used, i], used.sum()) / tuning.precision[used, i]
    return _tuned_again(tuning, log_tuned, logs, tuning.vpa.recursion.catch)


def full(vpa: Vpa, ridge: float, best: Cohorts, catch_sd: float, runs: int, seed: int) -> Runs:
    """Draw the catches and the indices anew, and tune without the `ridge` that gave `best`."""
    rng, tuning = np.random.default_rng(seed), _without_ridge(vpa, ridge, best)
    [centre] = tuning.descend_from_f(best.f[:, vpa.data.catch_years - 1])
    fitted, residuals, spare = _residuals(tuning, centre)
    sd = _drawn_sd(np.sqrt((residuals**2).sum(axis=0) / tuning.used.sum(axis=0)), spare, runs, rng)
    logs = fitted + rng.normal(0, sd / np.where(tuning.used, tuning.precision, 1))
    # Neighbouring jumps in F share errors, so each counts for 4/9 of an independent value.
    jumps = max((vpa.data.catch_years - 2) * (len(vpa.data.ages) - 2), 20)
    catch, taken = _drawn_catches(vpa, best, _drawn_sd(catch_sd, jumps * 4 / 9, runs, rng), rng)
    return _tuned_again(replace(tuning, vpa=tuning.vpa.with_catch(taken)), centre, logs, catch)
