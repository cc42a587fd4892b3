"""A report is kept under what its kernel really read."""

import json
import os
import subprocess
import sys

import pytest
from helpers import ROOT, copy_stock, edit_settings, replace_in
from site_checks import SHORT_TEMPLATE

import stockbook
from stockbook.publish import notebooks
from stockbook.publish.site import Site
from stockbook.runtime import reads

RECORDED = """
import json, os, sys
from pathlib import Path
from stockbook.runtime.reads import places_in
from stockbook.runtime.recorder import RECORDER
RECORDER.start()
exec(sys.argv[1])
print(json.dumps(RECORDER.reads(places_in(Path.cwd()))[""]))
"""


@pytest.mark.parametrize(
    ("code", "changed"),
    [
        ("import helper", "helper.py"),
        ("open('data/2021.csv').read()", "data/2021.csv"),
        ("open('../outside.csv').read()", "../outside.csv"),
        ("Path('data/new.csv').exists()", "data/new.csv"),
        ("os.path.isfile('new.csv')", "new.csv"),
        ("list(Path('data').glob('*.csv'))", "data/2022.csv"),
        ("try: import optional\nexcept ImportError: pass", "optional.py"),
        ("open('out.csv', 'w').write('1'); open('out.csv').read()", "out.csv"),
    ],
)
def test_each_way_to_depend_on_a_file_is_seen(tmp_path, code, changed):
    book = tmp_path / "book"
    (book / "data").mkdir(parents=True)
    for name in ("helper.py", "data/2021.csv", "../outside.csv"):
        (book / name).write_text("1")
    subprocess.run([sys.executable, "-c", "import helper"], cwd=book, check=True)  # its bytecode
    read = json.loads(subprocess.check_output([sys.executable, "-c", RECORDED, code], cwd=book))
    for unrelated in ("notes.txt", "data/~$2021.xlsx"):
        (book / unrelated).write_text("1")
    assert reads.still_hold(read, reads.places_in(book)) and reads.are_complete(read)
    (book / changed).write_text("2")
    assert not reads.still_hold(read, reads.places_in(book))


def test_what_another_program_read_cannot_be_known(tmp_path):
    code = "import subprocess; subprocess.run([sys.executable, '-c', 'pass'])"
    read = json.loads(subprocess.check_output([sys.executable, "-c", RECORDED, code], cwd=tmp_path))
    assert not reads.are_complete(read)


@pytest.fixture
def book(tmp_path, monkeypatch):
    """One quick stock, whose reports are shelved but not published."""
    book = tmp_path / "book"
    copy_stock("snow-crab-index", book / "data/fish", scenarios={})
    (book / "data/fish/template.py").write_text(SHORT_TEMPLATE)
    for name in ("_config.yml", "_toc.yml"):
        (book / name).write_bytes((ROOT / name).read_bytes())
    monkeypatch.setattr(Site, "publish", lambda *_: None)
    monkeypatch.chdir(book)
    return book


def abc(book, year=2020):
    advice = json.loads((book / f"book/reports/fish/{year}/advice.json").read_bytes())
    return advice["stocks"]["total"]["abc"]


@pytest.mark.slow
def test_an_edit_during_a_run_that_is_then_undone_does_not_stay(cli, book, monkeypatch):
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


@pytest.mark.slow
def test_a_file_outside_the_book_is_followed_even_when_only_the_markdown_was_edited(cli, book):
    outside, template = book.parent / "2021.csv", book / "book/templates/index-rule.py"
    (book / "data/fish/template.py").unlink()
    template.parent.mkdir(parents=True)
    template.write_text(SHORT_TEMPLATE + f"report.add(open({str(outside)!r}).read())\n")
    outside.write_text("The first words.")
    assert cli("build").code == 0 and "1 of 1 reports are up to date" in cli("build").err

    then = outside.stat()
    outside.write_text("The later words.")
    os.utime(outside, ns=(then.st_atime_ns, then.st_mtime_ns))
    assert stockbook.publish.unchanged.repeat_last_build() is None
    replace_in(template, "# %%\n", "# %% [markdown]\n# More.\n\n# %%\n")
    assert cli("build").code == 0
    assert "The later words." in (book / "book/reports/fish/2020.ipynb").read_text("utf-8")


@pytest.mark.slow
def test_nothing_of_a_deleted_stock_comes_back(cli, book):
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
