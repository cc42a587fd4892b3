"""Comments and footnotes among the rows of a table."""

import re

from stockbook.runtime.sentences import _

from . import units, values
from .account import Account
from .grid import Row
from .units import Stated

_FOOTNOTE = re.compile(r"[*※†‡]|\(?(注|資料|出典|備考|単位)|\d\)|\(?(notes?|source|units?) ?:")


def is_comment(row: Row) -> bool:
    """Whether a row starts with '# ', or is one cell that starts with '#'."""
    first = values.label(row.cells[0]) if row.cells else ""
    return first.startswith("# ") or (first.startswith("#") and row.filled() == [0])


def is_footnote(row: Row) -> bool:
    """A line of text alone under the table, such as ※令和2年は暫定値 or （トン）."""
    filled = row.filled()
    if len(filled) != 1:
        return False
    (position,) = filled
    if any(merged < position for merged in row.covered):
        return False  # a row of data, whose label is merged with the one above
    cell = row.cells[position]
    stem, bracketed = units.split(cell)
    if position == 0 and not stem and bracketed and units.parse(bracketed):
        return True
    return bool(_FOOTNOTE.match(values.fold(cell))) and not values.looks_numeric(cell)


def note_units(row: Row) -> list[Stated]:
    """A note may mention any unit in passing, so only one that it declares counts."""
    found = []
    for cell in row.cells:
        if not units.split(cell).stem or units.declared_in(cell):
            found += units.in_title(cell, row.number)
    return found


def name_if_commented_out(row: Row, account: Account) -> None:
    """A note that holds numbers may be a row of data, so the user is told that it is not read."""
    words = [word for cell in row.cells for word in re.split(r"[,;\t ]", values.fold(cell))]
    numbers = [word for word in words if values.looks_numeric(word)]
    if len(numbers) > 1 or any(map(values.looks_numeric, row.cells)):
        place = account.place(row.number)
        sentence = _("{place}: this comment holds numbers, and is ignored.", place=place)
        account.left_out.append(sentence)
