"""The front page's list of stocks, each with its status at a glance."""

from collections.abc import Mapping
from html import escape
from itertools import groupby
from typing import Any
from urllib.parse import quote

from stockbook.report.page import raw_html

from .shelf import Slot


def _link(slot: Slot, text: str) -> str:
    return f'<a href="reports/{quote(slot.stock)}/{slot.year}.html">{escape(text)}</a>'


def _card(name: str, *lines: str) -> str:
    return raw_html(f'<div class="sb-card"><p class="sb-name">{name}</p>{"".join(lines)}</div>')


def status(records: Mapping[Slot, Any], notes: Mapping[str, str]) -> str:
    """`notes` says, by stock, why a report is missing or out of date."""
    cards = []
    for stock, group in groupby(records, lambda slot: slot.stock):
        years = list(group)[::-1]
        card = records[years[0]]["card"]
        links = " · ".join(
            f'{_link(slot, str(slot.year))} (<a href="../pdf/{quote(slot.stem)}.pdf">PDF</a>)'
            for slot in years
        )
        fitted = f" Fit: {card['status']}." * (card["status"] != "none")
        lines = [
            f'<p class="sb-about">{escape(card["data"])}.{fitted}</p>',
            f"<p>{escape(card['headline'])}</p>",
            f"<p><strong>{escape(notes[stock])}</strong></p>" if stock in notes else "",
            f'<p class="sb-about">Reports: {links}</p>',
        ]
        cards.append(
            (card["data"].startswith("Simulated"), _card(_link(years[0], card["name"]), *lines))
        )
    absent = notes.keys() - {slot.stock for slot in records}
    cards += [
        (False, _card(escape(stock), f"<p>{escape(notes[stock])}</p>")) for stock in sorted(absent)
    ]
    # Real stocks come before the simulated ones.
    return "\n\n".join(text for _, text in sorted(cards, key=lambda card: card[0])) + "\n"
