"""An author's words cite results by name, and the stock says where its data come from."""

from pathlib import Path

import pytest
from helpers import ROOT, cell, copy_stock

import stockbook
from stockbook.report.card import byline, year_label
from stockbook.report.citations import with_results
from stockbook.report.passages import sentences_translated
from stockbook.runtime.languages import language_named, speaking
from stockbook.stocks.settings import Settings

STOCK = ROOT / "data/age-structured-simulated"


@pytest.fixture(scope="module")
def fit():
    return stockbook.load(STOCK).fit()


def said(text, fit):
    return with_results(text, Path("summary.md"), fit).replace("\\", "")


def test_each_kind_of_result_is_cited_with_its_unit(fit):
    advice, estimates = (
        fit.advice().stocks["total"],
        fit.estimates.set_index(["quantity", "group", "year"])["estimate"],
    )
    expected = {
        "ssb": f"{estimates['ssb', 'total', 2024]:,.0f} t",
        " Recruits 2013 ": f"{estimates['recruits', 'total', 2013]:,.0f} thousand fish",
        "f age_2 2020": f"{estimates['f', 'age_2', 2020]:.3f}",
        "exploitation_rate": f"{estimates['exploitation_rate', 'total', 2024]:.1%}",
        "abc": f"{advice['abc']:,.0f} t",
        "target": f"{advice['sb_target']:,.0f} t",
        "abc_year": "2026",
        "year": "2024",
    }
    assert {name: said(f"{{{{{name}}}}}", fit) for name in expected} == expected


def test_a_citation_typed_with_a_japanese_keyboard_is_the_same(fit):
    assert said("親魚量は｛｛ｓｓｂ　２０２０｝｝である。", fit) == said(
        "親魚量は{{ssb 2020}}である。", fit
    )


@pytest.mark.parametrize(
    "text", ["$x^{{2}}$", "`{{ssb}}`", "<!-- {{no such}} -->", r"\{{ssb}}", "{ssb}"]
)
def test_other_braces_are_left(fit, text):
    assert with_results(text, Path("summary.md"), fit) == text


def test_prices_do_not_hide_a_citation(fit):
    assert said("$5 in {{year}}, and $6", fit) == "$5 in 2024, and $6"


def test_each_citation_that_names_no_result_is_an_error_with_its_line(fit):
    with pytest.raises(stockbook.InputError) as error:
        said("One.\n{{sbb}} and {{ssb 1900}}\n{{f}} {{abc 2020}}", fit)
    first, second, third, fourth = error.value.problems
    assert first.startswith("summary.md, line 2: {{sbb}}") and "did you mean 'ssb'" in first
    assert "no value" in second and "line 3" in third and "age_0" in third and "no year" in fourth


def test_the_table_of_data_sets_has_each_source(tmp_path):
    sources = {"catch": "Market samples", "survey": "R/V Soyo", "Logbooks": "<Fleet>"}
    fit = stockbook.load(copy_stock(STOCK.name, tmp_path / "stock", data_sources=sources)).fit()
    table = cell(fit, "data").exhibits[0].frame.set_index("Data set")["Source"].dropna()
    assert table.to_dict() == {
        "Catch in number": "Market samples",
        "Index survey": "R/V Soyo",
        "Logbooks": "<Fleet>",
    }
    assert "Source" not in cell(stockbook.load(STOCK).fit(), "data").exhibits[0].frame


def test_a_fishing_year_is_named():
    settings = Settings(name="S", model="index-rule", years=[2023], fishing_year_starts=7)
    assert "from July of that year to the next June" in byline(settings, 2023)[0]
    with speaking(language_named("ja")):
        assert byline(settings, 2023) == ["各年は、その年の7月から翌年6月までの漁期年である。"]


def test_a_link_to_a_report_has_both_its_years():
    assert (
        year_label({"title": "令和3（2021）年度ズワイガニの資源評価"}, 2020) == "2020（令和3年度）"
    )
    assert year_label({"title": "Snow crab, 2020"}, 2020) == "2020"


def test_the_note_that_import_wrote_is_in_the_reports_language():
    note = (
        "Ours. The imported files do not settle these keys, which are guesses: m, ridge. Confirm "
        "them in stock.yml, and then delete its assumptions_note."
    )
    assert sentences_translated(note) == note
    with speaking(language_named("ja", "age_structured")):
        translated = sentences_translated(note)
    assert (
        translated.startswith("Ours. ") and "m, ridge" in translated and "guesses" not in translated
    )
