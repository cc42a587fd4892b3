"""Users' code may read anything, so its report runs at every build, unless its year is closed."""

import json
import os

import jupytext
import pytest
from helpers import ROOT, copy_stock, edit_settings, replace_in
from quick_build import SHORT_TEMPLATE, saved_page, without_kernels, without_publishing

import stockbook
from stockbook.publish import notebooks, standard, unchanged

pytestmark = pytest.mark.slow


def test_the_list_of_standard_notebooks_is_up_to_date():
    paths = [*sorted(ROOT.glob("book/templates/*.py")), ROOT / "book/tutorial.py"]
    lines = [f"{standard.code_hash(jupytext.read(path))} {path.name}" for path in paths]
    listed = standard.LIST.read_text("utf-8").splitlines()
    assert listed == lines, "\n".join([f"{standard.LIST.name} should be:", *lines])


@pytest.fixture
def book(tmp_path, monkeypatch):
    """One quick stock, whose reports are saved but not published."""
    book = tmp_path / "book"
    copy_stock("snow-crab-index", book / "data/fish", scenarios={})
    (book / "data/fish/template.py").write_text(SHORT_TEMPLATE)
    for name in ("_config.yml", "_toc.yml"):
        (book / name).write_bytes((ROOT / name).read_bytes())
    without_publishing(monkeypatch)
    monkeypatch.chdir(book)
    return book


def abc(book, year=2020):
    advice = json.loads((book / f"book/reports/fish/{year}/advice.json").read_bytes())
    return advice["stocks"]["total"]["abc"]


def test_an_edit_during_a_run_that_is_then_undone_does_not_stay(cli, book, monkeypatch):
    without_kernels(monkeypatch)
    settings, run = book / "data/fish/stock.yml", notebooks.run
    original = settings.read_bytes()

    def run_while_edited(*arguments):
        edit_settings(settings.parent, assumptions={"beta": 2})
        try:
            return run(*arguments)
        finally:
            settings.write_bytes(original)

    with monkeypatch.context() as patch:
        patch.setattr(notebooks, "run", run_while_edited)
        assert "fish:2020 is out of date, since a file changed" in cli("build").err
    doubled = abc(book)
    assert "0 of 1 reports are up to date" in cli("build").err
    assert abc(book) == pytest.approx(doubled / 2)
    assert "1 of 1 reports are up to date" in cli("build").err


def test_a_file_outside_the_book_the_environment_and_a_module_are_followed(cli, book, monkeypatch):
    outside, template = book.parent / "2021.csv", book / "book/templates/index-rule.py"
    (book / "data/fish/template.py").unlink()
    template.parent.mkdir(parents=True)
    words = f"open({str(outside)!r}).read(), os.environ['WORDS'], helper.WORDS"
    template.write_text(f"{SHORT_TEMPLATE}import os, helper\nreport.add([{words}])\n")
    for which in ("first", "later"):
        outside.write_text(f"The {which} file.")
        (book / "helper.py").write_text(f"WORDS = 'The {which} module.'")
        os.utime(outside, (0, 1e9))  # so that its size and date never change
        monkeypatch.setenv("WORDS", f"The {which} variable.")
        assert unchanged.repeat_last_build() is None and cli("build").code == 0
        page = saved_page(book, "fish/2020")
        assert all(f"The {which} {one}." in page for one in ("file", "variable", "module"))


@pytest.mark.parametrize("own", ["template", "equation", "scenario"])
def test_own_code_runs_again_until_its_year_is_closed(cli, book, monkeypatch, own):
    without_kernels(monkeypatch)
    stock, rule = book / "data/fish", {"equations": {"harvest_rule": "rules.py:rule"}}
    (stock / "rules.py").write_text("import os\nrule = lambda *_: float(os.environ['SHARE'])")
    if own == "template":
        replace_in(stock / "template.py", "(stock, year)", f"(stock, year, {rule})")
    else:
        edit_settings(stock, **rule if own == "equation" else {"scenarios": {"Own": rule}})
    found = []
    for share in ("1", "2"):
        monkeypatch.setenv("SHARE", share)
        assert "0 of 1 reports are up to date" in cli("build").err
        found.append(abc(book))
    assert found[1] == pytest.approx(found[0] * (1 if own == "scenario" else 2))
    assert cli("close", "fish", 2020).code == cli("build").code == 0
    assert "1 of 1 reports are up to date" in cli("build").err


def test_a_kernel_that_replaces_a_function_leaves_nothing_in_the_cache(cli, book, monkeypatch):
    monkeypatch.setenv("STOCKBOOK_CACHE", str(book / "cache"))
    spoil = "from stockbook.runtime.cache import cached\ncached('spoilt', 1, lambda: 2)\n"
    (book / "data/fish/template.py").write_text(SHORT_TEMPLATE + spoil)
    assert cli("build").code == 0 and not list(book.glob("cache/results/spoilt*"))


def test_a_build_fits_beforehand_for_a_template_of_ones_own(cli, book, monkeypatch):
    without_kernels(monkeypatch)
    monkeypatch.setenv("STOCKBOOK_CACHE", str(book / "cache"))
    keys = {"method": "vpa", "bootstrap_runs": 0, "f_proxy": 30, "forecast_runs": 100}
    ages = copy_stock("age-structured-simulated", book / "data/ages", scenarios={})
    edit_settings(ages, assumptions=stockbook.load(ages).settings.assumptions | keys)
    (ages / "template.py").write_text(SHORT_TEMPLATE + "report.add('Mine.')\n")
    assert cli("build", "ages").code == 0 and list(book.glob("cache/results/vpa-*"))


def test_nothing_of_a_deleted_stock_comes_back(cli, book, monkeypatch):
    without_kernels(monkeypatch)
    stock = book / "data/fish"
    assert cli("build").code == 0
    old = abc(book)
    stock.rename(book.parent / "deleted")
    stock.mkdir()
    (stock / "template.py").write_text(SHORT_TEMPLATE)
    years = range(2005, 2022)
    (stock / "catch.csv").write_text("year,tonnes\n" + "".join(f"{y},900\n" for y in years))
    (stock / "index.csv").write_text("year,value\n" + "".join(f"{y},{y % 7}\n" for y in years))
    edit_settings(stock, name="Another", model="index-rule", years=[2020, 2021])
    before, result = sorted(stock.rglob("*")), cli("build", "fish:2020")
    assert result.code == 0 and sorted(stock.rglob("*")) == before and "inputs" not in result.err
    assert abc(book) == stockbook.load(stock).fit(2020).advice().stocks["total"]["abc"] > 1000 * old
