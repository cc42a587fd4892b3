"""Seasons with a known truth, as in Supplement A of Hanyu's paper.

Abundance is in oku (10^8 fish). The saved study depends on the order of the random draws.
"""

from datetime import date, timedelta
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from stockbook.inputs import Assumptions
from stockbook.inputs.folder import Tables
from stockbook.inputs.settings import Whole, Year

from .assumptions import LengthWeight
from .processes import LN9, bucket_sd
from .schools import school_composition
from .season import CLASSES, LENGTHS, OKU_PER_KG_AT_1G, class_weights

# Table A1.
BUCKET_KG = {"Mie": 30.0, "Aichi": 18.0}
LENGTH_WEIGHT = LengthWeight(intercept=-14.3, slope=3.46, sd=0.08)
INITIAL, CLOSING = 211.0, 2.2  # oku
FEW_RECRUITS = (0.018, 0.002, 0.073, 0.868, 0.038, 0.001)
MANY_RECRUITS = (0.699, 0.069, 0.158, 0.067, 0.007, 0.0)
STEADY, VARYING = 0.0, 0.856  # σ_η
LONG, SHORT = -7.19, -6.08  # η0: the lower efficiency gives the longer season
OMEGA = 2 + 4.1 * np.array([0.48, -1.04, -1.36, -0.51, -0.19, 0.03, 0.28, 0.65, 1.01, 0.56, 0])
SD_TAU, SD_ZETA = 3.76, 1.23
LENGTH_50, LENGTH_RANGE = 25.2, 2.81  # mm
FISHED_SHARE = 0.47  # of days
SAMPLED_SHARE = 0.2  # of Mie's vessels
FISH_IN_SAMPLE = 100
LOWEST_KG_PER_VESSEL = 30
MOST_DAYS = 150

_KG = np.array(list(BUCKET_KG.values()))
_GRAMS = class_weights(LENGTH_WEIGHT.intercept, LENGTH_WEIGHT.slope)
_SELECTED = expit(LN9 * (LENGTHS - LENGTH_50) / LENGTH_RANGE)  # equation 37


class Scenario(NamedTuple):
    """What differs between the paper's eight kinds of season."""

    composition: tuple[float, ...]
    """φ: the initial shares of the shortest length classes."""
    sd_eta: float
    """σ_η: the SD of log gear efficiency."""
    eta0: float
    """η0: the log of the usual gear efficiency, per vessel and day."""


SCENARIOS = {
    "i": Scenario(FEW_RECRUITS, STEADY, LONG),
    "ii": Scenario(FEW_RECRUITS, STEADY, SHORT),
    "iii": Scenario(FEW_RECRUITS, VARYING, LONG),
    "iv": Scenario(FEW_RECRUITS, VARYING, SHORT),
    "v": Scenario(MANY_RECRUITS, STEADY, LONG),
    "vi": Scenario(MANY_RECRUITS, STEADY, SHORT),
    "vii": Scenario(MANY_RECRUITS, VARYING, LONG),
    "viii": Scenario(MANY_RECRUITS, VARYING, SHORT),
}


class Simulated(NamedTuple):
    """One season's tables, and the truth behind them."""

    catch: pd.DataFrame
    lengths: pd.DataFrame
    truth: dict[str, float]
    left: list[float]
    """Oku after each fished day."""


class _Sample(NamedTuple):
    counts: np.ndarray
    """Fish by length class."""
    mean_weight: float
    """Grams."""


class _FishedDay(NamedTuple):
    vessels: np.ndarray
    """By fleet."""
    buckets: np.ndarray
    """By fleet."""
    caught: np.ndarray
    """Oku by length class."""
    samples: list[_Sample]


def _draw_vessels(day: int, rng: np.random.Generator) -> np.ndarray:
    """Of Mie and of Aichi. Fewer go out as the season goes on."""
    mie = 80 - 0.45 * (day + 1)
    return rng.poisson([mie, mie / 0.55]).clip(min=1)


