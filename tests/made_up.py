"""An assessment that no model made, for tests of the sections; and projections as arrays."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd

from stockbook.advice.assessment import Abc, Absent, Assessment, Forecast, Rates, TimeSeries
from stockbook.advice.projection import by_year_and_run
from stockbook.advice.rule import ReferencePoints

YEARS, FUTURE = pd.RangeIndex(2011, 2021, name="year"), pd.RangeIndex(2021, 2033, name="year")


def runs_of(years):
    """Each field of a projection, as years by runs."""
    names = ("spawners", "catch", "biomass", "multiplier", "fell_short")
    return SimpleNamespace(**{name: by_year_and_run(years, name) for name in names})


def series(label, unit, values):
    return TimeSeries.of(label, unit, pd.Series(values, YEARS[-len(values) :], float))


def scenario(size, catch, above):
    columns = {
        "size": size,
        "size_lower": 0.5 * size,
        "size_upper": 2.0 * size,
        "biomass": 4.0 * size,
    }
    columns |= {"catch": catch, "catch_lower": 0.0, "catch_upper": 2.0 * catch, "fell_short": 0.0}
    columns |= {"abc": catch, "abc_lower": 0.0, "abc_upper": 2.0 * catch}
    columns |= {"above_target": above, "above_limit": 1.0, "above_ban": 1.0, "size_in_run_1": size}
    columns |= {"relative_f": 0.7, "exploitation_rate": 0.1, "meets_management_target": 0.25}
    columns |= {"catch_change": 0.1 * catch, "ever_below_limit": 0.05}
    return pd.DataFrame(columns, FUTURE, dtype=float)


def made_up(**changes):
    """A stock of 600 t that is half way to its target, with an ABC of 120 t."""
    size = series("SSB", "t", np.linspace(1500, 600, 10))
    by_beta = {
        f"beta_{tenth / 10}": scenario(900, 15 * tenth, 1 - tenth / 12.5)
        for tenth in range(10, -1, -1)
    }
    rule = by_beta["beta_0.8"]
    forecast = Forecast(
        scenarios={
            "current_f": scenario(500, 170, 0.1),
            "no_fishing": scenario(2000, 0, 1),
            "rule": rule,
        }
        | by_beta,
        by_uncertainty={"recruitment": rule},
        uncertainty="recruitment",
        runs=1000,
        abc_year=2022,
        judged_year=2032,
        beta=0.8,
        rule=pd.DataFrame(
            {"size": [0, 1800.0], "f": [0, 0.8], "catch": [0, 300.0], "catch_at_fmsy": [0, 400.0]}
        ),
    )
    points = ReferencePoints(0.5, msy=250, target=1200, limit=400, ban=50, f=(0.2,))
    fields = {
        "year": 2020,
        "size": size,
        "pressure": series("Mean F", "per year", [0.4] * 10),
        "catch": series("Catch", "t", [200] * 9 + [180]),
        "points": points,
        "estimated_points": points,
        "forecast": forecast,
        "abc": Abc(2022, 120.0),
        "by_year": pd.DataFrame({"spawners": size.values / 1200, "f": 2.0, "spr": 0.2}),
        "rates": dict.fromkeys(["last", "current"], Rates({"Mean F": 0.4}, 0.2, 2.0))
        | {"msy": Rates({"Mean F": 0.2}, 0.4, 1.0)},
    }
    return Assessment(**fields | changes)


def without_points(reason):
    stock, none = made_up(), Absent(reason)
    constant = {
        name: stock.forecast.scenarios[name].drop(columns="above_target")
        for name in ("current_f", "no_fishing")
    }
    forecast = replace(stock.forecast, scenarios=constant, rule=None)
    rates = dict.fromkeys(["last", "current"], Rates({"Mean F": 0.4}, 0.2, np.nan))
    lacking = dict.fromkeys(["points", "estimated_points", "abc"], none)
    return made_up(forecast=forecast, rates=rates, by_year=np.nan * stock.by_year, **lacking)
