"""Some runs of one procedure in one world."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from stockbook.advice.projection import Year, by_year_and_run
from stockbook.advice.rule import ABC_AFTER, Beta, ReferencePoints
from stockbook.inputs.equations import Equations

from .procedures import Assessed, ConstantCatch, Procedure
from .world import TrueStock

BYCATCH = 0.01
"""The share of Fmsy that bycatch and surveys take in a closure. Without any catch, the stock could
never be assessed again."""


@dataclass(frozen=True)
class OnTheTrueSsb:
    """The report's own forecast: each year's F follows at once from its true SSB."""

    points: ReferencePoints
    spawner_f: float
    """Fmsy, as the F on the spawners. Another world has it with its own pattern by age."""
    beta: Beta
    change_limit: float | None
    equations: Equations

    def fish(self, stock: TrueStock, years: int) -> list[Year]:
        """For so many years."""
        points = replace(self.points, multiplier=self.spawner_f / stock.world.spawner_f)
        outlook = replace(
            stock.outlook, points=points, change_limit=self.change_limit, equations=self.equations
        )
        return outlook.under_rule(self.beta, years)


class Runs(NamedTuple):
    """Arrays are years by runs."""

    ssb: np.ndarray
    """The true one, from the year after the fit, as is the `catch`."""
    catch: np.ndarray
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

    def quota_after(past: Sequence[Year]) -> np.ndarray:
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
        stock.outlook, catch_given={year: one / reported for year, one in given.items()}
    )
    least = 0 if isinstance(procedure, ConstantCatch) else BYCATCH * stock.world.points.multiplier
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):  # in runs that fail
        return outlook.under_quotas(quota_after, years, least)


def run_loop(stock: TrueStock, procedure: Procedure | OnTheTrueSsb, years: int) -> Runs:
    """Fish so many years. The first is at current F, since no advice comes in time for it."""
    abc, estimated = np.full((2, years - ABC_AFTER + 1, len(stock.last_abc)), np.nan)
    if isinstance(procedure, OnTheTrueSsb):
        fished = procedure.fish(stock, years)
        abc = by_year_and_run(fished[1:], "catch")
        estimated[1:] = by_year_and_run(fished, "spawners")[:-ABC_AFTER]
    else:
        fished = _under_advice(stock, procedure, abc, estimated, years)
    ssb, catch = (by_year_and_run(fished, name) for name in ("spawners", "catch"))
    return Runs(ssb, catch, abc, estimated)
