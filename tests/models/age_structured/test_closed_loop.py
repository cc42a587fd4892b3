"""The closed loop, against the report's forecast, a stock without noise, `advise` and theory."""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml
from aged_stocks import edit_table, exact_stock
from helpers import ROOT, copy_stock, edit_settings, outside

import stockbook
from stockbook.advice.quota import Quotas
from stockbook.advice.rule import ReferencePoints
from stockbook.models.age_structured.advice import adviser_of
from stockbook.models.age_structured.closed_loop import loop as measures
from stockbook.models.age_structured.closed_loop.evaluation import set_up
from stockbook.models.age_structured.closed_loop.loop import Runs, run_loop
from stockbook.models.age_structured.closed_loop.plan import read_plan
from stockbook.models.age_structured.closed_loop.procedures import Advised
from stockbook.models.age_structured.closed_loop.world import TrueStock
from stockbook.stocks.fit import fit_inputs
from stockbook.stocks.loop_options import checked_options
from stockbook.stocks.vintages import read_inputs

EXAMPLE = "age-structured-simulated"
INDICES = {"survey": {"time": 0.5}, "cpue": {"tracks": "biomass", "ages": [1, 5], "time": 0.5}}
QUICK = {"m": 0.4, "number_unit": 1000, "indices": INDICES, "msy_statistic": "deterministic"}


def example(tmp_path, plan=None, **assumptions):
    folder = copy_stock(EXAMPLE, tmp_path / "stock", assumptions=QUICK | assumptions)
    (folder / "evaluation.yml").write_text(yaml.safe_dump(plan, allow_unicode=True), "utf-8")
    return stockbook.load(folder)


def by_name(table):
    return table.set_index(["world", "procedure", "measure"]).sort_index()


def course(out, procedure, quantity, world="base"):
    rows = pd.read_csv(out / "trajectories.csv")
    chosen = "world == @world and procedure == @procedure and quantity == @quantity"
    return rows.query(chosen).set_index("year")


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    """The example as it stands, in its base world alone."""
    folder = copy_stock(EXAMPLE, tmp_path_factory.mktemp("loop") / "stock")
    (folder / "evaluation.yml").unlink()
    stock, out = stockbook.load(folder), folder.parent / "out"
    return stock, by_name(stock.evaluate(out)), out


def test_the_procedure_forecast_is_the_reports_forecast(base):
    stock, _table, out = base
    report = stock.fit().assessment().forecast.by_uncertainty["all"]
    for quantity, column in (("ssb", "size"), ("catch", "catch")):
        ours = course(out, "forecast", quantity).loc[report.index]
        error = (ours["upper"] - ours["lower"]) / 2.56 / np.sqrt(1000)
        assert ((ours["mean"] - report[column]).abs() < 4 * error).all()
        assert list(ours["lower"]) == pytest.approx(list(report[f"{column}_lower"]), rel=0.05)
    chances = course(out, "forecast", "above_target").loc[report.index, "mean"]
    assert list(chances) == pytest.approx(list(report["above_target"]), abs=0.06)


def test_the_first_abc_is_the_reports_and_few_refits_fail(base):
    stock, table, out = base
    catch = course(out, "assessment", "catch").loc[2026, ["lower", "upper"]]
    assert list(catch) == pytest.approx([stock.fit().assessment().abc.value] * 2)
    assert table["estimate"]["base", "assessment", "failed_fits"] < 0.01
    assert abs(table["estimate"]["base", "assessment", "ssb_error"]) < 0.03


def test_the_examples_saved_result_is_what_the_code_gives(base):
    saved = by_name(pd.read_csv(ROOT / "data" / EXAMPLE / "evaluation/2024/performance.csv"))
    ours = base[1]["estimate"]
    assert list(ours) == pytest.approx(list(saved["estimate"][ours.index]), rel=1e-3, abs=2e-3)


