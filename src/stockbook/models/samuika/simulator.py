"""Draw stocks, and their data, from the model with a Beverton-Holt curve."""

from collections.abc import Mapping
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from stockbook.inputs import Assumptions
from stockbook.inputs.settings import Number, Period, Positive, Whole, Year

from .likelihood import share_caught


class SimulatedIndex(Assumptions):
    q: Positive
    sd: Positive


class SimulatedStock(Assumptions):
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
            raise ValueError("needs one more regime than shifts, and each one's b and sd_recruit")
        return self


def simulate(plan: Simulation) -> Mapping[str, pd.DataFrame]:
    """As in a real assessment, the last year has its indices but no catch yet."""
    rng, stocks = np.random.default_rng(plan.seed), list(plan.stocks.values())
    recruits, f = (
        np.array([getattr(s, key) for s in stocks]) for key in ("first_recruits", "first_f")
    )
    rows: dict[str, list[tuple]] = {"catch": [], "index": [], "weight": [], "truth": []}
    for year in range(plan.years[0], plan.years[1] + 1):
        spawners = recruits * np.exp(-f - plan.m)
        for i, (name, stock) in enumerate(plan.stocks.items()):
            catch = recruits[i] * stock.grams * share_caught(f[i], plan.m, "baranov", np)
            if year < plan.years[1]:
                rows["catch"].append(
                    (year, name, float(f"{catch * rng.lognormal(0, plan.sd_catch):.4g}"))
                )
            for label, index in stock.indices.items():
                value = index.q * recruits[i] * rng.lognormal(0, index.sd)
                rows["index"].append((year, name, label, float(f"{value:.4g}")))
            rows["weight"].append((year, name, stock.grams))
            true = {"recruits": recruits[i], "spawners": spawners[i], "f": f[i]}
            rows["truth"] += [(key, name, year, float(f"{v:.5g}")) for key, v in true.items()]
        regime = plan.regimes[int(np.searchsorted(plan.shifts, year + 1, side="right"))]
        b, sd = (np.array([getattr(s, key)[regime] for s in stocks]) for key in ("b", "sd_recruit"))
        errors = np.sqrt(plan.rho) * rng.normal() + np.sqrt(1 - plan.rho) * rng.normal(size=len(f))
        recruits = plan.a * spawners / (1 + b * spawners) * np.exp(sd * errors)
        f = f * rng.lognormal(0, plan.sd_f, len(f))
    columns = {
        "catch": ["year", "stock", "thousand_tonnes"],
        "index": ["year", "stock", "index", "value"],
        "weight": ["year", "stock", "grams"],
        "truth": ["quantity", "group", "year", "value"],
    }
    return {name: pd.DataFrame(rows[name], columns=columns[name]) for name in rows}
