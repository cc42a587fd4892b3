"""The mantis shrimp's summary sheet, and the findings in its prose."""

import re

import numpy as np
import pytest
from helpers import cell

from stockbook.report.review import Review
from stockbook.report.sheet import doubts_in_order
from stockbook.report.small_charts import ON_SHEET, shrink
from stockbook.runtime.languages import language_named, speaking
from stockbook.sections.sheet import sheet_of_fit

HEAVY_FISHING = {"natural_survival": 0.1, "discard_survival": 0.1, "landing_survival": 0.05}


def drawn(sheet):
    return [shrink(chart, ON_SHEET).description for chart in sheet.charts]


def test_it_gives_the_decline_that_the_matrix_projects(fit):
    sheet, rate = sheet_of_fit(fit), fit.last("growth_rate")
    left = (np.linalg.matrix_power(fit.matrix, 10) @ fit.stable.structure).sum()
    assert f"declines by {1 - rate:.1%} a year, which leaves {left:.0%}" in sheet.status
    assert f"growth rate is {rate:.3f}" in sheet.status and len(drawn(sheet)) == 4


def test_the_cut_that_it_advises_stops_the_decline(shrimp, fit):
    sheet = sheet_of_fit(fit)
    [cut] = re.findall(r"all fishing mortality must fall by ([\d.]+)%", sheet.advice)
    assert sheet.glance.advice == f"Cut all fishing mortality by {cut}%"
    left = 1 - float(cut) / 100
    after = shrimp.fit(discard_survival=0.369**left, landing_survival=0.104**left)
    assert after.last("growth_rate") == pytest.approx(1, abs=0.001)


def test_the_main_doubt_is_the_calibration(fit):
    checks = [check for finding in Review(fit).findings() for check in finding.checks]
    assert "was not measured" in doubts_in_order(checks, sheet_of_fit(fit).doubts)[0]


def test_a_growing_stock_needs_no_cut(shrimp):
    fit = shrimp.fit(discard_survival=0.6)
    sheet = sheet_of_fit(fit)
    assert f"can grow by {fit.last('growth_rate') - 1:.1%}" in sheet.status
    assert "No cut" in sheet.advice and "must fall" not in sheet.advice


@pytest.mark.parametrize("mesh", [False, True])
def test_no_cut_is_advised_for_a_stock_that_declines_unfished(shrimp, mesh):
    fit = shrimp.fit(size_dependent_escape=mesh, **HEAVY_FISHING)
    sheet = sheet_of_fit(fit)
    assert "leaves under 1% of it" in sheet.status
    assert "even with no fishing" in sheet.advice and "%" not in sheet.advice
    assert sheet.glance.advice == "No cut in fishing would stop the decline"
    assert ("cannot be" in cell(fit, "options").exhibits[0].caption) == mesh
    assert any("Mortality (per year)" in words for words in drawn(sheet)) != mesh


def test_a_growth_rate_that_is_not_credible_gives_no_advice(shrimp):
    sheet = sheet_of_fit(shrimp.fit(size_dependent_escape=True))
    assert "not credible" in sheet.status and sheet.glance.advice == "No advice"
    assert not sheet.charts and not re.search(r"\d", sheet.advice)


def test_the_prose_names_the_scenarios_that_do_not_decline(shrimp, fit):
    table = cell(fit, "published_scenarios").exhibits[0].frame[1:]
    verdict = cell(fit, "published_scenarios").text
    assert [name in verdict for name in table["Scenario"]] == list(table["λ"] >= 1)
    assert (
        "none of the"
        in cell(
            shrimp.fit(discard_survival=0.9, landing_survival=0.9, natural_survival=0.6),
            "published_scenarios",
        ).text
    )


def test_the_prose_gives_the_published_shares_of_the_recruits(fit):
    assert re.findall(r"\d+%", cell(fit, "recruits").text) == ["98%", "84%"]


def test_millions_of_shrimp_are_millions_in_japanese(fit):
    assert "With 10.5 million large shrimp" in cell(fit, "landings").text
    with speaking(language_named("ja", "stage_matrix")):
        assert "大型個体を10.5百万尾" in cell(fit, "landings").text
