"""The front page's list of stocks, each with its status at a glance."""

from collections.abc import Mapping
from html import escape
from itertools import groupby
from urllib.parse import quote

from stockbook.report.card import Card
from stockbook.report.page import raw_html
from stockbook.report.words import status_word
from stockbook.runtime.sentences import _

from .shelf import Saved, Slot


def _link(slot: Slot, text: str) -> str:
    return f'<a href="reports/{quote(slot.stock)}/{slot.year}.html">{escape(text)}</a>'


def _year_links(slot: Slot) -> str:
    return f'{_link(slot, str(slot.year))} (<a href="../pdf/{quote(slot.stem)}.pdf">PDF</a>)'


def _box(name: str, *lines: str) -> str:
    return raw_html(f'<div class="sb-card"><p class="sb-name">{name}</p>{"".join(lines)}</div>')


def _about(card: Card) -> str:
    if card["status"] == "none":
        return _("{data}.", data=card["data"])
    return _("{data}. Fit: {status}.", data=card["data"], status=status_word(card["status"]))


def _stock_box(years: list[Slot], card: Card, note: str | None) -> str:
    """`years` has the latest first, and `card` is that year's."""
    lines = [
        f'<p class="sb-about">{escape(_about(card))}</p>',
        f"<p>{escape(card['headline'])}</p>",
    ]
    if note:
        lines.append(f"<p><strong>{escape(note)}</strong></p>")
    reports = _("Reports: {links}", links=" · ".join(map(_year_links, years)))
    lines.append(f'<p class="sb-about">{reports}</p>')
    return _box(_link(years[0], card["name"]), *lines)


def status(records: Mapping[Slot, Saved], notes: Mapping[str, str]) -> str:
    """A box for each stock, the simulated ones last.

    `notes` says, by stock, why a report is missing or out of date.
    """
    real: list[str] = []
    simulated: list[str] = []
    for stock, slots in groupby(records, lambda slot: slot.stock):
        years = list(slots)[::-1]
        card = records[years[0]]["card"]
        boxes = simulated if card.get("kind") == "simulated" else real
        boxes.append(_stock_box(years, card, notes.get(stock)))
    for stock in sorted(notes.keys() - {slot.stock for slot in records}):
        real.append(_box(escape(stock), f"<p>{escape(notes[stock])}</p>"))
    return "\n\n".join(real + simulated) + "\n"
