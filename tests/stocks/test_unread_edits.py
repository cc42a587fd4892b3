"""A closed year never hides an edit unsaid, and never moves unsaid."""

import shutil

import pytest
from helpers import copy_stock, edit_settings, replace_in

import stockbook


@pytest.fixture
def closed(tmp_path):
    stock = stockbook.load(copy_stock("snow-crab-index", tmp_path / "fish"))
    stock.close(2020)
    return stock


def add_prose(folder):
    (folder / "text").mkdir()
    (folder / "text/summary.md").write_text("New words.")


@pytest.mark.parametrize(
    ("edit", "file"),
    [
        (lambda folder: edit_settings(folder, assumptions={"beta": 0.5}), "stock.yml"),
        (lambda folder: replace_in(folder / "index.csv", "2020,114", "2020,900"), "index.csv"),
        (lambda folder: replace_in(folder / "index.csv", "2020,", "2021,1\n2020,"), "index.csv"),
        (lambda folder: replace_in(folder / "index.csv", "2020,114", "2020,?"), "index.csv"),
        (lambda folder: (folder / "catch.csv").unlink(), "catch.csv"),
        (add_prose, "text/summary.md"),
    ],
)
def test_every_command_names_an_edit_that_no_year_reads(cli, closed, tmp_path, edit, file):
    edit(closed.path)
    [warning] = closed.fit().warnings
    assert f"No year reads the changes to {file}:" in warning and "add its year" in warning
    out = ("--out", tmp_path / "out")
    commands = [("check",), ("fit", *out), ("advise", *out), ("select", *out), ("close", 2020)]
    for name, *rest in [*commands, ("fit", "--year", 2019, *out)]:
        said = cli(name, closed.path, *rest).out
        assert said.count(warning) == 1 and "no problems" not in said, name


def test_a_vintage_that_is_not_closed_hides_nothing_unsaid_either(tmp_path):
    folder = copy_stock("snow-crab-index", tmp_path / "fish")
    (folder / "2021").mkdir()
    shutil.copy(folder / "index.csv", folder / "2021")
    assert stockbook.load(folder).fit().warnings == []
    replace_in(folder / "index.csv", "2020,114", "2020,900")
    [warning] = stockbook.load(folder).fit().warnings
    assert "changes to index.csv" in warning and "the folder 2021" in warning


def test_saving_a_file_again_or_adding_the_next_year_is_no_such_edit(closed):
    index = closed.path / "index.csv"
    index.write_text(index.read_text().replace(",", ";"), "utf-8-sig", newline="\r\n")
    replace_in(closed.path / "stock.yml", "name:", "# A comment\nname:")
    (closed.path / "notes.txt").write_text("Not an input.")
    assert closed.fit().warnings == []
    replace_in(index, "2020;", "2021;500\n2020;")
    edit_settings(closed.path, years=[2020, 2021])
    assert not [one for year in closed.years for one in closed.fit(year).inputs.warnings]


def test_an_edit_to_a_closed_years_own_table_is_said_by_every_fit(cli, closed, tmp_path):
    for folder in (closed.path, closed.path / "2020"):
        replace_in(folder / "index.csv", "2020,114", "2020,900")
    [warning] = closed.fit().warnings
    assert warning.startswith("fish:2020 has moved since it was closed.")
    assert "ABC (t) was 0.0175" in warning
    assert warning in closed.fit(beta=0.5).advice().summary["warnings"]
    for command in ("fit", "advise"):
        assert warning in cli(command, closed.path, "--out", tmp_path / "out").out


def test_the_files_of_another_run_in_the_same_folder_are_named(cli, closed, tmp_path):
    assert "Warning" not in cli("advise", closed.path, "--out", tmp_path).out
    assert "Warning" not in cli("fit", closed.path, "--out", tmp_path).out
    said = cli("fit", closed.path, "--set", "beta=0.5", "--out", tmp_path).out
    assert "advice.json is from other data, assumptions or code" in said
