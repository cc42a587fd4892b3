"""What `import` finds by search, from workbooks of simulated stocks whose settings are known."""

import numpy as np
import pandas as pd
import pytest
from agency_workbooks import official_assessment, save, sheets_of

import stockbook
from stockbook.importers.ogives import maturity_of
from stockbook.importers.worked_back import Printed

CHIEF = ("ssb", "biomass", "recruits")
PLAIN = {"terminal_f": "free", "ridge": 0.3, "ridge_penalty": "f", "ridge_weights": None}
PLAIN |= {"untuned_ages": {}, "tuning_loss": "least-squares", "catch_equation": "pope"}


@pytest.fixture
def run(cli, tmp_path):
    def run(sheets):
        result = cli("import", save(sheets, tmp_path / "book.xlsx"), "--out", tmp_path / "stock")
        assert result.code == 0, result.err
        result.stock = stockbook.load(tmp_path / "stock")
        result.settings = (tmp_path / "stock/stock.yml").read_text("utf-8")
        return result

    return run


@pytest.fixture(scope="module")
def official(tmp_path_factory):
    return official_assessment(tmp_path_factory.mktemp("official") / "stock", 6, **PLAIN)


def quickly(stock):
    return stock.fit(bootstrap_runs=0, msy_statistic="deterministic")


def row_at(rows, title, below):
    return rows[next(i for i, row in enumerate(rows) if row and title in str(row[0])) + below]


@pytest.mark.parametrize("seed", range(100, 110))
def test_random_settings_are_found_well_enough_to_give_the_results_back(run, tmp_path, seed):
    official = official_assessment(tmp_path / "official", seed)
    result = run(sheets_of(official))
    ours, theirs = quickly(result.stock), official.fit
    assert ours.vpa.rule != "given" and "INFERRED" in result.settings
    assert ours.assumptions.catch_equation == theirs.assumptions.catch_equation
    assert ours.data.m == pytest.approx(theirs.data.m, abs=0.002)
    for name in CHIEF:
        assert ours.last(name) == pytest.approx(theirs.last(name), rel=0.01)
    assert ours.table("ssb").to_numpy() == pytest.approx(theirs.table("ssb").to_numpy(), rel=0.02)
    assert ours.assessment().abc.value == pytest.approx(theirs.assessment().abc.value, rel=0.01)
    far = (one.assessment().forecast.scenarios["rule"]["size"] for one in (ours, theirs))
    assert next(far).to_numpy() == pytest.approx(next(far).to_numpy(), rel=0.03)


def test_the_vpa_alone_gives_its_biology_and_tuning_and_marks_them(run, official):
    result = run(sheets_of(official, with_advice=False))
    fit = quickly(result.stock)
    assert fit.data.maturity == pytest.approx(official.maturity)
    assert (fit.assumptions.terminal_f, fit.assumptions.ridge) == ("free", 0.3)
    assert "ridge: 0.3  # INFERRED" in result.settings and "Tuning the VPA" in result.err
    note = result.stock.settings.data_note
    assert "maturity.csv" in note and "inferred from its results: catch_equation" in note
    assert "are not official" in result.stock.settings.assumptions_note


def test_a_vpa_that_no_setting_gives_is_kept_as_it_is_with_the_gap(run, tmp_path):
    usual = official_assessment(tmp_path / "usual", 6, **PLAIN).fit
    f = usual.table("f").iloc[-1].to_numpy()
    f = f * np.r_[1.5, 0.6, np.ones(len(f) - 2)]
    given = {"terminal_f": "given", "last_f": f.tolist(), "ridge": 0}
    odd = official_assessment(tmp_path / "odd", 6, **PLAIN | given)
    result = run(sheets_of(odd, with_advice=False))
    assert "No way of tuning gives the published VPA" in result.stock.settings.assumptions_note
    assert (
        "% from the numbers at age" in result.out
        and "ridge" not in result.stock.settings.assumptions
    )
    assert "terminal_f: given  # CONFIRM" in result.settings
    assert quickly(result.stock).last("recruits") == pytest.approx(
        odd.fit.last("recruits"), rel=1e-4
    )


@pytest.mark.parametrize(
    ("title", "below", "named"),
    [
        ("年齢別資源尾数", 3, "年齢別資源尾数"),
        ("年齢別漁獲尾数", 3, "年齢別資源尾数"),
        ("年齢別漁獲係数", 3, "年齢別漁獲尾数"),
        ("年齢別体重", 3, "年齢別資源量"),
    ],
)
def test_blocks_that_disagree_are_named_and_no_tuning_is_claimed(
    run, official, title, below, named
):
    sheets = sheets_of(official)
    row_at(sheets["VPA"], title, below)[-5] *= 1.5
    result = run(sheets)
    note = result.stock.settings.assumptions_note
    assert "disagrees with itself in 201" in note and f"'{named}' is up to" in note
    keys = result.stock.settings.assumptions
    assert (keys["terminal_f"], keys["recruitment_errors"]) == ("given", "lognormal")


