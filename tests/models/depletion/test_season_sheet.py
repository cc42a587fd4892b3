"""The summary sheet of one season."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import cell

from stockbook.models.depletion.outcome import BELOW_REFERENCE_POINT, PARAMETERS
from stockbook.models.depletion.results import stock_by_day
from stockbook.report import number
from stockbook.report.review import Review
from stockbook.report.sheet import doubts_in_order
from stockbook.report.small_charts import ON_SHEET, shrink
from stockbook.runtime.languages import language_named, speaking
from stockbook.sections.sheet import sheet_of_fit

CATCH = 100 * 0.9 ** np.arange(12)  # a tenth of 1,000 a day, which leaves 282
LEFT = np.linspace(232.5, 332.5, 2001)


def drawn(sheet):
    return [shrink(chart, ON_SHEET).description for chart in sheet.charts]


@pytest.fixture
def fit_of(season_of):
    def fit(catch=CATCH, effort=1, **assumptions):
        keys = {"method": "delury", "estimator": "least-squares", "reference_point": 120}
        keys["days_left_by_any_method"] = True
        return season_of({"catch": catch, "effort": effort}, **keys | assumptions).fit()

    return fit


def with_posterior(fit, q=0.1):
    """The stock left is uniform on `LEFT`, and each further day takes the share `q` of it."""
    draws = {"final": LEFT, "initial": LEFT + CATCH.sum(), "q": np.full(len(LEFT), q)}
    below = {BELOW_REFERENCE_POINT: np.mean(fit.assumptions.reference_point > LEFT)}
    return replace(
        fit, outcome=replace(fit.outcome, draws=draws), statistics=fit.statistics | below
    )


def test_it_gives_the_stock_left_and_the_share_taken(fit_of):
    fit = fit_of()
    sheet = sheet_of_fit(fit)
    assert "After 12 fished days, to day 12, 282 units of catch are left" in sheet.status
    assert "not below the reference point of 120" in sheet.status
    assert "taken 71.8% of the 1,000 units" in sheet.status and "oku" not in sheet.status
    assert sheet.glance.status == "282 units of catch left (reference point 120)"
    assert list(stock_by_day(fit)["estimate"]) == pytest.approx(1000 * 0.9 ** np.arange(13))


@pytest.mark.parametrize(("risk", "shown"), [(0.025, "2.5%"), (0.5, "50%")])
def test_an_open_season_has_its_last_day_at_the_accepted_risk(fit_of, risk, shown):
    sheet = sheet_of_fit(with_posterior(fit_of(accepted_risk=risk)))
    days = int(np.log(120 / np.quantile(LEFT, risk)) / np.log(0.9))
    assert f"{days} more days can be fished within a risk of {shown}" in sheet.advice
    assert f"fished day {12 + days}." in sheet.advice and "should stop" not in sheet.advice
    assert sheet.glance.advice == f"{days} more days at recent effort"
    assert len(drawn(sheet)) == 4


def test_a_season_past_its_reference_point_should_stop(fit_of):
    sheet = sheet_of_fit(with_posterior(fit_of(reference_point=307.5)))
    assert "reference point of 307.5 units of catch is 75%" in sheet.status
    assert sheet.advice.startswith("Fishing should stop.") and sheet.glance.advice == "Stop fishing"


def test_the_end_of_the_projection_is_not_called_a_last_day(fit_of):
    sheet = sheet_of_fit(with_posterior(fit_of(), q=0.001))
    assert "at least 60 more days" in sheet.advice and "the last is" not in sheet.advice


@pytest.mark.parametrize(
    ("point", "brief"),
    [
        (None, "No last day can be named"),
        (120, "No last day can be named"),
        (300, "No fish to spare"),
    ],
)
def test_no_last_day_is_not_taken_for_safety(fit_of, point, brief):
    sheet = sheet_of_fit(fit_of(reference_point=point))
    assert "does not mean that it is safe" in sheet.advice and sheet.glance.advice == brief
    assert ("no fish to spare" in sheet.advice) == (point == 300)
    assert ("reference point" in sheet.status) == (point is not None)
    assert len(drawn(sheet)) == 3 and "overestimates" in sheet.doubts[0]


def test_a_failed_fit_shows_only_the_data(fit_of):
    rising = fit_of(catch=CATCH[::-1])
    unconverged = replace(with_posterior(fit_of()), status="failed", reason="it did not converge")
    for fit in (rising, unconverged):
        sheet = sheet_of_fit(fit)
        words = sheet.status + sheet.advice + sheet.glance.status + sheet.glance.advice
        assert not any(map(str.isdigit, words)) and "no last day" in sheet.advice
        assert len(drawn(sheet)) == 2 and sheet.glance.chart is None


def test_a_closed_season_says_that_nothing_was_caught(fit_of):
    fit = fit_of(catch=[0], effort=0)
    sheet = sheet_of_fit(fit)
    assert sheet.status.startswith("Nothing was caught") and not sheet.charts
    assert "go on fishing" not in sheet.advice and not list(Review(fit).findings())


def test_a_short_season_is_the_main_doubt(fit_of):
    fit = fit_of()
    checks = [check for finding in Review(fit).findings() for check in finding.checks]
    assert "too few fished days" in doubts_in_order(checks, sheet_of_fit(fit).doubts)[0]


def test_in_japanese_each_number_keeps_its_place(fit_of):
    fit = with_posterior(fit_of(accepted_risk=0.5))
    with speaking(language_named("ja", "depletion")):
        sheet = sheet_of_fit(fit)
    assert "残存資源尾数は282漁獲量単位" in sheet.status
    assert "リスク50%以内であと8日操業できる。終漁日は今漁期の20操業日目" in sheet.advice


@pytest.mark.slow
def test_the_integrated_models_chart_runs_from_the_initial_stock_to_the_stock_left(reference_fit):
    fit = reference_fit
    stock, sheet = stock_by_day(fit)["estimate"], sheet_of_fit(fit)
    assert stock.diff().max() < 1e-9  # on a day without fishing, growth moves only the last digits
    assert stock.index[-1] == fit.prepared.season.days
    assert stock.iloc[0] == pytest.approx(fit.last("initial_abundance"), rel=0.01)
    assert stock.iloc[-1] == fit.last("final_abundance")
    assert f"{number(stock.iloc[-1])} oku are left" in sheet.status
    assert set(fit.parameters["parameter"]) <= set(PARAMETERS)


def test_a_method_that_fails_has_its_reason_in_the_table_and_no_numbers(fit_of):
    table = cell(fit_of(catch=CATCH[:4]), "methods").exhibits[0].frame.set_index("Quantity")
    assert table.loc["Final abundance", "DeLury (this report)"].startswith("656 (")
    assert "needs 5 fished days" in table.loc["Status", "Phiri"]
    assert table["Phiri"].drop("Status").isna().all()
