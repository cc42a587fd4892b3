"""Run a template with papermill, and turn the result into a page of the book."""

import base64
import json
import logging
import re
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import jupytext
import nbformat
import papermill
import yaml
from ipykernel.kernelspec import get_kernel_dict
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode

from stockbook.inputs.markdown import as_markdown
from stockbook.report.card import Card
from stockbook.report.page import Part
from stockbook.report.passages import translated
from stockbook.runtime import cache
from stockbook.runtime.languages import ENGLISH, Language, speaking
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import write_files

from .outputs import LastRun
from .page_layout import link_citations, page_cells

KERNEL = {"name": "python3", "language": "python", "display_name": "Python 3"}
_FIRST_LINE = "__import__('stockbook.runtime.garbage').runtime.garbage.collect_seldom()"
_KERNEL_OPTIONS = [
    "--HistoryManager.enabled=False",
    "--log-level=CRITICAL",
    f"--IPKernelApp.exec_lines={_FIRST_LINE}",
]


class NotebookError(Exception):
    """A template could not be read or run, or did not make a report."""


@dataclass(frozen=True, kw_only=True)
class Job:
    """All that it takes to run one report, here or on another machine."""

    stock: str
    """What the template's `stock` parameter is set to."""
    year: int
    template: str
    """Its text."""
    template_path: str
    root: Path | None
    """The book's folder; or None on a cluster, where `files` stands in for it."""
    files: Mapping[str, bytes] = field(default_factory=dict)
    language: Language = ENGLISH
    last_run: LastRun | None = None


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


def _kernel_manager(cache_directory: Path) -> type[AsyncKernelManager]:
    class ThisPython(AsyncKernelManager):
        """Always our own interpreter, whatever kernels the user has installed."""

        @property
        def kernel_spec(self) -> KernelSpec:
            spec = get_kernel_dict(_KERNEL_OPTIONS)
            return KernelSpec(**spec | {"env": {"STOCKBOOK_CACHE": str(cache_directory)}})

    return ThisPython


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


def run(notebook: NotebookNode, folder: Path, name: str) -> NotebookNode:
    """Execute a notebook with `folder` as its working directory."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    notebook.metadata["kernelspec"] = dict(KERNEL)
    try:
        return papermill.execute_notebook(
            notebook,
            None,
            progress_bar=False,
            start_timeout=300,
            resources={"metadata": {"path": str(folder)}},
            kernel_manager_class=_kernel_manager(cache.directory()),
        )
    except papermill.PapermillExecutionError as error:
        if error.ename in ("FitError", "InputError"):  # which say where and why themselves
            raise NotebookError(error.evalue) from None
        place = _("{template}, cell {number}", template=name, number=error.cell_index + 1)
        raise NotebookError(f"{place}: {error.ename}: {error.evalue}") from None
    except RuntimeError as error:
        cause = _("its Python process ended early ({error}); memory may have run out", error=error)
        raise NotebookError(cause) from None


def notebook_of(job: Job) -> NotebookNode:
    """The template, for this stock and year and in its language, not yet run."""
    form = "ipynb" if job.template_path.endswith("ipynb") else "py:percent"
    try:
        notebook = jupytext.reads(job.template, form)
        _set_parameters(notebook, {"stock": job.stock, "year": job.year})
    except (ValueError, yaml.YAMLError) as error:
        raise NotebookError(f"{job.template_path}: {error}") from None
    with speaking(job.language):
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = translated(cell.source, as_markdown)
    return notebook


def execute(job: Job) -> Executed | Failure:
    """Never raises for a fault of the template or the fit, so that other reports go on."""
    with tempfile.TemporaryDirectory() as scratch:
        write_files({Path(scratch, name): content for name, content in job.files.items()})
        try:
            notebook = notebook_of(job)
            if not (job.last_run and job.last_run.fill(notebook)):
                notebook = run(notebook, job.root or Path(scratch), job.template_path)
            if job.last_run:
                job.last_run.keep(notebook)
            return _as_report(notebook, job)
        except NotebookError as error:
            return Failure(str(error))


def _take_messages(cell: NotebookNode) -> list[str]:
    """Remove what a code cell wrote to standard error, and give its lines."""
    errors = [output for output in cell.outputs if output.get("name") == "stderr"]
    cell.outputs = [output for output in cell.outputs if output not in errors]
    return [line for output in errors for line in output.text.splitlines() if line.strip()]


def _anchors(parts: list[Part], template: str) -> dict[str, str]:
    """Where each table and figure is, by its label."""
    labels = [part["label"] for part in parts if "label" in part]
    if repeated := {label for label in labels if labels.count(label) > 1}:
        cause = _("it shows {labels} twice", labels=", ".join(sorted(repeated)))
        raise NotebookError(f"{template}: {cause}")
    return {part["label"]: part["anchor"] for part in parts if "label" in part}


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
    with speaking(job.language):
        cells, parts = page_cells(notebook)

    template = job.template_path
    cards = [part["card"] for part in parts if "card" in part]
    if not cards:
        cause = _("it never calls report.summary_sheet() or report.opening(), so has no title")
        raise NotebookError(f"{template}: {cause}")
    anchors = _anchors(parts, template)
    link_citations(cells, anchors)
    files = {name: base64.b64decode(data) for part in parts for name, data in part["files"].items()}
    files["notebook.ipynb"] = nbformat.writes(notebook).encode()
    page = nbformat.writes(nbformat.v4.new_notebook(cells=cells, metadata=notebook.metadata))
    return Executed(page, files, cards[0], messages)
