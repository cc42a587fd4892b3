"""`stockbook check` on whole stocks: every problem is named by its file, row and cause."""

import pytest
from helpers import ROOT, copy_stock, replace_in


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("survey.csv", "number", "count", "survey.csv, row 1: missing column 'number'"),
        (
            "survey.csv",
            "1997,m9",
            "1997,m99",
            "survey.csv, row 3: class 'm99' is unknown; did you mean 'm9'?",
        ),
        ("survey.csv", "1997,m9", "1997,m8", "survey.csv, row 3: duplicate of row 2 (1997, m8)"),
        ("catch.csv", "13.5", "-13.5", "catch.csv, row 2: tonnes '-13.5' is negative"),
        (
            "catch.csv",
            "1997,m11_large_immature",
            "1997,m9",
            "catch.csv, row 2: class 'm9' is not fishable",
        ),
        ("size.csv", "1997,m9,49.0,45.49\n", "", "size.csv: no row in 1997 for m9"),
        ("classes.csv", "m9,male,9", "m9,male,10", "classes.csv, row 3: the model fixes instar"),
        (
            "stock.yml",
            "m_process: rw2",
            "m_proces: rw2",
            "stock.yml, line 12: unknown key 'm_proces'; did you mean 'm_process'?",
        ),
        (
            "stock.yml",
            "m_process: rw2",
            "m_process: rw3",
            "stock.yml, line 12: 'm_process' should be 'rw2'",
        ),
        (
            "stock.yml",
            "m_process: rw2",
            "cv_multiplier: true",
            "line 12: 'cv_multiplier' must be a number",
        ),
        (
            "stock.yml",
            "m_process: rw2",
            "fixed: {sd_mm: 1}",
            "line 12: 'fixed' is refused: 'sd_mm' is not a parameter",
        ),
        ("stock.yml", "m_process: rw2", "fixed: {m: 0.3}", "only with m_process: constant"),
        (
            "stock.yml",
            "m_process: rw2",
            "m_process: rw2\n  m_process: rw1",
            "line 13: 'm_process' repeats line 12",
        ),
        (
            "stock.yml",
            "{cv_multiplier: 1.5}",
            "{cv_multiplyer: 1.5}",
            "line 20: unknown key 'cv_multiplyer'",
        ),
        ("stock.yml", "2020]", "2021]", "no data for 2021; the last year is 2020"),
        ("stock.yml", "2020]", "2020", "not valid YAML"),
        ("stock.yml", "m_process: rw2", "fixed: " + "[" * 5000, "deeper than the limit of 20"),
        (
            "stock.yml",
            "m_process: rw2",
            "a: &a [1,1,1,1,1,1,1,1,1]\n"
            + "".join(
                f"  {b}: &{b} [{f'*{a},' * 9}]\n"
                for a, b in zip("abcdefgh", "bcdefghi", strict=True)
            ),
            "limit of 20,000 values",
        ),
    ],
    ids=lambda value: value[:24],
)
def test_bad_input_exits_2_and_names_the_file_row_and_cause(cli, tmp_path, file, old, new, message):
    folder = copy_stock("snow-crab", tmp_path / "crab")
    replace_in(folder / file, old, new)
    result = cli("check", folder)
    assert result.code == 2 and message in result.err and "Traceback" not in result.err
    if "multiplyer" not in new:  # a scenario is no part of one fit
        assert cli("fit", folder, "--out", tmp_path / "out").code == 2
        assert not (tmp_path / "out").exists()


def test_check_reports_every_problem_at_once(cli, tmp_path):
    folder = copy_stock("snow-crab", tmp_path / "crab")
    replace_in(folder / "survey.csv", "166", "many")
    replace_in(folder / "catch.csv", "13.5", "-1")
    replace_in(folder / "stock.yml", "m_process", "m_proces")
    assert len(cli("check", folder).err.splitlines()) == 3


@pytest.mark.parametrize(
    "name",
    [
        path.parent.name
        for path in ROOT.glob("data/*/stock.yml")
        if "\nfetch:" not in path.read_text("utf-8")
    ],
)
def test_shipped_stocks_are_clean(cli, name):
    assert cli("check", ROOT / "data" / name).code == 0
