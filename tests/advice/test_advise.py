"""`stockbook advise` and `Fit.advice()`, on a stock whose numbers at age are known."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from aged_stocks import MATURITY, SELECTIVITY, WEIGHT, M, edit_table, exact_stock, with_noise
from helpers import REFERENCE, ROOT, edit_settings

import stockbook
from stockbook.stocks import closing

CURVE = {"form": "hockey-stick", "a": 60_000, "b": 2, "sd": 0}  # 120,000 recruits
QUICK = {"msy_statistic": "deterministic", "forecast_runs": 200}
ADOPTED = {"target": 90, "limit": 5, "ban": 1, "f": [0.1, 0.2, 0.3, 0.3, 0.3]}


@pytest.fixture
def stock(tmp_path):
    return exact_stock(tmp_path / "stock", level=np.full(20, 0.5), adopted_curve=CURVE, **QUICK)


@pytest.fixture
def advise(cli, stock, tmp_path):
    def run(*changes):
        sets = [word for change in changes for word in ("--set", change)]
        result = cli("advise", stock.folder, *sets, "--out", tmp_path / "out")
        if result.code != 2:
            summary = json.loads((tmp_path / "out/advice.json").read_bytes())
            result.total, result.warnings = summary["stocks"]["total"], summary["warnings"]
            result.forecast = pd.read_csv(tmp_path / "out/forecast.csv")
        return result

    return run


def next_year(number, f, recruits=120_000):
    alive = number * np.exp(-f - M)
    return np.r_[recruits, alive[:-2], alive[-2:].sum()]


def spawners_per_recruit(f):
    ages = np.arange(300).clip(max=4)
    return np.exp(-np.r_[0, np.cumsum(f[ages] + M)[:-1]]) @ (WEIGHT * MATURITY)[ages] / 1000


def test_the_command_writes_what_python_gives(advise, stock):
    result, advice = advise(), stock.fit().advice()
    assert result.code == 0 and result.total == advice.stocks["total"]
    assert f"ABC (t): {result.total['abc']:,.6g}" in result.out
    assert (result.total["abc_year"], result.total["points"], result.total["reason"]) == (
        2022,
        "proposed",
        "",
    )
    assert not result.warnings
    forecast = result.forecast
    assert list(forecast) == ["quantity", "group", "scenario", "year", "estimate", "lower", "upper"]
    totals = forecast.query("group == 'total'")
    assert set(totals["quantity"]) == {"ssb", "catch", "above_target", "above_limit"}
    assert {"current_f", "no_fishing", "rule", "beta_1.0", "beta_0.5"} < set(forecast["scenario"])
    catch = forecast.query("quantity == 'catch' and scenario == 'rule'").set_index("year")
    assert catch["estimate"][2022] == pytest.approx(result.total["abc"])


def test_the_abc_under_adopted_points_is_the_one_worked_by_hand(stock):
    ours, adopted = (
        stock.fit(**keys).advice().stocks["total"] for keys in ({}, {"adopted_points": ADOPTED})
    )
    number = next_year(next_year(stock.number[-1], stock.f[-1]), stock.f[-1])
    caught = number * np.exp(-M / 2) * -np.expm1(-0.8 * np.array(ADOPTED["f"]))
    assert adopted["abc"] == pytest.approx(caught @ WEIGHT / 1000)
    assert [adopted[key] for key in ("sb_target", "sb_limit", "sb_ban", "f_msy")] == list(
        ADOPTED.values()
    )
    assert adopted["estimated_points"].items() <= ours.items()


def test_the_proxy_has_its_spr_the_mean_recruits_and_the_lowest_ssb(stock):
    fit = stock.fit(f_proxy=30)
    total = fit.advice().stocks["total"]
    f = np.array(total["f_msy"])
    assert f / f.max() == pytest.approx(SELECTIVITY)
    assert spawners_per_recruit(f) == pytest.approx(0.3 * spawners_per_recruit(0 * f))
    assert total["sb_target"] == pytest.approx(spawners_per_recruit(f) * stock.number[:, 0].mean())
    assert total["sb_limit"] == pytest.approx((stock.number @ (WEIGHT * MATURITY)).min() / 1000)
    assert total["sb_ban"] == 0


def test_a_marginal_sd_gives_the_advice_of_its_innovations(stock):
    curve = {key: CURVE[key] for key in ("form", "a", "b")} | {"rho": 0.6}
    marginal, innovations = (
        stock.fit(adopted_curve=curve | sd).advice().stocks["total"]
        for sd in ({"marginal_sd": 0.5}, {"sd": 0.4})
    )
    assert marginal["curve"] == pytest.approx(curve | {"sd": 0.4, "marginal_sd": 0.5})
    assert marginal["abc"] == pytest.approx(innovations["abc"])


def test_the_fits_uncertainty_widens_the_forecast_and_both_are_always_given(stock):
    edit_table(stock.folder, "index", with_noise(0.3, seed=1))
    agency, whole = (
        stock.fit(bootstrap_runs=50, forecast_uncertainty=kind).advice().stocks["total"]
        for kind in ("recruitment", "all")
    )
    both = agency["by_uncertainty"]
    assert both == whole["by_uncertainty"]
    assert (agency["abc"], whole["abc"]) == (both["recruitment"]["abc"], both["all"]["abc"])
    known, drawn = (one["spawners_in_abc_year"] for one in both.values())
    assert drawn["lower"] < 0.98 * known["lower"] and 1.02 * known["upper"] < drawn["upper"]


def test_a_catch_out_of_reach_gives_a_reason_and_no_abc(advise):
    result = advise("catch_given={2021: 5000}")
    assert result.code == 0 and result.total["abc"] is None and result.total["msy"] > 0
    assert "5,000 t, cannot be taken in 100.0% of the runs" in result.total["reason"]
    assert "ABC (t): none" in result.out and result.total["reason"] in result.out


def test_a_limit_that_holds_the_catch_out_of_reach_gives_a_reason_and_no_abc(advise, stock):
    given = f"catch_given={{2021: {0.75 * stock.fit().last('biomass'):.1f}}}"
    assert advise(given).total["abc"] > 0
    total = advise(given, "catch_change_limit=0.05").total
    assert total["abc"] is None and "From 2022, the limit on change holds" in total["reason"]


def test_a_stock_with_no_msy_has_a_reason_and_only_the_forecasts_that_need_none(advise):
    result = advise("adopted_curve={form: beverton-holt, a: 100, b: 50, sd: 0.2}")
    assert result.code == 0 and "declines even with no fishing" in result.total["reason"]
    assert {result.total[key] for key in ("abc", "msy", "sb_target", "f_msy")} == {None}
    assert set(result.forecast["scenario"]) == {"current_f", "no_fishing"}


def test_adopted_levels_have_their_chances_even_with_no_fmsy(advise):
    result = advise(
        "adopted_curve={form: beverton-holt, a: 100, b: 50, sd: 0.2}",
        "adopted_points={target: 1000, limit: 0.001, ban: 0}",
    )
    first = result.forecast.query("scenario == 'current_f' and year == 2021")
    chances = first.set_index("quantity")["estimate"][["above_target", "above_limit"]]
    assert result.total["abc"] is None and list(chances) == [0, 1]


def test_a_failed_fit_replaces_earlier_advice_with_its_reason(advise, monkeypatch):
    assert advise().total["abc"] > 0
    monkeypatch.setattr(closing, "fit_inputs", failing(closing.fit_inputs))
    result = advise()
    assert (
        result.code == 3 and "no optimum" in result.err and "no optimum" in result.total["reason"]
    )
    assert result.total["abc"] is result.total["msy"] is None and result.forecast.empty


def failing(fit):
    return lambda inputs: replace(fit(inputs), status="failed", reason="no optimum")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("adopted_points={target: 10, limit: 20, ban: 1}", "out of order"),
        ("adopted_points={target: 30, limit: 20, ban: 1, f: [1, 2]}", "one for each of"),
        ("adopted_curve={form: ricker, a: 1, b: 1, sd: 0.1, marginal_sd: 0.2}", "either sd or"),
        ("adopted_curve={form: ricker, a: 9000, b: 0.01, sd: 0}", "give its inverse, 100"),
        ("management_target={quantity: biomass}", "either a year or a value"),
        ("beta={2022: lots}", "or one by year"),
        ("catch_given={2021: -1}", "catch_given"),
        ("catch_change_limit=20", "catch_change_limit"),
        ("f_proxy=0.3", "f_proxy"),
        ("forecast_uncertainty=all", "no errors or bootstrap"),
    ],
)
def test_assumptions_that_cannot_hold_are_refused(advise, tmp_path, change, cause):
    result = advise(change)
    assert result.code == 2 and cause in result.err and not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ("catch_given={2019: 20}", "2019 is not used"),
        ("catch_given={2022: 20}", "the ABC is that catch"),
        ("beta={2025: 0.5}", "also used from 2022"),
        ("adopted_points={target: 90000, limit: 5000, ban: 0}", "Is its unit t?"),
        ("adopted_curve={form: beverton-holt, a: 9000, b: 0.01, sd: 0}", "give its inverse, 100"),
        ("adopted_curve={form: hockey-stick, a: 6e7, b: 2, sd: 0}", "times the adopted curve's"),
        ("adopted_points={target: 90, limit: 5, ban: 1, f: [10, 20, 30, 30, 30]}", "percentage"),
        ("management_target={quantity: ssb, year: 1990}", "does not estimate"),
    ],
)
def test_assumptions_that_are_probably_slips_get_a_warning(advise, change, warning):
    result = advise(change)
    assert result.code == 0 and warning in result.out and warning in " ".join(result.warnings)


def test_a_curve_that_bends_at_the_end_of_its_search_gets_a_warning():
    fit = stockbook.load(ROOT / "data/age-structured-simulated").fit
    for form, warnings in (("beverton-holt", 1), ("hockey-stick", 0)):
        advice = fit(2003, stock_recruit=form, bootstrap_runs=0, **QUICK).advice()
        assert sum("only the lowest that was tried" in one for one in advice.warnings) == warnings


def test_comparisons_and_closed_years_carry_the_abc(stock):
    edit_settings(stock.folder, years=[2019, 2020])
    base, cautious = stock.fit(), stock.fit(beta=0.5)
    abcs = [fit.advice().stocks["total"]["abc"] for fit in (base, cautious)]
    table = stockbook.compare({"Base": base, "Cautious": cautious})[0]
    assert list(table.frame["ABC (t)"]) == abcs and abcs[1] < abcs[0]
    stockbook.load(stock.folder).close(2020)
    closed = json.loads((stock.folder / "2020/closed.json").read_bytes())
    assert {one["name"]: one["value"] for one in closed["numbers"]}["abc[total]"] == abcs[0]


def test_a_model_without_catch_advice_says_so(cli, tmp_path):
    result = cli("advise", ROOT / "data/mantis-shrimp", "--out", tmp_path)
    assert result.code == 2 and "gives no catch advice" in result.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "name", "changes"),
    [
        ("crab", "snow-crab", {}),
        ("crab-early-m", "snow-crab", {"future_m_years": [1997, 1999]}),
        ("squid", "flying-squid-simulated", {}),
    ],
)
def test_the_released_advice_is_unchanged(case, name, changes):
    advice = stockbook.load(ROOT / "data" / name).fit(**changes).advice()
    forecast = advice.forecast.set_index(["group", "quantity", "scenario", "year"])["estimate"]
    released = pd.read_csv(REFERENCE / "released-advice.csv").set_index("case").loc[case]
    ours = [
        advice.stocks[group][quantity]
        if pd.isna(year)
        else forecast[group, quantity, scenario, year]
        for group, quantity, scenario, year, _ in released.itertuples(index=False)
    ]
    assert ours == pytest.approx(list(released["value"]), rel=1e-4)