@pytest.mark.parametrize("keys", [{}, {"terminal_f": "free"}, {"catch_change_limit": 0.05}])
def test_without_noise_the_assessment_is_the_known_state(tmp_path, keys):
    curve = {"form": "hockey-stick", "a": 4000, "b": 25, "sd": 0}
    keys = {"adopted_curve": curve, "msy_statistic": "deterministic", **keys}
    folder = exact_stock(tmp_path / "stock", **keys).folder
    (folder / "evaluation.yml").write_text("catch_sd: 0")
    table = by_name(stockbook.load(folder).evaluate(tmp_path, runs=3, years=8))
    for quantity in ("ssb", "catch"):
        known, assessed = (course(tmp_path, one, quantity) for one in ("known-state", "assessment"))
        assert np.ptp(known["mean"]) > 0.1 * known["mean"].min()  # so there is something to follow
        # An index's SD is at least 0.001.
        assert list(assessed["mean"]) == pytest.approx(list(known["mean"]), rel=3e-3)
    assert table["estimate"]["base", "assessment", "ssb_error"] == pytest.approx(0, abs=1e-3)


RULES = """
import numpy as np

def steep(spawners, points, beta):
    return beta * np.minimum(spawners / points.target, 1) ** 2

def rising(m, year):
    return m * (1 + 0.005 * (year - 1995))

def lighter(biology, year):
    return {"weight": 0.9 * biology["weight"], "catch_weight": 0.9 * biology["catch_weight"]}
"""
OWN = {"harvest_rule": "steep", "mortality": "rising", "future_biology": "lighter"}
OPTIONS = {
    "usual": {},
    "untuned": {"terminal_f": "mean", "bootstrap_runs": 0},
    "free": {"terminal_f": "free", "ridge": "auto", "tuning_loss": "likelihood"},
    "pooled": {"plus_group": 3, "catch_equation": "baranov", "untuned_ages": {0: 2}},
    "recent": {"recruitment_errors": "backward", "current_f_years": 1, "selectivity_years": 5},
    "hatchery": {"future_biology": {2026: {"m": 0.5}}, "future_releases": 5000, "f_proxy": 40},
    "limited": {"catch_change_limit": 0.02, "catch_given": {2025: 3000}, "judged_year": 2028},
    "own": {"equations": {key: f"rules.py:{name}" for key, name in OWN.items()}},
}


def kept_abcs(stock, out, run, year):
    table = stock.evaluate(out, runs=run, years=max(year - stock.years[-1], 3), keep=(run, year))
    assert by_name(table)["estimate"]["base", "assessment", "failed_fits"] == 0
    kept, loop = stockbook.load(out / "kept"), json.loads((out / "kept/loop.json").read_text())
    assessment = kept.fit().assessment()
    assert assessment.size.last == pytest.approx(loop["estimated_ssb"], rel=5e-3)
    assert assessment.abc.year == loop["abc_year"] == year + 2
    return assessment.abc.value, loop["abc"]


@pytest.mark.parametrize("name", OPTIONS)
def test_advise_on_a_kept_folder_gives_the_loops_abc(tmp_path, name):
    stock = example(tmp_path, **OPTIONS[name])
    (stock.path / "rules.py").write_text(RULES)
    advised, loop = kept_abcs(stock, tmp_path / "out", 2, 2029)
    assert advised == pytest.approx(loop, rel=0.02)


@pytest.mark.slow
def test_the_same_holds_for_sam(tmp_path):
    advised, loop = kept_abcs(example(tmp_path, method="sam"), tmp_path / "out", 2, 2026)
    assert advised == pytest.approx(loop, rel=0.02)


def test_the_same_holds_for_the_sardine(tmp_path):
    folder = copy_stock("pacific-sardine", tmp_path / "stock")
    stockbook.fetch(folder, outside("sardine"))
    advised, loop = kept_abcs(stockbook.load(folder), tmp_path / "out", 2, 2027)
    assert advised == pytest.approx(loop, rel=0.02)


def last_years(folder):
    index = pd.read_csv(folder / "index.csv").groupby("index")["year"].max()
    return {"catch": pd.read_csv(folder / "catch.csv")["year"].max(), **index}


def test_a_late_series_stays_late_and_one_that_has_ended_stays_so(tmp_path):
    stock = example(tmp_path)
    edit_table(stock.path, "catch", lambda table: table.query("year < 2024"))
    edit_table(stock.path, "index", lambda table: table.query("`index` == 'survey' or year < 2020"))
    advised, loop = kept_abcs(stock, tmp_path / "out", 1, 2028)
    assert advised == pytest.approx(loop, rel=0.02)
    assert last_years(tmp_path / "out/kept") == {"catch": 2027, "survey": 2028, "cpue": 2019}


