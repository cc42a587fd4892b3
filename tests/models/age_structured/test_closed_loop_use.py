"""`stockbook evaluate` as a user meets it: its refusals, its files, and the report's section."""

import json

import pandas as pd
import pytest
from aged_stocks import edit_table, setting
from helpers import ROOT, copy_stock, edit_settings, replace_in

import stockbook
from stockbook import sections
from stockbook.runtime.messages import (
    Message,
)

EXAMPLE = "age-structured-simulated"
SMALL = ("--runs", 4, "--years", 3)


@pytest.fixture
def folder(tmp_path):
    return copy_stock(EXAMPLE, tmp_path / "stock")


def assume(folder, **keys):
    edit_settings(folder, assumptions=stockbook.load(folder).settings.assumptions | keys)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--runs", 10**9], "--runs is 1000000000, and must be a whole number from 1 to 20,000"),
        (["--runs", 0], "--runs is 0"),
        (["--years", 2], "--years is 2, and must be a whole number from 3 to 100"),
        (["--keep", "1001:2030"], "a run from 1 to 1000 and a year from 2024 to 2044"),
        (["--keep", "3"], "must be RUN:YEAR"),
    ],
)
def test_an_absurd_size_is_refused(cli, folder, tmp_path, arguments, said):
    result = cli("evaluate", folder, *arguments, "--out", tmp_path / "out")
    assert result.code == 2 and said in result.err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("plan", "said"),
    [
        ("worlds:\n  Hihger M:", "line 2: stock.yml has no scenario 'Hihger M'; did you mean"),
        ("worlds:\n  a: {unreported: 20}", "line 2: 'worlds.a.unreported'"),
        ("worlds:\n  a: {q_rise: {cpeu: 0.1}}", "line 2: the stock has no index 'cpeu'"),
        ("worlds:\n  base: {recruitment: 2}", "line 2: 'base' is always run"),
        ("worlds:\n  Plus group at 4:", "line 2: 'Plus group at 4' cannot be run: its plus group"),
        ("worlds:\n  a: {recruitment: 0.05}", "line 2: 'a' cannot be run: it has no reference"),
        ("procedures:\n  a: {betta: 0.7}", "line 2: unknown key 'betta'"),
        ("procedures:\n  a: {index_rule: eggs}", "line 2: the stock has no index 'eggs'"),
        ("procedures:\n  a: {constant_catch: 1, beta: 1}", "line 2: unknown key 'beta'"),
        ("worlds:\n  a: {quota_used: 90}", "line 2: 'worlds.a.quota_used'"),
        ("procedures:\n  a: {carry_over: 1.5}", "line 2: 'carry_over'"),
        ("procedures:\n  a: {catch_change_limit: {up: -1}}", "line 2: 'catch_change_limit"),
        ("procedures:\n  a: {catch_change_limit: {up: 1, until: 2020}}", "line 2: 'catch_change_"),
        ("f_ceiling: -1", "line 1: 'f_ceiling' must be auto, none, or a multiple"),
        ("f_ceiling:", "line 1: 'f_ceiling' must be auto, none, or a multiple"),
        ("world: {}", "line 1: unknown key 'world'"),
    ],
)
def test_a_slip_in_evaluation_yml_is_named(cli, folder, plan, said):
    (folder / "evaluation.yml").write_text(plan)
    before = (folder / "evaluation/2024/performance.csv").read_bytes()
    result = cli("evaluate", folder, *SMALL)
    assert result.code == 2 and "evaluation.yml, " + said in result.err
    assert (folder / "evaluation/2024/performance.csv").read_bytes() == before


@pytest.mark.parametrize("survey", [{"ages": [0, 2]}, {"ages": [0, 2], "plus_group": True}])
def test_a_procedure_is_refused_if_the_world_lacks_its_data(cli, folder, survey):
    indices = stockbook.load(folder).settings.assumptions["indices"]
    assume(folder, indices=indices | {"survey": survey})
    (folder / "evaluation.yml").write_text(json.dumps({"procedures": {"a": {"indices": indices}}}))
    result = cli("evaluate", folder, *SMALL)
    assert result.code == 2 and "'a' cannot be run: it uses ages or years of 'survey'" in result.err


