"""What users stored with any release opens with its numbers, and the last one's programs run.

Sentences may change, and rows and keys may be added. See releases/README.md.
"""

import json
import re
import shutil
from contextlib import suppress
from pathlib import Path

import jupytext
import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, SPICT_PRIORS

import stockbook
from stockbook import sections
from stockbook.runtime.messages import Message
from stockbook.stocks.closing import key_numbers

pytestmark = pytest.mark.slow

RELEASES = Path(__file__).parent / "releases"
RESULTS = [path.relative_to(RELEASES).as_posix() for path in sorted(RELEASES.glob("*/results/*"))]
STOCK_OF_TEMPLATE = {
    "age-structured": "b77fb2f/data/ages",
    "depletion": "b77fb2f/data/season",
    "depletion-history": "b77fb2f/data/sand-lance",
    "index-rule": "b77fb2f/data/index",
    "jasam": "b77fb2f/data/snow-crab",
    "production": "048ffde/data/production",
    "samuika": "b77fb2f/data/squid",
    "stage-matrix": "b77fb2f/data/mantis-shrimp",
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


def stored(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def book(tmp_path, monkeypatch):
    book = shutil.copytree(RELEASES / "b77fb2f", tmp_path / "book")
    shutil.copy(ROOT / "_config.yml", book)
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


def old_defaults(result):
    """The keys that the changelog gives, for an open year whose model's defaults have changed."""
    summary = json.loads((result / "summary.json").read_bytes())
    if summary["model"] == "production":
        priors = SPICT_PRIORS | {"n": [2, 0.5], "index_to_process": [1, 0.5]}
        return {"steps_per_year": 1, "intervals": "normal", "priors": priors}
    by_method = {"vpa": {"bootstrap": "residuals"}, "sam": {"survival_error": False}}
    return by_method.get(summary["assumptions"].get("method"), {})


def assert_same_numbers(now, then):
    for name, keys in KEYS.items():
        if (then / name).exists():
            old, new = pd.read_csv(then / name), pd.read_csv(now / name)
            if name == "forecast.csv":  # whose intervals lacked the fit's error
                old = old.drop(columns=["lower", "upper"])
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


@pytest.mark.parametrize("result", RESULTS)
def test_each_stock_opens_and_the_commands_give_the_released_numbers(cli, tmp_path, result):
    release, _, name = result.split("/")
    stock, year, method = re.fullmatch(r"(.*)-(\d{4})-?(.*)", name).groups()
    folder = RELEASES / release / "data" / stock
    before, changes = stored(folder), ["--set", f"method={method}"] * bool(method)
    if not (folder / year / "closed.json").exists():
        for key, value in old_defaults(RELEASES / result).items():
            changes += ["--set", f"{key}={json.dumps(value)}"]
    for command in ["fit", "advise"][: 1 + (RELEASES / result / "advice.json").exists()]:
        assert cli(command, folder, "--year", year, *changes, "--out", tmp_path).code == 0
    assert_same_numbers(tmp_path, RELEASES / result)
    then, now = (
        json.loads((one / "summary.json").read_bytes()) for one in (RELEASES / result, tmp_path)
    )
    assert now["warnings"] == then["warnings"]
    assert stockbook.load(folder).check() == [] and stored(folder) == before


def test_the_saved_search_and_closed_loop_are_shown_as_current():
    crab = stockbook.load(RELEASES / "61b5635/data/snow-crab")
    best = pd.read_csv(crab.path / "selection/2020/best.csv")
    search = sections.own(crab.fit(2020), "model_selection")
    assert f"{best['aic'].min():,.1f}" in search._repr_markdown_()
    loop = sections.own(stockbook.load(RELEASES / "048ffde/data/ages").fit(), "closed_loop")
    assert "run 20 times" in loop._repr_markdown_() and "no ceiling" in loop._repr_markdown_()
    assert not [part for part in search.parts + loop.parts if isinstance(part, Message)]


def test_the_workbook_is_imported_with_its_numbers(cli, tmp_path):
    release = RELEASES / "048ffde"
    assert cli("import", release / "production-2024.xlsx", "--out", tmp_path / "stock").code == 0
    fit = stockbook.load(tmp_path / "stock").fit(
        **old_defaults(release / "results/production-2024")
    )
    fit.save(tmp_path / "out")
    fit.advice().save(tmp_path / "out")
    assert_same_numbers(tmp_path / "out", release / "results/production-2024")


@pytest.mark.parametrize("template", STOCK_OF_TEMPLATE)
def test_each_template_runs(capsys, template):
    stock = stockbook.load(RELEASES / STOCK_OF_TEMPLATE[template])
    path = RELEASES / f"048ffde/templates/{template}.py"
    fit = run_cells(path, stock=stock.path, year=stock.years[-1])["report"].fit
    assert fit.inputs.template == template and capsys.readouterr().out.count("<table") >= 4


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


@pytest.mark.parametrize("name", ["closure", "ridge", "delury", "runaway"])
def test_a_closed_year_keeps_its_numbers_whatever_the_defaults_have_become(tmp_path, name):
    stock = stockbook.load(shutil.copytree(RELEASES / "048ffde/data" / name, tmp_path / name))
    vintage, fit = stock.path / str(stock.years[-1]), stock.fit()
    then = json.loads((vintage / "closed.json").read_bytes())["numbers"]

    def numbers(fit):
        return {one.name: one.value for one in key_numbers(fit)} if fit.status != "failed" else {}

    recorded = pytest.approx(
        {one["name"]: np.nan if one["value"] is None else one["value"] for one in then},
        **CLOSE,
        nan_ok=True,
    )
    assert numbers(fit) == recorded and not any("has moved" in one for one in fit.warnings)
    assert numbers(stock.fit(**fit.assumptions.model_dump(mode="json"))) == recorded
    assert any("keeps the defaults" in one for one in fit.notices)
    if name != "delury":  # whose interval was wrong
        pd.testing.assert_frame_equal(
            fit.estimates.reset_index(drop=True), pd.read_csv(vintage / "estimates.csv"), rtol=1e-4
        )
    shutil.rmtree(vintage)
    with suppress(stockbook.InputError):  # a CV of zero is now refused
        assert numbers(stock.fit()) != recorded


def test_a_scenario_of_a_closed_year_keeps_the_old_priors_that_it_does_not_name():
    stock = stockbook.load(RELEASES / "048ffde/data/closure")
    priors = stock.fit(priors={"r": [0.5, 0.3]}).assumptions.priors
    assert (priors.r, priors.k, priors.catch_to_f) == ((0.5, 0.3), None, (1, 2))


def test_the_tutorial_runs(book):
    assert "Wider CVs" in run_cells(RELEASES / "048ffde/tutorial.py")["table"]._repr_html_()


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
    assert base.table("number").index[-1] == 2024 and len(base.assessments()) == 1
    assert other.assessment().abc.value < base.assessment().abc.value
    assert base.last("ssb") in base.estimates["estimate"].to_numpy()

    advice = other.advice()
    assert advice.stocks["total"]["abc"] < base.advice().stocks["total"]["abc"]
    assert "rule" in set(advice.forecast["scenario"]) and isinstance(advice.warnings, list)
    table, chart = stockbook.compare({"Base": base, "Lower": other})
    assert "Lower" in table._repr_html_() and "<img" in chart._repr_html_()
    assert stockbook.open_report("ages", 2024, {"beta": 0.5}).fit.assumptions.beta == 0.5
    assert "beta: 0.5" in stockbook.lines_to_keep("ages", 2024, {"beta": 0.5})
    assert ages.path / "2024/closed.json" in ages.close(2024)

    assert len(ages.evaluate(tmp_path / "loop", runs=2, years=3))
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