def test_an_index_ahead_stays_ahead_and_later_real_data_are_not_used(tmp_path):
    indices = INDICES | {"cpue": INDICES["cpue"] | {"ahead": True}}
    stock = example(tmp_path, indices=indices)
    edit_settings(stock.path, years=[2020])
    advised, loop = kept_abcs(stock, tmp_path / "out", 1, 2023)
    assert advised == pytest.approx(loop, rel=0.02)
    assert last_years(tmp_path / "out/kept") == {"catch": 2023, "survey": 2023, "cpue": 2024}
    real, kept = (
        pd.read_csv(folder / "index.csv").query("`index` == 'cpue'").set_index("year")["value"]
        for folder in (stock.path, tmp_path / "out/kept")
    )
    assert list(kept.index[kept == real]) == list(range(1995, 2022))


@pytest.fixture(scope="module")
def others(tmp_path_factory):
    plan = {
        "procedures": {
            "Same": {"beta": 0.8},
            "Lower": {"beta": 0.5},
            "Pooled": {"plus_group": 3},
            "Fixed": {"constant_catch": 3000},
            "Closed": {"beta": 0},
        },
        "worlds": {
            "Unreported": {"unreported": 0.3},
            "Creep": {"q_rise": {"cpue": 0.05, "survey": 0.05}},
            "Poor": {"recruitment": 0.7},
            "Higher M": None,
        },
    }
    folder = tmp_path_factory.mktemp("others")
    return by_name(example(folder, plan).evaluate(folder, runs=60, years=8)), folder


def test_the_assessment_is_biased_as_theory_says(others):
    """A VPA builds the stock from the catch that it is told of, and takes an index at its word."""
    errors = others[0].xs(("assessment", "ssb_error"), level=[1, 2])
    usual, margin = errors["estimate"]["base"], 4 * errors["se"].max()
    assert errors["estimate"]["Creep"] > usual + margin
    assert errors["estimate"]["Unreported"] < usual - margin
    assert errors["estimate"]["Higher M"] < usual - margin


def test_procedures_meet_the_same_random_numbers_and_do_what_they_say(others):
    table = others[0]["estimate"]
    assert list(table["base", "Same"]) == list(table["base", "assessment"])
    assert table["base", "Lower", "above_target"] > table["base", "assessment", "above_target"]
    assert table["base", "assessment", "catch_variation"] > 0.1
    assert abs(table["base", "Pooled", "ssb_error"]) < 0.15
    assert table["base", "Fixed", "mean_catch"] == pytest.approx(3000)
    assert table["Unreported", "Fixed", "mean_catch"] == pytest.approx(3000 / 0.7, rel=0.01)


def loop_of(stock, runs, years):
    inputs = read_inputs(stock.path)
    trial = checked_options(stock.path, inputs.year, stock.path, runs, years, None)
    return set_up(read_plan(inputs), fit_inputs(inputs).once(adviser_of), trial)


def test_a_limit_holds_each_abc_near_the_last(tmp_path):
    loop = loop_of(example(tmp_path, catch_change_limit=0.05), 20, 8)
    runs = run_loop(TrueStock(loop.worlds["base"], range(20)), loop.procedures["assessment"], 8)
    assert np.abs(runs.catch[2:] / runs.catch[1:-1] - 1).max() == pytest.approx(0.05)


def runs_of(loop, procedure, world="base", runs=30):
    stock = TrueStock(loop.worlds[world], range(runs))
    return run_loop(stock, loop.procedures[procedure], loop.years), stock


@pytest.mark.parametrize("seed", range(3))
def test_no_run_exceeds_its_quota_and_nothing_is_carried_twice(tmp_path, seed):
    used, carry_over = np.random.default_rng(seed).uniform([0.5, 0.02], [1, 0.4]).tolist()
    loop = loop_of(example(tmp_path, quota_used=used, carry_over=carry_over), 30, 8)
    for procedure in ("forecast", "known-state", "assessment"):
        runs = runs_of(loop, procedure)[0]
        abc, catch = runs.abc, runs.catch[1:]
        left = np.clip(abc - catch, 0, carry_over * abc)
        quota = abc + np.vstack([np.zeros(30), left[:-1]])
        assert catch == pytest.approx(used * quota) and left.max() > 0
        assert (catch.cumsum(axis=0) <= abc.cumsum(axis=0) * (1 + 1e-9)).all()


