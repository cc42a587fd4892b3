"""The snow crab's summary sheet, and the words for its parameters and classes."""

import re
from dataclasses import replace

import numpy as np
import pytest

from stockbook import sections
from stockbook.models.jasam.fit import prepare
from stockbook.report.checklist import first_checks
from stockbook.report.review import Review
from stockbook.report.sheet import doubts_in_order
from stockbook.report.small_charts import ON_SHEET, shrink
from stockbook.sections.sheet import sheet_of_fit

pytestmark = pytest.mark.slow


def drawn(sheet):
    return [shrink(chart, ON_SHEET).description for chart in sheet.charts]


def test_without_an_msy_it_gives_the_fits_numbers_and_says_why_there_is_no_abc(crab_fit):
    sheet = sheet_of_fit(crab_fit)
    assert f"{crab_fit.last('biomass'):.0f} t in 2020, the lowest" in sheet.status
    assert (
        f"{crab_fit.last('ssb'):.1f} t in 2020, the lowest" in sheet.status
        and "is decreasing" in sheet.status
    )
    assert f"kill {1 - np.exp(-crab_fit.last('m')):.0%} of mature females" in sheet.status
    assert "no allowable biological catch (ABC) for 2022" in sheet.advice
    assert (
        "even with no fishing" in sheet.advice
        and "not fished" in sheet.glance.advice
        and not sheet.doubts
    )
    assert ["+8.9% in biomass" in one for one in crab_fit.advice().warnings] == [True]
    forecast = crab_fit.advice().forecast.query("quantity == 'ssb' and year == 2032")
    said = [float(tonnes) for tonnes in re.findall(r"([\d.]+) t if", sheet.advice)]
    assert said == pytest.approx(sorted(forecast["estimate"]), rel=0.005)
    assert len(drawn(sheet)) == 4 and "Mortality" in drawn(sheet)[2]


def test_the_gap_from_the_agency_and_the_retrospective_bias_are_the_main_doubts(crab_fit):
    findings = Review(crab_fit).findings()
    checks = first_checks(crab_fit) + [check for one in findings for check in one.checks]
    main, second, *_others = doubts_in_order(checks, sheet_of_fit(crab_fit).doubts)
    assert "not the official results" in main and "spawning stock ran 65% too high" in second


def test_an_abc_is_the_advices_and_comes_with_the_m_that_it_assumes(crab):
    fit = crab.fit(future_m_years=[1997, 1999])
    sheet, advice = sheet_of_fit(fit), fit.advice().stocks["total"]
    assert f"for 2022 is {advice['abc']:.3g} t" in sheet.advice and "1997–1999" in sheet.advice
    assert sheet.glance.advice == f"ABC for 2022: {advice['abc']:.3g} t"
    assert f"is {fit.last('ssb') / advice['sb_target']:.2f} times the target" in sheet.status
    m = fit.series("m")["estimate"]
    _gap, doubt, poor_recruits = fit.advice().warnings
    assert "recruits of 2016 to 2020 were only 63%" in poor_recruits and not sheet.doubts
    assert re.search(f"{m.head(3).mean():.3f} a year.*{m.tail(3).mean():.3f}.*smaller", doubt)
    assert "Fmsy" in drawn(sheet)[2]


def test_a_curve_that_does_not_level_off_is_not_called_a_decline(crab):
    sheet = sheet_of_fit(crab.fit(future_m_years=[1997, 1999], stock_recruit="beverton-holt"))
    assert "does not level off" in sheet.advice and "even with no fishing" not in sheet.advice
    assert sheet.glance.advice == "No ABC"


def test_a_series_too_short_for_a_curve_has_no_forecast(crab):
    unset = dict.fromkeys(["adopted_curve", "selectivity_years", "management_target"])
    fit = crab.fit(2004, m_process="constant", **unset)
    sheet = sheet_of_fit(fit)
    assert "needs" in sheet.advice and "forecast of" not in sheet.advice
    assert len(drawn(sheet)) == 3


def test_a_failed_fit_shows_only_the_catch(crab_fit):
    failed = replace(crab_fit, status="failed", reason="it did not converge")
    sheet = sheet_of_fit(failed)
    assert not re.search(r"\d", sheet.status + sheet.advice + sheet.glance.status)
    assert len(drawn(sheet)) == 1 and not Review(failed).findings()


SWITCHES = ["m_post_molt", "m_female", "hyperstability", "f_correlation_change"]


@pytest.mark.parametrize(
    "options",
    [
        {"m_groups": [0, 0, 1, 2, 2, 2], "f_correlation": "free"} | dict.fromkeys(SWITCHES, True),
        {"m_process": "constant", "molt_varies": False, "f_correlation": "equal"},
        {"m_process": "constant", "m_groups": [0, 1, 1, 1, 1, 1]},
    ],
)
def test_every_parameter_has_words_of_its_own(crab_fit, options):
    names = prepare(crab_fit.inputs.assuming(options, "a test")).problem.parameters.named
    words = {crab_fit.describe(name) for name in names}
    assert len(words) == len(names) and not re.search(r"[_\[]", " ".join(words))


def test_the_best_models_name_the_instars_that_share_an_m(crab_fit):
    shown = [
        one for part in sections.own(crab_fit, "model_selection").parts for one in part.exhibits
    ]
    beside = shown[-1].frame.query("`Kind of M` == 'constant' and `Best by` == 'AIC'")
    assert list(beside["Source"]) == ["paper", "ours"]
    assert beside["Instars that share an M"].iloc[1] == "8–9, 10, 11, 12, 13"
    assert beside["Instars that share an M"].iloc[0] == "8–9, 10–12, 13"
