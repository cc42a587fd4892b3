"""Turn the rows under a header into one record for each observation, without comments and
footnotes, or say why a row cannot be taken.
"""

import re
from typing import NamedTuple

from stockbook.runtime.errors import InputError
from stockbook.runtime.sentences import _

from . import limits, units, values
from .account import Account
from .blocks import corner_units, in_blocks, take_units_row
from .columns import InputTable
from .grid import Row
from .header_checks import account_for_headings, check_header
from .headers import Header
from .index_errors import with_error_columns
from .layout import Found
from .observations import Matrix, Record, long_record
from .series_records import of_wanted_series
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


class Contents(NamedTuple):
    """What a table holds, before any cell is read as a value."""

    records: list[Record]
    title_units: list[Stated]
    """Every unit that is given for the table as a whole."""


def _check_size(found: Found, account: Account) -> None:
    """With years or labels across, each cell is as much work as a row of a long table."""
    limit = limits.ROWS if found.header.across else limits.CELLS
    if sum(cell not in (None, "") for row in found.rows for cell in row.cells) > limit:
        raise InputError(limits.too_many_cells(account.path, limit))


def read_records(found: Found, table: InputTable, account: Account) -> Contents:
    """Set the notes aside, and then read each block of rows under its own header."""
    _check_size(found, account)
    title_units = list(found.title_units)
    rows = []
    for row in found.rows:
        if is_comment(row) or is_footnote(row):
            title_units += note_units(row)
            name_if_commented_out(row, account)
        elif not all(values.is_missing(row.cells[position]) for position in row.filled()):
            rows.append(row)

    # An unquoted 1,234 makes one row longer than the header, where a trailing comma makes all.
    shortest = min((len(row.cells) for row in rows), default=0)
    records, matrix = [], Matrix(table, account)
    for block in in_blocks(found.header, rows, table):
        check_header(block.header, table, account.place(block.header.row))
        block = take_units_row(block)
        block = block._replace(header=with_error_columns(block.header, table, account))
        title_units += corner_units(block.header)
        account_for_headings(block, table, account)
        widest = max(shortest, len(block.header.headings)) if found.separator == "," else None
        for row in block.rows:
            if fault := row_fault(row, block.header, widest, account.place(row.number)):
                account.problems.append(fault)
            elif block.header.across is None:
                records.append(long_record(row, block.header, table))
            else:
                filled = row.filled()
                if len(filled) == 1:  # perhaps the title of the next block
                    title_units += units.in_title(row.cells[filled[0]], row.number)
                matrix.add(row, block.header)
    records += matrix.records()
    if table.holds and any(table.series_key.name in record.cells for record in records):
        records = of_wanted_series(records, found.header, table, account)
    return Contents(records, title_units)
