"""Draw stocks, and their data, from the model with a Beverton-Holt curve."""

from collections.abc import Mapping
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from stockbook.advice.equations import share_caught
from stockbook.inputs import Assumptions
from stockbook.inputs.settings import Number, Period, Positive, Whole, Year
from stockbook.runtime.sentences import _
from stockbook.runtime.words import rounded


class SimulatedIndex(Assumptions):
    """An index of recruits: its catchability, and the SD of its log error."""

    q: Positive
    sd: Positive


class SimulatedStock(Assumptions):
    """One stock. Recruits are billions."""

    b: list[Positive]
    """By regime, as is `sd_recruit`."""
    sd_recruit: list[Positive]
    first_recruits: Positive
    first_f: Positive
    grams: Positive
    indices: dict[str, SimulatedIndex]


class Simulation(Assumptions):
    """What simulation.yml says."""

    seed: Whole
    years: Period
    m: Positive
    a: Positive
    rho: Annotated[Number, Field(ge=0, lt=1)]
    sd_f: Positive
    sd_catch: Positive
    shifts: list[Year]
    regimes: list[Whole]
    stocks: Annotated[dict[str, SimulatedStock], Field(min_length=1)]

    @model_validator(mode="after")
    def _regimes_agree(self) -> Self:
        given = min(min(len(stock.b), len(stock.sd_recruit)) for stock in self.stocks.values())
        if len(self.regimes) != len(self.shifts) + 1 or max(self.regimes) >= given:
            raise ValueError(
                _("needs one more regime than shifts, and each one's b and sd_recruit")
            )
        return self


COLUMNS = {
    "catch": ["year", "stock", "thousand_tonnes"],
    "index": ["year", "stock", "index", "value"],
    "weight": ["year", "stock", "grams"],
    "truth": ["quantity", "group", "year", "value"],
}


def _next_recruits(
    plan: Simulation, year: int, spawners: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Equations 3 to 5: the recruits of `year`, from the spawners of the year before."""
    regime = plan.regimes[int(np.searchsorted(plan.shifts, year, side="right"))]
    b = np.array([stock.b[regime] for stock in plan.stocks.values()])
    sd = np.array([stock.sd_recruit[regime] for stock in plan.stocks.values()])
    shared, own = rng.normal(), rng.normal(size=len(spawners))
    errors = np.sqrt(plan.rho) * shared + np.sqrt(1 - plan.rho) * own
    return plan.a * spawners / (1 + b * spawners) * np.exp(sd * errors)


def simulate(plan: Simulation) -> Mapping[str, pd.DataFrame]:
    """As in a real assessment, the last year has its indices but no catch yet."""
    rng, (first, last) = np.random.default_rng(plan.seed), plan.years
    recruits = np.array([stock.first_recruits for stock in plan.stocks.values()])
    f = np.array([stock.first_f for stock in plan.stocks.values()])
    rows: dict[str, list[tuple]] = {table: [] for table in COLUMNS}
    for year in range(first, last + 1):
        spawners = recruits * np.exp(-f - plan.m)
        for i, (name, stock) in enumerate(plan.stocks.items()):
            if year < last:
                catch = recruits[i] * stock.grams * share_caught(f[i], plan.m, "baranov", np)
                reported = catch * rng.lognormal(0, plan.sd_catch)
                rows["catch"].append((year, name, rounded(reported, 4)))
            for label, index in stock.indices.items():
                value = index.q * recruits[i] * rng.lognormal(0, index.sd)
                rows["index"].append((year, name, label, rounded(value, 4)))
            rows["weight"].append((year, name, stock.grams))
            for quantity, true in {"recruits": recruits, "spawners": spawners, "f": f}.items():
                rows["truth"].append((quantity, name, year, rounded(true[i], 5)))
        recruits = _next_recruits(plan, year + 1, spawners, rng)
        f = f * rng.lognormal(0, plan.sd_f, len(f))
    return {table: pd.DataFrame(rows[table], columns=COLUMNS[table]) for table in COLUMNS}
