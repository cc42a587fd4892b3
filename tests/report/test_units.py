"""The units that a report shows, and its title."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import copy_stock, drawn_rows, edit_settings

import stockbook
from stockbook import Variable, sections
from stockbook.inputs import units
from stockbook.report.card import byline, title_of
from stockbook.report.tables import across_years, in_columns
from stockbook.runtime.languages import Language, ShownUnit, language_named, speaking
from stockbook.runtime.sentences import _
from stockbook.runtime.words import amount
from stockbook.sections.estimates import parameter_table
from stockbook.stocks.report_units import ReportUnits, report_units
from stockbook.stocks.settings import Settings

THOUSANDS = Language(units={"t": ShownUnit("thousand t", 1e3)})


def shown(unit, typical, language="en", **chosen):
    rows = pd.DataFrame({"unit": unit, "group": "total", "estimate": [typical]})
    return report_units(ReportUnits(**chosen), rows, language)


@pytest.mark.parametrize(
    ("unit", "typical", "language", "expected"),
    [
        ("t", 968_568, "ja", ("ten thousand t", 1e4)),
        ("t", 968_568, "en", ("thousand t", 1e3)),
        ("fish", 41_099_689_743, "ja", ("hundred million fish", 1e8)),
        ("million fish", 41_099, "en", ("billion fish", 1e3)),
        ("10,000 fish", 41_099, "en", ("million fish", 100)),
        ("t", 0.05, "ja", ("kg", 1e-3)),
        ("t", 139, "ja", None),
        ("per year", 1e6, "en", None),
    ],
)
def test_the_unit_suits_the_stock(unit, typical, language, expected):
    assert shown(unit, typical, language).get(unit) == expected


@pytest.mark.parametrize("seed", range(20))
def test_an_amount_read_back_from_any_unit_is_the_same_amount(seed):
    rng = np.random.default_rng(seed)
    value, unit = 10 ** rng.uniform(-3, 9), rng.choice(["t", "thousand t", "thousand fish"])
    language = replace(language_named("ja"), units=shown(unit, value, "ja"))
    with speaking(language):
        text = amount(value, unit)
    digits = text.rstrip("kg十百千万億トン尾")
    read = float(digits.replace(",", "")) * units.parse(text.removeprefix(digits)).size
    assert read == pytest.approx(value * units.parse(unit).size, rel=6e-3)


def test_stock_yml_chooses_in_either_language_and_an_unknown_unit_is_refused(tmp_path, cli):
    assert shown("t", 5, weight="万トン") == shown("t", 5, weight="ten thousand t") != {}
    assert shown("t", 1e7, weight="t") == {}
    folder = copy_stock("snow-crab-index", tmp_path / "stock")
    edit_settings(folder, units={"weight": "億尾"})
    result = cli("check", folder)
    assert result.code == 2 and "units.weight" in result.err and "thousand t" in result.err


def texts(table):
    return [(b.title, b.columns, [[c.text for c in row] for row in b.rows]) for b in table.blocks()]


def test_a_heading_and_its_numbers_change_together_in_the_table_and_its_csv(tmp_path):
    ssb = pd.Series({2020: 27_900.0})
    with speaking(THOUSANDS):
        columns = Variable("SSB (t)", ssb, "t", decimals=0), Variable("cpue (t)", ssb)
        assert columns[0].amount(27.9) == "27.9 thousand t"
    table = in_columns("", "Year", *columns)
    assert texts(table) == [
        ("", ["Year", "SSB (thousand t)", "cpue (t)"], [["2020", "27.9", "27,900"]])
    ]
    table.to_csv(tmp_path / "ssb.csv")
    assert (tmp_path / "ssb.csv").read_text() == "Year,SSB (thousand t),cpue (t)\n2020,27.9,27900\n"


def test_a_heading_that_a_stock_has_reworded_keeps_its_numbers_in_its_unit():
    with speaking(THOUSANDS):
        catch = Variable("Tonnes landed", 27_900.0, "t")
        assert (catch.heading, catch.values) == ("Tonnes landed", 27_900)
        assert catch.amount(catch.values) == "27.9 thousand t"


def test_only_the_estimates_of_a_fits_rows_are_converted():
    rows = pd.DataFrame(
        {"year": [2020], "estimate": 5e3, "upper": 6e3, "residual": 0.5, "unit": "t"}
    )
    with speaking(THOUSANDS):
        assert Variable("SSB (t)", rows).values.iloc[0].tolist() == [2020, 5, 6, 0.5]
        both = Variable("SSB (t)", pd.DataFrame({"ours": {2020: 27_900}}), "t")
    assert texts(across_years("", ["", ""], both, banded=True)) == [
        ("SSB (thousand t)", ["", "2020"], [["ours", "27.9"]])
    ]


def test_what_a_cell_draws_from_is_in_the_charts_unit(tmp_path):
    folder = copy_stock("age-structured-simulated", tmp_path / "stock")
    report = stockbook.open_report(folder)
    figure = sections.series(report.fit, "recruits").exhibits[0]
    in_thousands = report.fit.series("recruits")["estimate"].to_numpy()
    assert figure.chart.data["estimate"].to_numpy() == pytest.approx(in_thousands / 1000)
    assert report.series("recruits")["estimate"].to_numpy() == pytest.approx(in_thousands / 1000)
    assert "Recruits (million fish)" in figure.chart.description


@pytest.mark.parametrize(
    ("wording", "expected"),
    [
        ("We propose {tonnes} t.", "We propose 27.9 thousand t."),
        ("We propose {tonnes} tonnes.", "We propose 27,900 tonnes."),
        ("In t: {tonnes}.", "In t: 27,900."),
    ],
)
def test_a_stocks_own_wording_never_parts_a_number_from_its_unit(wording, expected):
    with speaking(replace(THOUSANDS, wordings={"It is {tonnes} t.": wording})):
        sentence = _("It is {tonnes} t.", tonnes=amount(27_900))
    assert sentence == expected
    assert pickle.loads(pickle.dumps(sentence)) == "It is 27,900 t."


@pytest.mark.parametrize(
    ("year", "start"), [(2023, "令和6（2024）"), (2018, "令和元（2019）"), (2017, "平成30（2018）")]
)
def test_a_japanese_title_has_the_fiscal_year_after_the_data(year, start):
    settings = Settings(name="マイワシ", model="index-rule", years=[year])
    with speaking(language_named("ja")):
        assert title_of(settings, year) == f"{start}年度マイワシの資源評価"


def test_a_title_of_its_own_and_a_byline():
    keys = {"title": "{x} {fiscal_year}", "authors": "A", "document_number": "No. {year}"}
    settings = Settings(
        name="S", model="index-rule", years=[2023], organisations=["B", "C"], **keys
    )
    assert title_of(settings, 2023) == "{x} 2024"
    assert byline(settings, 2023) == ["B, C", "A", "No. 2023"]


def test_a_stock_has_its_books_language_unless_it_names_one(tmp_path):
    (tmp_path / "_config.yml").write_text("language: ja")
    folder = copy_stock("snow-crab-index", tmp_path / "data/stock")
    assert stockbook.load(folder).fit().inputs.settings.language == "ja"
    edit_settings(folder, language="en")
    assert stockbook.load(folder).fit().inputs.settings.language == "en"


def test_a_users_index_is_never_converted_and_k_and_q_have_their_units(tmp_path):
    folder = copy_stock("production-simulated", tmp_path / "stock", units={"weight": "thousand t"})
    index = pd.read_csv(folder / "index.csv")[["year", "value"]].assign(index="cpue (t)")
    index.to_csv(folder / "index.csv", index=False)
    fit = stockbook.open_report(folder, None, {"priors": {"k": [4e4, 0.5], "q": [5e-4, 0.5]}}).fit
    (block,) = sections.own(fit, "by_year").exhibits[0].blocks()
    assert block.columns[1:3] == ["Catch (thousand t)", "Index: cpue (t)"]
    assert [row[2].value for row in block.rows if row[2].value] == list(index["value"].dropna())
    drawn = sections.own(fit, "fit_to_data").exhibits[0]
    assert set(drawn_rows(drawn)["panel"]) == {"Catch (thousand t)", "Index: cpue (t)"}
    (block,) = sections.own(fit, "priors").exhibits[0].blocks()
    k = next(row for row in block.rows if row[0].text == "Carrying capacity K, in t")
    assert k[3].value == pytest.approx(fit.curve[0])
    assert "Catchability q, per t" in [row[0].text for row in block.rows]


def test_each_q_of_a_stock_by_age_names_the_unit_that_it_is_per(tmp_path):
    chosen = {"number": "hundred million fish", "weight": "thousand t"}
    folder = copy_stock("age-structured-simulated", tmp_path / "stock", units=chosen)
    fit = stockbook.open_report(folder, None).fit
    (block,) = sections.own(fit, "indices").exhibits[0].blocks()
    assert {row[1].text.rpartition(", in ")[2] for row in block.rows} == {"thousand fish", "t"}
    assert "thousand fish" in parameter_table(fit).caption
