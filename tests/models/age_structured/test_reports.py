"""From other programs' files to a PDF, with no step between."""

import shutil

import pytest
from aged_stocks import edit_table, exact_stock
from bs4 import BeautifulSoup
from helpers import cell, edit_settings, outside
from quick_build import saved_page
from site_checks import pdf_pages

import stockbook

pytestmark = pytest.mark.slow


@pytest.fixture
def book(tmp_path, monkeypatch):
    book = stockbook.init(tmp_path / "book")
    shutil.rmtree(book / "data")
    (book / "data").mkdir()
    monkeypatch.chdir(book)
    return book


def test_import_and_build_give_a_pdf(cli, book):
    for name, source in (("puffer", "tiger-puffer"), ("cod", "sam/nscod")):
        assert cli("import", outside(source), "--out", name).code == 0
    result = cli("build")
    assert result.code == 0, result.err
    for name in ("puffer-2020", "cod-2015"):
        text = " ".join(pdf_pages(book / f"_build/pdf/{name}.pdf"))
        assert "Confirm them" in text and "Supplementary Table 3-5" in text and "Mohn" in text


@pytest.mark.usefixtures("no_kernels", "unpublished")
def test_a_short_stock_with_no_index_gets_a_report_without_advice(cli, book):
    folder = exact_stock(book / "data/short", indices={}).folder
    (folder / "index.csv").unlink()
    edit_table(folder, "catch", lambda table: table[table["year"] > 2015])
    result = cli("build")
    assert result.code == 0, result.err
    text = BeautifulSoup(saved_page(book, "short/2020"), "html.parser").get_text()
    assert "curve needs 6 years of data" in text[:600] and "there are no intervals" in text


def test_earlier_assessments_are_given_as_they_were_closed(tmp_path):
    stock = stockbook.load(exact_stock(tmp_path, terminal_f="mean").folder)
    edit_settings(tmp_path, years=[2018, 2019, 2020])
    then = [stock.fit(year).last("ssb") for year in (2018, 2019)]
    stock.close(2018)
    edit_table(tmp_path / "2018", "weight", lambda table: table.assign(weight=2 * table["weight"]))
    table = (
        cell(stock.fit(), "earlier_assessments")
        .exhibits[0]
        .frame.set_index(["Quantity", "Assessment"])
    )
    assert [table.loc[("SSB (t)", str(year)), year] for year in (2018, 2019)] == pytest.approx(then)
