"""SAM's joint density, under every option, against one written out with dense matrices."""

import jax
import numpy as np
import pandas as pd
import pytest
from aged_stocks import AGES, MATURITY, WEIGHT, YEARS, M, edit_table, exact_stock, setting
from scipy.special import expit
from scipy.stats import multivariate_normal, norm

from stockbook.inference.state_space import by_year, unpack
from stockbook.models.age_structured.sam.fit import prepare
from stockbook.stocks.vintages import read_inputs

F_BEFORE, M_BEFORE = 0.4, 0.2
F_GROUP = [0, 1, 2, 2, 2]


def our_density(problem, theta, effects):
    model, data = problem.model, problem.data

    def one_year(state, row):
        year, its_effects = row
        year = data.with_constants(year)
        following, density = model.step(year, state, unpack(model.effect_shapes, its_effects))
        return {name: following[name] for name in state}, density * year["active"]

    @jax.jit
    def total(theta, effects):
        years = by_year(model.yearly_coefficients(theta, data), data)
        return jax.lax.scan(one_year, model.initial({}), (years, effects))[1].sum()

    return float(total(theta, effects))


def process_density(p, log_n, log_f, ssb, options, lag):
    gaps = np.abs(np.arange(3)[:, None] - np.arange(3))
    rho, sd_f = (
        np.tanh(p.get("atanh_rho_f", 0)),
        np.exp([p["log_sd_f[1]"], *[p["log_sd_f[2-3]"]] * 2]),
    )
    correlation = rho ** (gaps.clip(max=1) if options["f_correlation"] == "equal" else gaps)
    total = (
        multivariate_normal(cov=correlation * np.outer(sd_f, sd_f))
        .logpdf(np.diff(log_f, axis=0))
        .sum()
    )
    alive = np.exp(log_n - np.exp(log_f[:, F_GROUP]) - M)[:-1]
    older = np.column_stack([alive[:, :-2], alive[:, -2:].sum(axis=1)])
    total += norm.logpdf(log_n[1:, 1:], np.log(older), np.exp(p["log_sd_survival"])).sum()
    recruits, parents = np.exp(log_n[:-1, 0]), ssb[(np.arange(1, len(ssb)) - lag).clip(min=0)]
    if options["recruitment"] == "beverton-holt":
        recruits = np.exp(p["log_a"]) * parents / (1 + parents / np.exp(p["log_b"]))
    elif options["recruitment"] == "ricker":
        recruits = np.exp(p["log_a"]) * parents * np.exp(-parents / np.exp(p["log_b"]))
    return total + norm.logpdf(log_n[1:, 0], np.log(recruits), np.exp(p["log_sd_recruit"])).sum()


def observation_density(p, number, f, ssb, folder, first_age):
    catch = pd.read_csv(folder / "catch.csv").query("number > 0")
    t, a = catch["year"] - YEARS[0], catch["age"] - first_age
    expected = np.log(number * f / (f + M) * (1 - np.exp(-f - M)))[t, a]
    expected -= [p.get(f"log_catch_scale[{year}]", 0) for year in catch["year"]]
    total = norm.logpdf(np.log(catch["number"]), expected, np.exp(p["log_sd_catch"])).sum()
    for (name, year), rows in (
        pd.read_csv(folder / "index.csv").query("value > 0").groupby(["index", "year"])
    ):
        t, sd, log_q = year - YEARS[0], np.exp(p[f"log_sd_index[{name}]"]), p[f"log_q[{name}]"]
        if name == "eggs":
            mean = log_q + np.exp(p["log_power[eggs]"]) * np.log(ssb[t])
            total += norm.logpdf(np.log(rows["value"].item()), mean, sd)
            continue
        a = rows["age"].to_numpy(int) - first_age
        covariance = sd**2 * expit(p["logit_rho_index[survey]"]) ** np.abs(a[:, None] - a)
        mean = log_q + np.log(number[t, a]) - 0.5 * (f[t, a] + M)
        total += multivariate_normal(mean, covariance).logpdf(np.log(rows["value"]))
    return total


@pytest.mark.parametrize(
    ("f_correlation", "recruitment", "first_age"),
    [("ar1", "random-walk", 1), ("equal", "beverton-holt", 3), ("none", "ricker", 0)],
)
def test_the_joint_density_is_that_of_the_equations(
    tmp_path, f_correlation, recruitment, first_age
):
    options = {"f_correlation": f_correlation, "recruitment": recruitment}
    indices = {
        "survey": {"time": 0.5, "correlation": "ar1", "q_groups": [0]},
        "eggs": {"tracks": "ssb", "power": True},
    }
    groups = {
        "f_groups": (first_age + np.arange(3)).tolist(),
        "f_sd_groups": [first_age, first_age + 1],
    }
    stock = exact_stock(tmp_path, catch_scaling=[2005, 2007], indices=indices, **options, **groups)
    pd.DataFrame({"age": AGES, "f_before": F_BEFORE, "m_before": M_BEFORE}).to_csv(
        tmp_path / "spawning.csv", index=False
    )
    eggs = pd.DataFrame({"year": YEARS[5:], "index": "eggs", "value": np.linspace(3, 1, 15)})
    edit_table(tmp_path, "index", lambda table: pd.concat([table.drop([6, 12, 13, 15]), eggs]))
    edit_table(tmp_path, "index", setting("value", -1, year=2010, age=4))
    edit_table(tmp_path, "catch", setting("number", 0, year=2003, age=2))
    for name in ("catch", "index", "weight", "maturity", "spawning"):
        edit_table(tmp_path, name, lambda table: table.assign(age=table["age"] - 1 + first_age))

    problem, rng = prepare(read_inputs(stock.folder)).problem, np.random.default_rng(first_age)
    p = {free.name: free.start + rng.normal(0, 0.3) for free in problem.parameters.free}
    effects = problem.effects + rng.normal(0, 0.1, problem.effects.shape)
    log_n, log_f = np.split(effects[: len(YEARS)], [5], axis=1)
    number, f = np.exp(log_n), np.exp(log_f[:, F_GROUP])
    ssb = (number * np.exp(-F_BEFORE * f - M_BEFORE * M)) @ (WEIGHT * MATURITY) / 1000
    named = {
        name.replace(f"[{first_age}]", "[1]").replace(
            f"[{first_age + 1}-{first_age + 2}]", "[2-3]"
        ): value
        for name, value in p.items()
    }
    expected = process_density(named, log_n, log_f, ssb, options, lag=first_age)
    expected += observation_density(p, number, f, ssb, tmp_path, first_age)
    theta = problem.parameters.theta(np.array(list(p.values())))
    assert our_density(problem, theta, effects) == pytest.approx(expected, rel=1e-11)
