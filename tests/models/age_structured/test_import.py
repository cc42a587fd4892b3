"""frasyr's CSV files and Lowestoft files, written here from a stock whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from aged_stocks import MATURITY, WEIGHT, YEARS, M, exact_stock
from helpers import replace_in

import stockbook
from stockbook.inputs import limits
from stockbook.models.age_structured.data import arrange
from stockbook.models.age_structured.quantities import at_age
from stockbook.stocks.vintages import read_inputs


@pytest.fixture
def truth(tmp_path):
    return exact_stock(tmp_path / "truth")


@pytest.fixture
def frasyr(truth, tmp_path):
    (folder := tmp_path / "frasyr").mkdir()
    files = {
        "my_caa.csv": truth.catch,
        "waa2020.csv": np.tile(WEIGHT, (20, 1)),
        "my_maa.csv": np.tile(MATURITY, (20, 1)),
        "my_M.csv": np.full((20, 5), M),
    }
    for name, values in files.items():
        frame = pd.DataFrame(values.T, [1, 2, 3, 4, "5+"], [f"X{year}" for year in YEARS])
        frame.to_csv(folder / name, index_label="Year" if "caa" in name else "")
    index = pd.DataFrame([0.02 * truth.number[:, 1]], ["cpue_age2"], YEARS)
    index[[2001, 2002]] = np.nan
    index.to_csv(folder / "cpue.csv", na_rep="NA")
    (folder / "notes.docx").write_text("")
    return folder


def lines(values):
    return "".join(" ".join(map(repr, row)) + "\r\n" for row in np.atleast_2d(values).tolist())


@pytest.fixture
def lowestoft(truth, tmp_path):
    (folder := tmp_path / "lowestoft").mkdir()
    seen = 0.01 * truth.number * np.exp(-(truth.f + M) / 2)
    seen[3, 1] = -1
    tables = {
        "cn.dat": ("Catch (thousands)", 1, np.column_stack([truth.catch, np.ones(20)])),
        "sw.dat": ("Weight (units : kg )", 2, WEIGHT),
        "mo.dat": ("Maturity", 2, MATURITY),
        "nm.dat": ("M", 3, M),
        "pf.dat": ("F before spawning", 5, np.linspace(0, 0.19, 20)[:, None]),
    }
    for name, (title, layout, values) in tables.items():
        text = f"{title}\r\n1 2\r\n2001\t2020\r\n1 5\r\n{layout}\r\n{lines(values)}"
        (folder / name).write_text(text, newline="")
    survey = "Relevé\n102\nNorth: Q3\n2001 2020\n1 1 0.4 0.6\n1 3\n"
    survey += lines(np.column_stack([np.full(20, 2), 2 * seen[:, :3]]))
    survey += "Eggs\n2018 2021\n1 1 0 0\n-1 -1\n" + lines([[1, 5], [1, 6], [1, 7], [1, 8]])
    (folder / "survey.dat").write_text(survey, "latin-1", newline="")
    return folder


def test_frasyrs_files_give_a_stock_that_fits_as_it_stands(cli, truth, frasyr, tmp_path):
    result = cli("import", frasyr, "--out", tmp_path / "stock")
    assert result.code == 0 and "notes.docx is ignored" in result.out
    assert "my_caa.csv → catch.csv: 100 values, year 2001 to 2020, age 1 to 5" in result.out
    assert "guesses: number_unit, weight_unit, indices.cpue_age2" in result.out
    stock = stockbook.load(tmp_path / "stock")
    assert "Confirm them" in stock.settings.assumptions_note
    assert at_age(stock.fit(bootstrap_runs=0), "number") == pytest.approx(truth.number, rel=1e-6)


def test_without_a_file_of_m_the_placeholder_is_named(cli, frasyr, tmp_path):
    (frasyr / "my_M.csv").unlink()
    assert "cpue_age2, m. Confirm" in cli("import", frasyr, "--out", tmp_path / "stock").out


def test_every_lowestoft_layout_is_read(cli, truth, lowestoft, tmp_path):
    result = cli("import", lowestoft, "--out", tmp_path / "stock")
    assert result.code == 0 and "cn.dat: columns beyond the last age are ignored" in result.out
    assert "guesses: indices.Eggs. Confirm" in result.out
    inputs = read_inputs(tmp_path / "stock")
    data, index = (
        arrange(inputs),
        inputs.tables["index"].set_index(["index", "year", "age"])["value"],
    )
    assert (inputs.year, inputs.assumptions.method) == (2021, "sam")
    assert data.catch[:-1] == pytest.approx(truth.catch) and (data.weight == WEIGHT).all()
    assert (
        (data.m == M).all() and data.f_before[5] == pytest.approx(0.05) and not data.m_before.any()
    )
    assert inputs.assumptions.indices["North: Q3"].time == 0.5
    assert inputs.assumptions.indices["Eggs"].tracks == "ssb"
    first = 0.01 * truth.number[0, 0] * np.exp(-(truth.f[0, 0] + M) / 2)
    assert index["North: Q3", 2001, 1] == pytest.approx(first) and np.isnan(
        index["North: Q3", 2004, 2]
    )


def test_the_older_names_give_the_same_tables(cli, lowestoft, tmp_path):
    cli("import", lowestoft, "--out", tmp_path / "new/cod")
    names = {
        "cn": "CANUM",
        "sw": "WEST",
        "mo": "MATPROP",
        "nm": "NATMOR",
        "pf": "FPROP",
        "survey": "fleet",
    }
    for new, old in names.items():
        (lowestoft / f"{new}.dat").rename(lowestoft / f"cod-{old}.txt")
    (lowestoft / "index.txt").write_text("A list of the other files")
    assert cli("import", lowestoft, "--out", tmp_path / "old/cod").code == 0
    for path in (tmp_path / "new/cod").iterdir():
        assert path.read_bytes() == (tmp_path / "old/cod" / path.name).read_bytes()


@pytest.mark.parametrize(
    ("name", "keep", "said"),
    [
        ("cn.dat", 15, "cn.dat, line 15: the file ends here, before the row of 2011"),
        ("cn.dat", 3, "before the first and last ages"),
        ("cn.dat", 0, "cn.dat, line 1: the file ends here"),
        ("survey.dat", 10, "before the row of 'North: Q3' for 2005"),
        ("survey.dat", 26, "the file ends after 1 of its 2 indices"),
    ],
)
def test_a_truncated_file_is_refused_and_nothing_is_written(
    cli, lowestoft, tmp_path, name, keep, said
):
    path = lowestoft / name
    path.write_bytes(b"".join(path.read_bytes().splitlines(keepends=True)[:keep]))
    result = cli("import", lowestoft, "--out", tmp_path / "stock")
    assert result.code == 2 and said in result.err and not (tmp_path / "stock").exists()


@pytest.mark.parametrize(
    ("name", "old", "new", "said"),
    [
        ("sw.dat", " 0.9", "", "sw.dat, line 6: the row for all years has 4 values, and needs 5"),
        ("sw.dat", "0.3", "0.3x", "'0.3x' is not a number"),
        ("sw.dat", "1 5", "1 4", "sw.dat: lacks age 5"),
        ("mo.dat", "0.5", "50", "mo.dat, row 6: proportion is 50"),
        ("nm.dat", "\n3\n", "\n4\n", "the layout must be 1, 2, 3 or 5"),
        ("nm.dat", "1 5", "1 99999999", "cannot be the first and last ages"),
        ("cn.dat", "2001\t2020", "1000 2999", "cannot be the first and last years"),
    ],
)
def test_a_damaged_file_is_refused_by_its_line(cli, lowestoft, tmp_path, name, old, new, said):
    replace_in(lowestoft / name, old, new)
    result = cli("import", lowestoft, "--out", tmp_path / "stock")
    assert result.code == 2 and said in result.err and not (tmp_path / "stock").exists()


def test_size_limits_and_doubts_apply(cli, lowestoft, truth, tmp_path, monkeypatch):
    replace_in(lowestoft / "cn.dat", repr(truth.catch[7, 2].item()), "3.5")
    assert "(2008, 3): number is 3.5" in cli("import", lowestoft, "--out", tmp_path / "stock").out
    monkeypatch.setattr(limits, "TABLE_BYTES", 1000)
    assert "the limit is 1,000" in cli("import", lowestoft, "--out", tmp_path / "other").err


def test_nothing_is_overwritten_and_a_bare_name_goes_under_data(cli, frasyr, tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    (tmp_path / "_config.yml").touch()
    monkeypatch.chdir(tmp_path)
    assert cli("import", frasyr, "--out", "mine").code == 0
    (settings := tmp_path / "data/mine/stock.yml").write_text("edited")
    assert "already exists" in cli("import", frasyr, "--out", "mine").err
    assert settings.read_text() == "edited"
    assert "has no catch at age" in cli("import", "data", "--out", "other").err
