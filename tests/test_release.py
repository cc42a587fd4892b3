"""What users wrote and stored with release 61b5635 still works. See release/README.md."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import stockbook

RELEASE = Path(__file__).parent / "release"
REPORTS = sorted(path.name for path in (RELEASE / "results").iterdir())


def stored(book):
    return {path: path.read_bytes() for path in (book / "data").rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    book = shutil.copytree(RELEASE / "book", tmp_path_factory.mktemp("release") / "book")
    before = stored(book)
    command = [sys.executable, "-m", "stockbook", "build"]
    result = subprocess.run(command, cwd=book, env=os.environ, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert stored(book) == before
    return book


def page(book, stock, year):
    return (book / f"_build/html/book/reports/{stock}/{year}.html").read_text("utf-8")


@pytest.mark.parametrize("report", REPORTS)
def test_each_report_builds_with_the_released_numbers(book, report):
    stock, _, year = report.rpartition("-")
    built, released = book / "_build/html/book/reports" / stock / year, RELEASE / "results" / report
    assert (book / f"_build/pdf/{report}.pdf").read_bytes().startswith(b"%PDF")
    then, now = (pd.read_csv(folder / "estimates.csv") for folder in (released, built))
    pd.testing.assert_frame_equal(now[then.columns], then, rtol=1e-4)
    then, now = (json.loads((folder / "summary.json").read_bytes()) for folder in (released, built))
    assert then.keys() <= now.keys()
    assert then["assumptions"].items() <= now["assumptions"].items()
    for key in ("name", "model", "year", "status", "warnings"):
        assert now[key] == then[key]
    assert now["hashes"]["data"] == then["hashes"]["data"]


def test_the_saved_search_the_edited_template_and_the_tutorial_are_used(book):
    best = pd.read_csv(book / "data/snow-crab/selection/2020/best.csv")
    crab = page(book, "snow-crab", 2020)
    assert f"{best['aic'].min():,.1f}" in crab and "out of date" not in crab.lower()
    assert "own template adds" in page(book, "mantis-shrimp", 2003).split("</details>")[-1]
    tutorial = json.loads((book / "book/reports/tutorial.ipynb").read_bytes())
    assert sum(bool(cell.get("outputs")) for cell in tutorial["cells"]) >= 4


def test_the_documented_python_api(book, monkeypatch, tmp_path):
    monkeypatch.chdir(book)
    crab = stockbook.load("snow-crab")
    assert isinstance(crab, stockbook.Stock) and crab.check() == []
    assert (crab.name, crab.years) == ("Snow crab, North Pacific stock", [2020])
    assert crab.path == Path("data/snow-crab")

    base, wider = crab.fit(2020), crab.fit(year=2020, cv_multiplier=1.5)
    wider.require()
    assert isinstance(base, stockbook.Fit)
    assert (base.status, base.reason, base.year, base.warnings) == ("converged", "", 2020, [])
    assert base.notices and base.summary["format"] >= 1
    assert base.last("biomass", "total") == pytest.approx(258.2, abs=0.05)
    assert base.series("biomass", group="female").index[-1] == 2020
    assert list(base.parameters) == ["parameter", "estimate", "se"]
    base.save(tmp_path / "fit")
    assert len(pd.read_csv(tmp_path / "fit/estimates.csv")) == len(base.estimates)
    table, chart = stockbook.compare({"Base": base, "Wider": wider})
    assert "Wider" in table._repr_html_() and "<img" in chart._repr_html_()

    report = stockbook.open_report("mantis-shrimp", 2003, {"landing_survival": 0.2})
    assert report.fit.summary["assumptions"]["landing_survival"] == 0.2
    assert book / "_build/pdf/squid-2017.pdf" in stockbook.build("squid:2017", docx=False)

    squid = stockbook.load(shutil.copytree(book / "data/squid", tmp_path / "squid"))
    assert "converged" in set(squid.select(tmp_path / "search", 2018)["status"])
    assert squid.path / "truth.csv" in squid.simulate()
    assert (stockbook.init(tmp_path / "new") / "_config.yml").is_file()
    with pytest.raises(stockbook.InputError, match="fetch"):
        stockbook.fetch("snow-crab", source=tmp_path)
    with pytest.raises(stockbook.FitError):
        stockbook.load("season").fit(first_fished_days=1).require()
