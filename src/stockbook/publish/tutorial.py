"""The book's tutorial, which is run like a report but shows its code."""

import json
import logging
from contextlib import suppress
from pathlib import Path

import jupytext

from stockbook.inputs.files import read_text
from stockbook.report.page import MIME
from stockbook.runtime.hashes import digest
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import write_files

from .kernel import NotebookError, run
from .notebooks import as_text
from .plan import INSTALLATION, Planned
from .standard import is_standard

STOCK = "snow-crab"
PAGE = "book/reports/tutorial.ipynb"
log = logging.getLogger("stockbook")


def update(root: Path, stock: Planned | None) -> bool:
    """Run the tutorial if it is out of date. Return False if the next build must run it again.

    `stock` is the last report of its example stock. Without that, the tutorial is shown unrun: it
    must never stand in the way of a book of one's own stocks.
    """
    source, page = root / "book/tutorial.py", root / PAGE
    record = page.with_suffix(".json")
    if not source.is_file():
        write_files({page: None, record: None})
        return True
    notebook = jupytext.reads(text := read_text(source), "py:percent")
    key = digest(text, stock.folder_key if stock else INSTALLATION)
    is_lasting = not stock or (is_standard(notebook) and not stock.has_own_equations)
    with suppress(OSError, ValueError, KeyError, TypeError):
        if json.loads(record.read_bytes())["key"] == digest(key, page.read_bytes()):
            return True
    if stock:
        log.info(_("Running the tutorial"))
        try:
            notebook = run(notebook, "book/tutorial.py", root, is_standard(notebook))
        except NotebookError as error:
            log.warning(_("The tutorial is shown without results: {error}", error=error))
            is_lasting = False
    for cell in notebook.cells:
        cell.metadata = {}
        for output in cell.get("outputs", []):  # this page shows them as a notebook would
            output.get("data", {}).pop(MIME, None)
    notebook.metadata = {"language_info": {"name": "python"}}
    content = as_text(notebook).encode()
    saved = json.dumps({"key": digest(key, content)}) if is_lasting else None
    write_files({page: content, record: saved})
    return is_lasting
