"""Indices that run ahead, leave years out, or see more than one age; and pooled ages."""

import shutil

import numpy as np
import pandas as pd
import pytest
from aged_stocks import MATURITY, WEIGHT, YEARS, M, edit_table, exact_stock, long, setting
from helpers import copy_stock, edit_settings
from quick_build import SHORT_TEMPLATE

import stockbook
from stockbook import sections
from stockbook.models.age_structured.quantities import at_age
from stockbook.stocks.vintages import read_inputs

FLAT = np.array([0.2, 0.6, 0.9, 0.9, 0.9])


def one_index(folder, values, **keys):
    index = pd.DataFrame({"year": YEARS, "index": "eggs", "value": values})
    index.to_csv(folder / "index.csv", index=False)
    return {"eggs": keys}


def a_year_sooner(folder):
    """The truth of 2020 is then known only to an index that runs ahead."""
    edit_table(folder, "catch", lambda table: table[table["year"] < 2020])
    edit_settings(folder, years=[2019])


@pytest.fixture
def eggs(tmp_path):
    """Its fish are half as heavy again in 2020, the year ahead."""
    stock = exact_stock(tmp_path)
    stock.weight = np.outer(np.where(YEARS < 2020, 1, 1.5), WEIGHT)
    ssb = (stock.number * stock.weight) @ MATURITY
    stock.indices = one_index(tmp_path, 3 * ssb, tracks="ssb", ahead=True)
    a_year_sooner(tmp_path)
    return stock


def test_an_index_ahead_has_the_weights_of_that_year_if_the_table_does(eggs):
    long(eggs.weight, "weight").to_csv(eggs.folder / "weight.csv", index=False)
    fit = eggs.fit(indices=eggs.indices)
    assert at_age(fit, "number") == pytest.approx(eggs.number[:-1], rel=1e-6)
    assert fit.observations()["year"].max() == 2020 and fit.summary["n_observations"] == 20
    assert not fit.warnings and not fit.notices
    assert fit.estimates["year"].max() == 2019 and fit.assessment().abc.year == 2021


def test_otherwise_it_has_the_forecasts(eggs):
    heavier = {2020: {"weight": (1.5 * WEIGHT).tolist()}}
    fit = eggs.fit(indices=eggs.indices, future_biology=heavier)
    assert at_age(fit, "number") == pytest.approx(eggs.number[:-1], rel=1e-6)
    assert eggs.fit(indices=eggs.indices).last("ssb") > 1.1 * fit.last("ssb")


def test_without_the_key_that_value_is_left_out_and_said_to_be(eggs):
    fit = eggs.fit(indices={"eggs": {"tracks": "ssb"}})
    assert fit.summary["n_observations"] == 19 and "rows for 2020 are left out" in fit.notices[0]


def test_a_peel_is_a_year_ahead_too(eggs):
    peel = eggs.fit(indices=eggs.indices).peel(3)
    assert peel.year == 2016 and peel.observations().dropna()["year"].max() == 2017
    assert at_age(peel, "number") == pytest.approx(eggs.number[:-4], rel=1e-6)


def test_the_value_ahead_is_in_the_hash_of_the_data(eggs):
    before = eggs.fit(indices=eggs.indices)
    edit_table(eggs.folder, "index", setting("value", 3e4, year=2020))
    after = eggs.fit(indices=eggs.indices)
    assert after.summary["hashes"]["data"]["index"] != before.summary["hashes"]["data"]["index"]
    assert after.last("ssb") != before.last("ssb")


