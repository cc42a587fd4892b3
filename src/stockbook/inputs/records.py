"""Turn the rows under a header into one record for each observation, accounting for the rest."""

from typing import NamedTuple

from stockbook.runtime.errors import InputError

from . import limits, notes, units, values
from .account import Account
from .blocks import corner_units, in_blocks, take_units_row
from .columns import InputTable
from .header_checks import account_for_headings, check_header
from .layout import Found
from .observations import Matrix, Record, long_record
from .row_faults import row_fault
from .series_records import of_wanted_series
from .units import Stated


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
        if notes.is_comment(row) or notes.is_footnote(row):
            title_units += notes.note_units(row)
            notes.name_if_commented_out(row, account)
        elif not all(values.is_missing(row.cells[position]) for position in row.filled()):
            rows.append(row)

    # An unquoted 1,234 makes one row longer than the header, where a trailing comma makes all.
    shortest = min((len(row.cells) for row in rows), default=0)
    records, matrix = [], Matrix(table, account)
    for block in in_blocks(found.header, rows, table):
        check_header(block.header, table, account.place(block.header.row))
        block = take_units_row(block)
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
