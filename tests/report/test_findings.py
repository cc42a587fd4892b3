"""The sentences that state a finding, against numbers that are worked out here."""

import json
import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from aged_stocks import edit_table, exact_stock, with_noise
from helpers import edit_settings

import stockbook
from stockbook.diagnostics.retrospective import Retrospective
from stockbook.report.review.peels import retrospective_finding
from stockbook.report.review.refits import leave_out_finding
from stockbook.report.review.residuals import regression_finding
from stockbook.sections.other_fits import scenario_trouble, scenario_verdict
from stockbook.sections.past_years import past_assessments, past_verdict
from stockbook.stocks.closing import close_year
from stockbook.stocks.fit import Headline
from stockbook.stocks.setup import Series


@pytest.fixture(scope="module")
def stock(tmp_path_factory):
    return exact_stock(tmp_path_factory.mktemp("exact"), f_proxy=30, forecast_runs=200)


@pytest.fixture(scope="module")
def fit(stock):
    return stock.fit()


def scaled(fit, **factors):
    """The same fit, with some quantities' estimates multiplied."""
    by_row = fit.estimates["quantity"].map(factors).fillna(1.0)
    return replace(fit, estimates=fit.estimates.assign(estimate=fit.estimates["estimate"] * by_row))


def peels_of(fit, **factors):
    """Five peels that differ from the fit by these factors."""
    other = scaled(fit, **factors)
    peels = [
        replace(
            other,
            inputs=fit.inputs.until(year),
            estimates=other.estimates[other.estimates["year"] <= year],
        )
        for year in range(fit.year - 1, fit.year - 6, -1)
    ]
    return Retrospective(fit, peels)


@pytest.mark.parametrize(
    ("factors", "words"),
    [
        ({"ssb": 1.65, "recruits": 3.0}, "the spawning stock ran 65% too high"),
        ({"ssb": 0.7}, "the spawning stock ran 30% too low"),
        ({"ssb": 1.1, "fbar": 0.5}, "the fishing pressure ran 50% too low"),
    ],
)
def test_a_retrospective_pattern_is_a_major_doubt_about_what_matters_most(fit, factors, words):
    pattern, convergence = retrospective_finding(peels_of(fit, **factors)).checks
    assert pattern.level == "warning" and words in pattern.consequence
    assert convergence.level == "passed"


def test_no_pattern_is_claimed_or_denied_without_peels(fit):
    assert "no marked bias" in retrospective_finding(peels_of(fit, ssb=1.1)).text
    finding = retrospective_finding(Retrospective(fit, []))
    pattern, convergence = finding.checks
    assert pattern.level == "minor" and "could not be tested" in pattern.consequence
    assert "0 of 5" in convergence.consequence and "no marked bias" not in finding.text


def test_leaving_out_names_the_series_that_the_stock_rests_on(fit):
    full = {line.label: fit.last(line.quantity) for line in fit.headlines}
    runs = pd.DataFrame([full] * 3, ["trawl", "eggs", "larvae"]).assign(status="converged")
    runs.loc["trawl", "Recruits"] *= 3
    runs.loc["eggs", "SSB"] *= 0.6
    runs.loc["larvae"] = [*[np.nan] * len(full), "failed"]
    (check,) = leave_out_finding(fit, runs).checks
    assert check.level == "warning" and check.consequence == (
        "The result leans on “eggs”: without it, the estimate of the spawning stock changes by "
        "−40%. The model cannot be fitted without “larvae”."
    )


def residuals(values):
    rows = pd.DataFrame({"year": 2000 + np.arange(len(values)), "residual": values})
    series = [Series("Trawl", "all", "", True)]
    return regression_finding(series, rows.assign(kind="Trawl", label="all"))


def test_residuals_say_which_test_fails_and_which_is_largest():
    finding = residuals(np.r_[np.linspace(-1, 1, 29), 1.2])
    assert "autocorrelation in “Trawl”" in finding.text and "in 2029" in finding.text
    assert "p < 0.001" in finding.checks[1].consequence and finding.checks[1].level == "minor"


def test_too_few_residuals_neither_pass_nor_show_a_fault():
    finding = residuals([0.1, -0.2, 0.3])
    assert "too short" in finding.text
    assert all(check.warns and "too short" in check.consequence for check in finding.checks)


