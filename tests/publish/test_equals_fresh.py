"""A build from the cache equals a build from nothing, whatever was edited in between.

The saved reports are compared after every edit, and the site and PDFs after some.
STOCKBOOK_TEST_SEEDS=10 tries ten orders of the edits, with real kernels and the site each time.
"""

import os
import random
import shutil
from contextlib import suppress
from pathlib import Path

import pytest
import yaml
from aged_stocks import edit_table, exact_stock, with_noise
from helpers import ROOT, edit_settings
from quick_build import SHORT_TEMPLATE, without_kernels, without_publishing

import stockbook

pytestmark = pytest.mark.slow

SEEDS = int(os.environ.get("STOCKBOOK_TEST_SEEDS", 1))
OWN_CELL = """
# %%
import os
report.add([os.environ["WORDS"], open(os.environ["OUTSIDE"]).read()])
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


def markdown(book, rng):
    with (book / "book/templates/age-structured.py").open("a") as file:
        file.write(f"\n# %% [markdown]\n# More about {rng.random()}.\n")


def own_cell(book, rng):
    with (book / "book/templates/age-structured.py").open("a") as file:
        file.write(OWN_CELL)


def environment(book, rng):
    os.environ["WORDS"] = f"A variable of {rng.random()}."


def outside(book, rng):
    Path(os.environ["OUTSIDE"]).write_text(f"A file of {rng.random()}.")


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
    (book / "book/templates/age-structured.py").write_text(SHORT_TEMPLATE)
    (book / "data").mkdir()
    outside(book, rng)
    anew(book, rng)
    return book


def built(book, monkeypatch, publish):
    """All that a build saves or publishes, and the stock's folder after it."""
    with monkeypatch.context() as patch:
        patch.chdir(book)
        if not publish:
            without_publishing(patch)
        stockbook.build()
    tops = ["book/reports/fish/2020", "data", *["_build/[hp]*"] * publish]
    files = [book / "book/reports/fish/2020.ipynb"]
    files += [path for top in tops for path in book.glob(f"{top}/**/*")]
    shown = [path for path in files if path.is_file() and not path.name.startswith(".")]
    return {path.relative_to(book).as_posix(): path.read_bytes() for path in shown}


def copy_of(book, fresh):
    shutil.copytree(book, fresh, ignore=shutil.ignore_patterns("_build", "reports"))
    # Vega's script is the same for every book, and is slow to make.
    with suppress(FileNotFoundError):
        shutil.copytree(book / "_build/cache/scripts", fresh / "_build/cache/scripts")
    return fresh


@pytest.mark.parametrize("seed", range(SEEDS))
def test_after_each_random_edit_the_build_equals_one_from_nothing(tmp_path, monkeypatch, seed):
    shared = Path(os.environ["STOCKBOOK_CACHE"], "scripts")
    monkeypatch.delenv("STOCKBOOK_CACHE")  # so that each book has its own
    monkeypatch.setenv("WORDS", "A variable.")
    monkeypatch.setenv("OUTSIDE", str(tmp_path / "outside.txt"))
    if SEEDS == 1:
        without_kernels(monkeypatch)
    rng = random.Random(seed)
    book = cheap_book(tmp_path / "book", rng)
    with suppress(FileNotFoundError):
        shutil.copytree(shared, book / "_build/cache/scripts")
    last = built(book, monkeypatch, True)
    # Once it has a cell of the user's own, a report runs at every build. So that comes late.
    edits = rng.sample([table, unit, settings, prose, markdown, close, anew], 7)
    edits += [own_cell, *rng.sample([environment, outside], 2)]
    with_site = edits if SEEDS > 1 else [rng.choice(edits[:7]), edits[-1]]
    for edit in edits:
        edit(book, rng)
        fresh = built(copy_of(book, tmp_path / edit.__name__), monkeypatch, edit in with_site)
        cached = built(book, monkeypatch, edit in with_site)
        differing = [name for name in fresh | cached if fresh.get(name) != cached.get(name)]
        assert not differing, edit.__name__
        is_closed = "data/fish/2020/closed.json" in cached
        is_unread = is_closed and edit in (table, unit, settings, prose, close)
        report = [name for name in cached if name.startswith("book/")]
        has_changed = any(cached[name] != last.get(name) for name in report)
        assert has_changed or is_unread, edit.__name__  # or nothing was tested
        last = cached