def _draw_buckets(
    caught: np.ndarray, mortality: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Equation 72 and equation 75: each fleet's buckets, given its fishing mortality."""
    expected = caught @ _GRAMS * mortality / mortality.sum() / OKU_PER_KG_AT_1G / _KG
    sd = bucket_sd(expected, caught @ _GRAMS / caught.sum(), _KG, LENGTH_WEIGHT.sd)
    return rng.normal(expected, sd).round(1).clip(min=0.1)


def _draw_sample(caught: np.ndarray, rng: np.random.Generator) -> _Sample:
    """One school's lengths (equation 60), and their mean weight (equation 64)."""
    effects = np.append(0, SD_ZETA * rng.standard_normal(CLASSES - 1))
    counts = rng.multinomial(FISH_IN_SAMPLE, school_composition(np.log(caught + 1e-300), effects))
    grams = counts @ _GRAMS / FISH_IN_SAMPLE * rng.lognormal(0, LENGTH_WEIGHT.sd)
    return _Sample(counts, round(grams, 4))


def _fish(
    numbers: np.ndarray, day: int, scenario: Scenario, rng: np.random.Generator
) -> _FishedDay:
    """One day's fishing (equation 27 and equation 28), and what is recorded of it."""
    vessels = _draw_vessels(day, rng)
    mortality = vessels * np.exp(scenario.eta0 + scenario.sd_eta * rng.standard_normal(2))
    caught = -np.expm1(-mortality.sum()) * _SELECTED * numbers
    buckets = _draw_buckets(caught, mortality, rng)
    sampled_vessels = rng.binomial(vessels[0], SAMPLED_SHARE)
    samples = [_draw_sample(caught, rng) for _vessel in range(sampled_vessels)]
    return _FishedDay(vessels, buckets, caught, samples)


def _closes(left: np.ndarray, fished: _FishedDay) -> bool:
    """The season ends when the stock or the catch rate is too low."""
    kg_per_vessel = fished.buckets @ _KG / fished.vessels.sum()
    return bool(left.sum() < CLOSING or kg_per_vessel < LOWEST_KG_PER_VESSEL)


def _grow(numbers: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One day's growth (equation 45), with that day's τ in the first class."""
    logit_of_staying = np.append(OMEGA, np.inf)
    logit_of_staying[0] += SD_TAU * rng.standard_normal()
    leaving = numbers * expit(-logit_of_staying)
    return numbers - leaving + np.append(0, leaving[:-1])


def _catch_table(days: dict[date, _FishedDay]) -> pd.DataFrame:
    rows = []
    for today, fished in days.items():
        weights = [sample.mean_weight for sample in fished.samples]
        mean_weight = round(np.mean(weights), 4) if weights else np.nan
        for fleet, vessels, buckets in zip(BUCKET_KG, fished.vessels, fished.buckets, strict=True):
            rows.append((today, fleet, vessels, buckets, mean_weight))
    return pd.DataFrame(rows, columns=["date", "fleet", "effort", "catch", "mean_weight"])


def _length_table(days: dict[date, _FishedDay]) -> pd.DataFrame:
    rows = []
    for today, fished in days.items():
        for number, sample in enumerate(fished.samples, start=1):
            for length, count in zip(LENGTHS, sample.counts, strict=True):
                if count:
                    rows.append((today, str(number), length, count, sample.mean_weight))
    return pd.DataFrame(rows, columns=["date", "sample", "length", "count", "mean_weight"])


def simulate_season(scenario: Scenario, rng: np.random.Generator, opening: date) -> Simulated:
    """Fish from the day of `opening` until the season closes."""
    numbers = INITIAL * np.pad(scenario.composition, (0, CLASSES - len(scenario.composition)))
    first_non_target = numbers @ (1 - _SELECTED)
    days, left = {}, []
    for day in range(MOST_DAYS):
        recruited = first_non_target - numbers @ (1 - _SELECTED)
        if day == 0 or rng.random() < FISHED_SHARE:
            fished = _fish(numbers, day, scenario, rng)
            days[opening + timedelta(day)] = fished
            numbers = numbers - fished.caught
            left.append(numbers.sum())
            if _closes(numbers, fished):
                break
        numbers = _grow(numbers, rng)
    truth = {
        "initial_abundance": INITIAL,
        "final_abundance": numbers.sum(),
        "exploitation_rate": 1 - numbers.sum() / INITIAL,
        "recruitment_rate": recruited / INITIAL,
    }
    return Simulated(_catch_table(days), _length_table(days), truth, left)


class Simulation(Assumptions):
    """What simulation.yml says."""

    seed: Whole
    """With its year, this decides each season's random draws."""
    seasons: dict[Year, Literal["i", "ii", "iii", "iv", "v", "vi", "vii", "viii"]]
    """The scenario of each year."""


def simulate(plan: Simulation) -> Tables:
    """The catch, the lengths and the truth of every season in the plan."""
    seasons, truth = [], []
    for year, scenario in plan.seasons.items():
        rng = np.random.default_rng([plan.seed, year])
        season = simulate_season(SCENARIOS[scenario], rng, date(year, 3, 6))
        seasons.append(season)
        truth += [(quantity, "total", year, value) for quantity, value in season.truth.items()]
    return {
        "catch": pd.concat([season.catch for season in seasons]),
        "lengths": pd.concat([season.lengths for season in seasons]),
        "truth": pd.DataFrame(truth, columns=["quantity", "group", "year", "value"]),
    }
