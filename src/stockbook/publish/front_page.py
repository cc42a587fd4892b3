"""The front page, which compares the stocks and notes any out of date, and each stock's page."""

from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import TypedDict
from urllib.parse import quote

from stockbook.inputs import InputError
from stockbook.report.card import Brief, Card, language_of_card, year_label
from stockbook.report.page import raw_html
from stockbook.runtime.languages import Code, language_named, speaking
from stockbook.runtime.sentences import _, retold
from stockbook.runtime.words import plain
from stockbook.stocks.vintages import read_settings

from .report_cache import Saved, Slot


class Note(TypedDict):
    """For the front page, in the stock's own language."""

    name: str
    language: Code
    text: str


def _about(stock: Path, sentence: str) -> Note:
    try:
        settings = read_settings(stock)
    except InputError:
        return Note(name=stock.name, language="en", text=sentence)
    with speaking(language_named(settings.language)):
        return Note(name=settings.name, language=settings.language, text=retold(sentence))


def has_errors(stock: Path) -> Note:
    return _about(stock, _("Its data have errors, so it could not be assessed again."))


def not_fetched(stock: Path) -> Note:
    return _about(stock, _("No report yet: its data have not been downloaded."))


def out_of_date(stock: Path) -> Note:
    return _about(stock, _("Out of date: its inputs have changed since it was made."))


def run_failed(stock: Path, year: int) -> Note:
    return _about(
        stock,
        _("The last run of {year} failed, so that report is out of date or missing.", year=year),
    )


def why_stale(card: Card) -> str:
    """For the top of the report itself."""
    with speaking(language_of_card(card)):
        return _("The inputs have changed since this report was made.")


# The front page, which compares the stocks, and each stock's own page, which lists its years.


Years = dict[Slot, Card]
"""One stock's reports, newest first."""
FILTER_FROM = 8  # fewer stocks than this are all in sight


def by_stock(records: Mapping[Slot, Saved]) -> dict[str, Years]:
    """In the order that the site shows them: by folder, with the simulated stocks last."""
    stocks: dict[str, Years] = {}
    for slot in sorted(records, key=lambda slot: (slot.stock, -slot.year)):
        stocks.setdefault(slot.stock, {})[slot] = records[slot]["card"]
    simulated = {name for name, years in stocks.items() if _is_simulated(years)}
    return dict(sorted(stocks.items(), key=lambda item: item[0] in simulated))


def _is_simulated(years: Years) -> bool:
    return next(iter(years.values()))["kind"] == "simulated"


def _line(kind: str, text: str) -> str:
    return f'<p class="sb-{kind}">{escape(text)}</p>'


def _verdicts(brief: Brief) -> str:
    lines = [_line("status", brief["status"]), _line("advice", brief["advice"])]
    return "".join([*lines, _line("warns" if brief["warns"] else "about", brief["checks"])])


def _row(card: Card, report: str, name: str, links: str, note: Note | None = None) -> str:
    """`report` is the address of its page, without a suffix."""
    picture, brief = "", card["brief"]
    if brief["chart"]:
        picture = f'<img src="{report}/glance.svg" alt="{escape(brief["chart"])}" loading="lazy">'
    verdicts = _verdicts(brief) + (_line("note", note["text"]) if note else "")
    return (
        f'<div class="sb-card" lang="{card["language"]}">'
        f'<div><p class="sb-name"><a href="{report}.html">{escape(name)}</a></p>'
        f'{_line("about", card["data"])}<p class="sb-about">{links}</p></div>'
        f'<div class="sb-glance">{picture}</div><div>{verdicts}</div></div>'
    )


def _pdf_link(slot: Slot, top: str) -> str:
    return f'<a href="{top}/pdf/{quote(slot.stem)}.pdf">PDF</a>'


def _latest_row(years: Years, note: Note | None) -> str:
    latest, card = next(iter(years.items()))
    folder = f"reports/{quote(latest.stock)}"
    links = [
        f'<a href="{folder}/{slot.year}.html">{escape(year_label(one, slot.year))}</a>'
        for slot, one in years.items()
    ]
    links.insert(1, f"({_pdf_link(latest, '..')})")
    return _row(card, f"{folder}/{latest.year}", card["name"], " ".join(links), note)


def _row_without_report(note: Note) -> str:
    name, text = _line("name", note["name"]), _line("about", note["text"])
    return f'<div class="sb-card sb-waiting" lang="{note["language"]}">{name}{text}</div>'


def _filter_box(cards: list[Card], language: Code) -> str:
    """In Japanese if the book is, or every report is."""
    if all(card["language"] == "ja" for card in cards):
        language = "ja"
    with speaking(language_named(language)):
        words, none = escape(_("Find a stock")), escape(_("No stock matches."))
    return (
        f'<input class="sb-filter" type="search" placeholder="{words}" aria-label="{words}">'
        f'<p class="sb-no-match" role="status" hidden>{none}</p>'
    )


def status(records: Mapping[Slot, Saved], notes: Mapping[str, Note], language: Code = "en") -> str:
    """A row for each stock's latest report, then for each stock that has none.

    `notes` says, by stock, why a report is missing or out of date.
    """
    stocks = by_stock(records)
    rows = [_latest_row(years, notes.get(stock)) for stock, years in stocks.items()]
    rows += [_row_without_report(notes[stock]) for stock in sorted(notes.keys() - stocks.keys())]
    if len(rows) >= FILTER_FROM:
        rows.insert(0, _filter_box([saved["card"] for saved in records.values()], language))
    return raw_html("".join(rows)) + "\n"


def stock_page(years: Years) -> str:
    """A row for each year's report."""
    rows = [
        _row(card, str(slot.year), year_label(card, slot.year), _pdf_link(slot, "../../.."))
        for slot, card in years.items()
    ]
    name = next(iter(years.values()))["name"]
    return f"# {plain(name)}\n\n{raw_html(''.join(rows))}\n"
