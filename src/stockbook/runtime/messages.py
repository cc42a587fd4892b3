"""The one kind of message: whatever an assessment has to tell its reader, beside its numbers."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, Self

import pandas as pd

from .sentences import N_, paragraph

Level = Literal["warning", "minor", "limitation", "notice", "passed"]
"""A `warning` bears on the stock's size or the advice, and a `minor` one does not. A `limitation`
holds whatever the result. A `notice` says what was done, and `passed` that a check is met."""

# The subjects of a fit's messages. The first two also head a box at the top of its report.
DATA = N_("Check the data")
CLOSED_YEAR = N_("Not the numbers that this year was closed with")
FIT, READING, ADVICE = "fit", "reading", "advice"


@dataclass(frozen=True)
class Message:
    """A warning, a notice, or the result of a check. All of its words are plain text."""

    level: Level
    subject: str
    """What it is about: a part of the assessment, a key of stock.yml, a column or a check."""
    text: str
    remedy: str = ""
    """What the scientist can do about it."""
    consequence: str = ""
    """What it means for someone who uses the advice, if the text does not say so."""
    rows: pd.DataFrame | None = field(default=None, compare=False)
    """The rows that it is about, where the subject is a column. The text is about the first."""

    @classmethod
    def of_check(
        cls,
        subject: str,
        passed: bool,
        text: str,
        remedy: str,
        consequence: str = "",
        *,
        major: bool = False,
    ) -> Self:
        """Return a row of the review's checklist. Only a `major` check fails as a `warning`."""
        level: Level = "passed" if passed else "warning" if major else "minor"
        return cls(level, subject, text, remedy, consequence)

    @property
    def warns(self) -> bool:
        """Whether it is a warning, be it a minor one."""
        return self.level in ("warning", "minor")


def as_messages(level: Level, subject: str, sentences: Iterable[str]) -> list[Message]:
    """Return a message for each of the sentences that is not empty."""
    return [Message(level, subject, text) for text in sentences if text]


def texts(messages: Iterable[Message], level: Level, subject: str | None = None) -> list[str]:
    """Return the messages of one level, and of any one subject, each followed by its remedy."""
    chosen = [one for one in messages if one.level == level and subject in (None, one.subject)]
    return [paragraph(one.text, one.remedy) for one in chosen]
