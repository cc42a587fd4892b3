"""Seasons with a known truth, as in the paper's Supplement A."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit, softmax

from stockbook.inputs import Assumptions
from stockbook.inputs.settings import Whole, Year

from .assumptions import LengthWeight
from .data import LENGTHS
from .integrated import LN9, bucket_sd
from .weights import OKU_PER_KG_AT_1G, class_weights

# Table A1.
BUCKET_KG = {"Mie": 30.0, "Aichi": 18.0}
LENGTH_WEIGHT = LengthWeight(intercept=-14.3, slope=3.46, sd=0.08)
INITIAL, CLOSING = 211.0, 2.2
FEW_RECRUITS = (0.018, 0.002, 0.073, 0.868, 0.038, 0.001)
MANY_RECRUITS = (0.699, 0.069, 0.158, 0.067, 0.007, 0.0)
OMEGA = 2 + 4.1 * np.array([0.48, -1.04, -1.36, -0.51, -0.19, 0.03, 0.28, 0.65, 1.01, 0.56, 0])
SD_TAU, SD_ZETA, LENGTH_50, LENGTH_RANGE = 3.76, 1.23, 25.2, 2.81
FISHED_SHARE, SAMPLED_SHARE, LOWEST_KG_PER_VESSEL = 0.47, 0.2, 30


class Scenario(NamedTuple):
    composition: tuple[float, ...]
    sd_eta: float
    eta0: float
    """The lower efficiency gives the longer season, which is the larger sample."""


_NUMERALS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii")
SCENARIOS = {
    name: Scenario(
        (FEW_RECRUITS, MANY_RECRUITS)[i // 4], (0, 0.856)[i // 2 % 2], (-7.19, -6.08)[i % 2]
    )
    for i, name in enumerate(_NUMERALS)
}


class Simulated(NamedTuple):
    catch: pd.DataFrame
    lengths: pd.DataFrame
    truth: dict[str, float]


def simulate_season(scenario: Scenario, rng: np.random.Generator, opening: date) -> Simulated:
    numbers = INITIAL * np.pad(scenario.composition, (0, 6))
    selected = expit(LN9 * (LENGTHS - LENGTH_50) / LENGTH_RANGE)
    weight = class_weights(LENGTH_WEIGHT.intercept, LENGTH_WEIGHT.slope)
    kg, waiting = np.array(list(BUCKET_KG.values())), numbers @ (1 - selected)
    catches: list[tuple[Any, ...]] = []
    lengths: list[tuple[Any, ...]] = []
    for day in range(150):
        today, closed, recruited = (
            opening + timedelta(day),
            False,
            waiting - numbers @ (1 - selected),
        )
        if day == 0 or rng.random() < FISHED_SHARE:
            vessels = rng.poisson((80 - 0.45 * (day + 1)) / np.array([1, 0.55])).clip(min=1)
            f = vessels * np.exp(scenario.eta0 + scenario.sd_eta * rng.standard_normal(2))
            caught = -np.expm1(-f.sum()) * selected * numbers
            expected = caught @ weight * f / f.sum() / OKU_PER_KG_AT_1G / kg
            sd = bucket_sd(expected, caught @ weight / caught.sum(), kg, LENGTH_WEIGHT.sd)
            buckets, weights = rng.normal(expected, sd).round(1).clip(min=0.1), []
            for _ in range(rng.binomial(vessels[0], SAMPLED_SHARE)):
                school = np.r_[0, SD_ZETA * rng.standard_normal(11)]
                counts = rng.multinomial(100, softmax(np.log(caught + 1e-300) + school))
                weights.append(round(counts @ weight / 100 * rng.lognormal(0, LENGTH_WEIGHT.sd), 4))
                found = zip(LENGTHS[counts > 0], counts[counts > 0], strict=True)
                lengths += [(today, str(len(weights)), mm, n, weights[-1]) for mm, n in found]
            mean = round(np.mean(weights), 4) if weights else np.nan
            catches += [
                (today, *row, mean) for row in zip(BUCKET_KG, vessels, buckets, strict=True)
            ]
            numbers = numbers - caught
            closed = numbers.sum() < CLOSING or buckets @ kg / vessels.sum() < LOWEST_KG_PER_VESSEL
        if closed:
            break
        stay = np.r_[OMEGA[0] + SD_TAU * rng.standard_normal(), OMEGA[1:], np.inf]
        leaving = numbers * expit(-stay)
        numbers = numbers - leaving + np.r_[0, leaving[:-1]]
    return Simulated(
        pd.DataFrame(catches, columns=["date", "fleet", "effort", "catch", "mean_weight"]),
        pd.DataFrame(lengths, columns=["date", "sample", "length", "count", "mean_weight"]),
        {
            "initial_abundance": INITIAL,
            "final_abundance": numbers.sum(),
            "exploitation_rate": 1 - numbers.sum() / INITIAL,
            "recruitment_rate": recruited / INITIAL,
        },
    )


class Simulation(Assumptions):
    """What simulation.yml says: the scenario of each season."""

    seed: Whole
    seasons: dict[Year, Literal["i", "ii", "iii", "iv", "v", "vi", "vii", "viii"]]


def simulate(plan: Simulation) -> Mapping[str, pd.DataFrame]:
    seasons = {
        year: simulate_season(
            SCENARIOS[name], np.random.default_rng([plan.seed, year]), date(year, 3, 6)
        )
        for year, name in plan.seasons.items()
    }
    truth = [(q, "total", y, value) for y, one in seasons.items() for q, value in one.truth.items()]
    return {
        "catch": pd.concat([season.catch for season in seasons.values()]),
        "lengths": pd.concat([season.lengths for season in seasons.values()]),
        "truth": pd.DataFrame(truth, columns=["quantity", "group", "year", "value"]),
    }
