"""A part of a report, as a value that can be looked at and changed before it is added."""

import re
from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

from stockbook.runtime.messages import Message
from stockbook.runtime.words import plain

from .exhibits import Exhibit


class Listing(NamedTuple):
    """Code or printed text, which is shown as it is."""

    text: str

    def html(self) -> str:
        """On one line, as a page's raw HTML must be."""
        lines = escape(self.text.rstrip()).replace("\n", "&#10;")
        return f'<pre class="sb-output">{lines}</pre>'


class Section:
    """A finding in Markdown, with its tables and figures. Making one adds nothing to the report.

    `text` cites the first of the `exhibits` as @1, or as the number `first`, and so on; any that it
    does not cite are cited at its end. An exhibit that is None is left out. `parts` are further
    sections, which follow. It also cites the `later` labels, of what the next cells show.

    >>> status = sections.status(assessment)
    >>> status.exhibits[0].frame.shape[1]
    3
    >>> status.text += " The survey of this year was late."
    >>> report.add(status)
    """

    def __init__(
        self,
        text: str = "",
        *exhibits: Exhibit | None,
        heading: str = "",
        parts: Iterable["Section | Message | Listing"] = (),
        first: int = 1,
        later: Sequence[str] = (),
    ) -> None:
        if first != 1:
            text = re.sub(r"@(\d)", lambda mark: f"@{int(mark[1]) - first + 1}", text)
        self.heading, self.text, self.parts = heading, text, list(parts)
        self.later = list(later)
        self.exhibits = [exhibit for exhibit in exhibits if exhibit is not None]

    def _repr_markdown_(self) -> str:
        """For a notebook: the words, and the captions of what it would show."""
        lines = [self.heading and f"### {self.heading}", self.text]
        lines += [f"- {type(one).__name__}: {plain(one.caption)}" for one in self.exhibits]
        lines += [one._repr_markdown_() for one in self.parts if isinstance(one, Section)]
        return "\n\n".join(filter(None, lines))
