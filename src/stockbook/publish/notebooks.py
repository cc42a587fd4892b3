"""Run a template with papermill, and turn the result into a page of the book."""

import base64
import copy
import json
import logging
import re
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import papermill
import yaml
from ipykernel.kernelspec import get_kernel_dict
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager

from stockbook.report.page import LABEL, MIME
from stockbook.runtime import cache
from stockbook.runtime.storage import write_files


class NotebookError(Exception):
    pass


@dataclass(frozen=True)
class Job:
    stock: str
    """What the template's `stock` parameter is set to."""
    year: int
    template: str
    template_path: str
    root: Path | None
    """The book's folder; or None on a cluster, where `files` stands in for it."""
    files: Mapping[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Executed:
    error: str = ""
    page: str = ""
    files: Mapping[str, bytes] = field(default_factory=dict)
    card: Mapping[str, str] = field(default_factory=dict)
    messages: tuple[str, ...] = ()


def _kernel_manager(cache_directory: Path) -> type:
    class ThisPython(AsyncKernelManager):
        """Always our own interpreter, whatever kernels the user has installed."""

        @property
        def kernel_spec(self) -> KernelSpec:
            spec = get_kernel_dict(["--HistoryManager.enabled=False", "--log-level=CRITICAL"])
            return KernelSpec(**spec | {"env": {"STOCKBOOK_CACHE": str(cache_directory)}})

    return ThisPython


def _set_parameters(notebook: Any, values: Mapping[str, Any]) -> None:
    """Write the values into the parameters cell itself.

    papermill would add a second cell, which overrides whatever a reader later types in the first.
    """
    cells = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])]
    for name, value in values.items():
        pattern = re.compile(rf"^{name}\b[^=\n]*=.*$", re.MULTILINE)
        if not cells or not pattern.search(cells[0].source):
            raise ValueError(f"it has no cell tagged 'parameters' with a line '{name} = ...'")
        line = f"{name} = {json.dumps(value, ensure_ascii=False)}".replace("\\", "\\\\")
        cells[0].source = pattern.sub(line, cells[0].source)


def run(notebook: Any, folder: Path, name: str) -> Any:
    """Execute a notebook with `folder` as its working directory."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
    notebook.metadata["kernelspec"] = kernel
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
        ours = error.ename in ("FitError", "InputError")
        place = "" if ours else f"{name}, cell {error.cell_index + 1}: {error.ename}: "
        raise NotebookError(place + error.evalue) from None
    except RuntimeError as error:
        cause = f"its Python process ended early ({error}); memory may have run out"
        raise NotebookError(cause) from None


def execute(job: Job) -> Executed:
    """Never raises for a fault of the template or the fit, so that other reports go on."""
    form = "ipynb" if job.template_path.endswith("ipynb") else "py:percent"
    try:
        notebook = jupytext.reads(job.template, form)
        _set_parameters(notebook, {"stock": job.stock, "year": job.year})
    except (ValueError, yaml.YAMLError) as error:
        return Executed(f"{job.template_path}: {error}")
    with tempfile.TemporaryDirectory() as scratch:
        write_files({Path(scratch, name): content for name, content in job.files.items()})
        try:
            return _convert(run(notebook, job.root or Path(scratch), job.template_path), job)
        except NotebookError as error:
            return Executed(str(error))


def _convert(notebook: Any, job: Job) -> Executed:
    """Our outputs become Markdown cells: a heading in an output would be no title of the page."""
    notebook.metadata = {
        "kernelspec": notebook.metadata["kernelspec"],
        "language_info": {"name": "python"},
    }
    cells, parts, messages = [], [], []
    for cell in notebook.cells:
        cell.metadata = {"tags": cell.metadata.get("tags", [])}
        if cell.cell_type != "code":
            cells.append(copy.deepcopy(cell))
            continue
        errors = [output for output in cell.outputs if output.get("name") == "stderr"]
        messages += [line for output in errors for line in output.text.splitlines() if line.strip()]
        cell.outputs = [output for output in cell.outputs if output not in errors]
        cells.append(nbformat.v4.new_code_cell(cell.source, metadata={"tags": ["hide-input"]}))
        for output in cell.outputs:
            if part := output.get("data", {}).pop(MIME, None):
                parts.append(part)
                cells.append(nbformat.v4.new_markdown_cell(part["myst"]))
            else:
                cells.append(
                    nbformat.v4.new_code_cell(outputs=[output], metadata={"tags": ["remove-input"]})
                )
        cell.outputs = [output for output in cell.outputs if output.get("data", True)]
    if not (cards := [part["card"] for part in parts if "card" in part]):
        return Executed(f"{job.template_path}: it never calls report.opening(), so has no title")
    labels = [part["label"] for part in parts if "label" in part]
    if repeated := {label for label in labels if labels.count(label) > 1}:
        return Executed(f"{job.template_path}: it shows {', '.join(sorted(repeated))} twice")
    anchors = {part["label"]: part["anchor"] for part in parts if "label" in part}
    for cell in cells:
        if cell.cell_type == "markdown" and not cell.source.startswith("```{raw}"):
            cell.source = _link_citations(cell.source, anchors)
    files = {name: base64.b64decode(data) for part in parts for name, data in part["files"].items()}
    files["notebook.ipynb"] = nbformat.writes(notebook).encode()
    page = nbformat.writes(nbformat.v4.new_notebook(cells=cells, metadata=notebook.metadata))
    return Executed("", page, files, cards[0], tuple(messages))


def _link_citations(markdown: str, anchors: Mapping[str, str]) -> str:
    def link(match: re.Match[str]) -> str:
        anchor = anchors.get(" ".join(match[0].split()))
        return f'<a href="#{anchor}">{match[0]}</a>' if anchor else match[0]

    return re.sub(LABEL.replace(" ", r"\s") + r"\b", link, markdown)
