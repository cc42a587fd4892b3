"""The forecast by age, the risks and the checks of the curve, against plain calculations."""

import numpy as np
import pandas as pd
import pytest
from aged_stocks import WEIGHT, M, edit_table, exact_stock
from helpers import edit_settings

import stockbook
from stockbook import sections
from stockbook.advice.recruitment import CurveChecks, fit_curve
from stockbook.models.age_structured.advice import adviser_of
from stockbook.sections.past_years import large_revisions


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    return exact_stock(tmp_path_factory.mktemp("exact"), forecast_runs=200).fit()


def test_the_ages_add_up_to_the_totals_and_follow_their_cohorts(fit):
    forecast = fit.assessment().forecast
    for name, ages in forecast.by_age.items():
        totals = ages.groupby("year").sum()
        for column in ("catch", "biomass"):
            np.testing.assert_allclose(totals[column], forecast.scenarios[name][column])
    ages = forecast.by_age["current_f"]
    first, second = ages.loc[2021], ages.loc[2022]
    np.testing.assert_allclose(second["number"][3], first["number"][2] * np.exp(-first["f"][2] - M))
    np.testing.assert_allclose(first["catch"], first["catch_number"] * WEIGHT / 1000)


def test_forecast_csv_has_the_ages_under_names_of_their_own(fit):
    rows = fit.advice().forecast.query("scenario == 'rule' and year == 2022")
    total = rows.loc[rows["quantity"] == "catch", "estimate"].item()
    by_age = rows[rows["quantity"] == "catch_at_age"]
    assert list(by_age["group"]) == [f"age_{age}" for age in range(1, 6)]
    assert by_age["estimate"].sum() == pytest.approx(total)


def test_the_risk_table_is_that_of_the_runs_themselves(tmp_path):
    ssb = exact_stock(tmp_path).fit().last("ssb")
    points = {"target": 2 * ssb, "limit": ssb, "ban": 0, "f": [0.1, 0.3, 0.5, 0.4, 0.4]}
    fit = stockbook.load(tmp_path).fit(adopted_points=points, forecast_runs=200)
    years = adviser_of(fit).outlook.under_rule(1.0)[1:11]
    catch, size = (
        np.array([getattr(one, name) for one in years]) for name in ("catch", "spawners")
    )
    below = (size < points["limit"]).any(axis=0).mean()
    row = sections.risk(fit.assessment()).exhibits[0].frame.set_index("Fishing").loc["Rule, β = 1"]
    expected = catch.mean(), 100 * np.abs(np.diff(catch, axis=0)).mean() / catch.mean(), 100 * below
    assert 0.05 < below < 0.99
    np.testing.assert_allclose(row, expected)


def test_the_advice_under_each_form_is_what_naming_that_form_gives(fit):
    for fitted, points, abc in fit.assessment().under_each_form:
        named = stockbook.load(fit.inputs.folder.path).fit(stock_recruit=fitted.curve.form)
        assert points == named.assessment().points
        np.testing.assert_allclose(abc, adviser_of(named).abc)


def checks_of(seed, count=40):
    rng = np.random.default_rng(seed)
    ssb = rng.uniform(10, 300, count)
    pairs = pd.DataFrame({"ssb": ssb, "recruits": 2 * ssb / (1 + ssb / 50)})
    pairs["recruits"] *= rng.lognormal(0, 0.2, count)
    return CurveChecks(
        fit_curve("beverton-holt", *pairs.to_numpy().T, ar1=False).curve, pairs, False
    )


def test_the_profile_is_the_normal_likelihoods_and_its_interval_covers_the_true_b():
    checks = checks_of(0)

    def deviance(b):
        ssb, recruits = checks.pairs.to_numpy().T
        return 40 * np.log(np.log(recruits * (1 + ssb / b) / ssb).var())

    profile = checks.profile()
    expected = [(deviance(b) - deviance(checks.curve.b)) / 2 for b in profile.index]
    np.testing.assert_allclose(profile, expected, atol=1e-8)
    profiles = [checks_of(seed).profile() for seed in range(100)]
    assert 88 <= sum(np.interp(50, one.index, one) < 1.92 for one in profiles) <= 99


def test_the_bootstraps_spread_is_that_of_repeated_samples():
    spread = np.log([checks_of(seed).curve.b for seed in range(60)]).std()
    drawn = np.mean([np.log(checks_of(seed).bootstrap(0).b).std() for seed in range(3)])
    assert drawn == pytest.approx(spread, rel=0.3)


def test_leaving_out_an_outlier_moves_the_curve_most():
    checks = checks_of(1)
    checks.pairs.loc[7] = 5, 25
    curve = fit_curve("beverton-holt", *checks.pairs.to_numpy().T).curve
    refits = CurveChecks(curve, checks.pairs, False).each_year_left_out()
    assert (refits["a"] / curve.a - 1).abs().idxmax() == 7


def test_only_a_large_revision_is_told(tmp_path):
    exact_stock(tmp_path, terminal_f="selectivity")
    edit_settings(tmp_path, years=[2019, 2020])
    assert not list(large_revisions(stockbook.load(tmp_path).fit()))
    edit_table(
        tmp_path, "index", lambda t: t.assign(value=t["value"] * (1 + 4 * (t["year"] == 2020)))
    )
    [sentence] = large_revisions(stockbook.load(tmp_path).fit())
    assert "The assessment of 2019 put the spawning stock" in sentence and "(+" in sentence
