"""VPA on a stock whose truth is known exactly."""

import numpy as np
import pandas as pd
import pytest
from aged_stocks import MATURITY, WEIGHT, YEARS, M, edit_table, exact_stock, setting, with_noise
from scipy.optimize import minimize

from stockbook.diagnostics.retrospective import Retrospective
from stockbook.models.age_structured.quantities import at_age


@pytest.mark.parametrize("equation", ["pope", "baranov"])
@pytest.mark.parametrize("rule", ["mean", "selectivity", "free"])
def test_a_stock_without_noise_is_recovered(tmp_path, equation, rule):
    level = np.linspace(0.3, 0.9, len(YEARS)).clip(max=0.7) if rule == "mean" else None
    stock = exact_stock(tmp_path, equation, level, terminal_f=rule)
    fit = stock.fit()
    assert fit.status == "converged" and not fit.warnings
    assert at_age(fit, "number") == pytest.approx(stock.number, rel=1e-7)
    assert at_age(fit, "f") == pytest.approx(stock.f, rel=1e-7)
    assert fit.last("ssb") == pytest.approx(stock.number[-1] @ (WEIGHT * MATURITY) / 1000)
    assert fit.last("catch") == pytest.approx(stock.catch[-1] @ WEIGHT / 1000)
    assert fit.catchabilities.q == pytest.approx(0.01)


@pytest.mark.parametrize("tracks", ["number", "biomass", "ssb"])
def test_an_index_without_ages_and_with_a_power_is_recovered(tmp_path, tracks):
    keys = {"tracks": tracks, "ages": [2, 4], "time": 0.25, "power": True}
    stock = exact_stock(tmp_path, indices={"cpue": keys})
    per_fish = {"number": np.ones(5), "biomass": WEIGHT / 1000, "ssb": WEIGHT * MATURITY / 1000}
    seen = (stock.number * np.exp(-(stock.f + M) / 4) * per_fish[tracks])[:, 1:4].sum(axis=1)
    index = pd.DataFrame({"year": YEARS, "index": "cpue", "value": 3 * seen**0.7})
    index.to_csv(tmp_path / "index.csv", index=False)
    fit = stock.fit()
    assert at_age(fit, "f") == pytest.approx(stock.f, rel=1e-6)
    assert np.ravel(fit.catchabilities) == pytest.approx([3, 0.7], rel=1e-6)


def test_ssb_allows_for_the_mortality_before_spawning(tmp_path):
    stock = exact_stock(tmp_path)
    pd.DataFrame({"age": range(1, 6), "f_before": 0.6, "m_before": 0.25}).to_csv(
        tmp_path / "spawning.csv", index=False
    )
    alive = stock.number[-1] * np.exp(-0.6 * stock.f[-1] - 0.25 * M)
    assert stock.fit().last("ssb") == pytest.approx(alive @ (WEIGHT * MATURITY) / 1000)


def plain_objective(log_f, stock, index, ridge):
    """Pope's recursion and the likelihood of two indices, written out apart from the package."""
    catch, f = stock.catch, np.exp([*log_f, log_f[-1]])
    number = np.zeros(catch.shape)
    number[-1] = catch[-1] * np.exp(M / 2) / (1 - np.exp(-f))
    for t in reversed(range(len(catch) - 1)):
        plus = number[t + 1, -1] * catch[t, -2:] / catch[t, -2:].sum()
        number[t] = np.r_[number[t + 1, 1:-1], plus] * np.exp(M) + catch[t] * np.exp(M / 2)
    loss = 0
    for _name, rows in index.groupby("index"):
        logs = np.log(rows["value"] / number[rows["year"] - YEARS[0], rows["age"] - 1])
        residuals = logs - logs.groupby(rows["age"]).transform("mean")
        loss += len(rows) * (np.log(2 * np.pi * (residuals**2).mean()) + 1) / 2
    return (1 - ridge) * loss + ridge * np.exp(2 * log_f).sum()


def test_the_likelihood_with_a_ridge_has_the_minimum_of_a_plain_search(tmp_path):
    stock = exact_stock(
        tmp_path, terminal_f="free", tuning_loss="likelihood", ridge=0.6, indices={}
    )
    survey = pd.read_csv(tmp_path / "index.csv")
    index = pd.concat(
        [with_noise(0.1, 1)(survey), with_noise(0.6, 2)(survey).assign(index="other")]
    )
    index.reset_index(drop=True).to_csv(tmp_path / "index.csv", index=False)
    fit, index = stock.fit(), index.reset_index(drop=True)
    found = minimize(plain_objective, np.log(stock.f[-1, :-1]), (stock, index, 0.6))
    assert fit.summary["objective"] == pytest.approx(found.fun, abs=1e-6)
    assert at_age(fit, "f")[-1, :-1] == pytest.approx(np.exp(found.x), rel=1e-4)
    assert list(fit.leave_out().index) == ["Index other", "Index survey"]


