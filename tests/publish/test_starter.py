"""Starting a book, and adding what an older one lacks."""

import pytest
from helpers import copy_stock, replace_in
from quick_build import TEMPLATE
from site_checks import article, pdf_pages, words

import stockbook

pytestmark = pytest.mark.slow


def test_init_never_overwrites(book):
    stockbook.init(book)
    assert (book / "book/templates/stage-matrix.py").read_text() == TEMPLATE
    assert (book / "data/snow-crab/survey.csv").exists()
    assert [path.name for path in book.glob("book/templates/*")] == ["stage-matrix.py"]


@pytest.mark.usefixtures("no_kernels")
def test_an_older_book_gets_the_methods_of_a_model_that_it_lacks(cli, book):
    (book / "book/methods/depletion.md").unlink()
    replace_in(book / "_toc.yml", "      - file: book/methods/depletion\n", "")
    contents = (book / "_toc.yml").read_bytes()
    copy_stock("sand-lance", book / "data/lance")

    result = cli("build")
    assert result.code == 0 and "Added book/methods/depletion.md" in result.err
    assert "3 of 23 years" in words(article(book, "reports/lance/2015"))
    title = words(article(book, "methods/depletion").h1).removesuffix("#")
    assert title in " ".join(pdf_pages(book / "_build/pdf/lance-2015.pdf"))
    assert (book / "_toc.yml").read_bytes() == contents
    assert (book / "book/templates/stage-matrix.py").read_text() == TEMPLATE
    assert "Added" not in cli("build").err
