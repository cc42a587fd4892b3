"""How often each model's default intervals hold the truth of simulated stocks.

    .venv/bin/python tests/interval_coverage.py [STOCKS] [MODEL ...]

It prints the table of docs/validation.md. Each cell has the share of intervals that hold the truth,
and their median width, as the upper end over the lower.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import jax
import numpy as np
import pandas as pd
import yaml

import stockbook
from stockbook.advice.forecast import ABC_AFTER, with_fit_error
from stockbook.inference.state_space import by_year, unpack
from stockbook.models.age_structured import advice as by_age
from stockbook.models.age_structured import simulator as ages
from stockbook.models.jasam import advice as crab
from stockbook.models.production import advice as production
from stockbook.models.samuika import advice as squid
from stockbook.models.samuika import simulator as squids
from stockbook.runtime.process import start

DATA = Path(__file__).parents[1] / "data"
LAST, EARLY = 2024, 16
"""The early year is so many before the last."""
FIRST_SEED = 5000
"""The methods were chosen on stocks with other seeds."""
QUICK = {"forecast_runs": 1000}

AGES = {
    "short-lived": {
        "years": [2003, LAST],
        "first_age": 0,
        "m": 0.7,
        "weight": [0.02, 0.05, 0.08, 0.1],
        "maturity": [0, 0.6, 1, 1],
        "selectivity": [0.4, 0.9, 1, 1],
        "f": {2003: 0.5, 2014: 1.0, LAST: 0.9},
        "sd_f": 0.08,
        "curve": {"form": "beverton-holt", "a": 250, "b": 2000, "sd": 0.5, "rho": 0.3},
        "first_recruits": 400_000,
        "sd_survival": 0.05,
        "sd_catch": 0.2,
        "indices": {
            "young": {"q": 1e-4, "sd": 0.3, "ages": [0, 1]},
            "cpue": {"q": 0.01, "sd": 0.2, "ages": [1, 3], "tracks": "biomass", "time": 0.5},
        },
    },
    "medium": {
        "years": [1999, LAST],
        "first_age": 0,
        "m": 0.35,
        "weight": [0.1, 0.25, 0.42, 0.58, 0.7, 0.8, 0.9],
        "maturity": [0, 0.1, 0.6, 1, 1, 1, 1],
        "selectivity": [0.15, 0.5, 0.9, 1, 1, 1, 1],
        "f": {1999: 0.2, 2015: 0.6, LAST: 0.45},
        "sd_f": 0.05,
        "curve": {"form": "hockey-stick", "a": 5, "b": 10_000, "sd": 0.45},
        "first_recruits": 50_000,
        "sd_survival": 0.0,
        "sd_catch": 0.1,
        "indices": {
            "young": {"q": 0.001, "sd": 0.25, "ages": [0, 0]},
            "cpue": {"q": 0.01, "sd": 0.25, "ages": [2, 6], "tracks": "biomass"},
        },
    },
    "long-lived": {
        "years": [1985, LAST],
        "first_age": 1,
        "m": 0.18,
        "weight": [0.2, 0.6, 1.2, 1.9, 2.6, 3.3, 3.9, 4.4, 4.8, 5.4],
        "maturity": [0, 0, 0.2, 0.5, 0.8, 1, 1, 1, 1, 1],
        "selectivity": [0.1, 0.35, 0.7, 0.9, 1, 1, 1, 1, 1, 1],
        "f": {1985: 0.12, 2005: 0.4, 2015: 0.25, LAST: 0.3},
        "sd_f": 0.05,
        "curve": {"form": "ricker", "a": 0.9, "b": 50_000, "sd": 0.4},
        "first_recruits": 12_000,
        "sd_survival": 0.05,
        "sd_catch": 0.15,
        "indices": {"survey": {"q": 0.002, "sd": 0.35, "ages": [1, 6], "time": 0.25}},
    },
}
PRODUCTION = {
    "fast, fished down": {"r": 0.9, "n": 2, "years": 25, "f": [0.3, 1.2, 1.5], "sd": (0.15, 0.25)},
    "medium, recovering": {"r": 0.4, "n": 2, "years": 35, "f": [0.3, 1.7, 0.7], "sd": (0.06, 0.15)},
    "medium, declining": {"r": 0.4, "n": 2, "years": 35, "f": [0.25, 0.9, 1.5], "sd": (0.06, 0.12)},
    "slow, skewed": {"r": 0.15, "n": 1.4, "years": 50, "f": [0.3, 2.0, 1.0], "sd": (0.05, 0.2)},
}
"""`f` is over Fmsy, at the start, middle and end. `sd` is of the process, then of the index."""


def fitted(tables, model, year, keys):
    """Write a stock as a user would, and fit it."""
    with tempfile.TemporaryDirectory() as folder:
        for name, table in tables.items():
            rows = table[table["year"] <= year] if "year" in table else table
            rows.to_csv(Path(folder, f"{name}.csv"), index=False)
        settings = {"name": "Study", "model": model, "years": [year], "assumptions": keys | QUICK}
        Path(folder, "stock.yml").write_text(yaml.safe_dump(settings))
        return stockbook.load(folder).fit()


def judged(series, truth, outlooks=()):
    """Rows of `lower`, `estimate`, `upper` and `truth`. `outlooks` are a forecast's two."""
    last = series.index[-1]
    rows = {"last": series.loc[last], "early": series.loc[last - EARLY]}
    if outlooks:
        forecast = with_fit_error(*(one.summary(one.at_current_f()) for one in outlooks))
        names = {"size": "estimate", "size_lower": "lower", "size_upper": "upper"}
        rows["abc"] = forecast.rename(columns=names).loc[last + ABC_AFTER]
    return [
        {"when": when, "truth": truth[row.name], **row[["lower", "estimate", "upper"]]}
        for when, row in rows.items()
    ]


