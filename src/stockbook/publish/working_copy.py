"""A working copy of a report's notebook: make one, find the last, and keep its changes."""

import ast
import logging
import os
import re
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.sign import NotebookNotary
from nbformat.v4 import new_code_cell, new_markdown_cell

from stockbook.inputs import InputError
from stockbook.inputs.files import read_text
from stockbook.report.page import MIME
from stockbook.runtime.languages import speaking
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import write_files
from stockbook.runtime.templates import name_of
from stockbook.stocks.closing import recorded

from . import kept_cells, starter
from .assumptions_cell import assumptions_lines, how_to_go_on, lines_to_keep
from .kernel import NotebookError, run
from .notebooks import notebook_of, read_template
from .plan import Planned, plan, target, this_book

KERNEL = {"name": "python3", "language": "python", "display_name": "Python (Stockbook)"}
LAST_CELL = """import stockbook

report.show_errors()
print(stockbook.lines_to_keep(stock, year, assumptions))"""
GOES_ON = "raises-exception"
"""With this tag Run All goes on past a cell's error, so that the last cell can show it."""

log = logging.getLogger("stockbook")


def _assumptions(cell: NotebookNode) -> tuple[ast.Assign, dict[str, object]]:
    """Return the line that sets `assumptions`, and its value. Raises ValueError if that is code."""
    try:
        [setting] = [
            node
            for node in ast.parse(cell.source).body
            if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "assumptions"
        ]
        return setting, dict(ast.literal_eval(setting.value))
    except (SyntaxError, TypeError) as error:
        raise ValueError(error) from None


def _first(notebook: NotebookNode) -> NotebookNode:
    return next(cell for cell in notebook.cells if name_of(cell) == "assumptions")


def _list_assumptions(cell: NotebookNode, report: Planned) -> None:
    """Write out every assumption in place of the template's own, whose values are kept."""
    try:
        setting, changes = _assumptions(cell)
    except ValueError:
        cause = _(
            """its parameters cell needs the line `assumptions = {}`, which it then passes to
            stockbook.open_report"""
        )
        raise InputError(f"{report.template}: {cause}") from None
    lines = cell.source.splitlines()
    listed = assumptions_lines(report.inputs.assuming(changes, str(report.template)))
    lines[setting.lineno - 1 : setting.end_lineno] = ["", listed]
    cell.source = "\n".join(lines)


def _notebook(report: Planned) -> NotebookNode:
    """Return the report's notebook with its results, and with all code but the assumptions
    hidden."""
    job = report.job(remote=False)
    notebook = usual = notebook_of(job)
    if job.changes:
        usual = notebook_of(replace(job, changes=None, template_path="usual.py"))
    is_whole = (report.own_template and not job.changes) or not all(map(name_of, usual.cells))
    cells = {} if is_whole else {name_of(one): kept_cells.fingerprint(one) for one in usual.cells}
    with speaking(job.language):
        _list_assumptions(_first(notebook), report)
        guide = new_markdown_cell(how_to_go_on(str(report.slot)), metadata={"name": "guide"})
    notebook.cells += [guide, new_code_cell(LAST_CELL, metadata={"name": "guide"})]
    for cell in (one for one in notebook.cells if one.cell_type == "code"):
        cell.metadata["tags"] = [*cell.metadata.get("tags", []), GOES_ON]
    log.info(_("Running {reports}", reports=report.slot))
    notebook = run(notebook, job.template_path, report.slot.root, job.is_standard, for_lab=True)
    for cell in notebook.cells:
        cell.metadata = {
            key: one for key, one in cell.metadata.items() if key not in ("papermill", "execution")
        }
        if cell.cell_type == "code" and name_of(cell) != "assumptions":
            cell.metadata["jupyter"] = {"source_hidden": True}
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(MIME, None)
    notebook.metadata = {
        "kernelspec": KERNEL,
        "language_info": {"name": "python"},
        "stockbook": {"cells": list(cells.items())},
    }
    return notebook


def _report(name: str) -> tuple[Planned, Path]:
    """Return the report of `STOCK[:YEAR]`, and the folder of its working copies."""
    root, (stock, year) = this_book(), target(name)
    [report] = [one for one in plan(root, stock) if one.slot.year == (year or stock.years[-1])]
    return report, root / "book/notebooks" / report.slot.stock


def _read(path: Path) -> NotebookNode:
    try:
        return nbformat.reads(read_text(path), 4)
    except (ValueError, AttributeError, nbformat.ValidationError):
        raise InputError(f"{path}: " + _("it is not a notebook that can be read")) from None


