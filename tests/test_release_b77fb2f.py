"""What users wrote and stored with release b77fb2f still works. See release_b77fb2f/README.md.

Only what that release documented is used. Sentences may change, and rows and keys may be added.
"""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import jupytext
import pandas as pd
import pytest

import stockbook

pytestmark = pytest.mark.slow

RELEASE = Path(__file__).parent / "release_b77fb2f"
TEMPLATES = {
    ("ages", 2023): "age-structured",
    ("ages", 2024): "age-structured",
    ("index", 2024): "index-rule",
    ("mantis-shrimp", 2003): "stage-matrix",
    ("sand-lance", 2015): "depletion-history",
    ("season", 2020): "depletion",
    ("squid", 2018): "samuika",
    ("snow-crab", 2020): "jasam",
}
KEYS = {
    "estimates.csv": ["quantity", "group", "year"],
    "parameters.csv": ["parameter"],
    "forecast.csv": ["quantity", "group", "scenario", "year"],
}
CLOSE = {"rel": 1e-4, "abs": 1e-9}  # optimisers on two machines differ by less
# Draws from a fit's covariance follow the signs of its eigenvectors, which rounding can flip. So
# the release itself draws others on another machine. This is three standard errors of 1,000 draws.
DRAWN = {"rel": 0.15, "abs": 0.03}


def stored(book):
    return {path: path.read_bytes() for path in (book / "data").rglob("*") if path.is_file()}


@pytest.fixture
def book(tmp_path, monkeypatch):
    book = shutil.copytree(RELEASE / "book", tmp_path / "book")
    monkeypatch.chdir(book)
    return book


def run_cells(path, **parameters):
    """Run a notebook's code in this process, and give the names that it made."""
    names = {}
    for cell in jupytext.read(path).cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
            if "parameters" in cell.metadata.get("tags", []):
                names |= parameters
    return names


def assert_has(now, then, place, drawn=CLOSE):
    """Every released key, number and word. Only a `reason` may be reworded."""
    if isinstance(then, dict):
        for key in then.keys() - {"reason"}:
            assert_has(now[key], then[key], f"{place}.{key}", drawn)
        assert bool(now.get("reason")) == bool(then.get("reason")), place
    else:
        is_number = isinstance(then[0] if isinstance(then, list) and then else then, float)
        close = drawn if ".by_uncertainty.all." in place else CLOSE
        assert now == (pytest.approx(then, **close) if is_number else then), place


def assert_same_numbers(now, then):
    for name, keys in KEYS.items():
        if (then / name).exists():
            old, new = pd.read_csv(then / name), pd.read_csv(now / name)
            found = old[keys].merge(new, on=keys, how="left")[old.columns]
            pd.testing.assert_frame_equal(found, old, rtol=1e-4, atol=1e-9, check_dtype=False)
    old, new = (json.loads((folder / "summary.json").read_bytes()) for folder in (then, now))
    assert old.keys() <= new.keys()
    for key in ("name", "model", "year", "data", "status", "assumptions", "log_likelihood", "aic"):
        assert_has(new.get(key), old.get(key), key)
    assert new["hashes"]["data"] == old["hashes"]["data"]
    if (then / "advice.json").exists():
        old, new = (json.loads((folder / "advice.json").read_bytes()) for folder in (then, now))
        assert old.keys() <= new.keys()
        is_bootstrap = old["assumptions"].get("method") == "vpa"
        assert_has(new["stocks"], old["stocks"], "stocks", CLOSE if is_bootstrap else DRAWN)


@pytest.mark.parametrize(("stock", "year"), TEMPLATES)
def test_each_template_runs_and_gives_the_released_numbers(book, tmp_path, capsys, stock, year):
    before, released = stored(book), RELEASE / f"results/{stock}-{year}"
    template = book / f"book/templates/{TEMPLATES[stock, year]}.py"
    fit = run_cells(template, stock=stock, year=year)["report"].fit
    assert capsys.readouterr().out.count("<table") >= 4
    fit.save(tmp_path / "out")
    if (released / "advice.json").exists():
        fit.advice().save(tmp_path / "out")
    assert_same_numbers(tmp_path / "out", released)
    assert stockbook.load(stock).check() == [] and stored(book) == before


