"""frasyr's numbers for the teaching data and the puffer, and the sardine's official ones."""

import re
import shutil

import numpy as np
import openpyxl
import pytest
from aged_stocks import imported
from helpers import copy_stock, edit_settings, outside, stock_folder
from site_checks import pdf_pages

import stockbook
from stockbook.models.age_structured.quantities import at_age

YOUNG = {"tracks": "number", "ages": [0, 0], "power": True}
EGGS = {"tracks": "ssb", "ahead": True}
PAIRS = dict.fromkeys("12", YOUNG | {"sd_group": "young"})
PAIRS |= dict.fromkeys("34", EGGS | {"power": True, "sd_group": "eggs"})
WEIGHTED = {"1": YOUNG, "2": YOUNG, "3": EGGS | {"weight": 2}, "4": EGGS | {"weight": 5}}
CASES = [
    ({}, 34.726402, [0.11369, 0.80934, 0.61662, 0.60770, 0.60770], 851_475),
    (
        {"ridge_weights": [0.9] + [0.1] * 5},
        33.717808,
        [0.09598, 1.48186, 0.93846, 1.19280, 1.19280],
        628_379,
    ),
    ({"ridge_penalty": "f-change"}, 34.116873, [0.11371, 0.96286, 0.7283, 0.8614, 0.8614], 746_579),
    ({"oldest_f_ratio": 0.5}, 33.766137, [0.10414, 0.77706, 0.54251, 0.49668, 0.24834], 964_473),
    (
        {"tuning_loss": "least-squares", "indices": WEIGHTED},
        32.140379,
        [0.08667, 0.86494, 0.74688, 1.02620, 1.02620],
        733_318,
    ),
]
HOCKEY_STICK = {"stock_recruit": "hockey-stick", "stock_recruit_ar1": False}


@pytest.fixture
def training(tmp_path):
    stock = imported("training", tmp_path / "stock")
    keys = {"m": 0.4, "number_unit": 1e6, "weight_unit": "g", "bootstrap_runs": 0, "indices": PAIRS}
    keys |= {"terminal_f": "free", "ridge": 0.5, "tuning_loss": "likelihood"}
    edit_settings(stock.path, years=[2017], assumptions=keys)
    return stock


@pytest.mark.parametrize(("keys", "objective", "f", "ssb"), CASES)
def test_the_teaching_data_give_frasyrs_fit(training, keys, objective, f, ssb):
    fit = training.fit(**keys)
    assert fit.status == "converged" and not fit.warnings
    assert fit.summary["objective"] == pytest.approx(objective, abs=1e-5)
    assert [*at_age(fit, "f")[-1, 2:], fit.last("ssb")] == pytest.approx([*f, ssb], rel=1e-4)


def test_a_regimes_curve_is_frasyrs(training):
    fit = training.fit(**HOCKEY_STICK, stock_recruit_years=[[1970, 1985], [2004, 2017]])
    curve = fit.assessment().recruitment.curve
    assert (curve.a, curve.b, curve.sd) == pytest.approx((0.0099, 806_629, 0.74985), rel=1e-4)


def test_the_puffers_releases_give_frasyrs_curve_and_forecasts(tmp_path):
    for source in ("tiger-puffer", "tiger-puffer-releases"):
        shutil.copytree(outside(source), tmp_path / "files", dirs_exist_ok=True)
    folder = copy_stock("tiger-puffer", tmp_path / "puffer")
    stockbook.fetch(folder, tmp_path / "files")
    points = {"target": 84, "limit": 32, "ban": 4, "f": [0.2, 0.58, 0.32, 0.32]}
    keys = {"adopted_points": points, "future_releases": 30_000, "bootstrap_runs": 0}
    assessment = stockbook.load(folder).fit(**HOCKEY_STICK, **keys).assessment()
    curve, scenarios = assessment.recruitment.curve, assessment.forecast.scenarios
    assert (curve.a, curve.b, curve.sd) == pytest.approx((5163.6, 29.716, 0.93865), rel=1e-4)
    for name, expected in {"rule": (65.1, 306), "no_releases": (58.2, 256)}.items():
        found = scenarios[name]["catch"][2022], scenarios[name]["size"][2032]
        assert found == pytest.approx(expected, rel=0.01)


def test_the_puffers_forecast_goes_on_from_its_last_year_whatever_years_the_curve_has(tmp_path):
    folder = copy_stock("tiger-puffer", tmp_path / "puffer")
    stockbook.fetch(folder, outside("tiger-puffer"))
    fit = stockbook.load(folder).fit(stock_recruit_years=[1993, 2019])
    assert fit.assessment().abc.value == pytest.approx(95.8, abs=0.05)


