"""What a report tells the front page and the build about itself, with its title and byline."""

import re
from typing import NotRequired, TypedDict

from stockbook.inputs.values import ERAS
from stockbook.runtime.languages import Code, Language, current, language_named
from stockbook.runtime.sentences import _, with_commas
from stockbook.stocks.settings import Settings


class Brief(TypedDict):
    """What the summary sheet says, cut down for the front page."""

    status: str
    advice: str
    checks: str
    """How many of them warn, in words."""
    warns: bool
    chart: str
    """The description of the report's file `glance.svg`, or nothing if it has none."""


class Card(TypedDict):
    """All of it is plain text."""

    name: str
    species: str
    title: str
    byline: list[str]
    data: str
    """What kind of data the report rests on, in words."""
    kind: str
    """The same, as the key `data` of stock.yml gives it."""
    headline: str
    language: Code
    wording: dict[str, str]
    """The stock's own words, by the English message that they replace."""
    brief: Brief
    sizes: dict[str, dict[str, str]]
    """By its label and then by year, each chief estimate with its unit, so that a report that is
    superseded can say how it was revised."""
    other_methods: list[str]
    """The headings and pages of its model's methods that this assessment does not use."""
    moved: str
    """The warning that its numbers are not those that its year was closed with, if so."""
    data_key: NotRequired[str]
    """A hash of its data and assumptions, which the same report in another language shares."""
    recomputed: NotRequired[bool]
    """Whether it is of an earlier year that was not closed, and so follows today's tables."""
    warnings: NotRequired[list[str]]
    """Those that `stockbook advise` prints, in English."""
    changes: NotRequired[str]
    """The assumptions that its template changes from those of stock.yml, if any."""


def language_of_card(card: Card) -> Language:
    """For the words that the book sets around a report."""
    language = language_named(card["language"])
    return Language(language.code, {**language.wordings, **card["wording"]})


def era_year(year: int) -> str:
    """Such as 令和6 for 2024."""
    for name, before in ERAS.items():
        if (count := year - before) > 0:
            return f"{name}{count if count > 1 else '元'}"
    return str(year)


def _with_years(text: str, year: int) -> str:
    """The fiscal year is the one after the last year of data. Any other braces stay as text."""
    years = {"year": year, "fiscal_year": year + 1, "era_year": era_year(year + 1)}
    for name, value in years.items():
        text = text.replace(f"{{{name}}}", str(value))
    return text


def title_of(settings: Settings, year: int) -> str:
    """The stock's own, or else the usual one of its language."""
    if settings.title:
        return _with_years(settings.title, year)
    plain_title = {"{stock}, {year}", "{stock}（{year}年）"}
    if current().code == "ja" and not plain_title & settings.wording.keys():
        return f"{era_year(year + 1)}（{year + 1}）年度{settings.name}の資源評価"
    return _("{stock}, {year}", stock=settings.name, year=year)


def _fishing_year(settings: Settings) -> str:
    if (first := settings.fishing_year_starts or 1) == 1:
        return ""
    from babel.dates import get_month_names

    months = get_month_names(locale=current().code)
    return _(
        "Each year is the fishing year that runs from {first} of that year to the next {last}.",
        first=months[first],
        last=months[first - 1],
    )


def byline(settings: Settings, year: int) -> list[str]:
    """Return a line each for any organisations, authors, document number and fishing year."""
    number = _with_years(settings.document_number, year)
    lines = with_commas(settings.organisations), with_commas(settings.authors), number
    return [str(line) for line in (*lines, _fishing_year(settings)) if line]


def year_label(card: Card, year: int) -> str:
    """Return the last year of data, with the fiscal year if the report's title has only that."""
    if str(year) in card["title"] or not (
        fiscal := re.search(r"(..[\d元]+)(?:（\d+）)?年度", card["title"])
    ):
        return str(year)
    return f"{year}（{fiscal[1]}年度）"
