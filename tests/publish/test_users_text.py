"""Users' text stays text in every page, PDF, Word file and CSV."""

import shutil
import zipfile
from html import escape

import pytest
from bs4 import BeautifulSoup
from helpers import ROOT, copy_stock, edit_settings
from site_checks import article, browser, pdf_pages, wake_charts, words

pytestmark = pytest.mark.slow


NAME = "ズワイガニ <script>alert(1)</script> *a* $5 #1"


@pytest.mark.usefixtures("no_kernels")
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
        and "".join(pages[2:]).count(NAME.replace(" ", "")) >= 3
        and "=1+1" in "".join(pages[2:])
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
        for name in ("index", "reports/one/index"):
            tab.goto((site / f"book/{name}.html").as_uri())
            assert NAME in tab.locator("article").inner_text()
            assert NAME in tab.locator(".bd-links").inner_text()
        tab.goto((site / "search.html").as_uri() + "?q=alert")
        assert NAME in tab.locator("ul.search li").first.inner_text()
        tab.goto((site / "search.html").as_uri() + "?q=" + NAME.partition(" *")[0])
        tab.locator(".search-summary").filter(has_text="検索結果").wait_for()
    assert not faults

    edited = book / "_build/docx/two-2003.docx"
    edited.write_bytes(b"a reviewer's changes")
    edit_settings(book / "data/two", name="Renamed")
    assert "is kept as" in cli("build", "--docx").err
    assert [path.read_bytes() for path in edited.parent.glob("two-2003-edited-*")] == [
        b"a reviewer's changes"
    ]


@pytest.mark.usefixtures("no_kernels")
def test_it_stays_text_on_a_japanese_summary_sheet_and_in_a_stocks_own_wording(cli, book):
    stock = copy_stock("snow-crab-index", book / "data/ja")
    shutil.copy(ROOT / "book/templates/index-rule.py", book / "book/templates")
    markup = "<img src=x onerror=alert(3)>"
    reworded = {
        "ABC for {year}: {catches}": "front page",
        "The ABC for {year} is {tonnes} t, which is {multiplier} times the recent catch.": "prose",
        "3. The rule in past years": "heading",
        "State of the stock": "sheet",
        "Checklist.": "caption",
        "Contents": "theme",
    }
    edit_settings(
        stock,
        language="ja",
        name=NAME,
        data_note=NAME,
        assumptions_note=NAME,
        scenarios={NAME: {"beta": 0.5}},
        wording={old: f"{where} {markup}" for old, where in reworded.items()},
    )
    (stock / "text").mkdir(exist_ok=True)
    (stock / "text/summary.md").write_text("English words.")
    (stock / "text/summary.ja.md").write_text(f"私たちの\n言葉{markup}", "utf-8")
    assert cli("build", "ja", "--docx").code == 0

    printed = "".join(pdf_pages(book / "_build/pdf/ja-2020.pdf")).replace(" ", "")
    word = zipfile.ZipFile(book / "_build/docx/ja-2020.docx").read("word/document.xml").decode()
    word = BeautifulSoup(word, "html.parser").get_text()
    with browser() as (tab, faults):
        tab.goto((book / "_build/html/book/reports/ja/2020.html").as_uri())
        wake_charts(tab)
        assert tab.locator("html").get_attribute("lang") == "ja"
        assert f"theme {markup}" in tab.locator(".onthispage").inner_text()
        shown = tab.locator("article").inner_text()
        for name in ("index", "reports/ja/index"):
            tab.goto((book / f"_build/html/book/{name}.html").as_uri())
            assert f"front page {markup}" in tab.locator("article").inner_text()
            assert NAME in tab.locator("article").inner_text()
    assert not faults and "English words" not in shown and shown.count(NAME) >= 4
    places = ("prose ", "heading ", "sheet ", "caption ", "私たちの言葉")
    for text in (NAME, *(where + markup for where in places)):
        assert text in shown and text in word and text.replace(" ", "") in printed
