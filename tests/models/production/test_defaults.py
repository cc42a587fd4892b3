"""Survey times, closures, zeros and an index that runs ahead; and the defaults on real stocks."""

import numpy as np
import pandas as pd
import pytest
from helpers import SPICT_PRIORS, outside
from sample_tables import FAULTS

import stockbook

pytestmark = pytest.mark.slow
FOLDERS_PRIORS = SPICT_PRIORS | {"n": [2, 0.5], "index_to_process": [1, 0.5]}


def fault(name):
    return stockbook.load(FAULTS / name)


def test_a_late_survey_is_fitted_at_the_nearest_step_as_in_spict():
    yearly, usual = (
        fault("autumn-survey").fit(priors=FOLDERS_PRIORS, steps_per_year=steps)
        for steps in (1, None)
    )
    assert yearly.last("f_over_fmsy") == pytest.approx(1.091, abs=0.001)
    assert usual.last("f_over_fmsy") == pytest.approx(1.06, abs=0.005)
    assert usual.summary["steps_per_year"] == 8 and yearly.estimates["year"].max() == 2023


def test_a_cv_scales_each_years_sd_as_in_spict():
    fit = fault("yearly-cv").fit(priors=FOLDERS_PRIORS, steps_per_year=1)
    ratios = fit.last("b_over_bmsy"), fit.last("f_over_fmsy")
    assert ratios == pytest.approx((0.932, 1.007), abs=0.001)


def test_a_zero_catch_is_a_closure_and_a_blank_is_unknown(stock_of):
    fit, nearly = fault("moratorium").fit(), fault("moratorium/right").fit()
    assert fit.last("biomass") == pytest.approx(nearly.last("biomass"), rel=0.02)
    assert fit.series("biomass")["lower"][2023] < 12_193 < fit.series("biomass")["upper"][2023]
    assert not fit.series("catch").loc[2011:2017, ["estimate", "upper"]].to_numpy().any()
    assert "taken to be closed" in fit.notices[0] and not fit.warnings
    catch, index = (pd.read_csv(FAULTS / f"moratorium/{name}.csv") for name in ("catch", "index"))
    blank = stock_of(catch.replace(0, np.nan), index).fit()
    assert blank.series("catch")["estimate"][2014] > 1000 and "not known" in blank.warnings[0]


def test_a_fishery_that_is_closed_now_has_a_forecast(stock_of, catch, index):
    catch.loc[catch["year"] > 2021, "tonnes"] = 0
    assessment = stock_of(catch, index, advice_rule="model").fit().assessment()
    assert not assessment.forecast.scenarios["current_f"]["catch"].any()
    assert assessment.abc.value > 0


def test_an_index_that_sees_nothing_cuts_the_abc(example, stock_of, catch, index):
    index.loc[index["year"] > 2021, "value"] = 0
    stock, base = stock_of(catch, index), example.fit().assessment().abc.value
    assert stock.fit().assessment().abc.value < 0.5 * base
    assert any("counts as under" in warning for warning in stock.fit().warnings)
    assert stock.fit(zeros="missing").assessment().abc.value > 0.9 * base


def test_only_years_with_an_index_set_the_level(example, stock_of, catch, index):
    early = pd.DataFrame({"year": range(1960, 1990), "tonnes": np.linspace(300, 2000, 30)})
    stock = stock_of(pd.concat([early, catch]), index)
    ours, of_all = (stock.fit(level_years=years).assessment() for years in ("indexed", "all"))
    assert list(ours.index_rule.reference.index) == list(index["year"])
    assert ours.abc.value == pytest.approx(example.fit().assessment().abc.value, rel=0.02)
    assert of_all.abc.value < 0.9 * ours.abc.value


@pytest.mark.parametrize("rule", ["index", "model"])
def test_an_index_that_runs_ahead_lowers_the_abc_and_keeps_its_year(rule):
    stock = fault("index-after-last-catch")
    dropped = stock.fit(advice_rule=rule)
    ahead = stock.fit(advice_rule=rule, indices={"index": {"ahead": True}})
    assert "ahead: true" in dropped.warnings[-1] and not ahead.warnings
    assert ahead.summary["n_observations"] == dropped.summary["n_observations"] + 1
    assert ahead.assessment().abc.year == dropped.assessment().abc.year == 2025
    assert ahead.assessment().abc.value < 0.95 * dropped.assessment().abc.value
    assert ahead.estimates["year"].max() == 2023 and ahead.peel(1).setup.years[-1] == 2023


def test_points_are_not_corrected_where_n_is_held_below_one(example):
    fit = example.fit(fixed={"n": 0.99})
    assert fit.last("msy") == pytest.approx(np.exp(fit.parameter("log_m")))
    assert example.fit(fixed={"n": 0.99}, msy_points="stochastic").last("msy") < fit.last("msy")


def test_a_size_that_nothing_bounds_fails_and_one_that_a_prior_sets_warns():
    stock = fault("production-runaway")
    wide = stock.fit(priors=SPICT_PRIORS, steps_per_year=1)
    assert wide.status == "failed" and "Give a prior on k or q" in wide.reason
    assert not wide.assessment().abc and not wide.assessment().size
    usual = stock.fit()
    assert usual.last("biomass") < 200_000
    assert any("not the data, sets" in warning for warning in usual.assessment().warnings)


def test_the_interval_equals_that_of_a_profile_made_by_brute_force():
    fit = fault("production-runaway").fit()
    last = fit.solution.optimum
    grid, likelihoods, ends = fit.parameter("log_q[index]") + np.linspace(-5, 2, 71), [], []
    for value in grid:
        held = fit.refit_to(fit.setup.holding({"log_q[index]": value}))
        likelihoods.append(np.exp(held.summary["log_likelihood"] - last.log_likelihood))
        ends.append(held.series("biomass").iloc[-1][["estimate", "se"]].to_numpy(float))
    rng, chances = np.random.default_rng(1), np.array(likelihoods) / sum(likelihoods)
    estimate, se = np.array(ends)[rng.choice(len(grid), 100_000, p=chances)].T
    expected = np.quantile(rng.lognormal(np.log(estimate), se / estimate), [0.025, 0.975])
    found = fit.series("biomass").iloc[-1][["lower", "upper"]].to_numpy(float)
    assert found == pytest.approx(expected, rel=0.1)
    drawn = fit.draws(["biomass"], 4000, rng).derived["biomass"][:, -1]
    assert np.quantile(drawn, [0.025, 0.975]) == pytest.approx(found, rel=0.1)


def test_nearly_all_real_stocks_fit_by_default_with_a_possible_size():
    fits = [stockbook.load(path).fit() for path in sorted(outside("production-stocks").iterdir())]
    usable = [fit for fit in fits if fit.status != "failed"]
    assert len(fits) == 24 and len(usable) >= 22
    for fit in usable:
        assert (
            1 < fit.series("biomass")["estimate"].max() / fit.assessment().catch.values.max() < 50
        )
    assert all("Try" in fit.reason for fit in fits if fit.status == "failed")
