"""Values that can be read but are probably wrong: each warns, with its file and row."""

import json
import re

import pandas as pd
import pytest
import yaml
from helpers import REFERENCE, ROOT, copy_stock, edit_settings, outside, replace_in

import stockbook

SQUID, CRAB, LANCE = "flying-squid-simulated", "snow-crab", "sand-lance-simulated"


def scale(folder, table, column, factor, rows="index >= 0"):
    """Returns the first changed row's place in the file."""
    frame = pd.read_csv(folder / f"{table}.csv").rename(columns={"class": "kind"})
    chosen = frame.rename(columns={"index": "name"}).query(rows).index
    frame[column] = frame[column].astype(float)
    frame.loc[chosen, column] *= factor
    frame.rename(columns={"kind": "class"}).to_csv(folder / f"{table}.csv", index=False)
    return chosen[0] + 2


def warnings_of(cli, folder):
    result = cli("check", folder)
    assert result.code == 0, result.err
    return [line[9:] for line in result.out.splitlines() if line.startswith("Warning: ")]


SLIPS = [
    (SQUID, "weight", "grams", 1000, "year == 2018 and stock == 'autumn'", "grams"),
    (SQUID, "weight", "grams", 10, "year == 1979 and stock == 'winter'", "far from"),
    (SQUID, "weight", "grams", 0.001, "year > 0", "Is it in grams"),
    (SQUID, "index", "value", 1000, "year == 2018 and stock == 'autumn'", "far from"),
    (SQUID, "index", "value", 0.01, "year == 2000 and stock == 'winter'", "far from"),
    (SQUID, "index", "value", 1000, "year >= 2017 and stock == 'autumn'", "far from|jumps"),
    (SQUID, "index", "value", 1000, "year >= 2005 and stock == 'autumn'", "far from|jumps"),
    (SQUID, "catch", "thousand_tonnes", 1000, "year > 0", "thousands of tonnes"),
    (SQUID, "catch", "thousand_tonnes", 0, "year >= 2016 and stock == 'winter'", "catch_limit"),
    (CRAB, "catch", "tonnes", 1000, "year == 2020 and kind == 'f11_mature'", "landings_by_sex"),
    (CRAB, "catch", "tonnes", 0, "year >= 2019", "catch_limit"),
    (CRAB, "catch", "tonnes", 0, "year == 2005 and kind == 'f11_mature'", "catch_limit"),
    (CRAB, "size", "width", 0.1, "year > 0", "Is it in mm"),
    (CRAB, "size", "weight", 0.001, "year > 0", "Is it in grams"),
    (CRAB, "survey", "number", 1000, "year == 2020 and kind == 'm9'", "far from"),
    (LANCE, "catch", "catch", 1000, "index == 30", "far from"),
    (LANCE, "catch", "mean_weight", 0.001, "index >= 0", "Is it in grams"),
    (LANCE, "lengths", "mean_weight", 1000, "index >= 0", "Is it in grams"),
]


@pytest.mark.parametrize(("stock", "table", "column", "factor", "rows", "reason"), SLIPS)
def test_a_slip_is_named_by_file_and_row(cli, tmp_path, stock, table, column, factor, rows, reason):
    folder = copy_stock(stock, tmp_path / "stock")
    row = scale(folder, table, column, factor, rows)
    found = warnings_of(cli, folder)
    assert any(re.match(rf"{table}\.csv, row {row}\b.*({reason})", one) for one in found), found


@pytest.mark.parametrize(("table", "column"), [("catch", "tonnes"), ("survey", "number")])
def test_crab_catch_and_survey_contradict_each_other(cli, tmp_path, table, column):
    folder = copy_stock(CRAB, tmp_path / "crab")
    for path in folder.glob("landings*"):
        path.unlink()
    scale(folder, table, column, 1000)
    assert any("survey implies" in warning for warning in warnings_of(cli, folder))


@pytest.mark.parametrize(
    ("stock", "table", "old", "new"),
    [
        (SQUID, "index", "1999,autumn", "1899,autumn"),
        (SQUID, "catch", "2017,winter", "2071,winter"),
        (CRAB, "catch", "2017,f11", "2071,f11"),
        (LANCE, "catch", "2020-03-06,Mie", "2002-03-06,Mie"),
    ],
)
def test_an_isolated_year(cli, tmp_path, stock, table, old, new):
    folder = copy_stock(stock, tmp_path / "stock")
    replace_in(folder / f"{table}.csv", old, new)
    [warning] = warnings_of(cli, folder)
    assert re.match(rf"{table}\.csv, row \d+.* is {new[:4]}.*far from the table's other", warning)


def test_lengths_in_cm_are_blamed_and_not_the_curve(cli, tmp_path):
    folder = copy_stock(LANCE, tmp_path / "lance")
    scale(folder, "lengths", "length", 0.1)
    result = cli("check", folder)
    assert result.code == 2 and "lengths.csv" in result.err and " cm" in result.err
    assert "length_weight" not in result.err


def test_an_assumption_outside_biology(cli, tmp_path):
    folder = copy_stock("mantis-shrimp", tmp_path / "shrimp")
    replace_in(folder / "stock.yml", "0.472", "0.00472")
    [warning] = warnings_of(cli, folder)
    assert warning.startswith("stock.yml, line 11: natural_survival")
    edit_settings(folder, confirmed=[{"assumption": "natural_survival"}])
    assert not warnings_of(cli, folder)