def test_an_ssb_above_the_biomass_is_named(run, official):
    sheets = sheets_of(official, with_advice=False)
    next(row for row in sheets["VPA"] if row[:1] == ["親魚量"])[-1] *= 10
    assert "in 2020: '親魚量' is up to" in run(sheets).out


def test_a_forecast_that_no_recruits_give_is_named(run, official):
    sheets = sheets_of(official)
    for below in (2, 3, 4):
        row = row_at(sheets["Advice"], "親魚量の平均値", below)
        row[1:] = [one * 1.3 for one in row[1:]]
    result = run(sheets)
    assert "No way of drawing recruits" in result.out and "lognormal  # CONFIRM" in result.settings


def without(rows, *titles):
    kept, is_dropped = [], False
    for row in rows:
        is_dropped = row[0].startswith(titles) if len(row) == 1 else is_dropped
        kept += [] if is_dropped else [row]
    return kept


def test_the_block_of_f_can_be_done_without(run, official):
    sheets = sheets_of(official, with_advice=False)
    fit = quickly(run(sheets | {"VPA": without(sheets["VPA"], "年齢別漁獲係数")}).stock)
    assert fit.vpa.is_tuned and fit.last("ssb") == pytest.approx(official.fit.last("ssb"), rel=0.01)


def test_catch_and_weight_alone_are_imported_with_what_they_lack(run, official):
    rows = without(sheets_of(official)["VPA"], "年齢別漁獲係数", "年齢別資源")
    result = run({"VPA": rows})
    assert (
        "maturity.csv: the file is missing" in result.out and "m: 0.4  # CONFIRM" in result.settings
    )
    assert "INFERRED" not in result.settings


def test_a_catch_printed_as_zero_is_rebuilt_and_labelled(run, official):
    sheets = sheets_of(official, with_advice=False)
    count = len(official.fit.data.ages)
    for title, value in {"年齢別漁獲尾数": 0, "年齢別資源尾数": 1, "年齢別資源量": 1}.items():
        row_at(sheets["VPA"], title, 1 + count)[1] = value  # the first plus group is of few fish
    result = run(sheets)
    f, m = row_at(sheets["VPA"], "年齢別漁獲係数", 1 + count)[1], official.fit.data.m[0, -1]
    catch = pd.read_csv(result.stock.path / "catch.csv")["number"][count - 1]
    assert catch == pytest.approx(np.exp(-m / 2) * (1 - np.exp(-f)), abs=0.01)
    assert "1 in all, are rebuilt" in result.stock.settings.data_note


FISHERIES = [
    ["表3-1.　漁業種類別漁獲量（千トン）"],
    ["漁期年", "合計", "まき網*", "南区"],
    ["7月～翌年6月", None, None, "全漁業"],
    [2019, 30, 20, 10],
    [2020, 25, 25, "-"],
    ["* 暫定値"],
]


def test_the_catch_by_fishery_is_read_without_its_totals(run, official):
    stock = run(sheets_of(official, with_advice=False) | {"漁獲量": FISHERIES}).stock
    rows = pd.read_csv(stock.path / "catch_by_fishery.csv").to_numpy().tolist()
    assert rows == [
        [2019, "まき網", 20_000],
        [2019, "南区 全漁業", 10_000],
        [2020, "まき網", 25_000],
    ]
    assert stock.settings.fishing_year_starts == 7
    section = stockbook.sections.own(quickly(stock), "by_fishery")
    assert "“まき網” took the largest share of the catch, 100%" in section.text
    assert "over 10% from the weight of the catch at age in 2019–2020" in section.text


def test_fisheries_that_do_not_add_up_are_not_read(run, official):
    rows = [*FISHERIES[:3], [2019, 30, 20, 30], *FISHERIES[4:]]
    result = run(sheets_of(official, with_advice=False) | {"漁獲量": rows})
    assert "from their total in 2019" in result.out
    assert not (result.stock.path / "catch_by_fishery.csv").exists()


def test_an_index_without_a_target_is_not_fitted_beside_those_with_one(run, official):
    sheets = sheets_of(official, with_advice=False)
    sheets["Indices"][1].append("生データ")
    for row in sheets["Indices"][3:23]:
        row.append(5)
    result = run(sheets)
    assert "生データ has no 対象" in result.out and len(quickly(result.stock).indices) == 3


@pytest.mark.parametrize("seed", range(10))
def test_any_maturity_is_worked_back_to_one_that_gives_the_ssb(seed):
    rng = np.random.default_rng(seed)
    biomass = rng.lognormal(6, 1, (30, rng.integers(2, 12)))
    maturity = np.sort(
        rng.random(biomass.shape[1]) * 1.5 + rng.normal(0, seed % 2 / 9, biomass.shape)
    )
    ssb = (biomass * maturity.clip(0, 1)).sum(axis=1)
    found = maturity_of(Printed.of(biomass.round()), Printed.of(ssb.round()), None)
    assert (found * biomass).sum(axis=1) == pytest.approx(ssb, abs=biomass.shape[1] + 1)
    assert found.min() >= 0 and found.max() <= 1
