"""The book's tutorial, which is run like a report but shows its code."""

import logging
from collections.abc import Mapping
from pathlib import Path

import jupytext
import nbformat

from stockbook.inputs.files import read_text
from stockbook.runtime.cache import digest
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import write_files

from .notebooks import NotebookError, run
from .shelf import Slot

STOCK = "snow-crab"
PAGE = "book/reports/tutorial.ipynb"
log = logging.getLogger("stockbook")


def update(root: Path, built: Mapping[Slot, str]) -> None:
    """`built` has the key of each current report's results. Without its example stock, the
    tutorial is shown unrun: it must never stand in the way of a book of one's own stocks."""
    source, page = root / "book/tutorial.py", root / PAGE
    if not source.is_file():
        return
    text, keys = read_text(source), [key for slot, key in built.items() if slot.stock == STOCK]
    key = digest(text, keys)
    if page.is_file() and key in page.read_text("utf-8", "replace"):
        return
    notebook = jupytext.reads(text, "py:percent")
    if keys:
        log.info(_("Running the tutorial"))
        try:
            notebook = run(notebook, root, "book/tutorial.py")
        except NotebookError as error:
            log.warning(_("The tutorial is shown without results: {error}", error=error))
    for cell in notebook.cells:
        cell.metadata = {}
    notebook.metadata = {"language_info": {"name": "python"}, "stockbook": key}
    write_files({page: nbformat.writes(notebook)})