@pytest.mark.slow
@pytest.mark.usefixtures("no_kernels", "unpublished")
def test_a_report_is_built_again_when_only_its_value_ahead_changes(cli, eggs, monkeypatch):
    book = stockbook.init(eggs.folder / "book")
    shutil.rmtree(book / "data")
    monkeypatch.chdir(book)
    keys = {
        "m": M,
        "bootstrap_runs": 0,
        "f_proxy": 30,
        "forecast_runs": 100,
        "indices": eggs.indices,
    }
    edit_settings(eggs.folder, assumptions=keys)
    folder = book / "data/eggs"
    folder.mkdir(parents=True)
    for path in eggs.folder.glob("*.*"):
        path.rename(folder / path.name)
    (folder / "template.py").write_text(SHORT_TEMPLATE)
    for value in (3e4, 4e4):
        edit_table(folder, "index", setting("value", value, year=2020))
        result = cli("build", "eggs")
        assert result.code == 0, result.err
        estimates = pd.read_csv(next(book.glob("book/reports/eggs/**/estimates.csv")))
        ssb = estimates.query("quantity == 'ssb'")["estimate"].iloc[-1]
        assert ssb == pytest.approx(stockbook.load(folder).fit().last("ssb"))


def test_a_year_left_out_is_shown_and_not_fitted(tmp_path):
    stock = exact_stock(tmp_path)
    edit_table(tmp_path, "index", setting("value", 77, year=2019))
    fit = stock.fit(indices={"survey": {"time": 0.5, "years_left_out": [2019]}})
    assert at_age(fit, "number") == pytest.approx(stock.number, rel=1e-7)
    table = sections.own(fit, "indices").exhibits[0].frame
    assert table.loc[table["Sees"] == "Not fitted", 2019].tolist() == [77] * 5
    assert "survey is not fitted in 2019" in fit.notices[0]


def ending_at(age):
    def change(table):
        table = table.assign(age=table["age"].clip(upper=age))
        return table.groupby(["year", "index", "age"], as_index=False).sum()

    return change


@pytest.mark.parametrize("written", ["3", "3+", "3 to 5"])
def test_a_surveys_own_plus_group_sees_all_older_ages(tmp_path, written):
    stock = exact_stock(tmp_path, terminal_f="free")
    if written != "3 to 5":
        edit_table(tmp_path, "index", ending_at(3))
        edit_table(tmp_path, "index", setting("age", written, age=3))
    fit = stock.fit(indices={"survey": {"time": 0.5, "plus_group": True, "ages": [1, 3]}})
    assert at_age(fit, "number") == pytest.approx(stock.number, rel=1e-6)
    assert fit.catchabilities.q == pytest.approx([0.01] * 3, rel=1e-6) and not fit.notices


@pytest.mark.parametrize("rule", ["selectivity", "free"])
def test_an_index_of_the_selected_biomass_is_recovered(tmp_path, rule):
    stock = exact_stock(tmp_path, terminal_f=rule)
    seen = (stock.number * stock.f / stock.f.max(axis=1, keepdims=True)) @ WEIGHT / 1000
    fit = stock.fit(indices=one_index(tmp_path, 3 * seen, tracks="selected-biomass"))
    assert at_age(fit, "f") == pytest.approx(stock.f, rel=1e-5)
    assert fit.catchabilities.q == pytest.approx([3], rel=1e-5)


@pytest.mark.parametrize("equation", ["pope", "baranov"])
def test_pooled_ages_keep_the_numbers_the_ssb_and_the_tonnes_caught(tmp_path, equation):
    stock = exact_stock(tmp_path, equation, selectivity=FLAT, plus_group=4, fbar_ages=[3, 5])
    fit = stock.fit()
    pooled = np.column_stack([stock.number[:, :3], stock.number[:, 3:].sum(axis=1)])
    assert at_age(fit, "number") == pytest.approx(pooled, rel=1e-7) and not fit.notices
    assert fit.table("ssb")["total"].tolist() == pytest.approx(
        stock.number @ (WEIGHT * MATURITY) / 1e3
    )
    assert fit.table("catch")["total"].tolist() == pytest.approx(stock.catch @ WEIGHT / 1e3)
    assert fit.catchabilities.q == pytest.approx([0.01] * 4)


