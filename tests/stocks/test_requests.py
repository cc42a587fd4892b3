"""A reviewer's requests, each in one line, and the account of the change from last year."""

import numpy as np
import pandas as pd
import pytest
from aged_stocks import AGES, WEIGHT, YEARS, edit_table, exact_stock, long, setting, with_noise
from helpers import copy_stock, edit_settings

import stockbook
from stockbook import InputError, sections
from stockbook.diagnostics.bridging import changed_assumptions
from stockbook.publish import plan
from stockbook.report.checklist import all_checks
from stockbook.report.sheet import doubts_in_order
from stockbook.stocks.vintages import read_inputs

QUICK = {"msy_statistic": "deterministic", "forecast_runs": 200, "stock_recruit": "hockey-stick"}
INDICES = {"survey": {"time": 0.5}, "④": {"tracks": "ssb", "ahead": True}}
BY_AGE = [0.6, 0.5, 0.3, 0.3, 0.3]


@pytest.fixture
def stock(tmp_path):
    folder = exact_stock(tmp_path / "stock", **QUICK, indices=INDICES).folder
    eggs = pd.DataFrame({"year": [*YEARS, 2021], "index": "④", "value": np.linspace(9, 5, 21)})
    edit_table(folder, "index", lambda table: pd.concat([table, eggs]))
    edit_table(folder, "index", with_noise(0.2, 1))
    pd.DataFrame({"age": AGES, "m": BY_AGE}).to_csv(folder / "mortality-high.csv", index=False)
    return stockbook.load(folder)


def abc(fit):
    return fit.assessment().abc.value


def assuming(stock, **keys):
    edit_settings(stock.path, assumptions=stock.settings.assumptions | keys)


def test_an_index_that_is_left_out_is_as_if_it_were_deleted(stock, cli, tmp_path):
    base, without = stock.fit(), stock.fit(without_indices=["④"])
    assert base.leave_out().loc["Index ④", "abc[total]"] == pytest.approx(abc(without))
    result = cli("advise", stock.path, "--set", "without_indices=④", "--out", tmp_path / "out")
    assert f"ABC (t): {abc(without):.6g}" in result.out and "Index ④ is left out" in result.out
    edit_table(stock.path, "index", lambda table: table[table["index"] != "④"])
    assuming(stock, indices={"survey": INDICES["survey"]})
    assert abc(without) == pytest.approx(abc(stock.fit())) and abc(without) != pytest.approx(
        abc(base)
    )


@pytest.mark.parametrize(
    ("name", "dropped"),
    [("production-simulated", None), ("flying-squid-simulated", "autumn, second")],
)
def test_the_other_models_leave_an_index_out_too(tmp_path, name, dropped):
    folder = copy_stock(name, tmp_path / "stock")
    stock = stockbook.load(folder)
    base = stock.fit()

    def with_a_second(table):
        table = table if dropped else table.assign(index="index")
        rows = table[table["stock"] == "autumn"] if dropped else table
        second = rows.assign(index="second", value=rows["value"].to_numpy()[::-1])
        return pd.concat([table, second])

    edit_table(folder, "index", with_a_second)
    without = stock.fit(without_indices=[dropped or "second"])
    assert without.statistics["log_likelihood"] == pytest.approx(base.statistics["log_likelihood"])
    with pytest.raises(InputError, match="leaves no index"):
        stock.fit(without_indices=list(pd.read_csv(folder / "index.csv")["index"].unique()))


def test_m_by_age_equals_another_file_of_it(stock):
    by_key, by_file = stock.fit(m=BY_AGE), stock.fit(tables={"mortality": "mortality-high.csv"})
    assert by_key.data.m[0].tolist() == by_file.data.m[0].tolist() == BY_AGE
    assert abc(by_key) == abc(by_file) != abc(stock.fit())
    assert (by_file.refit(m=0.2).data.m == 0.2).all()


