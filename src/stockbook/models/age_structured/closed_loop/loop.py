"""Some runs of one procedure in one world."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from stockbook.advice.projection import Year, by_year_and_run
from stockbook.advice.rule import ABC_AFTER, Beta, ReferencePoints
from stockbook.inputs.equations import Equations

from .procedures import Procedure
from .world import TrueStock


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


def run_loop(stock: TrueStock, procedure: Procedure | OnTheTrueSsb, years: int) -> Runs:
    """Fish so many years. The first is at current F, since no advice comes in time for it."""
    abc, estimated = np.full((2, years - ABC_AFTER + 1, len(stock.last_abc)), np.nan)
    if isinstance(procedure, OnTheTrueSsb):
        fished = procedure.fish(stock, years)
        abc = by_year_and_run(fished[1:], "catch")
        estimated[1:] = by_year_and_run(fished, "spawners")[:-ABC_AFTER]
    else:
        advice, reported = procedure.advice(stock), 1 - stock.world.keys.unreported
        given = {year: catch / reported for year, catch in stock.outlook.catch_given.items()}

        def quota_after(past: Sequence[Year]) -> np.ndarray:
            stock.observe(past)  # of whose last year the assessor sees only an index that is ahead
            row = len(past) - 1
            abc[row], estimated[row] = next(advice)
            stock.last_abc = np.where(np.isnan(abc[row]), stock.last_abc, abc[row])
            return stock.last_abc / reported

        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):  # in runs that fail
            fished = replace(stock.outlook, catch_given=given).under_quotas(quota_after, years)
    ssb, catch = (by_year_and_run(fished, name) for name in ("spawners", "catch"))
    return Runs(ssb, catch, abc, estimated)
