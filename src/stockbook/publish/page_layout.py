"""Lay an executed notebook out as a page to read, with whatever its cells print or display in a
form that the site, PDF and Word all take.
"""

import base64
import copy
import re
from collections.abc import Mapping
from html import escape

from bs4 import BeautifulSoup, Comment
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from stockbook.inputs.markdown import as_markdown, without_comments
from stockbook.report.exhibits import as_svg
from stockbook.report.page import LABEL, MIME, Part, raw_html
from stockbook.report.section import Listing
from stockbook.report.theme import styled
from stockbook.runtime.hashes import digest
from stockbook.runtime.sentences import _

_PICTURES = {"image/svg+xml": "svg", "image/png": "png", "image/jpeg": "jpeg", "image/gif": "gif"}
_COLOUR_CODES = r"\x1b\[[\d;]*m"


def _printed(text: str) -> Part:
    return Part(myst=raw_html(Listing(re.sub(_COLOUR_CODES, "", text)).html()), files={})


def _picture(content: bytes, kind: str, year: int) -> Part:
    name = f"picture-{digest(content)[:12]}.{kind}"
    image = f'<p class="sb-picture"><img src="{year}/{name}" alt="{escape(_("Figure"))}"></p>'
    return Part(myst=raw_html(image), files={name: base64.b64encode(content).decode()})


def _without_hidden(html: str) -> str:
    """Without comments or scripts. A script may hold data, and a PDF cannot run it."""
    soup = BeautifulSoup(html, "html.parser")
    comments = soup.find_all(string=lambda text: isinstance(text, Comment))
    for element in [*soup.select("script, style"), *comments]:
        element.extract()
    return str(soup)


def _html(html: str) -> Part:
    soup = BeautifulSoup(html, "html.parser")
    for table in soup.select("table"):
        for space in table.find_all(string=re.compile(r"^\s*$")):
            space.extract()
        table.attrs = {}
    kind = "sb-output sb-scroll" if soup.select("table") else "sb-output"
    return Part(myst=raw_html(f'<div class="{kind}">{soup}</div>'), files={})


def _keep_what_is_shown(output: NotebookNode) -> None:
    """Reduce an output to what the page shows of it, since the notebook is published too."""
    if "data" not in output:
        return
    data = output["data"]
    if specs := [data[kind] for kind in data if kind.startswith("application/vnd.vegalite")]:
        data = {"image/svg+xml": as_svg(styled(specs[0]))}
    kinds = (*_PICTURES, "text/html", "text/markdown", "text/latex", "text/plain")
    shown = {kind: data[kind] for kind in [kind for kind in kinds if kind in data][:1]}
    if "text/html" in shown:
        shown["text/html"] = _without_hidden(shown["text/html"])
    if "text/markdown" in shown:
        shown["text/markdown"] = without_comments(shown["text/markdown"])
    output["data"] = shown


def as_part(output: NotebookNode, year: int) -> Part:
    """One output for the page. It is first reduced, in place, to what the page shows."""
    _keep_what_is_shown(output)
    data = output.get("data", {})
    for kind, suffix in _PICTURES.items():
        if kind in data:
            content = data[kind].encode() if suffix == "svg" else base64.b64decode(data[kind])
            return _picture(content, suffix, year)
    if "text/html" in data:
        return _html(data["text/html"])
    if markdown := data.get("text/markdown") or data.get("text/latex"):
        return Part(myst=as_markdown(markdown), files={})
    return _printed(output.get("text") or data.get("text/plain") or output.get("evalue", ""))


# Lay an executed notebook out as a page to read: title first, code folded, no empty section.


_HEADING = r"(#{2,6}) .*"


def _folded(source: str) -> NotebookNode:
    prompts = {"code_prompt_show": _("Code"), "code_prompt_hide": _("Hide the code")}
    return new_code_cell(source, metadata={"tags": ["hide-input"], "mystnb": prompts})


def _is_folded(cell: NotebookNode) -> bool:
    return "hide-input" in cell.metadata.get("tags", [])


def _outputs(cell: NotebookNode, year: int) -> list[Part]:
    """Ours are taken out of the cell, which keeps what a notebook shows of them."""
    parts = [one.get("data", {}).pop(MIME, None) or as_part(one, year) for one in cell.outputs]
    cell.outputs = [output for output in cell.outputs if output.get("data") != {}]
    return parts


def _without_empty_sections(cells: list[NotebookNode]) -> list[NotebookNode]:
    """A section is empty if it has only code and empty sections before the next of its rank."""
    kept: list[NotebookNode] = []
    follows = 1  # the rank of the next heading that is kept; more than any, if content comes first
    for cell in reversed(cells):
        if cell.cell_type == "markdown":
            lines = cell.source.rstrip().split("\n")
            while lines and (heading := re.fullmatch(_HEADING, lines[-1])):
                if len(heading[1]) < follows:
                    break
                lines = "\n".join(lines[:-1]).rstrip().split("\n")
                while kept and _is_folded(kept[-1]):
                    kept.pop()
            cell.source = "\n".join(lines)
            if not cell.source:
                continue
            first = re.match(_HEADING, cell.source.lstrip())
            follows = len(first[1]) if first else 7
        elif not _is_folded(cell):
            follows = 7
        kept.append(cell)
    return kept[::-1]


def page_cells(notebook: NotebookNode, year: int) -> tuple[list[NotebookNode], list[Part]]:
    """The page, and what the report's outputs carried for the book.

    Outputs become Markdown cells, since a heading in an output would be no title of the page. The
    code that leads up to the title, with anything that it shows, comes after the opening.
    """
    cells: list[NotebookNode] = []
    parts: list[Part] = []
    opening_code: list[str] = []
    for cell in notebook.cells:
        if cell.cell_type != "code":
            cells.append(copy.deepcopy(cell))
            continue
        is_open, new = any("card" in part for part in parts), _outputs(cell, year)
        parts += new
        if is_open:
            cells += [_folded(cell.source), *(new_markdown_cell(part["myst"]) for part in new)]
            continue
        opening_code.append(cell.source)
        for title in [i for i, part in enumerate(parts) if "card" in part][:1]:
            cells += [new_markdown_cell(part["myst"]) for part in (*parts[title:], *parts[:title])]
            cells.append(_folded("\n\n".join(opening_code)))
    return _without_empty_sections(cells), parts


def link_citations(cells: list[NotebookNode], anchors: Mapping[str, str]) -> None:
    """Make each label in the prose a link to its table or figure."""

    def link(match: re.Match[str]) -> str:
        anchor = anchors.get(" ".join(match[0].split()))
        return f'<a href="#{anchor}">{match[0]}</a>' if anchor else match[0]

    pattern = LABEL.replace(" ", r"\s") + r"(?![A-Za-z\d])"
    for cell in cells:
        if cell.cell_type == "markdown" and not cell.source.startswith("```{raw}"):
            cell.source = re.sub(pattern, link, cell.source)
