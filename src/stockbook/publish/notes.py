"""What the site says of a stock whose report is missing or out of date."""

from pathlib import Path
from typing import TypedDict

from stockbook.inputs import InputError
from stockbook.report.card import Card, language_of_card
from stockbook.runtime.languages import Code, language_named, speaking
from stockbook.runtime.sentences import _, retold
from stockbook.stocks.vintages import read_settings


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