def test_a_quota_that_is_all_used_and_a_limit_that_never_binds_are_the_plain_rule(tmp_path):
    procedures = {
        "All used": {"quota_used": 1, "carry_over": 0.2},
        "Never binds": {"catch_change_limit": {"down": 1, "until": 2030}},
    }
    loop = loop_of(example(tmp_path, {"procedures": procedures}), 30, 8)
    plain = runs_of(loop, "assessment")[0]
    is_used = ~plain.at_ceiling.any(axis=0)  # at the ceiling, some of the quota is left
    assert is_used.sum() > 20
    for name, chosen in {"All used": is_used, "Never binds": slice(None)}.items():
        runs = runs_of(loop, name)[0]
        assert (runs.catch == plain.catch)[:, chosen].all()
        assert (runs.ssb == plain.ssb)[:, chosen].all()


def test_a_world_takes_a_share_of_the_quota_or_misses_it_at_random(tmp_path):
    worlds = {"Less": {"quota_used": 0.7}, "Missed": {"quota_sd": 0.2}}
    plan = {"procedures": {"Fixed": {"constant_catch": 2000}}, "worlds": worlds}
    loop = loop_of(example(tmp_path, plan), 400, 8)
    assert runs_of(loop, "Fixed", "Less")[0].catch[1:] == pytest.approx(1400)
    share = runs_of(loop, "Fixed", "Missed", 400)[0].catch[1:] / 2000
    assert (share.mean(), np.log(share).std()) == pytest.approx((1, 0.2), abs=0.015)


@pytest.mark.parametrize("key", ["auto", 0.5, "none"])
def test_the_true_f_stays_under_a_ceiling_from_the_stocks_record(tmp_path, key):
    plan = {"procedures": {"Greedy": {"constant_catch": 30_000}}, "f_ceiling": key}
    stock = example(tmp_path, plan)
    runs, true = runs_of(loop_of(stock, 30, 5), "Greedy")
    on_record = stock.fit().table("f").mean(axis=1).max()
    highest = np.nanmax(true.cohorts.f[:, 31:].mean(axis=2))
    if key == "none":
        assert highest > 3 * on_record and not runs.at_ceiling.any()
    else:
        twice_fmsy = (
            2 * true.world.points.multiplier * stock.fit().table("f").tail(3).mean(axis=None)
        )
        expected = max(on_record, twice_fmsy) if key == "auto" else key * on_record
        assert highest == pytest.approx(expected) and runs.at_ceiling[1:].all()


def test_a_closed_fishery_takes_only_bycatch_and_is_still_assessed(others):
    closed, usual = (others[0]["estimate"]["base", name] for name in ("Closed", "assessment"))
    assert 0 < closed["mean_catch"] < 0.05 * usual["mean_catch"]
    assert closed["failed_fits"] < 0.05


def test_a_fishery_that_the_rule_closes_reopens(tmp_path):
    stock = stockbook.load(ROOT / "tests/faults/loop-stays-closed")
    table = by_name(stock.evaluate(tmp_path, runs=60, years=25))["estimate"]["base"]
    assert course(tmp_path, "assessment", "catch")["lower"].min() < 200  # it does close
    assert table["assessment", "failed_fits"] < 0.05
    assert table["assessment", "above_target"] < 0.1
    assert table["assessment", "mean_catch"] == pytest.approx(4146, rel=0.02)


@pytest.mark.parametrize(
    ("advice", "taken"),
    [
        ([3000, np.nan, np.nan, 2000], [3000, 3000, 3000, 2000]),
        ([0, 3000, np.nan, np.nan, 2000, np.nan], [0, 3000, 0, 0, 2000, 0]),
        ([0, 3000, 2000, np.nan], [0, 3000, 2000, 2000]),
    ],
)
def test_a_failed_refit_keeps_the_last_abc_unless_that_is_from_before_a_closure(
    tmp_path, advice, taken
):
    world = loop_of(example(tmp_path), 1, len(advice) + 1).worlds["base"]
    procedure = SimpleNamespace(quotas=Quotas(), advice=lambda stock: map(Advised, advice))
    catch = run_loop(TrueStock(world, range(1)), procedure, len(advice) + 1).catch[1:, 0]
    assert list(np.where(catch < 200, 0, catch)) == pytest.approx(taken)


