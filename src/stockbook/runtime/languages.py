"""The language that sentences come out in: a gettext catalogue, with any rewording by a stock."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

PACKAGE = Path(__file__).parents[1]
Code = Literal["en", "ja"]


class ShownUnit(NamedTuple):
    """What a report writes in place of one of the fit's units."""

    name: str
    """In English."""
    size: float
    """How many of the fit's unit make one."""


@dataclass(frozen=True)
class Language:
    """English, unless it is given other wordings."""

    code: Code = "en"
    wordings: Mapping[str, str] = field(default_factory=dict)
    """What is written in place of each English message."""
    units: Mapping[str, ShownUnit] = field(default_factory=dict)
    """By the fit's unit that each replaces."""

    @property
    def space(self) -> str:
        """What stands between two sentences."""
        return "" if self.code == "ja" else " "


ENGLISH = Language()
_of_process = ENGLISH
_of_block: ContextVar[Language | None] = ContextVar("language", default=None)


def current() -> Language:
    return _of_block.get() or _of_process


def speak(language: Language) -> None:
    """From now on. A notebook's cells need not share a context, so this is for the process."""
    global _of_process
    _of_process = language


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    """Within this block, whatever other threads speak."""
    token = _of_block.set(language)
    try:
        yield
    finally:
        _of_block.reset(token)


def catalogue_path(code: str, package: str | None = None) -> Path:
    """Of the messages that all models share, or of those of one package under `models`."""
    folder = PACKAGE / "models" / package if package else PACKAGE
    return folder / "locale" / f"{code}.po"


@cache
def _catalogue(path: Path) -> dict[str, str]:
    from babel.messages.pofile import read_po  # an English report never needs it

    if not path.is_file():
        return {}
    with path.open("rb") as file:
        messages = [message for message in read_po(file) if message.id]
    found = {}
    for message in messages:
        if isinstance(message.id, str):
            found[message.id] = str(message.string)
        else:  # Japanese has one wording for the singular and the plural
            found |= dict.fromkeys(message.id, message.string[0] if message.string else "")
    return found


def catalogue(code: str, package: str | None = None) -> dict[str, str]:
    """Every English message of a model's reports, with its translation or else itself."""
    found: dict[str, str] = {}
    for path in (catalogue_path(code), catalogue_path(code, package)):
        for english, translation in _catalogue(path).items():
            found[english] = translation or found.get(english, english)
    return found


def language_named(code: Code, package: str | None = None) -> Language:
    """As Stockbook words it, with the messages of one model if its package is named."""
    return ENGLISH if code == "en" else Language(code, catalogue(code, package))
