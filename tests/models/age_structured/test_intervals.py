"""The VPA's bootstrap, the forecast's intervals, and fits that the data do not bound."""

import numpy as np
import pytest
from aged_stocks import edit_table, exact_stock, imported
from helpers import ROOT
from interval_coverage import intervals
from sample_tables import FAULTS

import stockbook
from stockbook import sections
from stockbook.models.age_structured.quantities import at_age

QUICK = {"forecast_runs": 1000, "msy_statistic": "deterministic"}


@pytest.fixture(scope="module")
def example():
    return stockbook.load(ROOT / "data/age-structured-simulated")


@pytest.mark.slow
@pytest.mark.parametrize("model", ["VPA", "ridge"])
def test_the_intervals_hold_the_truth_in_most_stocks_and_always_their_estimate(model):
    found = intervals(model, "medium", 30)
    held = found.groupby("when")["held"].sum()
    # At 95% and 80%, fewer has a chance of under 2%.
    assert held["last"] >= 26 and held["early"] >= 26 and held["abc"] >= 19
    assert found["estimate"].between(found["lower"], found["upper"]).all()
    assert found.query("when == 'early'")["width"].median() < 1.25


@pytest.mark.parametrize("sd", [0.05, 0.3])
def test_the_error_of_the_catch_is_estimated(tmp_path, sd):
    stock, rng = exact_stock(tmp_path), np.random.default_rng(2)
    assert stock.fit().summary["catch_sd"] < 1e-4

    def with_errors(table):
        return table.assign(number=table["number"] * rng.lognormal(0, sd, len(table)))

    edit_table(tmp_path, "catch", with_errors)
    assert stock.fit().summary["catch_sd"] == pytest.approx(sd, rel=0.25)


def test_a_given_error_of_the_catch_sets_the_early_interval(example):
    narrow, wide = (example.fit(catch_sd=sd).series("ssb").loc[2000] for sd in (0.1, 0.3))
    assert wide["estimate"] == narrow["estimate"] and 2.3 < wide["se"] / narrow["se"] < 3.5


def test_a_ridge_that_sets_the_size_is_the_main_doubt_and_leaves_the_interval(example):
    free, ridged = (example.fit(terminal_f="free", ridge=ridge) for ridge in (0, 0.98))
    ours, theirs = ridged.series("ssb").iloc[-1], free.series("ssb").iloc[-1]
    assert ours["upper"] == ours["estimate"] > theirs["upper"]
    assert ours["lower"] == pytest.approx(theirs["lower"], rel=0.05)
    assert ridged.warnings[0].startswith("The ridge, and not the data, sets") and not free.warnings
    # Runs that keep the ridge cannot say what the stock would be without it.
    assert not example.fit(terminal_f="free", ridge=0.98, bootstrap="residuals").warnings


def test_an_accepted_vpa_gets_its_interval_from_its_indices(example):
    tuned = example.fit()
    last_f = at_age(tuned, "f")[-1]
    given, halved = (example.fit(terminal_f="given", last_f=list(f)) for f in (last_f, last_f / 2))
    ends = [fit.series("ssb").iloc[-1][["lower", "upper"]].tolist() for fit in (given, tuned)]
    assert ends[0] == pytest.approx(ends[1], rel=0.1) and not given.warnings
    assert "do not bear out the last year's F" in halved.warnings[0]


def test_the_abc_keeps_the_convention_and_the_bands_have_the_fits_error(example):
    stock, exact = (example.fit(**QUICK, bootstrap_runs=runs).assessment() for runs in (200, 0))
    rule, drawn = stock.forecast.scenarios["rule"], stock.forecast.by_uncertainty["all"]
    kept = ["size", "catch", "above_target", "above_limit"]
    assert stock.abc == exact.abc and rule[kept].equals(exact.forecast.scenarios["rule"][kept])
    assert rule["size_lower"].equals(drawn["size_lower"])
    assert rule["above_target_with_fit_error"].tolist() == drawn["above_target"].tolist()
    sheet = sections.summary_sheet(example.fit(**QUICK)).advice
    assert f"in 2036 is {drawn['above_target'][2036]:.0%}." in sheet and "(80% interval)" in sheet
    assert (
        "hold if this year's estimates are exact"
        in sections.harvest_rule(stock).exhibits[1].caption
    )


def test_a_fit_with_no_measure_of_its_error_says_so_and_draws_no_band(example):
    fit = example.fit(**QUICK, bootstrap_runs=0)
    assert fit.advice().forecast[["lower", "upper"]].isna().all(axis=None)
    sheet, section = sections.summary_sheet(fit).advice, sections.forecast(fit.assessment())
    assert "The ABC has no interval. With the scenarios, it runs from" in sheet
    assert "only if this year's estimates are exact" in sheet
    assert "interval" not in section.text + section.exhibits[0].caption


@pytest.mark.slow
def test_sams_error_in_survival_widens_the_forecast_and_leaves_its_mean(example):
    fits = (example.fit(**QUICK, method="sam", survival_error=on) for on in (True, False))
    wide, narrow = (fit.assessment().forecast.by_uncertainty["all"].loc[2026] for fit in fits)
    assert wide["size"] == pytest.approx(narrow["size"], rel=0.005)
    assert wide["size_upper"] - wide["size_lower"] > narrow["size_upper"] - narrow["size_lower"]


def test_a_vpa_that_runs_away_fails_with_a_remedy_that_works(cli, tmp_path):
    stock = stockbook.load(FAULTS / "vpa-runaway")
    fit = stock.fit()
    assert fit.status == "failed" and "power: false" in fit.reason
    assert np.isnan(fit.last("ssb")) and not fit.assessment().size and not fit.assessment().abc
    assert cli("advise", stock.path, "--out", tmp_path).code == 3
    plain = stock.fit(
        indices={"recruits": {"tracks": "number", "ages": [0, 0]}, "eggs": {"tracks": "ssb"}}
    )
    assert plain.status == "converged" and plain.last("ssb") < 10 * 93_898


def test_the_mackerel_fails_with_a_power_for_each_index(tmp_path):
    stock = imported("mackerel-2023", tmp_path / "stock")
    young, eggs = {"tracks": "number", "ages": [0, 0]}, {"tracks": "ssb"}
    indices = dict(zip("12345", [young, young, eggs, eggs, young | {"ages": [1, 1]}], strict=True))
    keys = {"number_unit": 1e6, "weight_unit": "g", "terminal_f": "free", "ridge": 0.5}
    keys["tuning_loss"] = "likelihood"
    plain = stock.fit(**keys, indices=indices)
    assert plain.series("ssb")["estimate"][2022] == pytest.approx(348_633, rel=1e-4)
    powers = {name: one | {"power": True} for name, one in indices.items()}
    assert "do not bound" in stock.fit(**keys, indices=powers).reason


@pytest.mark.slow
def test_sam_fails_where_fishing_is_too_light_to_show_the_size(tmp_path):
    stock = exact_stock(tmp_path, level=np.full(20, 0.01), method="sam")
    rng = np.random.default_rng(1)
    edit_table(tmp_path, "index", lambda t: t.assign(value=t.value * rng.lognormal(0, 0.3, len(t))))
    edit_table(
        tmp_path, "catch", lambda t: t.assign(number=t.number * rng.lognormal(0, 0.2, len(t)))
    )
    fit = stock.fit()
    assert fit.status == "failed" and "do not bound" in fit.reason and not fit.assessment().abc