def official(sheet, first_row):
    """Thirteen rows by twelve years, read apart from the package. A merged cell fills its rows."""
    book = openpyxl.load_workbook(outside("sardine/maiwashi-pacific-2024.xlsx"))
    rows = list(book[sheet].iter_rows(first_row, first_row + 12, 1, 13, values_only=True))
    return {
        "current_f" if isinstance(name, str) else f"beta_{name if name == 0.85 else float(name)}": [
            top if value is None else value for value, top in zip(values, rows[0][1:], strict=True)
        ]
        for name, *values in rows
    }


def official_by_age(sheet):
    """The block of numbers, which follows that of F, as years by ages."""
    book = openpyxl.load_workbook(outside("sardine/maiwashi-pacific-2024.xlsx"))
    rows = [row[1:9] for row in book[sheet].values if re.match("[0-5]歳", str(row[0]))]
    return np.array(rows[6:12], float).T


def test_the_sardine_has_the_official_abc_and_tables(tmp_path):
    folder = copy_stock("pacific-sardine", tmp_path / "sardine")
    stockbook.fetch(folder, outside("sardine"))
    fit = stockbook.load(folder).fit(bootstrap_runs=0)
    assessment = fit.assessment()
    assert not fit.warnings and ["are 3.2 times that" in one for one in assessment.warnings] == [
        True
    ]
    assert (fit.last("ssb"), assessment.abc.value) == pytest.approx((2_791_000, 663_000), rel=0.01)
    ours = assessment.forecast.scenarios
    for column, row in {"size": 5, "catch": 22}.items():
        for name, values in official("表5-2 ", row).items():
            assert (ours[name][column] / 1e4).tolist() == pytest.approx(values, rel=0.02)
    for column, row in {"above_target": 5, "above_limit": 22}.items():
        for name, values in official("表5-1", row).items():
            assert (100 * ours[name][column]).tolist() == pytest.approx(values, abs=3)
    for name, sheet in {"rule": "補足表3-6", "current_f": "補足表3-7"}.items():
        numbers = assessment.forecast.by_age[name]["number"].unstack().loc[2024:2031]
        assert numbers.to_numpy() == pytest.approx(official_by_age(sheet), rel=0.02)


def as_its_example_has_it(stock, example):
    ours, theirs = stock.settings, stockbook.load(stock_folder(example)).settings
    return (ours.assumptions, ours.assumptions_note) == (
        theirs.assumptions,
        theirs.assumptions_note,
    )


def test_the_sardines_workbook_alone_gives_its_tuned_vpa_and_abc(tmp_path):
    stock = imported("sardine/maiwashi-pacific-2024.xlsx", tmp_path / "sardine")
    fit = stock.fit()
    assert (fit.last("ssb"), fit.assessment().abc.value) == pytest.approx(
        (2_791_000, 663_000), rel=0.01
    )
    assert fit.vpa.is_tuned and as_its_example_has_it(stock, "pacific-sardine")
    performance = stock.evaluate(runs=20, years=4)
    assert performance.query("measure == 'failed_fits'")["estimate"].max() == 0
    maturity = dict(zip(fit.data.years, fit.data.maturity[:, 1], strict=True))
    edges = {1993: 0.1, 1994: 0.2, 1997: 0.2, 1998: 0.5, 2015: 0.5, 2016: 0.2}
    assert {year: maturity[year] for year in edges} == edges


def test_the_mackerels_workbook_alone_gives_its_tuned_vpa(tmp_path):
    stock = imported("mackerel/PCM_original.xlsx", tmp_path / "mackerel")
    fit = stock.fit()
    last = [fit.last(name) for name in ("ssb", "biomass", "recruits")]
    assert last == pytest.approx([1_185_000, 5_595_000, 29_212], rel=0.01)
    assert fit.vpa.is_tuned and as_its_example_has_it(stock, "pacific-mackerel")
    assert fit.catchabilities.b.tolist() == [1.8, 1.8, 1, 1]
    assert (fit.data.catch < 1).sum() == 8 and "8 in all, are rebuilt" in stock.settings.data_note
    by_fishery = fit.inputs.tables["catch_by_fishery"].query("year == 2018")["tonnes"]
    assert (len(by_fishery), by_fishery.sum()) == pytest.approx((7, 526_573), abs=3)
    fetched = copy_stock("pacific-mackerel", tmp_path / "example")
    stockbook.fetch(fetched, outside("mackerel"))
    assert stockbook.load(fetched).fit().estimates.equals(fit.estimates)


@pytest.mark.slow
def test_fetch_and_build_give_its_pdf(cli, tmp_path, monkeypatch):
    source = outside("sardine")
    monkeypatch.chdir(book := stockbook.init(tmp_path / "book"))
    assert cli("fetch", "pacific-sardine", "--from", source).code == 0
    result = cli("build", "pacific-sardine")
    assert result.code == 0, result.err
    text = "".join("".join(pdf_pages(book / "_build/pdf/pacific-sardine-2023.pdf")).split())
    assert "機構の公表値は66.3万トン" in text and "推測したものである" in text
