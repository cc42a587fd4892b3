"""Run a template with papermill, and turn the result into a page of the book."""

import base64
import json
import re
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import jupytext
import nbformat
import yaml
from nbformat import NotebookNode

from stockbook.inputs import InputError
from stockbook.inputs.markdown import as_markdown, without_comments
from stockbook.report.card import Card
from stockbook.report.page import Part
from stockbook.report.passages import translated
from stockbook.runtime.languages import ENGLISH, Language, speaking
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import write_files
from stockbook.runtime.templates import name_of

from .kept_cells import with_changes
from .kernel import KERNEL, NotebookError, run
from .page_layout import link_citations, page_cells

# The parser fills a table at its first link, and a second thread could meet that half filled.
as_markdown("[link](page.md) <https://example.org>")


@dataclass(frozen=True, kw_only=True)
class Job:
    """All that it takes to run one report, here or on another machine."""

    stock: str
    """What the template's `stock` parameter is set to."""
    year: int
    template: str
    """Its text."""
    changes: NotebookNode | None = None
    """The cells that the stock changes in that."""
    template_path: str
    is_standard: bool
    """Whether the template's code is the package's own."""
    book: Path | None
    """The book's folder; or None on a cluster, where `files` stands in for it."""
    files: Mapping[str, bytes] = field(default_factory=dict)
    language: Language = ENGLISH


@dataclass(frozen=True)
class Executed:
    """A report that has run."""

    page: str
    """The notebook that Jupyter Book reads."""
    files: Mapping[str, bytes]
    """Its tables, figures and downloads."""
    card: Card
    messages: Sequence[str] = ()
    """What it wrote to standard error."""


class Failure(NamedTuple):
    """A report that has not."""

    cause: str


def _set_parameters(notebook: NotebookNode, values: Mapping[str, str | int]) -> None:
    """Write the values into the parameters cell itself.

    papermill would add a second cell, which overrides whatever a reader later types in the first.
    """
    cells = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])]
    for name, value in values.items():
        pattern = re.compile(rf"^{name}\b[^=\n]*=.*$", re.MULTILINE)
        if not cells or not pattern.search(cells[0].source):
            raise ValueError(
                _("it has no cell tagged 'parameters' with a line '{name} = ...'", name=name)
            )
        line = f"{name} = {json.dumps(value, ensure_ascii=False)}".replace("\\", "\\\\")
        cells[0].source = pattern.sub(line, cells[0].source)


def read_template(text: str, path: str) -> NotebookNode:
    """Return a template as a notebook. Raises NotebookError, which names `path`."""
    try:
        return jupytext.reads(text, "ipynb" if path.endswith("ipynb") else "py:percent")
    except (ValueError, yaml.YAMLError) as error:
        raise NotebookError(f"{path}: {error}") from None


def notebook_of(job: Job) -> NotebookNode:
    """Return the template for this stock and year and in its language, not yet run."""
    notebook = read_template(job.template, "usual.py" if job.changes else job.template_path)
    for cell in notebook.cells:  # before its heading is translated
        cell.metadata |= {"name": name} if (name := name_of(cell)) else {}
    try:
        if job.changes:
            notebook.cells = with_changes(notebook.cells, job.changes)
        _set_parameters(notebook, {"stock": job.stock, "year": job.year})
    except ValueError as error:
        raise NotebookError(f"{job.template_path}: {error}") from None
    with speaking(job.language):
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = translated(cell.source, as_markdown)
    return notebook


def execute(job: Job) -> Executed | Failure:
    """Run a report. A fault of the template or the fit is returned, so that the others go on."""
    with tempfile.TemporaryDirectory() as scratch:
        write_files({Path(scratch, name): content for name, content in job.files.items()})
        try:
            book = job.book or Path(scratch).resolve()
            return _as_report(run(notebook_of(job), job.template_path, book, job.is_standard), job)
        except (NotebookError, InputError) as error:
            return Failure(str(error))


def _take_messages(cell: NotebookNode) -> list[str]:
    """Remove what a code cell wrote to standard error, and give its lines."""
    errors = [output for output in cell.outputs if output.get("name") == "stderr"]
    cell.outputs = [output for output in cell.outputs if output not in errors]
    return [line for output in errors for line in output.text.splitlines() if line.strip()]


def _anchors(parts: list[Part], template: str) -> dict[str, str]:
    """Return the anchor of each table and figure, by its label."""
    labels = [part["label"] for part in parts if "label" in part]
    if repeated := {label for label in labels if labels.count(label) > 1}:
        cause = _("it shows {labels} twice", labels=", ".join(sorted(repeated)))
        raise NotebookError(f"{template}: {cause}")
    return {part["label"]: part["anchor"] for part in parts if "label" in part}


def as_text(notebook: NotebookNode) -> str:
    """Return a notebook's file. Its cells are numbered, so the same results give the same bytes."""
    for number, cell in enumerate(notebook.cells):
        if "id" in cell:  # which an old notebook's format forbids
            cell.id = f"cell-{number}"
    return nbformat.writes(notebook)


def _as_report(notebook: NotebookNode, job: Job) -> Executed:
    """Split an executed notebook into the book's page, and a notebook for readers to download."""
    notebook.metadata = {
        "kernelspec": dict(KERNEL),
        "language_info": {"name": "python"},
    }
    messages = []
    for cell in notebook.cells:
        cell.metadata = {"tags": cell.metadata.get("tags", [])}
        if cell.cell_type == "code":
            messages += _take_messages(cell)
        else:
            cell.source = without_comments(cell.source)
    with speaking(job.language):
        cells, parts = page_cells(notebook, job.year)

    template = job.template_path
    cards = [part["card"] for part in parts if "card" in part]
    if not cards:
        cause = _("it never adds sections.summary_sheet(fit) to the report, so has no title")
        raise NotebookError(f"{template}: {cause}")
    anchors = _anchors(parts, template)
    link_citations(cells, anchors)
    files = {name: base64.b64decode(data) for part in parts for name, data in part["files"].items()}
    files["notebook.ipynb"] = as_text(notebook).encode()
    page = as_text(nbformat.v4.new_notebook(cells=cells, metadata=notebook.metadata))
    return Executed(page, files, cards[0], messages)
