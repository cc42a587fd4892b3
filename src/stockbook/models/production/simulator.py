"""Draw a stock's biomass, catch and indices, with a known truth."""

from typing import Annotated

import jax.numpy as jnp
import numpy as np
import pandas as pd
from pydantic import Field

from stockbook.inputs import Assumptions
from stockbook.inputs.settings import Amount, Period, Positive, Whole, Year
from stockbook.runtime.words import rounded

from .model import growth, msy_points, shape_and_rate


class SimulatedIndex(Assumptions):
    """An index of the biomass at the start of the year."""

    q: Positive
    sd: Amount


class Simulation(Assumptions):
    """What simulation.yml says. A year is one step, and `msy` and `k` are tonnes."""

    seed: Whole
    years: Period
    msy: Positive
    k: Positive
    n: Positive
    first_depletion: Positive
    f: Annotated[dict[Year, Positive], Field(min_length=1)]
    """In some years. Those between are interpolated."""
    sd_f: Amount
    """Of the steps of the random walk by which log F strays from that."""
    sd_process: Positive
    sd_catch: Amount
    index: SimulatedIndex


def simulate(plan: Simulation) -> dict[str, pd.DataFrame]:
    """The tables `catch`, `index` and `truth`."""
    rng, years = np.random.default_rng(plan.seed), np.arange(plan.years[0], plan.years[1] + 1)
    walk, process, of_catch, of_index = rng.standard_normal((4, len(years)))
    log_m, log_k, log_n, log_sd = np.log([plan.msy, plan.k, plan.n, plan.sd_process])
    p, r = shape_and_rate(log_m, log_k, log_n)
    given = pd.Series(plan.f).sort_index()
    f = np.interp(years, given.index, given) * np.exp(plan.sd_f * walk.cumsum())
    x = [np.log(plan.first_depletion)]  # ln(B / K)
    for fished, error in zip(f[:-1], plan.sd_process * process, strict=False):
        x.append(x[-1] + growth(x[-1], r, p) - fished - plan.sd_process**2 / 2 + error)
    biomass = plan.k * np.exp(x)
    points = msy_points(
        {
            "p": p,
            "log_m": log_m,
            "log_k": log_k,
            "log_sd_process": log_sd,
            "corrects": jnp.array(True),
        }
    )[0]
    bmsy, fmsy, _msy = np.asarray(points)
    true = {"biomass": biomass, "f": f, "b_over_bmsy": biomass / bmsy, "f_over_fmsy": f / fmsy}
    truth = pd.DataFrame({"year": years, "group": "total", **true})
    tables = {
        "catch": {"year": years, "tonnes": f * biomass * np.exp(plan.sd_catch * of_catch)},
        "index": {
            "year": years,
            "value": plan.index.q * biomass * np.exp(plan.index.sd * of_index),
        },
        "truth": truth.melt(["group", "year"], var_name="quantity"),
    }
    frames = {name: pd.DataFrame(table) for name, table in tables.items()}
    return {
        name: one.assign(**one.select_dtypes(float).map(rounded)) for name, one in frames.items()
    }