@pytest.mark.parametrize("method", ["vpa", "sam"])
def test_a_fixed_power_gives_the_truth_back(tmp_path, method):
    truth = exact_stock(tmp_path, "baranov", method=method)
    edit_table(tmp_path, "index", lambda table: table.assign(value=table["value"] ** 1.8))
    edit_table(tmp_path, "index", with_noise(0.03, 1))
    fit = truth.fit(indices={"survey": {"time": 0.5, "power": 1.8}})
    assert fit.catchabilities.b == pytest.approx(1.8)
    assert fit.table("number").to_numpy() == pytest.approx(truth.number, rel=0.1)
    assert not fit.parameters["parameter"].str.contains(r"^b\[|power").any()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"without_indices": ["survy"]}, "did you mean 'survey'"),
        ({"m": [0.3, 0.2]}, "'m' has 2 values"),
        ({"m": [0.3, 0, 0.3, 0.3, 0.3]}, "'m' must be a number above 0"),
        ({"tables": {"mortalty": "mortality-high.csv"}}, "did you mean 'mortality'"),
        ({"tables": {"mortality": "mortality-high"}}, "needs a file's whole name"),
        ({"tables": {"mortality": "../stock/mortality-high.csv"}}, "has no file"),
        ({"tables": {"mortality": "mortality-high.csv"}, "m": 0.5}, "would not be read"),
        ({"indices": {"survey": {"power": -1}}}, "must be true, false, or a b"),
    ],
)
def test_a_slip_in_a_request_is_named(stock, keys, cause):
    with pytest.raises(InputError, match=cause):
        stock.fit(**keys)


def test_scenarios_are_told_in_words_and_a_bad_one_keeps_its_row(stock, cli):
    scenarios = {
        "A": {"without_indices": ["④"]},
        "Slip": {"without_indices": ["eggs"]},
        "B": {"m": BY_AGE},
        "C": {"tables": {"mortality": "mortality-high.csv"}},
        "D": {"indices": INDICES | {"survey": {"time": 0.5, "power": 1.2}}},
    }
    edit_settings(stock.path, scenarios=scenarios)
    rows = sections.scenarios(stock.fit()).exhibits[0].frame.set_index("Scenario")
    assert rows["Changed"][["A", "B", "C", "D"]].tolist() == [
        "without index ④",
        "M by age of 0.6, 0.5, 0.3, 0.3, 0.3",
        "Natural mortality read from mortality-high.csv; m: none",
        "index survey with power: 1.2",
    ]
    assert (
        rows["Changed"]["Slip"].startswith("stock.yml, line")
        and rows["Status"]["Slip"] == "not fitted"
    )
    assert rows["ABC (t)"].isna().tolist() == [False] * 5 + [True]
    checked = cli("check", stock.path)
    assert checked.code == 2 and "'eggs'" in checked.err
    assert cli("close", stock.path, 2020).code == 0


def test_a_true_power_differs_from_a_fixed_one(stock):
    base = read_inputs(stock.path)
    free, one = (base.assuming({"indices": {"survey": {"power": b}}}, "") for b in (True, 1))
    assert changed_assumptions(free, one) == "index survey with power: false"


def test_another_file_is_kept_by_a_closed_year_and_puts_the_report_out_of_date(stock):
    edit_settings(stock.path, scenarios={"High": {"tables": {"mortality": "mortality-high.csv"}}})
    before = plan._files_key(read_inputs(stock.path))
    edit_table(stock.path, "mortality-high", setting("m", 0.7, age=1))
    assert plan._files_key(read_inputs(stock.path)) != before
    stock.close(2020)
    edit_table(stock.path, "mortality-high", setting("m", 0.9, age=1))
    fit = stock.fit(tables={"mortality": "mortality-high.csv"})
    assert fit.data.m[0, 0] == 0.7 and "changes to mortality-high.csv" in fit.warnings[0]


def test_the_inputs_that_a_build_keeps_have_the_file_that_stock_yml_names(stock, tmp_path):
    assuming(stock, m=None, tables={"mortality": "mortality-high.csv"})
    kept = plan.plan(tmp_path, stock)[0].input_files()
    assert kept["mortality-high.csv"] == (stock.path / "mortality-high.csv").read_bytes()


