"""Values that can be read but are probably wrong: each warns, with its file and row."""

import re

import pandas as pd
import pytest
from helpers import REFERENCE, ROOT, copy_stock, edit_settings, outside, replace_in
from slips import CRAB, LANCE, SLIPS, SQUID, scale, warnings_of

import stockbook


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


@pytest.mark.parametrize("file", ["SMBassLS", "LobsterPEI", "BlueCrab", "lolgahi", "twelver"])
def test_real_seasons_raise_no_false_alarm(cli, tmp_path, file):
    names = {"obscat": "catch", "obseff": "effort"}
    names |= {"Catch.Ind": "catch", "Effort.Hour.Soak": "effort"}
    table = pd.read_csv(outside("depletion") / f"{file}.csv").rename(columns=names)
    table[["effort", "catch"]].to_csv(tmp_path / "catch.csv", index=False)
    edit_settings(tmp_path, name=file, model="depletion", years=[2000])
    assert not warnings_of(cli, tmp_path)
