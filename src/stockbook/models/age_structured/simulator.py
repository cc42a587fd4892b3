"""Draw an age-structured stock, and its data, with a known truth."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from stockbook.advice.assumptions import AdoptedCurve
from stockbook.advice.equations import share_caught
from stockbook.inputs import Assumptions
from stockbook.inputs.settings import Amount, Number, Period, Positive, Share, Whole, Year
from stockbook.runtime.sentences import _
from stockbook.runtime.words import rounded

from .advice import Ages
from .assumptions import Ages as AgeRange

COLUMNS = {
    "catch": ["year", "age", "number"],
    "index": ["year", "index", "age", "value"],
    "truth": ["quantity", "group", "year", "value"],
}


class SimulatedIndex(Assumptions):
    """An index of numbers at each of some ages, or of their biomass together."""

    q: Positive
    sd: Amount
    ages: AgeRange
    tracks: Literal["number", "biomass"] = "number"
    time: Share = 0.0


class Simulation(Assumptions):
    """What simulation.yml says. Numbers are thousands, weights are kg, and lists run over ages."""

    seed: Whole
    years: Period
    first_age: Whole
    m: Positive
    weight: Annotated[list[Positive], Field(min_length=2)]
    maturity: list[Share]
    selectivity: list[Positive]
    f: Annotated[dict[Year, Positive], Field(min_length=1)]
    """At a selectivity of one, in some years. Those between are interpolated."""
    sd_f: Amount
    """Of the steps of the random walks by which each age's log F strays from that."""
    rho_f: Annotated[Number, Field(ge=0, le=1)]
    """The correlation of those steps between any two ages."""
    curve: AdoptedCurve
    first_recruits: Positive
    sd_survival: Amount
    sd_catch: Amount
    indices: dict[str, SimulatedIndex]

    @model_validator(mode="after")
    def _ages_agree(self) -> Self:
        if not len(self.weight) == len(self.maturity) == len(self.selectivity):
            raise ValueError(_("needs as many values of maturity and selectivity as of weight"))
        return self


def _true_f(plan: Simulation, years: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Years by ages. The two oldest ages stray together, as both methods assume."""
    count = len(plan.selectivity)
    shared, own = rng.normal(size=(len(years), 1)), rng.normal(size=(len(years), count))
    own[:, -1] = own[:, -2]
    steps = plan.sd_f * (np.sqrt(plan.rho_f) * shared + np.sqrt(1 - plan.rho_f) * own)
    level = np.interp(years, sorted(plan.f), [plan.f[year] for year in sorted(plan.f)])
    return level[:, None] * plan.selectivity * np.exp(steps.cumsum(axis=0))


def _index_rows(
    plan: Simulation, year: int, stock: Ages, number: np.ndarray, rng: np.random.Generator
) -> list[tuple]:
    ages, rows = plan.first_age + np.arange(len(number)), []
    for name, index in plan.indices.items():
        seen = (ages >= index.ages[0]) & (ages <= index.ages[1])
        alive = (number * np.exp(-index.time * (stock.f + stock.m)))[seen]
        by_age: dict[int | None, float] = dict(zip(ages[seen].tolist(), alive, strict=True))
        if index.tracks == "biomass":
            by_age = {None: alive @ stock.weight[seen]}
        for age, abundance in by_age.items():
            rows.append(
                (year, name, age, rounded(index.q * abundance * rng.lognormal(0, index.sd)))
            )
    return rows


def simulate(plan: Simulation, years_ahead: int = 0) -> Mapping[str, pd.DataFrame]:
    """The stock starts in its steady state at the first year's F, and is fished all year round.

    It goes on for `years_ahead` more at its true current F, the mean of the last three years.
    """
    rng, years = np.random.default_rng(plan.seed), np.arange(plan.years[0], plan.years[1] + 1)
    ages, curve = plan.first_age + np.arange(len(plan.weight)), plan.curve.curve()
    f, weight, none = _true_f(plan, years, rng), np.array(plan.weight), np.zeros(len(ages))
    f = np.vstack([f, np.tile(f[-3:].mean(axis=0), (years_ahead, 1))])
    years = years[0] + np.arange(len(f))
    stock = Ages(
        f[0], none + plan.m, weight, weight, np.array(plan.maturity), none, none, "baranov"
    )
    number = plan.first_recruits * stock.equilibrium(1.0)[:, 0]
    rows: dict[str, list[tuple]] = {table: [] for table in COLUMNS}
    ssb: list[float] = []
    residual = 0.0
    for row, year in enumerate(years.tolist()):
        stock = replace(stock, f=f[row])
        if row:
            number[1:] *= rng.lognormal(0, plan.sd_survival, len(ages) - 1)
            parents = stock.spawners(number[:, None], 1.0).item()
            if plan.first_age:
                parents = ssb[max(row - plan.first_age, 0)]
            residual = curve.rho * residual + rng.normal(0, curve.sd)
            number[0] = curve(parents) * np.exp(residual - curve.stationary_sd**2 / 2)
        season = stock.fish(number[:, None], 1.0)
        ssb.append(season.spawners.item())
        caught = number * share_caught(stock.f, stock.m, "baranov")
        reported = caught * rng.lognormal(0, plan.sd_catch, len(ages))
        rows["catch"] += [(year, age, rounded(n)) for age, n in zip(ages, reported, strict=True)]
        rows["index"] += _index_rows(plan, year, stock, number, rng)
        truth = {
            "ssb": ssb[-1],
            "biomass": season.biomass.item(),
            "recruits": number[0],
            "fbar": stock.f.mean(),
        }
        rows["truth"] += [(name, "total", year, rounded(value)) for name, value in truth.items()]
        number = season.following[:, 0]
    tables = {
        name: pd.DataFrame(rows[name], columns=COLUMNS[name]) for name in COLUMNS if rows[name]
    }
    return tables | {
        "weight": pd.DataFrame({"age": ages, "weight": plan.weight}),
        "maturity": pd.DataFrame({"age": ages, "proportion": plan.maturity}),
    }
