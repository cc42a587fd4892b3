"""The book's tutorial, which is run like a report but shows its code."""

import json
import logging
from contextlib import suppress
from pathlib import Path

import jupytext

from stockbook.inputs.files import read_text
from stockbook.report.page import MIME
from stockbook.runtime.hashes import digest
from stockbook.runtime.reads import UNSEEN, Reads, are_complete, installed, places_in, still_hold
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import write_files

from .kernel import NotebookError, run
from .notebooks import as_text
from .plan import LAYOUT_CODE

STOCK = "snow-crab"
PAGE = "book/reports/tutorial.ipynb"
log = logging.getLogger("stockbook")


def update(root: Path, has_its_stock: bool) -> Reads:
    """Run it if it is out of date, and give what it read. Without its example stock, the tutorial
    is shown unrun: it must never stand in the way of a book of one's own stocks."""
    source, page, places = root / "book/tutorial.py", root / PAGE, places_in(root)
    record = page.with_suffix(".json")
    if not source.is_file():
        write_files({page: None, record: None})
        return {}
    text = read_text(source)
    key = digest(text, has_its_stock, installed(), LAYOUT_CODE)
    with suppress(OSError, ValueError, KeyError, TypeError):
        last = json.loads(record.read_bytes())
        is_whole = last["key"] == digest(key, page.read_bytes()) and are_complete(last["reads"])
        if is_whole and still_hold(last["reads"], places):
            return last["reads"]
    notebook, reads = jupytext.reads(text, "py:percent"), {}
    if has_its_stock:
        log.info(_("Running the tutorial"))
        try:
            notebook, by_year = run(notebook, "book/tutorial.py", places)
            reads = by_year[""]
        except NotebookError as error:
            log.warning(_("The tutorial is shown without results: {error}", error=error))
            reads = {f"{UNSEEN} failure": UNSEEN}
    for cell in notebook.cells:
        cell.metadata = {}
        for output in cell.get("outputs", []):  # this page shows them as a notebook would
            output.get("data", {}).pop(MIME, None)
    notebook.metadata = {"language_info": {"name": "python"}}
    content = as_text(notebook).encode()
    write_files({page: content, record: json.dumps({"key": digest(key, content), "reads": reads})})
    return reads
