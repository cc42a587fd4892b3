"""A stock's template that has only the cells that it changes, so that corrections reach the rest.

A cell with the `name` of one in the usual template takes its place, or removes it if it is empty.
A cell marked `after` a name is added there, and a cell with neither follows the one before it.
"""

from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher

import jupytext
from nbformat import NotebookNode, from_dict
from nbformat.v4 import new_code_cell, new_notebook

from stockbook.inputs import did_you_mean
from stockbook.runtime.hashes import digest
from stockbook.runtime.sentences import _
from stockbook.runtime.templates import name_of

HEADER = """# Only the cells that this stock changes or adds. The rest come from the standard
# template. To take a standard cell again, delete yours here."""


def fingerprint(cell: NotebookNode) -> str:
    """Return a short hash of what a cell says."""
    return digest(cell.source.strip())[:8]


def named(changes: NotebookNode) -> list[NotebookNode]:
    """Return the cells from the first that says where it goes. Any before that are comments."""
    places = [i for i, cell in enumerate(changes.cells) if cell.metadata.keys() & {"name", "after"}]
    return changes.cells[places[0] :] if places else []


def are_changes(notebook: NotebookNode) -> bool:
    """Return whether a template holds changes to the usual one, and is not a whole one."""
    cells = named(notebook)
    before = "\n".join(cell.source for cell in notebook.cells[: len(notebook.cells) - len(cells)])
    is_comment = all(line.startswith("#") for line in before.splitlines() if line.strip())
    return bool(cells) and is_comment and "assumptions" not in map(name_of, cells)


def with_changes(cells: Sequence[NotebookNode], changes: NotebookNode) -> list[NotebookNode]:
    """Return a template's cells with the changes made. Raises ValueError for a name that it
    lacks."""
    groups = [[cell] for cell in cells]
    by_name, changed = {name_of(group[0]): group for group in groups if name_of(group[0])}, set()
    for cell in map(from_dict, named(changes)):
        if name := cell.metadata.get("after") or cell.metadata.get("name"):
            if name not in by_name:
                hint = did_you_mean(str(name), by_name)
                raise ValueError(
                    _("the usual template has no cell '{name}'; {hint}", name=name, hint=hint)
                )
            group = by_name[name]
        if "after" in cell.metadata or not name:
            cell.metadata = {}
            group.append(cell)
        elif name in changed:
            raise ValueError(_("it has the cell '{name}' twice", name=name))
        else:
            changed.add(name)
            group[0] = cell
    return [cell for group in groups for cell in group if cell.source.strip()]


def since_corrected(cells: Sequence[NotebookNode], changes: NotebookNode) -> list[str]:
    """Return the names of the kept cells whose usual code is no longer what they were made from."""
    today = {name_of(cell): fingerprint(cell) for cell in cells}
    marks = [cell.metadata for cell in named(changes) if "standard" in cell.metadata]
    return [
        one["name"] for one in marks if today.get(one.get("name")) not in (None, one["standard"])
    ]


def changes_in(cells: Sequence[NotebookNode], usual: Mapping[str, str]) -> list[NotebookNode]:
    """Return the cells of a working copy that differ from the `usual` fingerprints, by name.

    A cell that was moved or copied counts as a new one, and its old place as empty.
    """
    names = [cell.metadata.get("name", "") for cell in cells]
    blocks = SequenceMatcher(None, list(usual), names, autojunk=False).get_matching_blocks()
    in_place = {block.b + step for block in blocks for step in range(block.size)}
    found, last = [], "assumptions"
    for place, (name, cell) in enumerate(zip(names, cells, strict=True)):
        marks = {"after": last}
        if place in in_place:
            last, marks = name, {"name": name}
            if cell.cell_type == "code":
                marks["standard"] = cell.metadata.get("standard", usual[name])
        is_same = place in in_place and (name == "assumptions" or fingerprint(cell) == usual[name])
        if not is_same and (cell.source.strip() or place in in_place):
            found.append(from_dict({**cell, "metadata": marks}))
    removed = usual.keys() - {names[place] for place in in_place} - {"assumptions"}
    return [*found, *(new_code_cell(metadata={"name": name}) for name in usual if name in removed)]


def as_template(cells: Sequence[NotebookNode], *, header: str = "") -> str:
    """Return cells as the text of a template.py."""
    notebook = new_notebook(metadata={"jupytext": {"notebook_metadata_filter": "-all"}})
    notebook.cells = list(cells)
    return (header and header + "\n\n") + jupytext.writes(notebook, "py:percent")