def stock_by_age(keys, life, seed):
    plan = ages.Simulation(seed=seed, rho_f=0.7, **AGES[life])
    tables = dict(ages.simulate(plan, years_ahead=ABC_AFTER))
    truth = tables.pop("truth").query("quantity == 'ssb'").set_index("year")["value"]
    indices = {
        name: one.model_dump(mode="json", include={"tracks", "ages", "time"})
        for name, one in plan.indices.items()
    }
    keys = keys | {"m": plan.m, "number_unit": 1000, "indices": indices}
    fit = fitted(tables, "age-structured", LAST, keys | {"msy_statistic": "deterministic"})
    if fit.status == "failed":
        return {}
    adviser = by_age.adviser_of(fit)
    return {"SSB": judged(fit.series("ssb"), truth, (adviser.from_estimates, adviser.from_draws))}


def production_stock(life, seed):
    """The stock is stepped by the month, and shares no code with the model."""
    rng, (r, n, count, course, (sd_process, sd_index)) = (
        np.random.default_rng(seed),
        PRODUCTION[life].values(),
    )
    k, years = 50_000, np.arange(LAST + 1 - count, LAST + 1 + ABC_AFTER)
    f = np.interp(range(count), np.linspace(0, count - 1, 3), course) * r / n
    f *= np.exp(rng.normal(0, 0.07, count).cumsum())
    f = np.append(f, [f[-3:].mean()] * ABC_AFTER)
    now, biomass, catch = 0.85 * k, np.zeros(len(years)), np.zeros(len(years))
    for year, month in np.ndindex(len(years), 12):
        biomass[year] = biomass[year] if month else now
        catch[year] += f[year] * now / 12
        rate = r / (n - 1) * (1 - (now / k) ** (n - 1)) - f[year] - sd_process**2 / 2
        now *= np.exp(rate / 12 + rng.normal(0, sd_process / np.sqrt(12)))
    tables = {
        "catch": pd.DataFrame(
            {"year": years, "tonnes": catch * rng.lognormal(0, 0.08, len(years))}
        ),
        "index": pd.DataFrame({"year": years, "value": rng.lognormal(np.log(biomass), sd_index)}),
    }
    fit = fitted(tables, "production", LAST, {"advice_rule": "model"})
    if fit.status == "failed":
        return {}
    # Bmsy under process error, by Bordet and Rivest (2014).
    fmsy = r / n
    bmsy = k * n ** (1 / (1 - n))
    bmsy *= 1 - (1 + fmsy * (n - 2) / 2) * sd_process**2 / (fmsy * (2 - fmsy) ** 2)
    truth, outlooks = (
        pd.Series(biomass, years),
        (production.outlook(fit, drawn=on) for on in (0, 1)),
    )
    with np.errstate(over="ignore"):
        return {
            "biomass": judged(fit.series("biomass"), truth, list(outlooks)),
            "B / Bmsy": judged(fit.series("b_over_bmsy"), truth / bmsy),
        }


def squid_stock(life, seed):
    """The example's plan, which has the real stocks' estimates, and then two years at current F."""
    written = yaml.safe_load((DATA / "flying-squid-simulated/simulation.yml").read_text("utf-8"))
    plan = squids.Simulation(**written | {"seed": seed})
    tables, last = dict(squids.simulate(plan)), plan.years[1]
    true = tables.pop("truth").pivot(index="year", columns=["quantity", "group"], values="value")
    spawners, f = true["spawners"].copy(), true["f"].tail(3).mean().to_numpy()
    rng = np.random.default_rng([seed, 1])
    for year in last + 1 + np.arange(ABC_AFTER):
        recruits = squids._next_recruits(plan, year, spawners.loc[year - 1].to_numpy(), rng)
        spawners.loc[year] = recruits * np.exp(-f - plan.m)
    fit = fitted(tables, "samuika", last, {"shifts": list(plan.shifts)})
    if fit.status == "failed" or not fit.has_scale:
        return {}
    [adviser] = [one for one in squid.advisers_of(fit) if one.name == life]
    outlooks = adviser.from_estimates, adviser.from_draws
    return {"spawners": judged(fit.series("spawners", life), spawners[life], outlooks)}