def test_the_commands_give_the_released_numbers(book, tmp_path):
    for command in ("fit", "advise"):
        arguments = [command, "ages", "--year", "2024", "--set", "method=sam", "--out", tmp_path]
        subprocess.run([sys.executable, "-m", "stockbook", *arguments], check=True)
    assert_same_numbers(tmp_path, RELEASE / "results/ages-2024-sam")


def test_the_closed_year_is_still_closed_and_has_its_recorded_numbers(book):
    ages = stockbook.load("ages")
    fit = ages.fit(2023)
    record = json.loads((ages.path / "2023/closed.json").read_bytes())
    then = {number["name"]: number["value"] for number in record["numbers"]}
    assert fit.last("ssb") == pytest.approx(then["ssb[total]"], **CLOSE)
    assert fit.advice().stocks["total"]["abc"] == pytest.approx(then["abc[total]"], **CLOSE)
    assert fit.warnings == []
    with pytest.raises(stockbook.InputError):
        ages.close(2023)


def test_the_working_copy_and_the_tutorial_run(book, capsys):
    fit = run_cells(book / "book/notebooks/index/2024.ipynb")["fit"]
    released = json.loads((RELEASE / "results/index-2024/advice.json").read_bytes())
    abc = 0.9 * released["stocks"]["total"]["abc"]
    assert fit.advice().stocks["total"]["abc"] == pytest.approx(abc, **CLOSE)
    assert "beta: 0.9" in capsys.readouterr().out.rpartition("assumptions:")[2]
    assert "Wider CVs" in run_cells(book / "book/tutorial.py")["table"]._repr_html_()


def test_the_documented_python(book, tmp_path):
    ages = stockbook.load("ages")
    assert isinstance(ages, stockbook.Stock) and ages.path == Path("data/ages")
    assert (ages.name, ages.years) == ("A stock by age (simulated)", [2023, 2024])

    base, other = ages.fit(2024), ages.fit(year=2024, beta=0.5)
    other.require()
    assert isinstance(base, stockbook.Fit)
    assert (base.status, base.reason, base.year, base.warnings) == ("converged", "", 2024, [])
    assert (base.assumptions.beta, other.summary["assumptions"]["beta"]) == (0.7, 0.5)
    assert isinstance(base.notices, list)
    assert list(base.parameters) == ["parameter", "estimate", "se"]
    assert base.last("f", "age_1") == base.series("f", group="age_1")["estimate"][2024]
    assert base.last("ssb") in base.estimates["estimate"].to_numpy()

    advice = other.advice()
    assert advice.stocks["total"]["abc"] < base.advice().stocks["total"]["abc"]
    assert "rule" in set(advice.forecast["scenario"]) and isinstance(advice.warnings, list)
    table, chart = stockbook.compare({"Base": base, "Lower": other})
    assert "Lower" in table._repr_html_() and "<img" in chart._repr_html_()
    assert stockbook.open_report("ages", 2024, {"beta": 0.5}).fit.assumptions.beta == 0.5
    assert "beta: 0.5" in stockbook.lines_to_keep("ages", 2024, {"beta": 0.5})
    assert ages.path / "2024/closed.json" in ages.close(2024)

    assert "converged" in set(stockbook.load("squid").select(tmp_path / "search", 2018)["status"])
    new = stockbook.init(tmp_path / "new")
    simulated = stockbook.load(new / "data/age-structured-simulated")
    assert simulated.path / "catch.csv" in simulated.simulate()
    with pytest.raises(stockbook.InputError):
        stockbook.fetch("ages", source=tmp_path)
    with pytest.raises(stockbook.InputError):
        stockbook.build("ages:1999", docx=False, scheduler=None)
    with pytest.raises(stockbook.FitError):
        stockbook.load("season").fit(first_fished_days=1).require()
