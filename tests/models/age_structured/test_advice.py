"""The advice for stocks by age, against frasyr and closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from aged_stocks import MATURITY, SELECTIVITY, WEIGHT, edit_table, exact_stock, imported
from helpers import cell, copy_stock
from made_up import runs_of

import stockbook
from stockbook.advice.curves import Curve
from stockbook.advice.dynamics import Recruiting, Start
from stockbook.advice.projection import Decision, constant, project
from stockbook.advice.rule import ReferencePoints, harvest_rule
from stockbook.models.age_structured.advice import Ages, adviser_of

NONE = np.zeros(5)
STOCK = Ages(0.5 * SELECTIVITY, NONE + 0.3, WEIGHT, WEIGHT, MATURITY, NONE, NONE, "baranov")


def recruits_of(dynamics, years):
    """From each year's biomass, less that of the survivors."""
    weight, starts = dynamics.populations[0].weight, [dynamics.start, *(one.state for one in years)]
    survivors = [weight @ start.numbers for start in starts]
    return np.array(
        [(year.biomass - old) / weight[0] for year, old in zip(years, survivors, strict=False)]
    )


def simulate(stock, start, curve, errors, fishing):
    dynamics = Recruiting([stock] * len(errors), start, curve, errors)
    years = project(dynamics, lambda past: Decision(fishing), len(errors))
    runs = runs_of(years)
    runs.recruits = recruits_of(dynamics, years)
    return runs


@pytest.mark.slow
def test_the_curves_reference_points_and_abc_are_frasyrs(tmp_path):
    units = {"m": 0.5, "terminal_years": 2, "number_unit": 1e6, "weight_unit": "g"}
    advice = adviser_of(
        imported("frasyr/ex2", tmp_path / "stock").fit(**units, stock_recruit_ar1=False)
    )
    curve, points = advice.recruitment.curve, advice.points
    assert curve.form == "hockey-stick"
    assert (curve.a, curve.b, curve.sd) == pytest.approx((0.0288673, 51483.5, 0.258096), rel=1e-3)
    found = (points.msy, points.multiplier, points.target, points.limit)
    assert found == pytest.approx((70630, 0.526, 126400, 35340), rel=0.02)
    assert points.ban == pytest.approx(5560, rel=0.05)
    assert advice.outlook.at_current_f()[0].spawners.mean() == pytest.approx(25050, rel=0.02)

    fitted = {one.curve.form: one for one in advice.recruitment.fitted}
    assert fitted["hockey-stick"].aicc == pytest.approx(10.794, abs=0.001)
    others = {
        "beverton-holt": (0.0354186, 6.7643e-6, 0.259809, 11.191),
        "ricker": (0.0348490, 5.5088e-6, 0.259598, 11.142),
    }
    for form, expected in others.items():
        curve, aicc = fitted[form][:2]
        assert (curve.a, 1 / curve.b, curve.sd, aicc) == pytest.approx(expected, rel=1e-3)

    forecast = advice.fit.advice().forecast.set_index(["scenario", "quantity", "year"])["estimate"]
    for beta, abc, ssb, chance in ((1.0, 16857, 126300, 0.47), (0.8, 14021, 155700, 0.93)):
        ours = forecast[f"beta_{beta}"]
        assert (ours["catch", 2019], ours["ssb", 2029]) == pytest.approx((abc, ssb), rel=0.02)
        assert ours["above_target", 2029] == pytest.approx(chance, abs=0.02)


def test_spawning_potential_is_the_sum_over_a_life():
    def spawners_per_recruit(f):
        ages = np.arange(200).clip(max=4)
        alive = np.exp(-np.r_[0, np.cumsum(f[ages] + 0.3)[:-1]] - 0.5 * f[ages])
        return alive @ (WEIGHT * MATURITY)[ages]

    stock = replace(STOCK, f_before=NONE + 0.5)
    expected = spawners_per_recruit(stock.f) / spawners_per_recruit(NONE)
    assert stock.spawning_potential() == pytest.approx(expected)
    assert stock.spawning_potential(stock.multiplier_for(0.3)) == pytest.approx(0.3)


