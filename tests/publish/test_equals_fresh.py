"""A build from the cache equals a build from nothing, whatever was edited in between.

STOCKBOOK_TEST_SEEDS=10 tries ten orders of the edits in place of one.
"""

import os
import random
import shutil
from contextlib import suppress

import pytest
import yaml
from aged_stocks import edit_table, exact_stock, with_noise
from helpers import ROOT, edit_settings

import stockbook

pytestmark = pytest.mark.slow

TEMPLATE = """# %% tags=["parameters"]
stock = ""
year = 0

# %%
import stockbook
from book.templates import helper

report = stockbook.open_report(stock, year)
report.add(stockbook.sections.summary_sheet(report.fit))
report.add(f"The helper says {helper.VALUE}.")
report.prose("summary")
"""


def anew(book, rng):
    stock = book / "data/fish"
    shutil.rmtree(stock, ignore_errors=True)
    quick = {"msy_statistic": "deterministic", "stock_recruit": "ricker", "forecast_runs": 100}
    exact_stock(stock, number_unit=1000, **quick)
    edit_table(stock, "index", with_noise(0.2, rng.randrange(1000)))
    (stock / "text").mkdir()
    prose(book, rng)


def table(book, rng):
    edit_table(book / "data/fish", "index", with_noise(0.2, rng.randrange(1000)))


def unit(book, rng):
    path = book / "data/fish/catch.csv"
    path.write_text(f"（単位：{rng.choice(['百万尾', '万尾'])}）\n{path.read_text()}", "utf-8")


def settings(book, rng):
    known = yaml.safe_load((book / "data/fish/stock.yml").read_text("utf-8"))["assumptions"]
    edit_settings(book / "data/fish", assumptions=known | {"beta": rng.randint(1, 7) / 10})


def prose(book, rng):
    (book / "data/fish/text/summary.md").write_text(f"Words about {rng.random()}.")


def template(book, rng):
    cell = rng.choice(["# %% [markdown]\n# More about {}.", "# %%\nreport.add('More about {}.')"])
    with (book / "book/templates/age-structured.py").open("a") as file:
        file.write(f"\n{cell.format(rng.random())}\n")


def helper(book, rng):
    (book / "book/templates/helper.py").write_text(f"VALUE = {rng.randrange(10**5, 10**6)}")


def close(book, rng):
    stockbook.load(book / "data/fish").close(2020)


def cheap_book(book, rng):
    shutil.copytree(ROOT / "book/templates", book / "book/templates")
    shutil.copy(ROOT / "_config.yml", book)
    (book / "book/index.md").write_text("# A cheap book\n")
    (book / "book/methods").mkdir()
    for page in ("age-structured", "advice", "inference"):
        (book / f"book/methods/{page}.md").write_text(f"# {page}\n")
    toc = {"format": "jb-book", "root": "book/index", "chapters": [{"glob": "book/reports/*/2*"}]}
    (book / "_toc.yml").write_text(yaml.safe_dump(toc))
    (book / "book/templates/age-structured.py").write_text(TEMPLATE)
    (book / "data").mkdir()
    helper(book, rng)
    anew(book, rng)
    return book


def built(book, monkeypatch):
    """All that a build publishes, and the stock's folder after it."""
    monkeypatch.chdir(book)
    stockbook.build()
    files = [path for top in ("_build/[hp]*", "data") for path in book.glob(f"{top}/**/*")]
    shown = [path for path in files if path.is_file() and not path.name.startswith(".")]
    return {path.relative_to(book).as_posix(): path.read_bytes() for path in shown}


def from_nothing(book, fresh, monkeypatch):
    shutil.rmtree(fresh, ignore_errors=True)
    shutil.copytree(book, fresh, ignore=shutil.ignore_patterns("_build", "reports", "__pycache__"))
    with suppress(FileNotFoundError):  # Vega's script, which is the same for every book and is slow
        shutil.copytree(book / "_build/cache/scripts", fresh / "_build/cache/scripts")
    return built(fresh, monkeypatch)


@pytest.mark.parametrize("seed", range(int(os.environ.get("STOCKBOOK_TEST_SEEDS", 1))))
def test_after_each_random_edit_the_build_equals_one_from_nothing(tmp_path, monkeypatch, seed):
    monkeypatch.delenv("STOCKBOOK_CACHE")  # so that each book has its own
    rng = random.Random(seed)
    book = cheap_book(tmp_path / "book", rng)
    last = built(book, monkeypatch)
    edits = [table, unit, settings, prose, template, helper, close, anew]
    for edit in rng.sample(edits, len(edits)):
        edit(book, rng)
        fresh = from_nothing(book, tmp_path / "fresh", monkeypatch)
        cached = built(book, monkeypatch)
        differing = [name for name in fresh | cached if fresh.get(name) != cached.get(name)]
        assert not differing, edit.__name__
        page = "_build/html/book/reports/fish/2020.html"
        is_unread = "data/fish/2020/closed.json" in cached and edit not in (template, helper)
        assert cached[page] != last[page] or is_unread, edit.__name__  # or nothing was tested
        last = cached