def test_a_procedures_given_catch_is_taken_and_a_loose_limit_changes_nothing(tmp_path, caplog):
    procedures = {
        "Given": {"catch_given": {2025: 9000}},
        "Slip": {"catch_given": {2025: 9}},
        "Fixed": {"constant_catch": 4},
        "Loose": {"catch_change_limit": 0.99},
    }
    stock = example(tmp_path, {"procedures": procedures})
    table = by_name(stock.evaluate(tmp_path, runs=20, years=6))["estimate"]["base"]
    assert course(tmp_path, "Given", "catch")["mean"][2025] == pytest.approx(9000)
    # It binds in a few of the 10,000 runs of today's forecast, whose mean is the first ABC.
    assert list(table["Loose"]) == pytest.approx(list(table["assessment"]), rel=1e-3)
    said = json.loads((tmp_path / "evaluation.json").read_text())["warnings"]
    assert [one.split(" is ")[0] for one in said] == [
        "Fixed: 'constant_catch'",
        "Slip: 'catch_given.2025'",
    ]
    assert said[0] in caplog.text


def test_too_many_procedures_and_worlds_are_refused(tmp_path):
    plan = {
        "procedures": {f"p{n}": {"beta": 0.5} for n in range(1500)},
        "worlds": {f"w{n}": {"unreported": 0.1} for n in range(1500)},
    }
    with pytest.raises(stockbook.InputError, match="2,256,003, more than the limit of 1,000"):
        example(tmp_path, plan).evaluate(tmp_path)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("evaluation.yml", "procedures: [", "not valid YAML"),
        ("evaluation.yml", "procedures: {Low: {betta: 0.5}}", "did you mean 'beta'"),
        ("simulation.yml", "yeers: 3", "yeers"),
        ("evaluation/2024/evaluation.json", "{", "damaged"),
        ("template.py", "%time 1\nreport.add(", "line 2: not valid Python"),
        ("published/series.csv", 'year,ssb\n"1\n\n\n\n\n', "never closed"),
    ],
)
def test_check_reads_every_file(tmp_path, cli, name, content, cause):
    stock = example(tmp_path)
    (stock.path / name).parent.mkdir(exist_ok=True)
    (stock.path / name).write_text(content)
    result = cli("check", stock.path)
    assert result.code == 2 and cause in result.err and Path(name).name in result.err
    assert cause in " ".join(stock.check())


def test_a_world_is_judged_by_its_own_target(others):
    targets = json.loads((others[1] / "evaluation.json").read_text())["targets"]
    stock = stockbook.load(others[1] / "stock")
    assert targets["Higher M"] == pytest.approx(stock.fit(m=0.5).assessment().points.target)
    assert targets["Creep"] == targets["base"] > targets["Poor"]
    poor, usual = (course(others[1], "Closed", "ssb", one)["mean"] for one in ("Poor", "base"))
    assert 0.65 < poor[2032] / usual[2032] < 0.8


def test_the_index_rule_gives_what_a_stock_with_that_model_would(tmp_path):
    stock = example(tmp_path, {"procedures": {"Rule": {"index_rule": "cpue", "beta": 0.9}}})
    stock.evaluate(tmp_path, runs=2, years=4)
    (folder := tmp_path / "plain").mkdir()
    catch = stock.fit().series("catch")["estimate"].rename("tonnes")
    catch.to_csv(folder / "catch.csv")
    index = pd.read_csv(stock.path / "index.csv").query("`index` == 'cpue'")
    index[["year", "value"]].to_csv(folder / "index.csv", index=False)
    edit_settings(folder, name="Plain", model="index-rule", years=[2024], assumptions={"beta": 0.9})
    ours = course(tmp_path, "Rule", "catch")
    assert ours["mean"][2026] == pytest.approx(stockbook.load(folder).fit().assessment().abc.value)
    assert ours["lower"][2027] < ours["upper"][2027]  # each run then has its own data


