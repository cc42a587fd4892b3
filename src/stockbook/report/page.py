"""What a template writes to. Each output shows in JupyterLab, and carries its MyST for the book."""

import base64
import re
from collections.abc import Iterable, Mapping
from typing import NotRequired, TypedDict

from IPython.display import display

from stockbook.inputs.markdown import as_markdown
from stockbook.runtime.languages import ENGLISH, current
from stockbook.runtime.sentences import N_, _, paragraph, with_commas
from stockbook.runtime.storage import to_csv
from stockbook.runtime.words import plain

from .card import Card
from .exhibits import Exhibit, Table
from .passages import translated

MIME = "application/vnd.stockbook+json"
LABEL = r"(?:(?:Supplementary )?(?:Table|Figure) |(?:補足)?[表図])(?:[A-Z]?\d*-)?\d+"
KINDS = {
    "Table": N_("Table {number}"),
    "Figure": N_("Figure {number}"),
    "Supplementary Table": N_("Supplementary Table {number}"),
    "Supplementary Figure": N_("Supplementary Figure {number}"),
}


class Part(TypedDict):
    """What one output carries for the book, under the type `MIME`."""

    myst: str
    files: dict[str, str]
    """In base 64, by name."""
    label: NotRequired[str]
    anchor: NotRequired[str]
    card: NotRequired[Card]


def raw_html(html: str) -> str:
    """MyST that passes HTML through as it is."""
    return "```{raw} html\n" + html.replace("\n", " ") + "\n```"


def _shown(label: str) -> str:
    """A label such as "Table 4-1", in the report's language."""
    kind, _space, number = label.rpartition(" ")
    return _(KINDS[kind], number=number) if kind in KINDS else label


def _citing(markdown: str, labels: Iterable[str]) -> str:
    """With the labels in brackets before its last full stop."""
    if not (cited := with_commas(map(_shown, labels))) or not markdown.strip():
        return markdown
    finding = re.sub(r"\\?[.。]\s*$", "", markdown)
    return _("{finding} ({exhibits}).", finding=finding, exhibits=cited)


class Page:
    """Adds prose, boxes, tables and figures, in the order of the calls."""

    def __init__(self, stock: str, year: int) -> None:
        self._prefix = re.sub(r"[^a-z0-9]+", "-", f"r-{stock}-{year}".lower())
        self._folder = str(year)
        self._labels: set[str] = set()

    def _emit(
        self,
        myst: str,
        inline: Mapping[str, str],
        files: Mapping[str, bytes] | None = None,
        **more: object,
    ) -> None:
        encoded = {name: base64.b64encode(data).decode() for name, data in (files or {}).items()}
        display({**inline, MIME: {"myst": myst, "files": encoded, **more}}, raw=True)

    def say(self, markdown: str, *more: str) -> None:
        """Add prose, with any `more` sentences after it. Pass a user's text through `plain`.

        A template's own sentences are translated here, if the catalogue has them.
        """
        lines = paragraph(*map(translated, (markdown, *more))).strip().splitlines()
        text = "\n".join(line.strip() for line in lines)
        if current() is not ENGLISH:  # so that HTML in a stock's own wording stays text
            text = as_markdown(text)
        if text:
            self._emit(text, {"text/markdown": text})

    def heading(self, title: str) -> None:
        """Start a subsection."""
        self.say(paragraph(f"### {translated(title)}"))

    def note(self, title: str, text: str, *, warning: bool = False) -> None:
        """Add a box of plain text that readers must not miss."""
        kind = "warning" if warning else "note"
        myst = f":::{{admonition}} {plain(title)}\n:class: {kind}\n\n{plain(text)}\n:::"
        self._emit(myst, {"text/markdown": f"> **{plain(title)}.** {plain(text)}"})

    def show(self, label: str, exhibit: Exhibit | None) -> None:
        """Add a table or figure under a label such as "Table 4-1", which prose can then cite."""
        if exhibit is None:
            return
        self._labels.add(label)
        name = re.sub(r"[^a-z0-9]+", "-", label.lower())
        anchor, label = f"{self._prefix}-{name}", _shown(label)
        if isinstance(exhibit, Table):
            file, content = f"{name}.csv", to_csv(exhibit.frame)
        else:
            file, content = f"{name}.svg", exhibit.svg.encode()
        myst = raw_html(exhibit.html(label, anchor, f"{self._folder}/{file}"))
        inline = {"text/html": exhibit.html(label, anchor)}
        self._emit(myst, inline, {file: content}, label=label, anchor=anchor)

    def tell(self, markdown: str, exhibits: Mapping[str, Exhibit | None]) -> None:
        """Add a finding, and then its tables and figures under their labels.

        Those that it does not cite itself are cited at its end. One that is None is skipped.
        """
        text = translated(markdown)
        cited = re.findall(LABEL, " ".join(text.split()))
        shown = [label for label, exhibit in exhibits.items() if exhibit is not None]
        self.say(_citing(paragraph(text), [label for label in shown if _shown(label) not in cited]))
        for label in shown:
            self.show(label, exhibits[label])

    def _next_label(self, kind: str, waiting: Iterable[str]) -> str:
        """After the highest so far, since a template may have numbered some itself."""
        taken = [
            label.removeprefix(kind)
            for label in (*self._labels, *waiting)
            if label.startswith(kind)
        ]
        return f"{kind}{max((int(one) for one in taken if one.isdigit()), default=0) + 1}"

    def present(self, series: str, markdown: str, *exhibits: Exhibit | None) -> None:
        """As `tell`, with the exhibits numbered next in a series. `@1` cites the first of them.

        An exhibit that is None is skipped, and takes no number.
        """
        labelled: dict[str, Exhibit] = {}
        for exhibit in filter(None, exhibits):
            kind = f"{type(exhibit).__name__} {series}-"
            labelled[self._next_label(kind, labelled)] = exhibit
        labels = [_shown(label) for label in labelled]
        text = re.sub(r"(?<!\\)@(\d)", lambda mark: labels[int(mark[1]) - 1], translated(markdown))
        self.tell(paragraph(text), labelled)