@partial(jax.jit, static_argnums=0)
def crab_year(model, year, state, effects):
    named = unpack(model.effect_shapes, effects)
    return model.step(year, state, named)[0], model.derive(year, state, named)


def crab_stock(life, seed):
    """The fit of 2020, with its own M, and with all other random walks and errors drawn anew. It is
    assessed in 2018, and the last two years have current F and M, as a forecast assumes."""
    stock, rng = stockbook.load(DATA / "snow-crab"), np.random.default_rng(seed)
    real, earlier = (stock.fit(year, **QUICK) for year in (2020, 2018))
    problem, optimum, years = real.setup.problem, real.solution.optimum, real.setup.years
    model, data, theta = problem.model, problem.data, problem.parameters.theta(optimum.x)
    every_year = jax.device_get(by_year(model.yearly_coefficients(theta, data), data))
    state = model.initial(unpack(model.parameter_shapes, theta))
    effects, derived = np.array(optimum.mode.effects), []
    places = unpack(model.effect_shapes, np.arange(effects.shape[1]))
    rates = np.r_[places["log_f"], places["log_m"]]
    for row in range(len(years)):
        year = data.with_constants({name: values[row] for name, values in every_year.items()})
        walks = year["steps"] > 0
        walks[places["log_m"]] = False  # a second-order walk would soon leave all real values
        mean = np.pad(state["heading"], (0, 3)) + year["drift"]
        steps = np.linalg.solve(year["whiten"][np.ix_(walks, walks)], rng.normal(size=walks.sum()))
        effects[row, walks] = mean[walks] + steps
        if years[row] > earlier.year:
            current = np.isin(years, earlier.year - np.arange(3))
            effects[row, rates] = np.log(np.exp(effects[current][:, rates]).mean(axis=0))
        state, found = crab_year(model, year, state, effects[row])
        derived.append(found)
    variances, weights, _correlation = real.solution.noise
    expected = np.array([one["expected"] for one in derived])
    part = rng.choice(weights.shape[1], (*expected.shape, 1), p=weights[0])
    observed = rng.normal(expected, np.sqrt(np.take_along_axis(variances, part, 2)[..., 0]))
    fit = earlier.of(earlier.setup.with_yearly(observed=np.where(earlier.setup.used, observed, 0)))
    if fit.status == "failed":
        return {}
    adviser, truth = crab.adviser_of(fit), pd.Series([one["ssb"].item() for one in derived], years)
    return {"SSB": judged(fit.series("ssb"), truth, (adviser.from_estimates, adviser.from_draws))}


MODELS = {
    "VPA": (partial(stock_by_age, {}), AGES),
    "ridge": (partial(stock_by_age, {"terminal_f": "free", "ridge": 0.5}), AGES),
    "SAM": (partial(stock_by_age, {"method": "sam"}), AGES),
    "production": (production_stock, PRODUCTION),
    "crab": (crab_stock, ["snow crab"]),
    "squid": (squid_stock, ["autumn", "winter"]),
}


def intervals(model, life, count):
    """A row for each quantity and time of each stock whose fit did not fail."""
    found = [MODELS[model][0](life, seed) for seed in range(FIRST_SEED, FIRST_SEED + count)]
    rows = pd.DataFrame(
        {"quantity": name, **row} for one in found for name, its in one.items() for row in its
    )
    held = rows["truth"].between(rows["lower"], rows["upper"])
    return rows.assign(held=held, width=rows["upper"] / rows["lower"])


if __name__ == "__main__":
    start()
    print("| Model | Life | Of | Fits | Last year | Early year | ABC's year |\n" + "|---" * 7 + "|")
    for model in sys.argv[2:] or MODELS:
        for life in MODELS[model][1]:
            found = intervals(model, life, int([*sys.argv, 200][1]))
            assert found["estimate"].between(found["lower"], found["upper"]).all()
            for quantity, rows in found.groupby("quantity", sort=False):
                cells = [
                    f"{one['held'].mean():.1%}, {one['width'].median():.2f}" if len(one) else ""
                    for one in (rows[rows["when"] == when] for when in ("last", "early", "abc"))
                ]
                fits = (rows["when"] == "last").sum()
                print("|", " | ".join([model, life, quantity, str(fits), *cells]), "|", flush=True)
