"""The saved reports, the site and the documents stay whole while one of their files is open."""

import pytest
from open_files import contents, refusal

from stockbook.publish import documents
from stockbook.publish.notebooks import Executed
from stockbook.publish.report_cache import Slot
from stockbook.publish.site import Site
from stockbook.runtime.storage import write_files

CARD = {"kind": "", "other_methods": []}


def test_a_saved_report_stays_whole_while_its_table_is_open(tmp_path, hold_open):
    slot = Slot(tmp_path, "crab", 2020)
    slot.save(Executed(page="old", files={"a.csv": b"old", "b.csv": b"old"}, card={}), "old", [])
    before, table = contents(tmp_path), tmp_path / slot.docname / "b.csv"
    hold_open(table)
    assert (
        refusal(slot.save, Executed(page="new", files={"a.csv": b"new"}, card={}), "new", [])
        == table
    )
    assert refusal(slot.remove) == table
    assert contents(tmp_path) == before


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A site of two reports, whose pages and documents hold only the text that it is given."""
    monkeypatch.setattr("stockbook.publish.front_page.status", lambda *_: "")
    monkeypatch.setattr("stockbook.publish.front_page.stock_page", lambda *_: "")
    write_files({tmp_path / "_config.yml": "", tmp_path / "_toc.yml": ""})

    def make(text):
        def pages(self, assembler, out):
            write_files({out / "_build/html/index.html": text, out / "_build/sources.json": "[]"})
            return []

        monkeypatch.setattr(Site, "_jupyter_book", pages)
        for writer in ("documents.pdf", "word.docx"):
            monkeypatch.setattr(f"stockbook.publish.{writer}", lambda *_: text.encode())
        record = {"key": text, "hash": text, "methods": [], "card": CARD}
        return Site(tmp_path, {Slot(tmp_path, name, 2020): record for name in "ab"}, {})

    return make


@pytest.mark.parametrize("name", ["pdf/b-2020.pdf", "html/pdf/a-2020.pdf"])
def test_an_open_pdf_leaves_the_site_and_the_pdfs_old(site, tmp_path, hold_open, name):
    site("old").publish({}, None)
    before = contents(tmp_path / "_build")
    hold_open(tmp_path / "_build" / name)
    assert refusal(site("new").publish, {}, None) == tmp_path / "_build" / name
    assert contents(tmp_path / "_build") == before


def test_a_kill_after_the_new_pdfs_arrive_is_undone(site, tmp_path):
    build = tmp_path / "_build"
    site("old").publish({}, None)
    before = contents(build)
    for name in ("html", "pdf"):
        (build / name).rename(build / f".old-{name}")
    write_files({build / "pdf/a-2020.pdf": "new"})
    site("new").recover()
    assert contents(build) == before


def test_an_open_word_file_leaves_all_of_them_old(site, tmp_path, hold_open):
    site("old").publish({}, None)
    site("old").write_office_files("docx")
    first, second = site("old").paths("docx")
    first.write_text("edited")
    before = contents(tmp_path)
    hold_open(second)
    assert refusal(site("new").withdraw_old_office_files) == second
    assert contents(tmp_path) == before


def test_no_old_word_file_stays_beside_a_new_site_and_no_edited_one_is_lost(site, tmp_path):
    site("old").publish({}, None)
    site("old").write_office_files("docx")
    site("old").withdraw_old_office_files()
    first, second = site("old").paths("docx")
    assert first.read_text() == second.read_text() == "old"
    first.write_text("edited")
    site("new").withdraw_old_office_files()
    [kept] = first.parent.glob("*.docx")
    assert kept.name.startswith("a-2020-edited-") and kept.read_text() == "edited"


def test_a_published_file_that_was_saved_over_is_made_again(site, tmp_path):
    site("old").publish({}, None)
    assert site("old").has_these_reports()
    pdf = tmp_path / "_build/pdf/a-2020.pdf"
    pdf.write_text("another")
    assert not site("old").has_these_reports()
    site("old").publish({}, None)
    assert pdf.read_text() == "old"


def test_one_reports_pdf_that_fails_does_not_stop_the_others(site, tmp_path, monkeypatch):
    def pdf(page, *_):
        if page.parent.name == "a":
            raise RuntimeError("unknown variable")
        return b"new"

    site("old").publish({}, None)
    new = site("new")
    monkeypatch.setattr(documents, "pdf", pdf)
    new.publish({}, None)
    assert list(new.document_failures.values()) == ["a:2020 has no PDF file: unknown variable"]
    assert {path.name: path.read_text() for path in tmp_path.glob("_build/pdf/*")} == {
        "b-2020.pdf": "new"
    }
    assert not new.has_these_reports()
