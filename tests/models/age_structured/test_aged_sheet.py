"""The summary sheet and the findings of a stock by age, against a stock that has no noise."""

import re
from dataclasses import replace

import numpy as np
import pytest
from aged_stocks import MATURITY, WEIGHT, edit_table, exact_stock
from helpers import cell, copy_stock

import stockbook
from stockbook import sections
from stockbook.models.age_structured.quantities import in_words
from stockbook.report.review import Review
from stockbook.report.small_charts import ON_SHEET, shrink
from stockbook.sections.sheet import sheet_of_fit

CURVE = {"form": "beverton-holt", "a": 6000, "b": 20, "sd": 0.3}
QUICK = {"adopted_curve": CURVE, "msy_statistic": "deterministic", "forecast_runs": 200}


def drawn(sheet):
    return [shrink(chart, ON_SHEET).description for chart in sheet.charts]


def true_ssb(stock):
    return stock.number @ (WEIGHT * MATURITY) / 1000


def figure(pattern, text):
    return float(re.search(pattern.replace("#", r"([\d,.]*\d)"), text)[1].replace(",", ""))


@pytest.fixture(scope="module")
def stock(tmp_path_factory):
    return exact_stock(tmp_path_factory.mktemp("exact"), **QUICK)


def test_it_gives_the_true_stock_and_the_advices_numbers(stock):
    fit = stock.fit()
    sheet, advice, ssb = sheet_of_fit(fit), fit.advice(), true_ssb(stock)[-1]
    total = advice.stocks["total"]
    assert figure("is # t in 2020", sheet.status) == pytest.approx(ssb, rel=0.005)
    assert f"{ssb / total['sb_target']:.2f} times" in sheet.status
    assert figure("for 2022 is # t", sheet.advice) == pytest.approx(total["abc"], rel=0.005)
    assert figure("2022: # t", sheet.glance.advice) == figure("2022 is # t", sheet.advice)
    caught = stock.catch[-1] @ WEIGHT / 1000
    assert figure("catch of 2020 was # t", sheet.advice) == pytest.approx(caught, rel=0.005)
    chances = advice.forecast.query("quantity == 'above_target' and year == 2032")
    rule, current = chances.set_index("scenario")["estimate"][["rule", "current_f"]]
    assert figure("in 2032 is [a-z ]*#%", sheet.advice) == pytest.approx(100 * rule, abs=1)
    assert figure("chance is [a-z ]*#%", sheet.advice) == pytest.approx(100 * current, abs=1)
    assert len(drawn(sheet)) == 4


@pytest.mark.parametrize(
    ("levels", "verdict"),
    [
        ((0.5, 0.2, 0.1), "meets the target, at 2.00 times"),
        ((2, 0.5, 0.1), "0.50 times the target, but not below the limit"),
        ((4, 2, 0.1), "0.25 times the target, and below the limit"),
        ((5, 4, 2), "0.20 times the target, so low that the rule bans fishing"),
    ],
)
def test_the_verdict_follows_the_adopted_levels(stock, levels, verdict):
    tonnes = (true_ssb(stock)[-1] * np.array(levels)).tolist()
    points = dict(zip(("target", "limit", "ban"), tonnes, strict=True))
    assert verdict in sheet_of_fit(stock.fit(adopted_points=points)).status


def test_an_untuned_vpa_is_the_first_doubt(stock):
    assert "No abundance index steers" in stock.fit(terminal_f="mean").advice().warnings[0]
    assert "No abundance index" not in " ".join(stock.fit().advice().warnings)


def test_recruits_that_stay_under_the_curve_are_a_doubt(stock):
    def doubts(recruits):
        flat = {"form": "hockey-stick", "a": float(recruits) / 10, "b": 10, "sd": 0.3}
        return " ".join(stock.fit(adopted_curve=flat).advice().warnings)

    recent = np.exp(np.log(stock.number[-5:, 0]).mean())
    assert "recruits of 2016 to 2020 were only 50% of" in doubts(2 * recent)
    assert "The recruits of" not in doubts(recent)


