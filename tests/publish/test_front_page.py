"""The front page and the stocks' own pages."""

from pathlib import Path

from bs4 import BeautifulSoup

from stockbook.publish import front_page
from stockbook.publish.report_cache import Slot

BRIEF = {"status": "Low", "advice": "Fish less", "checks": "One", "warns": True, "chart": "Size"}
CARD = {
    "title": "A stock",
    "data": "Observed",
    "kind": "observed",
    "language": "en",
    "brief": BRIEF,
}


def records(stocks, years, **card):
    slots = [Slot(Path(), stock, year) for stock in stocks for year in years]
    return {slot: {"card": CARD | {"name": slot.stock} | card} for slot in slots}


def rows(text):
    return BeautifulSoup(text, "html.parser").select(".sb-card")


def test_a_large_book_has_one_row_a_stock_with_its_years_newest_first_and_a_filter():
    book = records([f"stock {n}" for n in range(80)], range(2011, 2021))
    text = front_page.status(book, {})
    assert len(rows(text)) == 80 and text.count("sb-filter") == 1
    first = rows(text)[0]
    years = [link.text for link in first.select(".sb-about a") if link.text != "PDF"]
    assert years == [str(year) for year in range(2020, 2010, -1)]
    assert first.img["src"] == "reports/stock%200/2020/glance.svg" and "Fish less" in first.text
    page = front_page.stock_page(front_page.by_stock(book)["stock 0"])
    assert [row.a.text for row in rows(page)] == years


def test_a_small_book_has_no_filter():
    text = front_page.status(records(["cod"], [2020]), {})
    assert "LowFish less" in rows(text)[0].text and "sb-filter" not in text


def test_simulated_stocks_follow_the_real_ones_and_one_without_data_is_named(tmp_path):
    (tmp_path / "stock.yml").write_text(
        "{name: マダラ, model: jasam, years: 2020, language: ja}", "utf-8"
    )
    book = records(["a"], [2020], kind="simulated") | records(["b"], [2020])
    found = rows(front_page.status(book, {"cod": front_page.not_fetched(tmp_path)}))
    assert [row.select_one(".sb-name").text for row in found] == ["b", "a", "マダラ"]
    assert found[2]["lang"] == "ja" and "No report" not in found[2].text