def test_the_index_rule_follows_the_stock_though_an_age_has_ended(tmp_path):
    plan = {
        "procedures": {"Rule": {"index_rule": "survey"}},
        "worlds": {"Poor": {"recruitment": 0.6}},
    }
    stock = example(tmp_path, plan)
    edit_table(stock.path, "index", lambda table: table.query("not (age == 3 and year > 2019)"))
    stock.evaluate(tmp_path, runs=10, years=7)
    poor, usual = (course(tmp_path, "Rule", "catch", one)["mean"] for one in ("Poor", "base"))
    assert poor[2031] < 0.8 * usual[2031]


def test_a_given_catch_is_the_reported_one(tmp_path):
    stock = example(
        tmp_path, {"worlds": {"Hidden": {"unreported": 0.25}}}, catch_given={2025: 3000}
    )
    stock.evaluate(tmp_path, runs=2, years=3)
    assert course(tmp_path, "assessment", "catch", "Hidden")["mean"][2025] == pytest.approx(4000)


def test_keys_about_later_years_do_not_stop_a_loop_from_an_earlier_one(tmp_path):
    indices = INDICES | {"survey": {"time": 0.5, "years_left_out": [2010, 2022]}}
    stock = example(tmp_path, indices=indices, stock_recruit_years=[1995, 2024])
    edit_table(stock.path, "index", lambda table: table.query("`index` == 'survey' or year > 2017"))
    edit_settings(stock.path, years=[2015])
    advised, loop = kept_abcs(stock, tmp_path / "out", 1, 2018)
    assert advised == pytest.approx(loop, rel=0.02)


def test_saved_runs_are_not_used_once_a_procedures_rule_has_changed(tmp_path):
    stock = example(tmp_path, {"procedures": {"Own": {"equations": {"harvest_rule": "a.py:f"}}}})
    rule = f"def f(s, p, b):\n    return float(open({str(tmp_path / 'beta')!r}).read())"
    (stock.path / "a.py").write_text(rule)
    catches = []
    for beta in ("0.8", "0.3"):
        (tmp_path / "beta").write_text(beta)
        table = by_name(stock.evaluate(tmp_path, runs=2, years=3))
        catches.append(table["estimate"]["base", "Own", "mean_catch"])
    assert catches[1] < 0.7 * catches[0]


def test_the_measures_of_two_runs_worked_by_hand():
    runs = Runs(
        ssb=np.array([[1.0, 1], [20, 0.5], [20, 20], [20, 8]]),
        catch=np.array([[99.0, 99], [10, 10], [12, 10], [8, 10]]),
        at_ceiling=np.array([[1, 1], [0, 1], [0, 0], [0, 0]]),
        abc=np.array([[10, 10], [12, np.nan], [8, 10]]),
        estimated_ssb=np.array([[np.nan, np.nan], [1.1, np.nan], [24, 0.75]]),
    )
    table = measures.performance(runs, ReferencePoints(1, 1, target=10, limit=5, ban=0))
    assert dict(zip(table["measure"], table["estimate"], strict=True)) == pytest.approx(
        {
            "above_target": 0.5,
            "mean_below_limit": 1 / 6,
            "ever_below_limit": 0.5,
            "most_below_limit": 0.5,
            "collapsed": 0.5,
            "at_ceiling": 1 / 6,
            "mean_catch": 10,
            "catch_variation": 0.15,
            "ssb_error": 0.2,
            "failed_fits": 0.25,
        }
    )


def test_the_standard_errors_are_the_scatter_between_seeds():
    rng, tables = np.random.default_rng(1), []
    for _seed in range(200):
        ssb, catch, error = rng.lognormal(0, 0.3, (3, 1, 100)) * rng.lognormal(0, 0.1, (3, 6, 100))
        runs = Runs(
            ssb, catch, catch > 1, np.ones((5, 100)), np.vstack([ssb[:1], ssb[:4]]) * error[:5]
        )
        tables.append(measures.performance(runs, ReferencePoints(1, 1, 1, 0.8, 0)))
    by_measure = pd.concat(tables).groupby("measure")
    scatter, error = by_measure["estimate"].std(), by_measure["se"].mean()
    # Risk 3 has the error of its one year, which is too large where the years are much alike.
    assert error.pop("most_below_limit") > scatter.pop("most_below_limit")
    assert list(error) == pytest.approx(list(scatter), rel=0.15)