def test_a_loop_goes_on_without_an_index_and_with_another_file(stock, tmp_path):
    assuming(stock, without_indices=["④"], m=None, tables={"mortality": "mortality-high.csv"})
    table = stock.evaluate(tmp_path / "loop", runs=10, years=4, keep=(1, 2022))
    assert table.query("measure == 'failed_fits'")["estimate"].max() == 0
    kept = stockbook.load(tmp_path / "loop/kept").fit()
    assert {one.index for one in kept.indices} == {"survey"} and kept.data.m[0].tolist() == BY_AGE


def test_the_change_from_last_year_compares_values_and_one_years_catch(stock):
    folder, catch = stock.path, pd.read_csv(stock.path / "catch.csv")
    weight = long(np.tile(WEIGHT, (len(YEARS), 1)), "weight")
    catch.query("year < 2020").to_csv(folder / "catch.csv", index=False)
    weight.query("year < 2020").to_csv(folder / "weight.csv", index=False)
    edit_settings(folder, years=[2019])
    forecast = stock.fit().assessment().forecast.scenarios["rule"]["catch"][2022]
    stock.close(2019)

    # The new files are in other units, with one cell edited and a heavier new year.
    edited = (catch["year"] == 2018) & (catch["age"] == 2)
    thousands = catch.assign(number=catch["number"] * np.where(edited, 1.2, 1) / 1000)
    thousands.rename(columns={"number": "漁獲尾数（千尾）"}).to_csv(
        folder / "catch.csv", index=False
    )
    grams = weight.assign(weight=weight["weight"] * np.where(weight["year"] == 2020, 1300, 1000))
    grams.rename(columns={"weight": "weight (g)"}).to_csv(folder / "weight.csv", index=False)
    edit_settings(folder, years=[2019, 2020])
    fit = stock.fit()
    parts = [part for part in sections.changes(fit).parts if part.exhibits]
    steps, points, revised, past = (part.exhibits[0].frame for part in parts)
    assert steps["What changed"].tolist() == ["", "Catch: 1 value", "data to 2020", "nothing"]
    assert revised[["Value", "Change"]].to_numpy().tolist() == [["2018, age 2", "+20.0%"]]
    assert steps["Catch for 2022 (t)"].iloc[[0, -1]].tolist() == pytest.approx([forecast, abc(fit)])
    msy = [one.assessment().points.msy for one in (stock.fit(2019), fit)]
    assert points["MSY (t)"].iloc[[0, -1]].tolist() == pytest.approx(msy)
    assert past["ABC's year"].tolist() == [2021]


@pytest.mark.parametrize(("ratio", "is_doubt"), [(1.02, False), (0.8, True)])
def test_the_gap_from_published_results_is_given_and_a_wide_one_leads(
    stock, cli, tmp_path, ratio, is_doubt
):
    fit = stock.fit()
    (stock.path / "published").mkdir()
    (stock.path / "published/advice.csv").write_text(
        f"quantity,year,value\nabc,2022,{abc(fit) / ratio}"
    )
    (stock.path / "published/series.csv").write_text(f"year,ssb\n2020,{fit.last('ssb')}")
    gaps = "−20.0% in the ABC and 0.0% in SSB" if is_doubt else "+2.0% in the ABC and 0.0% in SSB"
    out = cli("advise", stock.path, "--out", tmp_path / "out").out
    assert out.count(gaps) == 1 and ("Warning: These are not the official" in out) == is_doubt
    sheet = sections.summary_sheet(fit := stock.fit())
    doubts = doubts_in_order(all_checks(fit, sheet.findings), ["Another."])
    assert gaps in (doubts[0] if is_doubt else sheet.agreement)
    assert (
        "official" not in cli("advise", stock.path, "--year", 2019, "--out", tmp_path / "old").out
    )


def test_recruits_far_above_the_curve_are_doubted(stock):
    curve = stock.fit().assessment().recruitment.curve
    low = {"form": "hockey-stick", "a": curve.a / 2.5, "b": curve.b, "sd": 0.7}
    warnings = " ".join(stock.fit(adopted_curve=low, stock_recruit=None).assessment().warnings)
    assert "times what the stock-recruit curve gives" in warnings
    assert "MSY rests on the stock-recruit curve" in warnings and "median" not in warnings
