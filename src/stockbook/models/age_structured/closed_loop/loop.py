"""Some runs of one procedure in one world, and their performance and trajectories."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.advice.projection import Year, by_year_and_run
from stockbook.advice.quota import Quotas
from stockbook.advice.rule import ABC_AFTER, Beta, ReferencePoints
from stockbook.inputs.equations import Equations

from .procedures import Assessed, ConstantCatch, Procedure
from .world import TrueStock

BYCATCH = 0.01
"""The share of Fmsy that bycatch and surveys take in a closure. Without any catch, the stock could
never be assessed again."""
COLLAPSE = 0.1
"""A stock has collapsed once its SSB is under this share of the target."""
Measure = tuple[float, float]
"""An estimate, and its Monte Carlo standard error."""


@dataclass(frozen=True)
class OnTheTrueSsb:
    """The report's own forecast: each year's F follows at once from its true SSB."""

    points: ReferencePoints
    spawner_f: float
    """Fmsy, as the F on the spawners. Another world has it with its own pattern by age."""
    beta: Beta
    quotas: Quotas
    equations: Equations

    def fish(self, stock: TrueStock, years: int) -> list[Year]:
        """For so many years."""
        points = replace(self.points, multiplier=self.spawner_f / stock.world.spawner_f)
        outlook = replace(stock.outlook_under(self.quotas), points=points, equations=self.equations)
        return outlook.under_rule(self.beta, years)


class Runs(NamedTuple):
    """Arrays are years by runs."""

    ssb: np.ndarray
    """The true one, from the year after the fit, as is the `catch`."""
    catch: np.ndarray
    at_ceiling: np.ndarray
    """Whether the F of each of those years was the highest that the fleet can reach."""
    abc: np.ndarray
    """By the year of its assessment, from today's, as is the next. NaN where that failed."""
    estimated_ssb: np.ndarray


def _under_advice(
    stock: TrueStock, procedure: Procedure, abc: np.ndarray, estimated: np.ndarray, years: int
) -> list[Year]:
    """Fish under each year's advice, which is written into `abc` and `estimated` as it comes."""
    advice, reported = procedure.advice(stock), 1 - stock.world.keys.unreported
    own = procedure.catch_given if isinstance(procedure, Assessed) else None
    given = stock.outlook.catch_given if own is None else own
    today = stock.world.schedule.today
    in_force = [np.full_like(stock.last_abc, given.get(today + 1, np.nan))]

    def abc_after(past: Sequence[Year]) -> np.ndarray:
        stock.observe(past)  # of whose last year the assessor sees only an index that is ahead
        row = len(past) - 1
        abc[row], estimated[row] = next(advice)
        # A failed refit keeps the last ABC, unless that was set before a closure's data came in.
        was_closed = (np.array(in_force[-ABC_AFTER:]) == 0).any(axis=0)
        kept = np.where(was_closed, 0, stock.last_abc)
        stock.last_abc = np.where(np.isnan(abc[row]), kept, abc[row])
        in_force.append(stock.last_abc * (given.get(today + row + ABC_AFTER) != 0))
        return stock.last_abc / reported

    outlook = replace(
        stock.outlook_under(procedure.quotas),
        catch_given={year: one / reported for year, one in given.items()},
    )
    least = 0 if isinstance(procedure, ConstantCatch) else BYCATCH * stock.world.points.multiplier
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):  # in runs that fail
        return outlook.under_abcs(abc_after, years, least)


def run_loop(stock: TrueStock, procedure: Procedure | OnTheTrueSsb, years: int) -> Runs:
    """Fish so many years. The first is at current F, since no advice comes in time for it."""
    abc, estimated = np.full((2, years - ABC_AFTER + 1, len(stock.last_abc)), np.nan)
    if isinstance(procedure, OnTheTrueSsb):
        fished = procedure.fish(stock, years)
        abc = by_year_and_run(fished[1:], "abc")
        estimated[1:] = by_year_and_run(fished, "spawners")[:-ABC_AFTER]
    else:
        fished = _under_advice(stock, procedure, abc, estimated, years)
    ssb, catch = (by_year_and_run(fished, name) for name in ("spawners", "catch"))
    at_ceiling = by_year_and_run(fished, "multiplier") >= stock.outlook.ceiling
    return Runs(ssb, catch, at_ceiling, abc, estimated)


def _error(by_run: np.ndarray) -> float:
    return float(by_run.std(ddof=1) / np.sqrt(len(by_run))) if len(by_run) > 1 else np.nan


def _mean(by_run: np.ndarray) -> Measure:
    return float(by_run.mean()), _error(by_run)


def _ratio(above: np.ndarray, below: np.ndarray) -> Measure:
    """Of two means over the runs."""
    if not below.any():
        return np.nan, np.nan
    ratio = above.mean() / below.mean()
    return ratio, _error(above - ratio * below) / below.mean()


def _median(values: np.ndarray) -> Measure:
    """Of years by runs, with gaps. A run's years are alike, so the error is found by Woodruff's
    method, from that of the share of values under the median."""
    if not (known := np.isfinite(values)).any():
        return np.nan, np.nan
    median = float(np.median(values[known]))
    error = _ratio((values <= median).sum(axis=0), known.sum(axis=0))[1]
    if np.isnan(error):
        return median, np.nan
    return median, np.ptp(np.quantile(values[known], [0.5 - error, 0.5 + error])) / 2


def performance(runs: Runs, points: ReferencePoints) -> pd.DataFrame:
    """Each `measure`, with its `estimate` and `se`. Management starts in the first ABC's year."""
    ssb, catch = runs.ssb[ABC_AFTER - 1 :], runs.catch[ABC_AFTER - 1 :]
    below = ssb < points.limit
    measures = {
        "above_target": _mean(ssb[-1] > points.target),
        "mean_below_limit": _mean(below.mean(axis=0)),  # ICES's risk 1
        "ever_below_limit": _mean(below.max(axis=0)),  # risk 2
        "most_below_limit": _mean(below[below.mean(axis=1).argmax()]),  # risk 3
        "collapsed": _mean(ssb.min(axis=0) < COLLAPSE * points.target),
        "at_ceiling": _mean(runs.at_ceiling[ABC_AFTER - 1 :].mean(axis=0)),
        "mean_catch": _mean(catch.mean(axis=0)),
        "catch_variation": _ratio(np.abs(np.diff(catch, axis=0)).mean(axis=0), catch.mean(axis=0)),
        "ssb_error": _median(runs.estimated_ssb[1:] / runs.ssb[:-ABC_AFTER] - 1),
        "failed_fits": _mean(np.isnan(runs.abc[1:]).mean(axis=0)),
    }
    rows = [(name, *measure) for name, measure in measures.items()]
    return pd.DataFrame(rows, columns=["measure", "estimate", "se"])


def trajectories(runs: Runs, points: ReferencePoints, today: int) -> pd.DataFrame:
    """By `quantity` and `year`, the `mean`, with the 80% interval as `lower` and `upper`."""
    frames, years = [], today + 1 + np.arange(len(runs.ssb))
    shares = {"above_target": runs.ssb > points.target, "below_limit": runs.ssb < points.limit}
    for name, values in {"ssb": runs.ssb, "catch": runs.catch, **shares}.items():
        frame = pd.DataFrame({"quantity": name, "year": years, "mean": values.mean(axis=1)})
        if name not in shares:
            frame["lower"], frame["upper"] = np.quantile(values, [0.1, 0.9], axis=1)
        frames.append(frame)
    return pd.concat(frames)