@pytest.mark.slow
def test_an_automatic_ridge_has_less_retrospective_pattern_than_others(tmp_path):
    stock = exact_stock(tmp_path, terminal_f="free")
    edit_table(tmp_path, "index", with_noise(0.4, 3))

    def size_of_rho(ridge):
        return abs(Retrospective.of(stock.fit(ridge=ridge)).rho("ssb"))

    assert size_of_rho("auto") <= min(map(size_of_rho, [0, 0.1, 0.33, 0.8]))
    assert size_of_rho("auto") == size_of_rho(stock.fit(ridge="auto").summary["ridge"])


def test_an_untuned_age_takes_its_mean_f_afterwards(tmp_path):
    stock = exact_stock(tmp_path, untuned_ages={1: 2})
    f = at_age(stock.fit(), "f")
    assert f[-1, 0] == pytest.approx(stock.f[-3:-1, 0].mean())
    assert f[-1, 1:] == pytest.approx(stock.f[-1, 1:])


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["selectivity", "free"])
def test_bootstrap_intervals_have_the_width_of_the_true_scatter(tmp_path, rule):
    stock = exact_stock(tmp_path, terminal_f=rule)
    exact, estimates = pd.read_csv(tmp_path / "index.csv"), []
    for seed in range(60):
        with_noise(0.3, seed)(exact).to_csv(tmp_path / "index.csv", index=False)
        estimates.append(stock.fit().last("ssb"))
    last = stock.fit(bootstrap_runs=200).series("ssb").iloc[-1]
    assert last["se"] / last["estimate"] == pytest.approx(np.log(estimates).std(), rel=0.3)
    assert last["lower"] < last["estimate"] < last["upper"]


def test_a_zero_catch_in_an_earlier_year_is_an_f_of_zero(tmp_path):
    stock = exact_stock(tmp_path)
    edit_table(tmp_path, "catch", setting("number", 0, year=2005, age=1))
    fit = stock.fit(terminal_f="mean")
    number = at_age(fit, "number")
    assert at_age(fit, "f")[4, 0] == 0 and number[4, 0] == pytest.approx(number[5, 1] * np.exp(M))


def test_a_zero_catch_in_the_last_year_is_said_and_spoils_no_other_cohort(tmp_path):
    stock = exact_stock(tmp_path)
    edit_table(tmp_path, "catch", setting("number", 0, year=2020, age=1))
    fit = stock.fit()
    number = at_age(fit, "number")
    assert "The catch of age 1 is zero in 2020" in fit.warnings[0]
    assert number[-1, 0] == pytest.approx(np.exp(np.log(stock.number[-4:-1, 0]).mean()))
    assert number[:, 1:] == pytest.approx(stock.number[:, 1:], rel=1e-7)


def test_an_index_a_year_beyond_the_catch_tunes_the_survivors(tmp_path):
    stock = exact_stock(tmp_path, level=np.linspace(0.3, 0.9, len(YEARS)).clip(max=0.7))
    edit_table(tmp_path, "catch", lambda table: table[table["year"] < 2020])
    fit = stock.fit()
    assert fit.year == 2020 and "2020 has no catch yet" in fit.warnings[0]
    assert at_age(fit, "number")[-1, 1:] == pytest.approx(stock.number[-1, 1:], rel=1e-7)
    assert fit.series("catch").index[-1] == 2019
    assert "survey: age 1 is left out in 2020" in " ".join(fit.notices)


def test_catches_that_grow_without_end_leave_the_mean_rule_no_solution(tmp_path):
    stock = exact_stock(tmp_path, terminal_f="mean")
    growing = np.exp(0.9 * np.arange(100).reshape(20, 5) // 5).ravel() * np.tile(
        [1, 2, 3, 4, 40], 20
    )
    edit_table(tmp_path, "catch", lambda table: table.assign(number=growing))
    fit = stock.fit()
    assert fit.status == "failed" and "the VPA has no solution" in fit.reason


def test_an_index_that_rises_too_fast_puts_no_bound_on_the_stock(tmp_path):
    stock = exact_stock(tmp_path, indices={"cpue": {"tracks": "biomass"}})
    index = pd.DataFrame({"year": YEARS, "index": "cpue", "value": np.exp(0.5 * np.arange(20))})
    index.to_csv(tmp_path / "index.csv", index=False)
    fit = stock.fit()
    assert fit.status == "failed" and "no upper bound" in fit.reason


def test_a_free_f_that_no_index_sees_is_named(tmp_path):
    stock = exact_stock(tmp_path, terminal_f="free")
    edit_table(tmp_path, "index", lambda table: table[table["age"] > 1])
    assert "F at age 1. Try untuned_ages" in stock.fit().reason
    assert at_age(stock.fit(untuned_ages={1: 1}), "f")[-1, 0] == pytest.approx(stock.f[-2, 0])
