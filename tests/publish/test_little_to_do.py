"""Builds that skip work, since little or nothing has changed."""

import logging

import pytest
from quick_build import saved_page, without_kernels, without_publishing
from site_checks import article, words

import stockbook
from stockbook.publish import build, unchanged

pytestmark = pytest.mark.slow


def test_a_repeated_build_reads_no_stock_and_says_the_same(book, caplog, monkeypatch):
    caplog.set_level(logging.INFO, "stockbook")
    paths = stockbook.build()
    said = list(caplog.messages)
    caplog.clear()
    monkeypatch.setattr(build, "build", None)
    assert stockbook.build() == paths and caplog.messages == said

    settings, page = next(book.glob("data/*/stock.yml")), next(book.glob("book/reports/*/*.ipynb"))
    for path in (settings, page, book / "book/index.md", book / "_config.yml"):
        content = path.read_bytes()
        path.write_bytes(content + b" ")
        assert unchanged.repeat_last_build() is None, path
        path.write_bytes(content)
        assert unchanged.repeat_last_build() == paths
    paths[-1].unlink()
    assert unchanged.repeat_last_build() is None


def test_an_edit_to_a_templates_markdown_shows_and_leaves_it_standard(cli, book, monkeypatch):
    without_kernels(monkeypatch)
    without_publishing(monkeypatch)
    before = {path: path.read_bytes() for path in book.glob("book/reports/*/*/*.csv")}
    with (book / "book/templates/stage-matrix.py").open("a") as file:
        file.write("\n# %% [markdown]\n# One more sentence.\n")
    assert cli("build").code == 0 and "One more sentence." in saved_page(book, "one/2003")
    assert before and all(path.read_bytes() == content for path, content in before.items())
    assert "2 of 2 reports are up to date" in cli("build").err


def test_a_file_outside_the_book_that_a_page_includes_is_followed(book):
    (outside := book.parent / "outside.txt").write_text("The first words.")
    with (book / "book/index.md").open("a") as file:
        file.write("\n```{include} ../../outside.txt\n```\n")
    stockbook.build()
    assert unchanged.repeat_last_build()
    outside.write_text("The later words.")
    assert unchanged.repeat_last_build() is None
    stockbook.build()
    assert "The later words." in words(article(book, "index"))
