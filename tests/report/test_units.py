"""The units that a report shows, and its title."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import copy_stock, edit_settings

import stockbook
from stockbook import sections
from stockbook.inputs import units
from stockbook.models.age_structured.sections.indices import index_table
from stockbook.report.card import byline, title_of
from stockbook.report.charts import layer, level, plot
from stockbook.report.tables import Table, YearRow, across_years
from stockbook.runtime.languages import Language, ShownUnit, language_named, speaking
from stockbook.runtime.sentences import _
from stockbook.runtime.words import amount, measure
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
    with speaking(THOUSANDS):
        return [
            (b.title, b.columns, [[c.text for c in row] for row in b.rows]) for b in table.blocks()
        ]


def test_a_heading_and_its_numbers_change_together_and_the_frame_does_not():
    frame = pd.DataFrame({"Year": [2020], "SSB (t)": [27_900.0], "F": 0.5, "Note (t)": "12,000"})
    assert texts(Table("", frame, 1)) == [
        ("", ["Year", "SSB (thousand t)", "F", "Note (t)"], [["2020", "27.9", "0.5", "12,000"]])
    ]
    assert texts(Table("", frame, 0, as_given=True))[0][2][0][1] == "27,900"
    assert frame["SSB (t)"][0] == 27_900


def test_a_percentage_under_a_heading_in_tonnes_is_not_divided():
    values = {"ours": 27_900, "gap (%)": 3}
    rows = [YearRow(("SSB (t)", name), pd.Series({2020: one}), 0) for name, one in values.items()]
    assert texts(across_years("", rows, ["", ""], banded=True)) == [
        ("SSB (thousand t)", ["", "2020"], [["ours", "27.9"], ["gap (%)", "3"]])
    ]


def test_each_panel_of_a_chart_has_its_own_unit():
    frame = pd.DataFrame({"x": 2000.0, "y": [5000.0, 0.5], "what": ["Catch (t)", "F"]})
    with speaking(THOUSANDS):
        chart = plot(
            layer("line", frame, panel="what"), level(3000.0, axis="x"), x="SSB (t)", y=None
        )
    rows = [(row["panel"], row["x"], row.get("y")) for row in chart["datasets"]["rows"]]
    assert rows == [
        ("Catch (thousand t)", 2, 5),
        ("F", 2, 0.5),
        ("Catch (thousand t)", 3, None),
        ("F", 3, None),
    ]
    assert "SSB (thousand t)" in chart["description"]


def test_target_and_limit_have_one_colour_whatever_else_is_drawn():
    line = layer("line", pd.Series({2020: 1.0}), "Other")
    colours = []
    for layers in ([line, level(1, "Target")], [level(1, "Limit"), line, level(1, "Target")]):
        scale = plot(*layers, y="")["layer"][0]["encoding"]["color"]["scale"]
        colours.append(dict(zip(scale["domain"], scale["range"], strict=True)))
    assert colours[0]["Target"] == colours[1]["Target"] and len(set(colours[1].values())) == 3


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
        sentence = _("It is {tonnes} t.", tonnes=measure(27_900))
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
    drawn = sections.own(fit, "fit_to_data").exhibits[0].spec["datasets"]["rows"]
    assert {row["panel"] for row in drawn} == {"Catch (thousand t)", "Index: cpue (t)"}
    (block,) = sections.own(fit, "priors").exhibits[0].blocks()
    k = next(row for row in block.rows if row[0].text == "Carrying capacity K, in t")
    assert k[3].value == pytest.approx(fit.curve[0])
    assert "Catchability q, per t" in [row[0].text for row in block.rows]


def test_each_q_of_a_stock_by_age_names_the_unit_that_it_is_per(tmp_path):
    chosen = {"number": "hundred million fish", "weight": "thousand t"}
    folder = copy_stock("age-structured-simulated", tmp_path / "stock", units=chosen)
    fit = stockbook.open_report(folder, None).fit
    (block,) = index_table(fit).blocks()
    assert {row[1].text.rpartition(", in ")[2] for row in block.rows} == {"thousand fish", "t"}
    assert "thousand fish" in parameter_table(fit).caption