def advising(fit, abc, **factors):
    """A scenario with this ABC."""
    figures = [one._replace(value=abc) for one in fit.advice_numbers() if "abc" in one.name]
    other = scaled(fit, **factors)
    return SimpleNamespace(
        status=fit.status,
        year=fit.year,
        headlines=fit.headlines,
        series=other.series,
        has=other.has,
        advice_numbers=lambda: figures,
    )


def test_scenarios_give_the_range_and_name_the_furthest(fit):
    fits = {
        "Base": advising(fit, 100.0),
        "Low *M*": advising(fit, 100.5, ssb=0.7),
        "High": advising(fit, np.nan, ssb=1.2),
        "Broken": replace(fit, status="failed"),
    }
    assert scenario_verdict(fits) == (
        "The scenarios change the latest estimate of the spawning stock by −30% to +20%, and most "
        r"under “Low \*M\*”. The scenarios change the ABC by less than 1%. Under “High” there is "
        "no value for the ABC."
    )


@pytest.mark.parametrize(
    ("base", "other", "words"),
    [
        (100.0, 0.0, "Under “Other”, the ABC changes by −100%."),
        (0.0, 5.0, "the ABC is zero, but not under “Other”."),
        (np.nan, 5.0, "no value for the ABC, but there is one under “Other”."),
        (np.nan, np.nan, "the spawning stock by less than 1%."),
    ],
)
def test_scenarios_with_an_abc_that_is_zero_or_missing(fit, base, other, words):
    verdict = scenario_verdict({"Base": advising(fit, base), "Other": advising(fit, other)})
    assert verdict.endswith(words)


def test_failed_fits_are_compared_with_nothing(fit):
    failed = replace(fit, status="failed")
    for fits in ({"Base": failed, "Other": fit}, {"Base": fit, "Other": failed}):
        assert scenario_verdict(fits) == "No scenario can be compared with the base."


def test_the_rule_names_the_highest_beta_that_its_table_supports(fit):
    section = stockbook.sections.harvest_rule(fit.assessment())
    table = section.exhibits[1].frame
    rows = table[(table["Level"] == "(a) Target") & table["Fishing"].str.startswith("Rule")]
    highest = rows.loc[rows[2032] > 50, "Fishing"].iloc[0].removeprefix("Rule, β = ")
    assert f"in 2032 is {highest} (@2)" in section.text


def test_past_assessments_have_todays_labels_unless_the_unit_has_changed(tmp_path):
    folder = exact_stock(tmp_path, f_proxy=30, forecast_runs=200).folder
    edit_table(folder, "index", with_noise(0.2, 1))
    edit_settings(folder, years=[2019, 2020])
    before = stockbook.load(folder).fit(2019)
    assert past_verdict(before) == "" and past_assessments(before) is None
    path = close_year(before)[-1]
    record = json.loads(path.read_bytes())
    for number in record["numbers"]:
        number["label"] = f"Old {number['name']}"
    path.write_text(json.dumps(record), "utf-8")
    now = stockbook.load(folder).fit(2020)
    assert past_assessments(now).frame["SSB (t)"][0] == pytest.approx(before.last("ssb"))
    said = re.search(r"is (\S+)% in the latest estimate", past_verdict(now))[1]
    change = 100 * (now.last("ssb") / before.last("ssb") - 1)
    assert float(said.replace("−", "-")) == round(change)

    in_kilograms = replace(now, estimates=now.estimates.replace({"unit": {"t": "kg"}}))
    assert "Old ssb[total]" in past_assessments(in_kilograms).frame
    assert "spawning stock" not in past_verdict(in_kilograms)


def test_a_scenarios_trouble_names_a_quantity_in_words(fit):
    stuck = SimpleNamespace(
        status="boundary",
        reason="final_abundance is at its limit",
        headlines=[Headline("final_abundance", "total", "Final abundance")],
        parameters=pd.DataFrame({"parameter": []}),
    )
    said = scenario_trouble("Low", stuck)
    assert said == "“Low” ends at a boundary: “Final abundance” is at its limit."
    assert scenario_trouble("Base", fit) == ""
