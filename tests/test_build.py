"""What a build reruns, and what it keeps when something goes wrong. The stocks are small ones."""

import errno
import os
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from html import escape
from pathlib import Path

import pandas as pd
import pytest
from helpers import copy_stock, edit_settings, replace_in
from site_checks import SHORT_TEMPLATE, article, browser, pdf_pages, run, wake_charts, words

import stockbook
from stockbook.publish import plan
from stockbook.runtime import cache

NAME = "ズワイガニ <script>alert(1)</script> *a* $5 #1"
TEMPLATE = SHORT_TEMPLATE + "report.scenarios()\n"


def small_book(folder):
    stockbook.init(folder)
    shutil.rmtree(folder / "data")
    (folder / "book/templates/stage-matrix.py").write_text(TEMPLATE)
    for name in ("one", "two"):
        copy_stock("mantis-shrimp", folder / "data" / name)
    return folder


@pytest.fixture(scope="module")
def first_build(tmp_path_factory):
    book = small_book(tmp_path_factory.mktemp("small"))
    result = run("build", cwd=book)
    assert result.returncode == 0, result.stderr
    return book


@pytest.fixture
def book(first_build, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(first_build, tmp_path / "book"))
    return tmp_path / "book"


def published(book):
    return {path: path.read_bytes() for path in book.glob("_build/[hp]*/**/*") if path.is_file()}


def test_each_change_reruns_just_what_depends_on_it(tmp_path, monkeypatch):
    book = stockbook.init(tmp_path / "book")
    monkeypatch.setattr(cache, "PACKAGE", shutil.copytree(cache.PACKAGE, tmp_path / "package"))

    def keys():
        cache.code_hash.cache_clear()
        stocks = [stockbook.load(book / "data" / name) for name in ("snow-crab", "mantis-shrimp")]
        return {str(one.slot): one.key for stock in stocks for one in plan.plan(book, stock)}

    crab, shrimp = {"snow-crab:2019", "snow-crab:2020"}, {"mantis-shrimp:2003"}
    changes = [
        ("book/data/snow-crab/survey.csv", "2020,m8,191", "2020,m8,192", {"snow-crab:2020"}),
        ("book/data/snow-crab/survey.csv", "1997,m8,166", "1997,m8,167", crab),
        ("book/data/snow-crab/survey.csv", "1997,m8,167", "1997, M8 ,167.0", set()),
        ("book/data/snow-crab/stock.yml", "rw2", "rw1", crab),
        ("book/data/snow-crab/stock.yml", "# The curve", "# A curve", set()),
        ("book/data/snow-crab/text/ecology.md", "Pacific", "north", crab),
        ("book/data/snow-crab/published/series.csv", "985", "986", crab),
        ("book/data/snow-crab/selection/2020/best.csv", "aic", "AIC", {"snow-crab:2020"}),
        ("book/book/templates/stage-matrix.py", "Summary", "Overview", shrimp),
        ("book/book/methods/jasam.md", "JASAM", "Jasam", set()),
        ("package/models/jasam/likelihood.py", "/ 6", "/ 5", crab),
        ("package/models/samuika/likelihood.py", "/ 2", "/ 3", set()),
        ("package/report/charts.py", "540", "500", crab | shrimp),
    ]
    try:
        before = keys()
        for file, old, new, expected in changes:
            replace_in(tmp_path / file, old, new)
            after = keys()
            assert {name for name in after if after[name] != before[name]} == expected, new
            before = after
    finally:
        cache.code_hash.cache_clear()


def test_one_stocks_failure_does_not_stop_the_others(cli, book):
    (book / "data/one/template.py").write_text(TEMPLATE + "1 / 0\n")
    before = published(book)
    result = cli("build")
    assert (
        result.code == 3 and "one:2003 failed" in result.err and "ZeroDivisionError" in result.err
    )
    assert published(book) == before

    edit_settings(book / "data/two", name="Renamed")
    assert cli("build").code == 3
    assert "Renamed" in words(article(book, "reports/two/2003"))
    assert "Out of date" in words(article(book, "reports/one/2003"))
    assert "last run of 2003 failed" in words(article(book, "index"))


def test_bad_input_exits_2_and_keeps_the_book(cli, book):
    edit_settings(book / "data/one", assumptions={"natural_survival": 2})
    before, result = published(book), cli("build")
    assert result.code == 2 and "natural_survival" in result.err
    assert published(book) == before


def test_a_killed_build_leaves_the_book_whole_and_two_at_once_take_turns(book):
    edit_settings(book / "data/one", name="Renamed")
    before, command = published(book), [sys.executable, "-m", "stockbook", "build"]
    with subprocess.Popen(command, start_new_session=True, stderr=subprocess.DEVNULL) as killed:
        while not (book / "_build/.new/_build/html").exists():
            assert killed.poll() is None
            time.sleep(0.02)
        os.killpg(killed.pid, signal.SIGKILL)
    assert published(book) == before

    both = [
        subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True)
        for _ in range(2)
    ]
    said = "".join(process.communicate()[1] for process in both)
    assert [process.returncode for process in both] == [0, 0]
    assert said.count("waiting for it to end") == said.count("Assembling") == 1
    assert "Renamed" in words(article(book, "index"))


