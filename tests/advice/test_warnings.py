"""Advice that should be doubted gets a warning, and sound advice gets none."""

import json
import re
from dataclasses import replace
from html import escape

import numpy as np
import pytest
from aged_stocks import edit_table, exact_stock, setting
from helpers import ROOT, copy_stock, edit_settings, outside

import stockbook
from stockbook import sections
from stockbook.report import page
from stockbook.runtime.words import plain_digits
from stockbook.stocks.vintages import read_inputs

FAULTS, AGE = ROOT / "tests/faults", "age-structured-simulated"
QUICK = {"msy_statistic": "deterministic", "forecast_runs": 100}
QUICK_VPA = QUICK | {"bootstrap_runs": 0}
POINTS = {"target": 11_000, "limit": 5000, "ban": 800}


def warnings(fit):
    return " ".join(fit.advice().warnings)


def assuming(fit, **changes):
    """With other keys of the advice, which need no new fit."""
    return replace(fit, inputs=fit.inputs.assuming(changes, "the test"))


@pytest.fixture(scope="module")
def age():
    return stockbook.load(ROOT / "data" / AGE).fit(stock_recruit="hockey-stick", **QUICK_VPA)


@pytest.mark.parametrize(
    "name",
    [AGE, "index-rule-simulated", pytest.param("flying-squid-simulated", marks=pytest.mark.slow)],
)
def test_the_examples_raise_no_alarm(name):
    assert stockbook.load(ROOT / "data" / name).fit().advice().summary["warnings"] == []


def test_an_fmsy_and_an_abc_beyond_all_history():
    said = warnings(stockbook.load(FAULTS / "fmsy-far-beyond-history").fit(**QUICK))
    assert "2.5 times the heaviest fishing on record" in said
    assert "far above the largest catch on record, 2,093 t" in said


def test_an_abc_far_above_the_recent_catches(tmp_path):
    stock = exact_stock(tmp_path, level=np.r_[np.full(14, 0.9), np.full(6, 0.04)], **QUICK)
    assert "far above the catches of 2016 to 2020" in warnings(stock.fit(f_proxy=40))


def test_a_low_msy_is_blamed_on_the_median_only_if_the_sd_is_large(age):
    fit = stockbook.load(FAULTS / "msy-far-below-history").fit(stock_recruit="hockey-stick")
    assert re.search("MSY, 1,259 t, .* 40 years was 4,976 t.* 3.1 times the median", warnings(fit))
    low = {"form": "hockey-stick", "a": 6, "b": 3500, "sd": 0.2}
    said = warnings(assuming(age, stock_recruit=None, adopted_curve=low))
    assert "far below what the stock has sustained" in said and "median" not in said


def test_other_curves_are_given_with_their_own_status_and_abc():
    fit = stockbook.load(FAULTS / "msy-far-below-history").fit(**QUICK)
    ricker = assuming(fit, stock_recruit="ricker").advice()
    total = ricker.stocks["total"]
    ratio, abc = fit.last("ssb") / total["sb_target"], plain_digits(total["abc"], 3)
    assert f"Ricker: SSB is {ratio:.2f} times the target, and the ABC is {abc} t" in warnings(fit)
    assert "chosen by AICc" not in " ".join(ricker.warnings)


def test_the_real_puffer_is_above_or_far_below_its_target_by_the_curve(tmp_path):
    folder = copy_stock("tiger-puffer", tmp_path / "puffer")
    stockbook.fetch(folder, outside("tiger-puffer"))
    said = warnings(stockbook.load(folder).fit(bootstrap_runs=0))
    assert re.search("Ricker: SSB is 1.99 .* 92.4 t. Hockey stick: SSB is 0.33 .* 48.1 t", said)
    assert "would leave only 2.3% of the spawners" in said


@pytest.mark.parametrize(("last", "is_named"), [(2014, True), (2022, True), (2023, False)])
def test_an_index_that_ends_early_is_named(tmp_path, last, is_named):
    folder = copy_stock(AGE, tmp_path / "stock")
    edit_table(folder, "index", lambda rows: rows.query(f"index == 'survey' or year <= {last}"))
    said = warnings(stockbook.load(folder).fit(f_proxy=30, bootstrap_runs=0, forecast_runs=100))
    assert (f"The index cpue ends in {last}" in said) == is_named and "survey" not in said


def test_an_index_whose_last_value_is_zero_is_named(tmp_path):
    stock = exact_stock(tmp_path, **QUICK)
    edit_table(tmp_path, "index", setting("value", 0, year=2020))
    assert "index survey, for 2020, is zero" in warnings(stock.fit(f_proxy=30))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "changes", "table", "kept", "warning"),
    [
        (AGE, {"method": "sam"}, "catch", "year <= 2021", "The catch ends in 2021"),
        ("snow-crab", {}, "survey", "year <= 2018", "The index survey ends in 2018"),
        (
            "flying-squid-simulated",
            {},
            "catch",
            "year <= 2015 or stock == 'autumn'",
            "The winter stock: The catch ends in 2015",
        ),
    ],
)
def test_each_model_names_a_series_that_ends_early(tmp_path, name, changes, table, kept, warning):
    folder = copy_stock(name, tmp_path / "stock")
    edit_table(folder, table, lambda rows: rows.query(kept))
    assert warning in warnings(stockbook.load(folder).fit(**QUICK, **changes))


