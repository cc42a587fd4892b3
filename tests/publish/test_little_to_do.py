"""Builds that skip work: nothing has changed, or only a template's Markdown has."""

import logging

import pytest
from helpers import replace_in

import stockbook
from stockbook.publish import build, notebooks, unchanged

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


def test_only_an_edit_to_the_code_runs_a_report_again(book, monkeypatch):
    def refuse(*arguments):
        raise notebooks.NotebookError("it was run")

    monkeypatch.setattr(notebooks, "run", refuse)
    template, built = book / "book/templates/stage-matrix.py", book / "_build/html/book/reports"
    before = {path: path.read_bytes() for path in built.glob("*/*/*.csv")}
    with template.open("a") as file:
        file.write("\n# %% [markdown]\n# One more sentence.\n")
    stockbook.build()
    assert any("One more sentence." in page.read_text("utf-8") for page in built.glob("*/*.html"))
    assert before and all(path.read_bytes() == content for path, content in before.items())

    replace_in(template, "import stockbook", "import stockbook  # edited")
    with pytest.raises(stockbook.FitError, match="it was run"):
        stockbook.build()