@pytest.mark.parametrize("lag", [0, 2])
def test_recruits_and_the_rules_f_agree_with_the_same_years_ssb(lag):
    stock = replace(STOCK, f_before=NONE + 0.7, maturity=np.array([0.2, 0.5, 1, 1, 1]))
    points, curve = ReferencePoints(2.0, 1, 900, 800, 20), Curve("beverton-holt", 3, 200)
    errors = np.random.default_rng(1).lognormal(0, 0.5, (6, 50))
    start = Start(np.array([0, 200, 100, 50, 50.0]), [150.0] * lag)
    runs = simulate(stock, start, curve, errors, lambda ssb: 2 * harvest_rule(ssb, points, 1))
    assert 0 < runs.multiplier.min() < runs.multiplier.max() < 2
    assert runs.multiplier == pytest.approx(2 * harvest_rule(runs.spawners, points, 1))
    parents = np.vstack([np.full((lag, 50), 150.0), runs.spawners])[:6]
    assert runs.recruits == pytest.approx(curve(parents) * errors)


def test_without_noise_the_stock_settles_where_recruits_replace_their_parents():
    runs = simulate(
        STOCK,
        Start(np.full(5, 100.0), [100.0]),
        Curve("ricker", 4, 500),
        np.ones((300, 1)),
        constant(1),
    )
    per_recruit = runs.spawners[-1] / runs.recruits[-1]
    assert runs.spawners[-1] == pytest.approx(500 * np.log(4 * per_recruit))


def test_the_forecast_starts_from_the_survivors_and_fmsy_is_one_at_its_own_spr(tmp_path):
    curve = {"form": "beverton-holt", "a": 6000, "b": 20, "sd": 0}
    stock = exact_stock(tmp_path, adopted_curve=curve, level=np.full(20, 0.5), forecast_runs=100)
    advice = adviser_of(stock.fit())
    alive = stock.number[-1] * np.exp(-stock.f[-1] - 0.3)
    ssb = (np.r_[0, alive[:-2], alive[-2:].sum()] * MATURITY) @ WEIGHT / 1000
    assert advice.outlook.at_current_f()[0].spawners == pytest.approx(ssb)
    assert list(advice.fit.assessment().by_year["f"]) == pytest.approx(
        [1 / advice.points.multiplier] * 20
    )


def test_the_last_residual_fades_through_a_year_whose_recruits_are_assumed(tmp_path):
    curve = {"form": "hockey-stick", "a": 60_000, "b": 2, "sd": 0, "rho": 0.5}
    stock = exact_stock(tmp_path, adopted_curve=curve, msy_statistic="deterministic")
    edit_table(tmp_path, "catch", lambda table: table[table["year"] < 2020])
    advice = adviser_of(stock.fit())
    in_2019 = advice.estimates("recruits")[2019] / 120_000
    assert recruits_of(advice.outlook.current, advice.outlook.at_current_f())[0] == pytest.approx(
        120_000 * in_2019**0.25
    )


@pytest.mark.slow
@pytest.mark.parametrize(("closed", "has_abc"), [(2023, False), (2010, True)])
def test_sam_warns_of_a_closed_year_and_takes_no_current_f_from_one(tmp_path, closed, has_abc):
    folder = copy_stock("age-structured-simulated", tmp_path / "stock")
    edit_table(
        folder, "catch", lambda t: t.assign(number=t["number"].where(t["year"] != closed, 0))
    )
    advice = stockbook.load(folder).fit(method="sam", msy_statistic="deterministic").advice()
    total = advice.stocks["total"]
    assert f"Nothing was caught in {closed}" in " ".join(advice.summary["warnings"])
    assert (total["abc"] is not None) == has_abc == (str(closed) not in total["reason"])


@pytest.mark.slow
def test_a_closed_fishery_has_no_commonest_age(tmp_path):
    folder = copy_stock("age-structured-simulated", tmp_path / "stock")
    edit_table(folder, "catch", lambda t: t.assign(number=t["number"].where(t["year"] < 2022, 0)))
    verdict = cell(stockbook.load(folder).fit(method="sam"), "catch").text
    assert "Nothing was caught in the last three years" in verdict and "made up" not in verdict
