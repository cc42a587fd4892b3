"""The summary sheet of published estimates."""

import pandas as pd
import pytest
from helpers import ROOT, copy_stock

import stockbook
from stockbook.report.review import Review
from stockbook.report.sheet import doubts_in_order
from stockbook.report.small_charts import ON_SHEET, shrink
from stockbook.runtime.languages import language_named, speaking
from stockbook.sections.sheet import sheet_of_fit


def sheet_of(**assumptions):
    return sheet_of_fit(stockbook.load(ROOT / "data/sand-lance").fit(**assumptions))


def test_it_sets_the_last_season_against_the_reference_point():
    sheet = sheet_of()
    assert "2015 season began with 61.8 oku and left 1.01: fishing took 98.4%" in sheet.status
    assert "below the reference point of 20 oku" in sheet.status
    assert "in 3 of 23 seasons" in sheet.status
    assert "could have taken 41.8 oku at most. It took 60.8." in sheet.advice
    assert len({shrink(chart, ON_SHEET).description for chart in sheet.charts}) == 4


@pytest.mark.parametrize(
    ("point", "status", "advice"),
    [(1, "met the reference point", "60.8 oku at most"), (100, "was below", "no fish to spare")],
)
def test_another_reference_point_gives_another_verdict(point, status, advice):
    sheet = sheet_of(reference_point=point)
    assert status in sheet.status and advice in sheet.advice


def test_without_a_reference_point_it_names_none():
    sheet = sheet_of(reference_point=None)
    words = " ".join([sheet.status, sheet.advice, sheet.glance.status, *sheet.doubts])
    assert "left 1.01" in words and "reference point" not in words


def test_an_estimate_outside_its_interval_is_the_main_doubt(tmp_path):
    path = copy_stock("sand-lance", tmp_path / "lance") / "published/estimates.csv"
    table = pd.read_csv(path)
    table.loc[0, "median"] = 2 * table.loc[0, "upper_95"]
    table.to_csv(path, index=False)
    fit = stockbook.load(tmp_path / "lance").fit()
    [finding] = Review(fit).findings()
    assert "copied wrongly" in doubts_in_order(finding.checks, sheet_of_fit(fit).doubts)[0]


def test_an_oku_is_the_same_number_of_fish_in_japanese():
    with speaking(language_named("ja", "depletion")):
        assert "初期資源尾数は61.8億尾、残存資源尾数は1.01億尾" in sheet_of().status
