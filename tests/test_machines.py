"""Other people's machines, above all Windows, whose refusals are imitated here."""

import errno
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT, copy_stock

import stockbook
from stockbook.models.samuika import messir
from stockbook.publish import documents
from stockbook.publish.notebooks import Executed
from stockbook.publish.shelf import Slot
from stockbook.publish.site import Site
from stockbook.runtime import cache
from stockbook.runtime.storage import write_files


@pytest.fixture
def hold_open(monkeypatch):
    """Windows will not move, replace or remove an open file, nor move a folder that holds one."""
    held = []

    def guarded(action):
        def act(*paths, **options):
            for path in map(Path, paths):
                if any(one.is_relative_to(path) for one in held):
                    raise PermissionError(errno.EACCES, "Access is denied", str(paths[0]))
            return action(*paths, **options)

        return act

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))
    return held.append


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def refusal(action, *arguments):
    """The file that the user is told to close."""
    with pytest.raises(PermissionError, match="close it") as caught:
        action(*arguments)
    return Path(caught.value.filename)


@pytest.mark.parametrize("name", ["first", "stale", "last"])
def test_an_open_file_leaves_every_file_as_it_was(tmp_path, hold_open, name):
    write_files({tmp_path / one: f"old {one}" for one in ("first", "stale", "last")})
    before = contents(tmp_path)
    hold_open(tmp_path / name)
    changes = {"first": "new", "added": "new", "stale": None, "last": "new"}
    files = {tmp_path / one: content for one, content in changes.items()}
    assert refusal(write_files, files) == tmp_path / name
    assert contents(tmp_path) == before


def test_none_removes_a_file_if_it_is_there(tmp_path):
    write_files({tmp_path / "a": "old", tmp_path / "b": "old"})
    write_files({tmp_path / "a": "new", tmp_path / "b": None, tmp_path / "c/d": None})
    assert list(tmp_path.iterdir()) == [tmp_path / "a"]
    assert (tmp_path / "a").read_text() == "new"


def test_fit_names_the_file_to_close(cli, tmp_path, hold_open):
    out = tmp_path / "out"
    write_files({out / "summary.json": "old", out / "estimates.csv": "old"})
    before = contents(out)
    hold_open(out / "estimates.csv")
    result = cli("fit", ROOT / "data/mantis-shrimp", "--out", out)
    assert result.code == 2 and "estimates.csv" in result.err and "close it" in result.err
    assert contents(out) == before


def test_a_saved_report_stays_whole_while_its_table_is_open(tmp_path, hold_open):
    slot = Slot(tmp_path, "crab", 2020)
    slot.save(Executed(page="old", files={"a.csv": b"old", "b.csv": b"old"}), "old", {})
    before, table = contents(tmp_path), tmp_path / slot.docname / "b.csv"
    hold_open(table)
    assert refusal(slot.save, Executed(page="new", files={"a.csv": b"new"}), "new", {}) == table
    assert refusal(slot.remove) == table
    assert contents(tmp_path) == before


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A site of two reports, whose pages and documents hold only the text that it is given."""
    monkeypatch.setattr("stockbook.publish.front_page.status", lambda *_: "")
    write_files({tmp_path / "_config.yml": "", tmp_path / "_toc.yml": ""})

    def make(text):
        def pages(self, out):
            write_files({out / "_build/html/index.html": text})

        monkeypatch.setattr(Site, "_jupyter_book", pages)
        for kind in ("pdf", "docx"):
            monkeypatch.setattr(documents, kind, lambda *_: text.encode())
        record = {"hash": text, "methods": [], "card": {}}
        return Site(tmp_path, {Slot(tmp_path, name, 2020): record for name in "ab"}, {})

    return make


@pytest.mark.parametrize("name", ["pdf/b-2020.pdf", "html/pdf/a-2020.pdf"])
def test_an_open_pdf_leaves_the_site_and_the_pdfs_old(site, tmp_path, hold_open, name):
    site("old").publish({})
    before = contents(tmp_path / "_build")
    hold_open(tmp_path / "_build" / name)
    assert refusal(site("new").publish, {}) == tmp_path / "_build" / name
    assert contents(tmp_path / "_build") == before


def test_a_kill_after_the_new_pdfs_arrive_is_undone(site, tmp_path):
    build = tmp_path / "_build"
    site("old").publish({})
    before = contents(build)
    for name in ("html", "pdf"):
        (build / name).rename(build / f".old-{name}")
    write_files({build / "pdf/a-2020.pdf": "new"})
    site("new").recover()
    assert contents(build) == before


def test_an_open_word_file_leaves_all_of_them_old(site, tmp_path, hold_open):
    site("old").write_word()
    first, second = site("old").paths("docx")
    first.write_text("edited")
    before = contents(tmp_path)
    hold_open(second)
    assert refusal(site("new").write_word) == second
    assert contents(tmp_path) == before


def test_a_compiled_entry_cut_short_is_replaced(tmp_path):
    program = """
import jax, stockbook.models
jax.config.update("jax_persistent_cache_min_compile_time_secs", 0)
assert jax.jit(lambda x: x + 1)(1.0) == 2
"""

    def run():
        command = [sys.executable, "-W", "error::UserWarning", "-c", program]
        subprocess.run(command, env=os.environ | {"STOCKBOOK_CACHE": str(tmp_path)}, check=True)

    run()
    [entry] = tmp_path.glob("compiled/*lambda*-cache")
    whole = entry.read_bytes()
    entry.write_bytes(whole[: len(whole) // 2])
    run()
    assert entry.stat().st_size > 0.9 * len(whole)


def test_a_windows_checkout_and_a_wheel_have_the_same_code(tmp_path, monkeypatch):
    def code():
        return cache.code_hash.__wrapped__("**/*.py")

    here, package = code(), shutil.copytree(cache.PACKAGE, tmp_path / "package")
    monkeypatch.setattr(cache, "PACKAGE", package)
    for path in package.rglob("*.py"):
        path.write_text(path.read_text("utf-8"), "utf-8", newline="\r\n")
    write_files({package / "starter/book/a.py": "1", package / ".ipynb_checkpoints/a.py": "1"})
    assert code() == here
    write_files({package / "models/a.py": "1"})
    assert code() != here


def test_fetch_accepts_the_line_endings_of_git_for_windows(tmp_path, monkeypatch):
    table = b"Index_ID,Stock_ID,Year,Catch_biomass,Weight,Index\n0,0,2000,5,250,2.5\n"
    for name in list(messir.SHA256):
        monkeypatch.setitem(messir.SHA256, name, hashlib.sha256(table).hexdigest())
        write_files({tmp_path / "clone" / name: table.replace(b"\n", b"\r\n")})
    folder = copy_stock("flying-squid", tmp_path / "squid")
    stockbook.fetch(folder, tmp_path / "clone")
    catch = folder / "catch.csv"
    assert catch.read_bytes() == b"year,stock,thousand_tonnes\n2000,autumn,5\n"
    catch.write_bytes(catch.read_bytes().replace(b"\n", b"\r\n"))
    stockbook.fetch(folder, tmp_path / "clone")  # the user's own Git has not edited it
    write_files({tmp_path / "clone" / messir.BOTH_2018: table.replace(b"250", b"251")})
    with pytest.raises(stockbook.InputError, match="checksum"):
        stockbook.fetch(folder, tmp_path / "clone")