def _last_saved(folder: Path, year: int) -> Path | None:
    """Return the newest notebook whose first cell has this year, whatever it is now called."""
    for path in sorted(folder.glob("*.ipynb"), key=os.path.getmtime, reverse=True):
        with suppress(StopIteration):
            if re.search(rf"^year *= *{year}\b", _first(_read(path)).source, re.MULTILINE):
                return path
    return None


def _unused(folder: Path, stem: str, suffix: str) -> Path:
    paths = (folder / (f"{stem}-{n}{suffix}" if n > 1 else stem + suffix) for n in count(1))
    return next(path for path in paths if not path.exists())


def working_copy(name: str, new: bool = False) -> Path:
    """Return the notebook for `STOCK[:YEAR]` that was last saved, or a new one. None is
    replaced."""
    report, folder = _report(name)
    if not new and (earlier := _last_saved(folder, report.slot.year)):
        log.info(_("Opening your earlier work. For a fresh copy beside it, add --new."))
        return earlier
    starter.supply(report.slot.root, report.inputs)
    try:
        notebook = _notebook(report)
    except NotebookError as error:
        raise InputError(str(error)) from None
    path = _unused(folder, report.slot.stem, ".ipynb")
    write_files({path: nbformat.writes(notebook)})
    # JupyterLab draws saved charts only in a notebook that it trusts, as one that was run here.
    with NotebookNotary() as notary:
        notary.sign(_read(path))
    return path


def last_saved(name: str) -> tuple[Planned, Path, NotebookNode]:
    """Return the report of `STOCK[:YEAR]`, its last working copy, and that copy's own cells."""
    report, folder = _report(name)
    if (path := _last_saved(folder, report.slot.year)) is None:
        raise InputError(
            f"{folder}: " + _("no working copy; make one with: stockbook open {name}", name=name)
        )
    notebook = _read(path)
    notebook.cells = [
        cell
        for cell in notebook.cells
        if cell.metadata.get("name") != "guide"
        and "stockbook.lines_to_keep(stock" not in cell.source
    ]
    for cell in notebook.cells:
        tags = [tag for tag in cell.metadata.get("tags", []) if tag != GOES_ON]
        marks = {key: cell.metadata[key] for key in ("name", "standard") if key in cell.metadata}
        cell.metadata = marks | ({"tags": tags} if tags else {})
        cell |= {"outputs": [], "execution_count": None} if cell.cell_type == "code" else {}
    return report, path, notebook


def _about_the_assumptions(report: Planned, first: NotebookNode) -> str:
    """Return what to say of changes to the first cell, since those belong in stock.yml."""
    try:
        lines = lines_to_keep(report.inputs, _assumptions(first)[1])
    except ValueError:
        return _(
            "The assumptions are not kept. The notebook's last cell prints them for stock.yml."
        )
    return (
        "\n".join([_("The assumptions are not kept, as they belong in stock.yml:"), lines])
        if "\n" in lines
        else ""
    )


def keep(name: str) -> Path | None:
    """See `stockbook.keep`."""
    report, copy, notebook = last_saved(name)
    if recorded(report.inputs.folder, report.slot.year) is not None:
        raise InputError(_("{slot} is closed, so its report is not changed", slot=report.slot))
    about_assumptions = _about_the_assumptions(report, _first(notebook))
    path = report.own_template or report.stock.path / "template.py"
    if usual := dict(notebook.metadata.get("stockbook", {}).get("cells", ())):
        cells = kept_cells.changes_in(notebook.cells, usual)
        text = kept_cells.as_template(cells, header=kept_cells.HEADER) if cells else None
    else:  # made from a whole template, whose own assumptions stay
        whole = report.usual_template if report.changes else report.template
        _first(notebook).source = _first(read_template(read_text(whole), whole.name)).source
        text = kept_cells.as_template(cells := notebook.cells)
    files: dict[Path, str | bytes | None] = {path: None, path.with_suffix(".py"): text}
    if path.is_file() and read_text(path) != text:
        files[earlier := _unused(copy.parent, "template-before", path.suffix + ".txt")] = (
            path.read_bytes()
        )
        log.info(_("The template as it was is now {path}", path=earlier))
    write_files(files)
    log.info(_("{copy}: cells kept: {count}", copy=copy.name, count=len(cells)))
    if about_assumptions:
        log.warning(about_assumptions)
    return path.with_suffix(".py") if text else None
