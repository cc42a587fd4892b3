"""Lay an executed notebook out as a page to read: title first, code folded, no empty section."""

import copy
import re
from collections.abc import Mapping

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from stockbook.report.page import LABEL, MIME, Part
from stockbook.runtime.sentences import _

_HEADING = r"(#{2,6}) .*"


def _folded(source: str) -> NotebookNode:
    prompts = {"code_prompt_show": _("Code"), "code_prompt_hide": _("Hide the code")}
    return new_code_cell(source, metadata={"tags": ["hide-input"], "mystnb": prompts})


def _is_folded(cell: NotebookNode) -> bool:
    return "hide-input" in cell.metadata.get("tags", [])


def _outputs(cell: NotebookNode, parts: list[Part]) -> list[NotebookNode]:
    """A cell for each output. Ours move into `parts`.

    They become Markdown cells, since a heading in an output would be no title of the page.
    """
    cells = []
    for output in cell.outputs:
        if part := output.get("data", {}).pop(MIME, None):
            parts.append(part)
            cells.append(new_markdown_cell(part["myst"]))
        else:
            cells.append(new_code_cell(outputs=[output], metadata={"tags": ["remove-input"]}))
    cell.outputs = [output for output in cell.outputs if output.get("data") != {}]
    return cells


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


def page_cells(notebook: NotebookNode) -> tuple[list[NotebookNode], list[Part]]:
    """The page, and what the report's outputs carried for the book.

    The code that leads up to the title comes after the opening, so that readers meet that first.
    """
    cells: list[NotebookNode] = []
    parts: list[Part] = []
    opening_code: list[str] = []
    for cell in notebook.cells:
        if cell.cell_type != "code":
            cells.append(copy.deepcopy(cell))
        elif any("card" in part for part in parts):
            cells += [_folded(cell.source), *_outputs(cell, parts)]
        else:
            opening_code.append(cell.source)
            cells += _outputs(cell, parts)
            if any("card" in part for part in parts):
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