@pytest.mark.parametrize(("stock", "table", "column", "factor", "rows", "reason"), SLIPS[::2])
def test_the_entry_that_a_warning_gives_confirms_it(
    cli, tmp_path, stock, table, column, factor, rows, reason
):
    folder = copy_stock(stock, tmp_path / "stock")
    scale(folder, table, column, factor, rows)
    entries = [re.search("list ({.*}) under", one)[1] for one in warnings_of(cli, folder)]
    edit_settings(folder, confirmed=[yaml.safe_load(entry) for entry in entries])
    assert entries and not warnings_of(cli, folder)


def test_a_confirmed_value_warns_again_once_edited(cli, tmp_path):
    folder = copy_stock(SQUID, tmp_path / "squid")
    replace_in(folder / "weight.csv", "2018,autumn,280", "2018,autumn,2800")
    edit_settings(folder, confirmed=[{"table": "weight", "year": 2018, "grams": 2800}])
    assert not warnings_of(cli, folder)
    replace_in(folder / "weight.csv", "2800", "2900")
    assert len(warnings_of(cli, folder)) == 1


def test_warnings_reach_the_summary_and_the_first_screen(cli, tmp_path, monkeypatch):
    folder = copy_stock(SQUID, tmp_path / "squid")
    replace_in(folder / "weight.csv", "2018,autumn,280", "2018,autumn,280000")
    [warning] = warnings_of(cli, folder)
    assert warning in cli("fit", folder, "--out", tmp_path / "out").out
    assert json.loads((tmp_path / "out/summary.json").read_text())["warnings"] == [warning]
    shown = []
    monkeypatch.setattr("stockbook.report.page.display", lambda data, raw: shown.append(data))
    stockbook.open_report(folder).opening("A headline.")
    assert warning in "".join(one.get("text/markdown", "") for one in shown).replace("\\", "")


def test_a_failed_fit_names_the_data_first(tmp_path):
    folder = copy_stock(CRAB, tmp_path / "crab")
    scale(folder, "catch", "tonnes", 1000)
    fit = stockbook.load(folder).fit()
    assert fit.status == "failed" and fit.reason.startswith("the data are in doubt. catch.csv, row")


def test_with_a_catch_limit_a_closed_season_brings_squid_f_down(tmp_path):
    folder = copy_stock(SQUID, tmp_path / "squid")
    scale(folder, "catch", "thousand_tonnes", 0, "year >= 2016 and stock == 'winter'")
    unknown, closed = (stockbook.load(folder).fit(catch_limit=limit) for limit in (0, 0.5))
    assert unknown.warnings and not closed.warnings and closed.status != "failed"
    assert unknown.series("catch", "winter")["estimate"][2017] > 10
    assert closed.series("catch", "winter")["estimate"][2017] < 0.5


def test_a_catch_limit_that_cannot_bind_changes_nothing(tmp_path):
    folder = copy_stock(SQUID, tmp_path / "squid")
    scale(folder, "catch", "thousand_tonnes", 0, "year == 2000")
    left_out, vast = (stockbook.load(folder).fit(catch_limit=limit) for limit in (0, 1e12))
    assert vast.summary["log_likelihood"] == pytest.approx(left_out.summary["log_likelihood"])


@pytest.mark.parametrize(
    "folder",
    [ROOT / "data" / name for name in (SQUID, CRAB, LANCE, "sand-lance", "mantis-shrimp")]
    + [REFERENCE / "sand-lance-season"],
    ids=lambda folder: folder.name,
)
def test_the_examples_raise_no_false_alarm(cli, folder):
    assert not warnings_of(cli, folder)


def test_the_real_squid_raises_no_false_alarm(cli, tmp_path):
    folder = copy_stock("flying-squid", tmp_path / "squid")
    stockbook.fetch(folder, outside("messir"))
    assert not warnings_of(cli, folder)


def test_a_catch_in_tonnes_contradicts_catch_unit_kg(cli, tmp_path):
    folder = copy_stock(LANCE, tmp_path / "lance")
    replace_in(folder / "catch.csv", ",catch,", ",漁獲量（トン）,")
    [warning] = warnings_of(cli, folder)
    assert "catch_unit_kg" in warning and "1000 kg" in warning
    edit_settings(folder, assumptions={"catch_unit_kg": 1000})
    assert not warnings_of(cli, folder)


def test_a_name_cut_short_by_a_comment(cli, tmp_path):
    folder = copy_stock(SQUID, tmp_path / "squid")
    replace_in(folder / "stock.yml", "Flying squid (simulated)", "Pacific stock #2")
    [warning] = warnings_of(cli, folder)
    assert warning.startswith("stock.yml, line 1") and "quote" in warning


@pytest.mark.parametrize("file", ["SMBassLS", "LobsterPEI", "BlueCrab", "lolgahi", "twelver"])
def test_real_seasons_raise_no_false_alarm(cli, tmp_path, file):
    names = {"obscat": "catch", "obseff": "effort"}
    names |= {"Catch.Ind": "catch", "Effort.Hour.Soak": "effort"}
    table = pd.read_csv(outside("depletion") / f"{file}.csv").rename(columns=names)
    table[["effort", "catch"]].to_csv(tmp_path / "catch.csv", index=False)
    edit_settings(tmp_path, name=file, model="depletion", years=[2000])
    assert not warnings_of(cli, tmp_path)