def test_a_model_without_ages_is_refused(cli, tmp_path):
    result = cli("evaluate", ROOT / "data/snow-crab", "--out", tmp_path)
    assert result.code == 2 and "needs catch at age" in result.err


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"terminal_f": "given", "last_f": [0.3] * 6}, "a later year cannot be assessed"),
        ({"adopted_curve": {"form": "ricker", "a": 1, "b": 9e4, "sd": 0.3}}, "there is no ABC"),
    ],
)
def test_a_stock_whose_advice_cannot_be_tested_is_refused(cli, folder, keys, said):
    assume(folder, **keys)
    result = cli("evaluate", folder, *SMALL)
    assert result.code == 2 and said in result.err


def test_a_failed_fit_is_refused(cli, folder):
    (folder / "evaluation.yml").unlink()
    soaring = 3.0 ** (pd.read_csv(folder / "index.csv")["year"] - 1995)
    edit_table(folder, "index", lambda table: table.assign(value=soaring))
    result = cli("evaluate", folder, *SMALL)
    assert result.code == 3 and "no solution" in result.err


def shown(fit):
    return sections.summary_sheet(fit).advice, sections.own(fit, "closed_loop")


def test_the_example_shows_its_saved_result_beside_the_forecast():
    advice, section = shown(stockbook.load(ROOT / "data" / EXAMPLE).fit())
    saved = pd.read_csv(ROOT / "data" / EXAMPLE / "evaluation/2024/performance.csv")
    chances = saved.query("measure == 'above_target'")["estimate"]
    assert "the chance of being above the target in 2036" in advice
    assert f"in 2036 and {chances.iloc[2]:.0%} in 2044." in advice
    table = section.exhibits[0].frame
    assert list(table["Above the target in 2044 (%)"]) == pytest.approx(list(100 * chances))
    assert {"Higher M", "Unreported catch"} < set(table["World"])


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        (lambda at: assume(at, beta=0.7), "the assumptions"),
        (lambda at: edit_table(at, "catch", setting("number", 9e3, year=2020, age=1)), "catch"),
        (lambda at: replace_in(at / "evaluation.yml", "0.02", "0.03"), "the worlds or"),
        (lambda at: replace_in(at / "stock.yml", "M: {m: 0.5}", "M: {m: 0.6}"), "the worlds or"),
        (lambda at: replace_in(at / "evaluation/2024/evaluation.json", 'abc": ', 'abc": 1'), "ABC"),
        (lambda at: (at / "evaluation/2024/evaluation.json").write_text("{"), "is damaged"),
    ],
)
def test_a_stale_result_shows_no_number(folder, edit, said):
    edit(folder)
    advice, section = shown(stockbook.load(folder).fit())
    [note] = section.parts
    assert not section.text and not section.exhibits
    assert "closed loop is out of date" in advice and "In a closed loop" not in advice
    assert isinstance(note, Message) and note.warns and said in note.text


def test_a_result_outlasts_a_comment_an_edit_in_excel_and_the_closing_of_its_year(folder):
    stock = stockbook.load(folder)
    (folder / "evaluation/2024/performance.csv").write_text("想定,管理方式", "cp932")
    replace_in(folder / "evaluation.yml", "worlds:", "worlds:  # those of the meeting")
    assert "In a closed loop" in shown(stock.fit())[0]
    stock.close(2024)
    (folder / "evaluation.yml").write_text("catch_sd: 0.3")
    assert "In a closed loop" in shown(stock.fit())[0]


def test_closing_a_year_does_not_renew_a_stale_result(folder):
    replace_in(folder / "stock.yml", "M: {m: 0.5}", "M: {m: 0.6}")
    (stock := stockbook.load(folder)).close(2024)
    assert "closed loop is out of date" in shown(stock.fit())[0]


def test_any_name_comes_back_as_it_was_written(cli, folder):
    plan = "procedures:\n  =1+1: {constant_catch: 9}\n"
    plan += "worlds:\n  NA: {unreported: 0.1}\n  2: {recruitment: 2}"
    (folder / "evaluation.yml").write_text(plan.replace("NA", "未報告"), "cp932")
    assert cli("evaluate", folder, *SMALL).code == 0
    (folder / "evaluation.yml").write_text(plan)
    assert "already saved" in cli("evaluate", folder, *SMALL).err
    assert "'=1+1" in (folder / "evaluation/2024/performance.csv").read_text()
    table = shown(stockbook.load(folder).fit())[1].exhibits[0].frame
    assert list(table["World"].unique()) == ["Base", "NA", "2"]
    assert table["Procedure"].iloc[-1] == "=1+1"


def test_without_a_result_the_report_has_no_such_chapter(folder):
    (folder / "evaluation/2024/evaluation.json").unlink()
    advice, section = shown(stockbook.load(folder).fit())
    assert "closed loop" not in advice and not (section.text or section.exhibits or section.parts)