@pytest.mark.parametrize(("percent_spr", "is_doubted"), [(5, True), (30, False)])
def test_an_fmsy_that_leaves_few_spawners_is_a_doubt(stock, percent_spr, is_doubted):
    doubts = " ".join(stock.fit(f_proxy=percent_spr).advice().warnings)
    assert (f"would leave only {percent_spr}.0% of the spawners" in doubts) == is_doubted


def test_without_an_msy_there_is_a_forecast_but_no_target_and_no_abc(stock):
    fit = stock.fit(adopted_curve=CURVE | {"a": 1, "b": 1e6})
    sheet = sheet_of_fit(fit)
    assert "no MSY target" in sheet.status and "Fmsy" not in sheet.status
    assert fit.advice().stocks["total"]["reason"] in sheet.advice
    assert sheet.glance.advice.startswith("No ABC") and len(drawn(sheet)) == 4


def test_a_series_too_short_for_a_curve_has_no_forecast(tmp_path):
    short = exact_stock(tmp_path)
    edit_table(tmp_path, "catch", lambda table: table[table["year"] > 2015])
    sheet = sheet_of_fit(short.fit())
    assert "curve needs 6 years" in sheet.advice and len(drawn(sheet)) == 3


def test_a_year_without_a_catch_is_not_given_an_f_or_recruits(tmp_path):
    stock = exact_stock(tmp_path, **QUICK)
    edit_table(tmp_path, "catch", lambda table: table[table["year"] < 2020])
    fit = stock.fit()
    sheet = sheet_of_fit(fit)
    assert "t in 2020" in sheet.status and "Fishing pressure in 2019" in sheet.status
    assert "catch of 2019" in sheet.advice
    assert "Mean F in 2019" in sections.series(fit, "fbar").text
    assert re.search("in 2019 .* values of 2020 are assumed", sections.series(fit, "recruits").text)


def test_a_failed_fit_shows_only_the_catch(stock):
    failed = replace(stock.fit(), status="failed", reason="it has no solution")
    sheet = sheet_of_fit(failed)
    assert not re.search(r"\d", sheet.status + sheet.advice + sheet.glance.status)
    assert len(drawn(sheet)) == 1 and not Review(failed).findings()


def test_the_findings_are_those_of_the_true_stock(stock):
    fit = stock.fit()
    advice = fit.assessment()
    assert cell(fit, "f_at_age").text.startswith("Age 3 had the highest F")
    assert f"{stock.f[-3:, 2].mean():.3f} per year" in cell(fit, "f_at_age").text
    biomass = stock.number[-1] * WEIGHT
    share = f"Age {biomass.argmax() + 1} .* {biomass.max() / biomass.sum():.0%}"
    assert re.match(share, cell(fit, "at_age").text)
    assert f"was {stock.catch[-1] @ WEIGHT / biomass.sum():.0%}" in cell(fit, "stock").text
    low = (true_ssb(stock) < advice.points.target).sum()
    assert f"below the target in {low} of 20 years" in sections.kobe(advice).text
    assert "mature is 2." in cell(fit, "biology").text
    assert "median of 0% for survey" in cell(fit, "index_fit").text


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("log_q[survey,1]", "Log catchability (survey, age 1)"),
        ("log_q[north, 2]", "Log catchability (north, 2)"),
        ("log_sd_catch[4-6]", "Log SD of the catch (ages 4 to 6)"),
        ("log_catch_scale[1993]", "Log of the true catch over the reported (1993)"),
    ],
)
def test_a_parameter_in_words(name, words):
    assert in_words(name, {"survey", "north, 2"}) == words


@pytest.mark.slow
def test_sam_has_a_sheet_and_words_for_every_parameter(tmp_path):
    folder = copy_stock("age-structured-simulated", tmp_path / "stock")
    fit = stockbook.load(folder).fit(method="sam", msy_statistic="deterministic")
    sheet = sheet_of_fit(fit)
    assert f"is {fit.last('ssb'):,.0f} t in 2024" in sheet.status
    assert f"is {fit.advice().stocks['total']['abc']:,.0f} t" in sheet.advice
    words = {fit.describe(name) for name in fit.parameters["parameter"]}
    assert len(words) == len(fit.parameters) and not re.search(r"[_\[]", " ".join(words))
