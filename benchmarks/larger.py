"""Simulated stocks at a multiple of the usual size. Each function returns the fit to time."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml
from scipy.signal import lfilter
from scipy.special import expit

import stockbook
from stockbook.models.depletion.data import arrange
from stockbook.models.depletion.estimate import Effort, estimate
from stockbook.models.jasam import classes
from stockbook.models.jasam import model as equations
from stockbook.stocks.vintages import read_inputs

ROOT = Path(__file__).parents[1]


def _stock(folder: Path, model: str, year: int, **assumptions: Any) -> stockbook.Stock:
    settings = {"name": "Larger", "model": model, "years": [year], "data": "simulated"}
    (folder / "stock.yml").write_text(yaml.safe_dump(settings | {"assumptions": assumptions}))
    return stockbook.load(folder)


def squid(folder: Path, times: int) -> Callable[[], Any]:
    plan = yaml.safe_load((ROOT / "data/flying-squid-simulated/simulation.yml").read_text())
    # Smaller steps, or F would walk far enough in 400 years to wipe the stocks out.
    plan |= {"years": [1979, 1978 + 40 * times], "sd_f": 0.04}
    (folder / "simulation.yml").write_text(yaml.safe_dump(plan))
    stock = _stock(
        folder, "samuika", plan["years"][1], fixed={"a": plan["a"], "sd_f": plan["sd_f"]}
    )
    stock.simulate()
    return stock.fit


def crab(folder: Path, times: int) -> Callable[[], Any]:
    rng, years = np.random.default_rng(1), np.arange(1997, 1997 + 24 * times)
    size = pd.read_csv(ROOT / "data/snow-crab/size.csv").query("year == 2020")
    width, weight = size["width"].to_numpy(), size["weight"].to_numpy()
    wander = lfilter([0.3], [1, -0.9], rng.normal(size=(len(years), 6)), axis=0)
    number, rows = 3000 * np.exp(-0.6 * (classes.INSTAR - 8)), []
    for year, (recruits, molting, shared, *own) in zip(years, wander, strict=True):
        m, number = 0.35 * np.exp(0.4 * np.sin(year / 4)), number * ~classes.RECRUIT
        number = number + classes.RECRUIT * 3000 * np.exp(recruits)
        f = classes.GROUP_OF @ (0.15 * np.exp(shared + np.array(own)))
        gamma = rng.multivariate_normal(equations.EFFICIENCY_MEAN, equations.EFFICIENCY_COVARIANCE)
        seen = number * np.exp(equations.log_catch_efficiency(gamma, width))
        seen = np.asarray(seen) * rng.lognormal(0, 0.4 + 0.4 * rng.random(17))
        tonnes = number * weight / 1000 * np.exp(-m / 6) * -np.expm1(-f) * rng.lognormal(0, 0.3, 17)
        columns = {"number": seen, "tonnes": tonnes, "width": width, "weight": weight}
        rows.append(pd.DataFrame({"year": year, "class": classes.NAMES, **columns}))
        terminal = expit(-10.5 + molting + 0.94 * classes.INSTAR)
        number = equations.molt(number * np.exp(-m - f), terminal, 0.45)
    for name in ("survey", "catch", "size"):
        pd.concat(rows).to_csv(folder / f"{name}.csv", index=False)
    return _stock(folder, "jasam", int(years[-1]), shock_year=None).fit


def production(folder: Path, times: int) -> Callable[[], Any]:
    """Fished down and let up again in every 23 years, with 16 steps to a year."""
    plan = yaml.safe_load((ROOT / "data/production-simulated/simulation.yml").read_text())
    last = 1901 + 23 * times
    turns = {year + lag: f for year in range(1902, last, 23) for lag, f in ((0, 0.06), (11, 0.36))}
    plan |= {"years": [1902, last], "f": turns, "sd_f": 0.02}
    (folder / "simulation.yml").write_text(yaml.safe_dump(plan))
    stock = _stock(folder, "production", last, steps_per_year=16)
    stock.simulate()
    return stock.fit


def _long_lived(folder: Path, **assumptions: Any) -> Callable[[], Any]:
    """100 years of 30 ages, with a survey of the first 20."""
    ages = np.arange(1, 31)
    plan = yaml.safe_load((ROOT / "data/age-structured-simulated/simulation.yml").read_text())
    plan |= {
        "years": [1925, 2024],
        "first_age": 1,
        "m": 0.1,
        "weight": (5 * (1 - np.exp(-0.15 * ages)) ** 3).tolist(),
        "maturity": expit(ages - 7).tolist(),
        "selectivity": expit(ages - 5).tolist(),
        "f": {1925: 0.05, 1980: 0.2, 2024: 0.1},
        "sd_f": 0.04,
        "indices": {"survey": {"q": 0.01, "sd": 0.3, "ages": [1, 20]}},
    }
    (folder / "simulation.yml").write_text(yaml.safe_dump(plan))
    stock = _stock(folder, "age-structured", 2024, m=0.1, number_unit=1000, **assumptions)
    stock.simulate()
    return stock.fit


def vpa(folder: Path, times: int) -> Callable[[], Any]:
    return _long_lived(folder, method="vpa")


def sam(folder: Path, times: int) -> Callable[[], Any]:
    return _long_lived(folder, method="sam")


def sand_lance(_: Path, times: int) -> Callable[[], Any]:
    """400 samples a time, drawn from the reference season's; one short chain of fixed length."""
    inputs = read_inputs(stockbook.load(ROOT / "tests/reference/sand-lance-season").path)
    season = arrange(inputs)
    rows = np.sort(np.random.default_rng(1).integers(len(season.counts), size=400 * times))
    samples = season.samples.iloc[rows].reset_index(drop=True)
    season = replace(season, samples=samples, counts=season.counts[rows])
    effort = Effort(100, 1, chains=1, warm_up_rounds=3, extensions=0)
    return lambda: estimate(season, inputs.assumptions.length_weight, "integrated", "bayes", effort)
