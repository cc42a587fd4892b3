"""What a template writes to. Each output shows in JupyterLab, and carries its MyST for the book."""

import base64
import inspect
import json
import re
from collections.abc import Iterable, Mapping
from typing import NotRequired, TypedDict

from IPython.display import display

from stockbook.inputs.markdown import as_markdown, without_comments
from stockbook.runtime.languages import current
from stockbook.runtime.messages import Message
from stockbook.runtime.notebook import VEGA_LITE
from stockbook.runtime.process import PROCESS
from stockbook.runtime.running_cell import CELL
from stockbook.runtime.sentences import N_, _, paragraph, with_commas
from stockbook.runtime.storage import to_csv
from stockbook.runtime.words import plain

from .card import Card
from .exhibits import Exhibit, Figure, Image
from .passages import translated
from .section import Listing, Section
from .slide import Slide
from .tables import Table, caption_html

MIME = "application/vnd.stockbook+json"
TABLE_FILES = ".table-"
"""How the files start that hold each table for the workbook. The site does not have them."""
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
    slide: NotRequired[Slide]


def raw_html(html: str) -> str:
    """MyST that passes HTML through as it is."""
    return "```{raw} html\n" + html.replace("\n", " ") + "\n```"


def _shown(label: str) -> str:
    """A label such as "Table 4-1", in the report's language."""
    kind, _space, number = label.rpartition(" ")
    return _(KINDS[kind], number=number) if kind in KINDS else label


def _citing(markdown: str, labels: Iterable[str]) -> str:
    """With the labels in brackets before its last full stop."""
    if not (cited := with_commas(labels)) or not markdown.strip():
        return markdown
    finding = re.sub(r"\\?[.。]\s*$", "", markdown)
    return _("{finding} ({exhibits}).", finding=finding, exhibits=cited)


class Page:
    """Adds prose, boxes, tables and figures, in the order of the calls."""

    def __init__(self, stock: str, year: int) -> None:
        self._prefix = re.sub(r"[^a-z0-9]+", "-", f"r-{stock}-{year}".lower())
        self._folder = str(year)
        self._labels: set[str] = set()
        self._tables = 0
        self._labels_by_cell: dict[str, list[str]] = {}
        self._run = CELL.run
        self._to_reuse: list[str] = []

    def _emit(
        self,
        myst: str,
        inline: Mapping[str, str],
        files: Mapping[str, bytes] | None = None,
        **more: object,
    ) -> None:
        encoded = {name: base64.b64encode(data).decode() for name, data in (files or {}).items()}
        display({**inline, MIME: {"myst": myst, "files": encoded, **more}}, raw=True)

    def _say(self, markdown: str) -> None:
        """A template's own sentences are translated here, if the catalogue has them."""
        text = without_comments(inspect.cleandoc(translated(markdown)))
        if current().wordings:  # so that HTML in a stock's own wording stays text
            text = as_markdown(text)
        if text.strip():
            self._emit(text, {"text/markdown": text})

    def _note(self, note: Message) -> None:
        title, text = plain(note.subject), plain(paragraph(note.text, note.remedy))
        kind = "warning" if note.warns else "note"
        myst = f":::{{admonition}} {title}\n:class: {kind}\n\n{text or '<!-- -->'}\n:::"
        self._emit(myst, {"text/markdown": f"> **{title}.** {text}"})

    def _show(self, label: str, exhibit: Exhibit) -> None:
        name = re.sub(r"[^a-z0-9]+", "-", label.lower())
        anchor, label = f"{self._prefix}-{name}", _shown(label)
        if not PROCESS.builds_a_report:  # the browser then draws the charts, which is far quicker
            if isinstance(exhibit, Figure):
                display({VEGA_LITE: exhibit.spec, "text/plain": exhibit.caption}, raw=True)
                html = f"<p>{caption_html(label, exhibit.caption)}</p>"
            else:
                html = exhibit.html(label, anchor)
            display({"text/html": html}, raw=True)
            return
        shown = exhibit.drawn() if isinstance(exhibit, Figure) else exhibit
        if isinstance(shown, Table):
            file, content = f"{name}.csv", to_csv(shown.frame)
        elif isinstance(shown, Image):
            file, content = f"{name}.{shown.picture.kind}", shown.picture.content
        else:
            file, content = f"{name}.svg", shown.svg.encode()
        myst = raw_html(shown.html(label, anchor, f"{self._folder}/{file}"))
        inline = {"text/html": shown.html(label, anchor)}
        files = {file: content}
        if isinstance(exhibit, Table):
            self._tables += 1
            sheet = [label, exhibit.caption, exhibit.blocks(), exhibit.as_given]
            files[f"{TABLE_FILES}{self._tables:03}.json"] = json.dumps(sheet).encode()
        self._emit(myst, inline, files, label=label, anchor=anchor)

    def _label(self, exhibit: Exhibit, chapter: str, wanted: list[str]) -> str:
        """Return the first of the `wanted` labels that is of its kind, or else the chapter's next.

        A cell that is run again in a notebook takes the labels that it had.
        """
        if self._run != CELL.run and not PROCESS.builds_a_report:
            self._run, self._to_reuse = CELL.run, self._labels_by_cell.pop(CELL.key, [])
            self._labels -= set(self._to_reuse)
        kind = "Table" if isinstance(exhibit, Table) else "Figure"
        if label := next((one for one in wanted if kind in one.split()), ""):
            wanted.remove(label)
        else:
            *part, number = chapter.split() or [""]
            start = " ".join([*part, kind, number and f"{number}-"])

            def numbers(labels: Iterable[str]) -> list[int]:
                ends = [one.removeprefix(start) for one in labels if one.startswith(start)]
                return [int(end) for end in ends if end.isdigit()]

            again = numbers(one for one in self._to_reuse if one not in self._labels)
            label = f"{start}{again[0] if again else max(numbers(self._labels), default=0) + 1}"
        self._labels.add(label)
        self._labels_by_cell.setdefault(CELL.key, []).append(label)
        return label

    def _tell(self, markdown: str, exhibits: Mapping[str, Exhibit], later: list[str]) -> None:
        """Add a finding and its labelled tables and figures. It also cites the `later`."""
        labels = [_shown(label) for label in [*exhibits, *later]]
        marks = {f"@{number}": label for number, label in enumerate(labels, 1)}
        text = re.sub(r"(?<!\\)@\d", lambda mark: marks.get(mark[0], mark[0]), translated(markdown))
        cited = re.findall(LABEL, " ".join(text.split()))
        self._say(_citing(paragraph(text), [label for label in labels if label not in cited]))
        self._labels |= exhibits.keys()
        for label, exhibit in exhibits.items():
            self._show(label, exhibit)

    def _add(self, section: Section | Message | Listing, chapter: str, wanted: list[str]) -> None:
        if isinstance(section, Message):
            self._note(section)
            return
        if isinstance(section, Listing):
            self._emit(raw_html(section.html()), {"text/html": section.html()})
            return
        if section.heading:
            self._say(paragraph(f"### {plain(translated(section.heading))}"))
        exhibits = {self._label(one, chapter, wanted): one for one in section.exhibits}
        self._tell(section.text, exhibits, section.later)
        for part in section.parts:
            self._add(part, chapter, wanted)
