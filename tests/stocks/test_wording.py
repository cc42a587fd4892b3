"""`language` and `wording` in stock.yml."""

import pytest
from helpers import copy_stock, edit_settings

import stockbook
from stockbook.models.index_rule.sections.advice import abc_verdict
from stockbook.runtime import cache
from stockbook.runtime.languages import Language, speaking
from stockbook.runtime.sentences import _, paragraph, with_commas

ABC = "The ABC for {year} is {tonnes} t, which is {multiplier} times the recent catch."


@pytest.fixture
def stock(tmp_path):
    return copy_stock("snow-crab-index", tmp_path / "stock")


def verdict(stock):
    return abc_verdict(stockbook.open_report(stock).fit)


@pytest.mark.parametrize("language", ["en", "ja"])
def test_a_sentence_is_reworded_and_may_leave_out_a_blank(stock, language):
    edit_settings(stock, language=language, wording={ABC: "{year}: {tonnes}"})
    assert verdict(stock) == "2022: 0.0176"


def test_a_japanese_stock_may_name_a_label_as_its_report_shows_it(stock):
    edit_settings(stock, language="ja", wording={"漁獲量": "水揚量"})
    stockbook.open_report(stock)
    assert _("Catch") == "水揚量"


def test_one_stocks_wording_does_not_reach_the_next(stock, tmp_path):
    edit_settings(stock, language="ja", wording={ABC: "{year}"})
    assert verdict(stock) == "2022"
    assert verdict(copy_stock("snow-crab-index", tmp_path / "other")).startswith("The ABC for 2022")


@pytest.mark.parametrize(
    ("new", "said"),
    [
        ("In {yeer}.", "has {yeer}, but the sentence's blanks are: {multiplier}, {tonnes}, {year}"),
        ("In {year.real}.", "has {year.real}"),
        ("In {tonnes:.1f}.", "has {tonnes:.1f}"),
        ("In {year.", "a brace"),
        ("See @3.", "has @3"),
        ("", "is empty"),
    ],
)
def test_a_wording_that_cannot_be_filled_in_is_an_error_at_its_line(cli, stock, new, said):
    edit_settings(stock, wording={ABC: new})
    result = cli("check", stock)
    assert result.code == 2 and "stock.yml, line " in result.err and said in result.err


def test_a_wording_for_no_sentence_is_a_warning_that_gives_the_nearest(cli, stock):
    edit_settings(
        stock, wording={"The ABC for 2022 is 0.0176 t, which is 0.002 times the recent catch.": "x"}
    )
    result = cli("check", stock)
    assert result.code == 0 and "a wording is not used" in result.out and ABC in result.out


def test_an_unknown_language_is_an_error(cli, stock):
    edit_settings(stock, language="jp")
    assert "'en' or 'ja'" in cli("check", stock).err


def test_a_saved_result_speaks_the_language_of_whoever_loads_it(tmp_path, monkeypatch):
    monkeypatch.setenv("STOCKBOOK_CACHE", str(tmp_path))
    calls = []

    def compute():
        calls.append(1)
        return paragraph(_("In {years}.", years=with_commas([1, 2])), _("Done."))

    with speaking(Language("ja", {"In {years}.": "{years}年。", "Done.": "完了。"})):
        assert cache.cached("words", 1, compute) == "1、2年。完了。"
    assert cache.cached("words", 1, compute) == "In 1, 2. Done." and len(calls) == 1
