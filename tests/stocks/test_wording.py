"""`language` and `wording` in stock.yml."""

import pytest
from helpers import copy_stock, edit_settings

import stockbook
from stockbook.runtime import cache
from stockbook.runtime.languages import Language, catalogue, speaking
from stockbook.runtime.sentences import _, paragraph, with_commas
from stockbook.stocks.wording import nearest_message

ABC = "The ABC for {year} is {tonnes} t, which is {multiplier} times the recent catch."


@pytest.fixture
def stock(tmp_path):
    return copy_stock("snow-crab-index", tmp_path / "stock")


def verdict(stock):
    return stockbook.sections.own(stockbook.open_report(stock).fit, "rule").text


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


@pytest.mark.parametrize(
    ("language", "pasted", "message"),
    [
        (
            "en",
            "SSB in 2024 is 17,091 t (95% interval 12,000 to 22,000), 87% of its peak in 1995.",
            "{quantity} in {year} is {amount}, {standing}.",
        ),
        (
            "ja",
            "2023年の親魚量は279万トン（95%区間150～420）で、最高値（1988年）の21%である。",
            "{year}年の{quantity}は{amount}で、{standing}である。",
        ),
        (
            "en",
            "Age 2 holds the largest share of the biomass in 2024, 31% (Supplementary Table 2-1).",
            "{age} holds the largest share of the biomass in {year}, {share}.",
        ),
        ("en", "How far to trust its", "How far to trust it"),
    ],
)
def test_the_nearest_message_is_the_one_that_a_sentence_was_made_from(language, pasted, message):
    known = catalogue("ja", "age_structured")
    assert (
        nearest_message(pasted, [*known, *(known.values() if language == "ja" else ())]) == message
    )
