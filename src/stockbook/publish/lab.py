"""`stockbook open`: a working copy of a report's notebook, in JupyterLab."""

import ast
import json
import logging
import os
from itertools import count
from pathlib import Path
from urllib.parse import quote

import nbformat
from ipykernel.kernelspec import get_kernel_dict
from nbformat import NotebookNode

from stockbook.inputs import InputError
from stockbook.runtime import cache
from stockbook.runtime.languages import speaking
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import write_files

from . import starter
from .assumptions_cell import assumptions_lines
from .kernel import NotebookError
from .notebooks import notebook_of
from .plan import Planned, plan, target, this_book

KERNEL = {"name": "python3", "language": "python", "display_name": "Python (Stockbook)"}
LAST_CELL = "import stockbook\n\nprint(stockbook.lines_to_keep(stock, year, assumptions))"
_FIRST_LINE = "__import__('stockbook.runtime.notebook').runtime.notebook.set_up()"
log = logging.getLogger("stockbook")


def _list_assumptions(cell: NotebookNode, report: Planned) -> None:
    """In place of the template's own `assumptions`, whose values are kept."""
    try:
        [setting] = [
            node
            for node in ast.parse(cell.source).body
            if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "assumptions"
        ]
        changes = dict(ast.literal_eval(setting.value))
    except (SyntaxError, TypeError, ValueError):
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
    job = report.job(remote=False)
    try:
        notebook = notebook_of(job)
    except NotebookError as error:
        raise InputError(str(error)) from None
    first = next(cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", []))
    with speaking(job.language):
        _list_assumptions(first, report)
    notebook.cells.append(nbformat.v4.new_code_cell(LAST_CELL))
    notebook.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    return notebook


def working_copy(name: str, new: bool = False) -> Path:
    """The notebook for `STOCK[:YEAR]` that was last saved, or a new one. None is ever replaced."""
    root, (stock, year) = this_book(), target(name)
    year = year or stock.years[-1]
    folder = root / "book/notebooks" / stock.path.resolve().name
    if not new and (earlier := sorted(folder.glob(f"{year}*.ipynb"), key=os.path.getmtime)):
        log.info(_("Opening your earlier work. For a fresh copy beside it, add --new."))
        return earlier[-1]
    [report] = [report for report in plan(root, stock) if report.slot.year == year]
    starter.supply(root, report.inputs)
    paths = (folder / (f"{year}-{n}.ipynb" if n > 1 else f"{year}.ipynb") for n in count(1))
    path = next(path for path in paths if not path.exists())
    write_files({path: nbformat.writes(_notebook(report))})
    return path


def _environment(root: Path) -> dict[str, str]:
    """Puts our kernel before any of the user's that has its name, and turns off Jupyter's news."""
    folder = root / "_build/jupyter"
    kernel = get_kernel_dict([f"--IPKernelApp.exec_lines={_FIRST_LINE}"]) | {
        "display_name": KERNEL["display_name"]
    }
    kernel["env"] = {"STOCKBOOK_CACHE": str(cache.directory())}
    quiet = {"disabledExtensions": {"@jupyterlab/apputils-extension:announcements": True}}
    write_files(
        {
            folder / "kernels/python3/kernel.json": json.dumps(kernel),
            folder / "labconfig/page_config.json": json.dumps(quiet),
        }
    )
    return {
        name: os.pathsep.join(filter(None, [str(folder), os.environ.get(name)]))
        for name in ("JUPYTER_PATH", "JUPYTER_CONFIG_PATH")
    }


def serve(notebook: Path, browser: bool = True) -> None:
    """Run JupyterLab on the book, showing this notebook, until the user shuts it down."""
    from jupyterlab.labapp import LabApp

    root = this_book()
    os.environ.update(_environment(root))
    # As the default page, so that the address that Jupyter prints opens it too.
    page = "/lab/tree/" + quote(notebook.relative_to(root).as_posix())
    arguments = [f"--LabApp.default_url={page}", f"--ServerApp.root_dir={root}"]
    arguments += ["--LabApp.extension_manager=readonly", "--allow-root"]  # as in a container
    if not browser:
        arguments.append("--no-browser")
    log.info(_("Starting JupyterLab. To end it, choose File > Shut Down, or press Ctrl+C twice."))
    LabApp.launch_instance(arguments)