@pytest.mark.parametrize("filler", [np.nan, 0, -1])
def test_pooling_mends_a_plus_group_that_changes(tmp_path, filler):
    stock = exact_stock(tmp_path, selectivity=FLAT)
    catch, weight = stock.catch.copy(), np.tile(WEIGHT, (len(YEARS), 1))
    weight[12:, 3] = catch[12:, 3:] @ WEIGHT[3:] / catch[12:, 3:].sum(axis=1)
    catch[12:, 3], catch[12:, 4], weight[12:, 4] = catch[12:, 3:].sum(axis=1), filler, np.nan
    long(catch, "number").to_csv(tmp_path / "catch.csv", index=False)
    long(weight, "weight").to_csv(tmp_path / "weight.csv", index=False)
    assert "Set plus_group: 4" in " ".join(stockbook.load(tmp_path).check())
    fit = stock.fit(plus_group=4)
    assert fit.table("ssb")["total"].tolist() == pytest.approx(
        stock.number @ (WEIGHT * MATURITY) / 1e3
    )


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"plus_group": 7}, "'plus_group' must be an age from 2 to 5"),
        ({"plus_group": 3, "fbar_ages": [2, 4]}, "the stock's are 1 to 3"),
        ({"indices": {"survey": {"years_left_out": [1990]}}}, "leaves 1990 out of 'survey'"),
    ],
)
def test_keys_that_do_not_suit_are_refused(tmp_path, keys, cause):
    exact_stock(tmp_path, **keys)
    assert cause in stockbook.load(tmp_path).check()[0]


def test_an_index_ahead_of_a_year_without_a_catch_is_refused(eggs):
    edit_settings(eggs.folder, years=[2020], assumptions={"m": M, "indices": eggs.indices})
    assert "must be the last of its catch" in stockbook.load(eggs.folder).check()[0]


@pytest.mark.slow
def test_sam_fits_an_index_ahead_as_it_would_a_year_without_a_catch(tmp_path):
    folder = copy_stock("age-structured-simulated", tmp_path / "stock", scenarios={})
    edit_table(folder, "catch", lambda table: table[table["year"] < 2024])
    runs_on = stockbook.load(folder).fit(method="sam")
    edit_settings(folder, years=[2023])
    usual = read_inputs(folder).settings.assumptions["indices"]
    indices = {name: keys | {"ahead": True} for name, keys in usual.items()}
    fit = stockbook.load(folder).fit(method="sam", indices=indices, forecast_runs=100, f_proxy=30)
    assert fit.summary["log_likelihood"] == pytest.approx(runs_on.summary["log_likelihood"])
    assert at_age(fit, "number") == pytest.approx(at_age(runs_on, "number")[:-1], rel=1e-5)
    assert fit.assessment().abc.year == 2025 and "all" in fit.assessment().forecast.by_uncertainty
    assert fit.peel(1).observations().dropna()["year"].max() == 2023


@pytest.mark.slow
def test_sam_recovers_a_stock_with_little_noise_under_all_of_its_new_keys(tmp_path):
    rng, selectivity = np.random.default_rng(1), np.array([0.2, 1, 0.6, 0.6, 0.6])
    level = 0.5 * np.exp(rng.normal(0, 0.15, len(YEARS)).cumsum())
    stock = exact_stock(tmp_path, "baranov", level, selectivity, method="sam", plus_group=4)
    edit_table(tmp_path, "index", ending_at(3))
    cpue = pd.DataFrame({"year": YEARS, "index": "cpue"})
    cpue["value"] = np.where(YEARS == 2010, 1, 3) * (stock.number * selectivity @ WEIGHT) / 1000
    edit_table(tmp_path, "index", lambda table: pd.concat([table, cpue]).astype({"age": "Int64"}))
    for name, column in (("index", "value"), ("catch", "number")):
        edit_table(
            tmp_path,
            name,
            lambda t, c=column: t.assign(**{c: t[c] * rng.lognormal(0, 0.01, len(t))}),
        )
    indices = {"survey": {"time": 0.5, "plus_group": True}}
    indices["cpue"] = {"tracks": "selected-biomass", "years_left_out": 2010}
    fit = stock.fit(indices=indices)
    assert fit.status != "failed"
    ssb = stock.number @ (WEIGHT * MATURITY) / 1000
    assert fit.table("ssb")["total"].tolist() == pytest.approx(ssb, rel=0.04)
    assert fit.catchabilities.q == pytest.approx([3, 0.01, 0.01, 0.01], rel=0.04)