def test_a_full_disk_says_so_and_keeps_the_book(cli, book, monkeypatch):
    replace_in(book / "book/references.md", "five", "5")
    before, write_bytes = published(book), Path.write_bytes

    def fill_up(path, content):
        if "two-2003.pdf" in path.name:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return write_bytes(path, content)

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    result = cli("build")
    assert result.code == 3 and "No space left on device" in result.err
    assert published(book) == before


def test_a_corrupt_report_is_run_again(cli, book):
    (book / "book/reports/one/2003.ipynb").write_text("{")
    result = cli("build")
    assert result.code == 0 and "corrupt" in result.err and "Running one:2003\n" in result.err


def test_init_never_overwrites(book):
    stockbook.init(book)
    assert (book / "book/templates/stage-matrix.py").read_text() == TEMPLATE
    assert (book / "data/snow-crab/survey.csv").exists()


def test_a_new_year_explains_its_changes_and_leaves_the_last_report_alone(cli, book):
    folder = copy_stock("flying-squid-simulated", book / "data/squid", years=[2017], scenarios={})
    (folder / "template.py").write_text(TEMPLATE)
    tables = {name: pd.read_csv(folder / f"{name}.csv") for name in ("catch", "index")}
    for name, table in tables.items():
        table[table["year"] < table["year"].max()].to_csv(folder / f"{name}.csv", index=False)
    assert cli("build", "squid").code == 0
    old = book / "_build/html/book/reports/squid/2017/estimates.csv"
    before = old.read_bytes()

    tables["index"].loc[tables["index"]["year"] == 2016, "value"] *= 1.5
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    edit_settings(folder, years=[2017, 2018], assumptions={"m": 0.7})
    result = cli("build")
    assert result.code == 0 and "Running squid:2018\n" in result.err and old.read_bytes() == before

    steps = pd.read_csv(book / "_build/html/book/reports/squid/2018/table-c-1.csv")
    assert list(steps["What changed"][1:]) == ["2 rows of index", "data to 2018", "m: 0.7"]
    fits = [
        stockbook.load(folder).fit(2017),
        stockbook.load(folder).fit(2018, m=0.6),
        stockbook.load(folder).fit(2018),
    ]
    expected = [fit.series("recruits", "autumn")["estimate"][2017] for fit in fits]
    assert (
        list(steps.iloc[[0, 2, 3], 3]) == pytest.approx(expected)
        and steps.iloc[:, 3].nunique() == 4
    )


def test_a_year_that_is_only_not_built_yet_is_not_a_new_year(book):
    folder = copy_stock("mantis-shrimp", book / "data/two-years", years=[2003, 2004])
    earlier = plan.plan(book, stockbook.load(folder))[0]
    plan.remember(earlier, earlier.input_files())
    plan.close_last_year(book, earlier.stock)
    assert not (folder / "2003").exists()
    edit_settings(folder, years=[2003, 2004, 2005])
    plan.close_last_year(book, earlier.stock)
    assert stockbook.load(folder / "2003").years == [2003, 2004]


def test_users_text_stays_text_everywhere(cli, book):
    edit_settings(
        book / "data/one",
        name=NAME,
        data_note=NAME,
        scenarios={NAME: {"landing_survival": 0.2}, "=1+1": {}},
    )
    (book / "data/one/text").mkdir()
    (book / "data/one/text/summary.md").write_text(
        "Our *own* words: <script>alert(2)</script> cost $5 and $6."
    )
    assert cli("build", "--docx").code == 0
    page = article(book, "reports/one/2003")
    assert words(page.h1) == f"{NAME}, 2003#" and words(page).count(NAME) >= 3
    assert "Our own words: <script>alert(2)</script> cost $5 and $6." in words(page)
    pages = [text.replace(" ", "") for text in pdf_pages(book / "_build/pdf/one-2003.pdf")]
    assert (
        NAME.replace(" ", "") in pages[0]
        and pages[2].count(NAME.replace(" ", "")) >= 3
        and "=1+1" in pages[2]
    )
    assert (
        escape(NAME)
        in zipfile.ZipFile(book / "_build/docx/one-2003.docx").read("word/document.xml").decode()
    )
    assert "\n'=1+1," in (book / "_build/html/book/reports/one/2003/table-s-1.csv").read_text(
        "utf-8"
    )

    site = book / "_build/html"
    with browser() as (tab, faults):
        tab.goto((site / "book/reports/one/2003.html").as_uri())
        wake_charts(tab)
        assert (
            tab.title().startswith(NAME)
            and NAME in tab.locator(".sb-chart svg").first.text_content()
        )
        for name in ("index", "reports/two/2003"):
            tab.goto((site / f"book/{name}.html").as_uri())
            assert NAME in tab.locator("main").inner_text()
        tab.goto((site / "search.html").as_uri() + "?q=alert")
        assert NAME in tab.locator("ul.search li").first.inner_text()
        tab.goto((site / "search.html").as_uri() + "?q=" + NAME.partition(" *")[0])
        tab.locator(".search-summary").filter(has_text="finished").wait_for()
    assert not faults

    edited = book / "_build/docx/two-2003.docx"
    edited.write_bytes(b"a reviewer's changes")
    edit_settings(book / "data/two", name="Renamed")
    assert "is kept as" in cli("build", "--docx").err
    assert [path.read_bytes() for path in edited.parent.glob("two-2003-edited-*")] == [
        b"a reviewer's changes"
    ]