@pytest.mark.parametrize(
    ("changes", "keys"),
    [
        ({"catch_given": {2025: 8}}, ["catch_given.2025"]),
        ({"catch_given": {2025: 3000, 2027: 30_000}}, ["catch_given.2027"]),
        ({"catch_given": {2025: 0}, "adopted_points": POINTS | {"ban": 0}}, []),
        ({"adopted_points": {"target": 30_000, "limit": 25, "ban": 0.8}}, ["limit", "ban"]),
        ({"adopted_points": {"target": 11, "limit": 5, "ban": 0}}, ["target", "limit"]),
        ({"adopted_points": POINTS | {"target": 11e6}}, ["target"]),
        ({"management_target": {"quantity": "biomass", "value": 30}}, ["management_target.value"]),
        ({"management_target": {"quantity": "ssb", "value": 1e7}}, ["management_target.value"]),
        ({"management_target": {"quantity": "ssb", "value": 1e4}}, []),
    ],
)
def test_each_amount_is_compared_with_the_stocks_own(age, changes, keys):
    said = warnings(assuming(age, **changes))
    assert re.findall(r"'(?:adopted_points.)?(\S+)' is [\d,.]+, where", said) == keys


def test_an_adopted_f_is_compared_with_the_stocks_own(age):
    tiny, high = (assuming(age, adopted_points=POINTS | {"f": [f] * 6}) for f in (0.005, 5))
    assert "at most 0.005, is far below" in warnings(tiny)
    assert "times the heaviest fishing on record" in warnings(high)


def test_the_crabs_amounts_are_compared_too(crab_fit):
    assert "'catch_given.2021' is 0.008" in warnings(assuming(crab_fit, catch_given={2021: 0.008}))


@pytest.mark.parametrize(("name", "usual"), [("snow-crab", 0.05), ("flying-squid-simulated", 1)])
def test_a_catch_limit_above_most_catches_is_in_doubt(name, usual):
    inputs = read_inputs(ROOT / "data" / name)
    assert not inputs.assuming({"catch_limit": usual}, "--set").warnings
    assert "'catch_limit' is" in inputs.assuming({"catch_limit": 1000 * usual}, "--set").warnings[0]


@pytest.mark.parametrize(("point", "is_doubted"), [(20, False), (2e9, True), (0.02, True)])
def test_the_sand_lances_reference_point_is_compared_too(point, is_doubted):
    fit = stockbook.load(ROOT / "data/sand-lance").fit(reference_point=point)
    assert ("Is its unit oku" in warnings(fit)) == is_doubted


def test_the_command_python_and_the_report_give_the_same_warnings(cli, tmp_path, monkeypatch):
    stock = copy_stock(FAULTS / "fmsy-far-beyond-history", tmp_path / "stock")
    changes = {"terminal_f": "mean", "catch_given": {2030: 1}, "fixed": {"log_sd_f": 0}}
    edit_settings(stock, assumptions=stockbook.load(stock).settings.assumptions | QUICK | changes)
    said = stockbook.load(stock).fit().advice().summary["warnings"]
    for words in ("'fixed' is not used", "'catch_given.2030'", "No abundance index steers"):
        assert words in " ".join(said)

    printed = cli("advise", stock, "--out", tmp_path).out
    assert re.findall("^Warning: (.*)", printed, re.MULTILINE) == said
    assert json.loads((tmp_path / "advice.json").read_bytes())["warnings"] == said

    shown = []
    monkeypatch.setattr(
        page.Page,
        "_emit",
        lambda self, myst, inline, *_more, **_keys: shown.extend(inline.values()),
    )
    monkeypatch.setattr(page.Page, "_note", lambda self, note: shown.append(escape(note.text)))
    report = stockbook.open_report(stock, 2029)
    report.add(sections.summary_sheet(report.fit))
    assert ["".join(shown).count(escape(warning)) for warning in said] == [1] * len(said)


def test_the_highest_safe_beta_may_be_any_tenth(age):
    means = age.advice().forecast.query("quantity == 'ssb' and year == 2036")
    means = means.set_index("scenario")["estimate"]
    assert {f"beta_{tenth / 10}" for tenth in range(11)} < set(means.index)
    target = means[["beta_0.3", "beta_0.4"]].mean()
    stock = assuming(age, adopted_points=POINTS | {"target": target}).assessment()
    assert "in 2036 is 0.3 " in sections.harvest_rule(stock).text


def test_our_msy_is_marked_as_ours_among_adopted_points(age, cli, tmp_path):
    fit = assuming(age, adopted_points=POINTS)
    assert fit.advice().stocks["total"]["not_adopted"] == ["msy", "f_msy"]
    assert (
        sections.reference_points(fit.assessment()).exhibits[0].frame["Item"][3]
        == "MSY, our estimate"
    )
    assert fit.advice_numbers()[0].label == "MSY (t), our estimate"
    compared = stockbook.compare({"Base": age, "Adopted": fit})[0].frame.filter(like="MSY")
    assert list(compared) == ["MSY (t), our estimate"] and compared.notna().all(axis=None)


@pytest.mark.parametrize("command", [["advise"], ["fit"], ["fit", "--set", "beta=0.5"]])
def test_the_commands_print_millions_in_plain_digits(cli, tmp_path, command):
    stock = exact_stock(tmp_path / "stock", number_unit=1e5, f_proxy=30, forecast_runs=100)
    printed = cli(command[0], stock.folder, *command[1:], "--out", tmp_path / "out").out
    assert re.search(r"\d,\d{3},\d{3}", printed) and not re.search(r"\de[+-]\d", printed)


def test_plain_digits():
    values = [1368763.2, 6971.026, 0.0000175, 100, 0, -0.5, 999999.9]
    texts = ["1,368,763", "6,971.03", "0.0000175", "100", "0", "-0.5", "1,000,000"]
    assert list(map(plain_digits, values)) == texts
