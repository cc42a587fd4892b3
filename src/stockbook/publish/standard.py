"""Tell the package's own notebooks from those that a user has changed.

Users' code can read anything, so it runs at every build and writes nothing to the cache. The
templates of a checkout may be edited too, so the standard ones are known by their hashes.
"""

from pathlib import Path

from nbformat import NotebookNode

from stockbook.runtime.hashes import digest

LIST = Path(__file__).with_name("standard.txt")
HASHES = {line.split()[0] for line in LIST.read_text("utf-8").splitlines()}


def code_hash(notebook: NotebookNode) -> str:
    """Return a hash of a notebook's code cells. An edit to its Markdown leaves that the same."""
    return digest([cell.source for cell in notebook.cells if cell.cell_type == "code"])


def is_standard(notebook: NotebookNode) -> bool:
    """Return whether its code is that of one of the package's templates, or of its tutorial."""
    return code_hash(notebook) in HASHES
