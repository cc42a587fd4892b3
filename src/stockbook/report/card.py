"""What a report tells the front page and the build about itself."""

from typing import NotRequired, TypedDict

from stockbook.runtime.languages import Code, Language, language_named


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
