"""Why a row under a header cannot be taken as it stands."""

import re

from stockbook.runtime.sentences import _

from . import values
from .grid import Row
from .headers import Header


def row_fault(row: Row, header: Header, widest: int | None, place: str) -> str | None:
    """The first fault, if any. In comma-separated text, `widest` is the cells that a row needs."""
    start = row.filled()[0]
    first = values.label(row.cells[start])
    if start == 0 and re.match(r"#[^\W\d]", first) and not values.is_missing(first):
        return _(
            """{place}: starts with '#', so it could be data or a comment; start a comment with
            '# '""",
            place=place,
        )
    if _has_split_number(row, widest) or _has_unnamed_value(row, header):
        return _(
            """{place}: a value has no column name above it; a number that holds the separator needs
            quotation marks""",
            place=place,
        )
    leading = header.headings[start].column
    has_labels = (leading and leading.key) or header.headings[start].role == "variable"
    if not has_labels and values.is_total(first):
        return _(
            "{place}: '{cell}' would be counted twice; remove the totals", place=place, cell=first
        )
    return _merged_number(row, header, place)


def _has_split_number(row: Row, widest: int | None) -> bool:
    if widest is None or len(row.cells) <= widest:
        return False
    return bool(re.search(r"\b\d{1,3},\d{3}\b", ",".join(map(str, row.cells))))


def _has_unnamed_value(row: Row, header: Header) -> bool:
    """Only the first column may go without a name."""
    for position in row.filled():
        if position >= len(header.headings):
            return True
        if position > 0 and not header.headings[position].text:
            return True
    return False


def _merged_number(row: Row, header: Header, place: str) -> str | None:
    for position, covered in row.covered.items():
        if position >= len(header.headings) or values.is_missing(covered.value):
            continue
        heading = header.headings[position]
        is_key = heading.role == "column" and heading.column and heading.column.key
        if heading.holds_numbers and not is_key:
            return _(
                """{place}: '{cell}' under '{heading}' is merged over several cells, so it could be
                the value of each or their sum; give each cell its own""",
                place=place,
                cell=values.label(covered.value),
                heading=heading.text,
            )
    return None
