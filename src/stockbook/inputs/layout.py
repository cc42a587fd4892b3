"""Find a table in a file: its sheet or separator, its header, and what lies around it."""

from itertools import chain, islice
from typing import NamedTuple

from stockbook.runtime.errors import InputError
from stockbook.runtime.sentences import _, with_commas

from . import units, values
from .account import Account
from .columns import InputTable
from .files import grids
from .grid import Grid, Row
from .headers import Certainty, Header, read_header
from .units import Stated

HEADER_WITHIN = 50


class Found(NamedTuple):
    """A table, as it lies in its file."""

    header: Header
    rows: list[Row]
    """Everything below the header."""
    separator: str | None
    title_units: list[Stated]


class _Reading(NamedTuple):
    """A grid, its first rows, and the one among them that comes nearest to being the header."""

    grid: Grid
    top: list[Row]
    header: Header


def find_table(table: InputTable, account: Account) -> Found:
    """The one table in the account's file. Raises InputError if there is none, or several."""
    readings = []
    for grid in grids(account.path):
        top = list(islice(grid.rows, HEADER_WITHIN))
        header = _best_header(top, table)
        readings.append(_Reading(grid, top, header))
        if grid.sheet is None and _is_beyond_doubt(header):
            break  # no other separator could do better
    chosen = _choose(readings, table, account)
    if chosen.grid.fault:
        raise InputError(chosen.grid.fault)
    for other in readings:
        if other is not chosen and other.grid.sheet is not None:
            _name_other_sheet(other, chosen.grid, account)
    title_units = _read_titles(chosen, account)
    below = [row for row in chain(chosen.top, chosen.grid.rows) if row.number > chosen.header.row]
    return Found(chosen.header, below, chosen.grid.separator, title_units)


def _read_titles(reading: _Reading, account: Account) -> list[Stated]:
    """The units that the rows above the header give."""
    title_units = []
    for row in reading.top:
        if row.number >= reading.header.row:
            break
        for cell in row.cells:
            title_units += units.in_title(cell, row.number)
        if any(map(values.looks_numeric, row.cells)):
            sentence = _(
                "{place}: this row of numbers is above the header in row {row}, and is ignored.",
                place=account.place(row.number),
                row=reading.header.row,
            )
            account.left_out.append(sentence)
    return title_units


def _best_header(rows: list[Row], table: InputTable) -> Header:
    # This lacks more than any row can, so the first row that holds anything replaces it.
    everything = ["a header", *(column.name for column in table.columns)]
    best = Header(row=0, headings=[], lacking=everything, certainty=Certainty.INFERRED)
    for row in rows:
        if not row.filled():
            continue
        if _is_data_under(best, row):
            break
        header = read_header(row, table)
        if len(header.lacking) < len(best.lacking):
            best = header
        elif not header.lacking and header.certainty > best.certainty:
            # A header that has data under it does not give way to a later block's.
            between = [other for other in rows if best.row < other.number < row.number]
            if not any(values.looks_numeric(cell) for other in between for cell in other.cells):
                best = header
        if _is_beyond_doubt(best):
            break
    return best


def _is_data_under(header: Header, row: Row) -> bool:
    """Whether a row starts with a year under the heading `year`, and so is no header."""
    if sum(bool(heading.text) for heading in header.headings) < 2:
        return False  # a title
    first = header.headings[0]
    is_year = first.role == "column" and first.column is not None and first.column.kind == "year"
    return is_year and values.is_plain_year(row.at(0))


def _is_beyond_doubt(header: Header) -> bool:
    return not header.lacking and header.certainty == Certainty.OWN_NAMES


def _choose(readings: list[_Reading], table: InputTable, account: Account) -> _Reading:
    """Of the visible sheets with a header, one named for the table, and else the most certain."""
    path = account.path
    visible = [reading for reading in readings if not reading.grid.hidden]
    headed = [reading for reading in visible if not reading.header.lacking]
    if not headed:
        raise InputError(_why_none(readings, account))
    name = table.name if table.shares_file else path.stem
    if named := [one for one in headed if values.fold(one.grid.sheet) == name.lower()]:
        headed = named
    most_certain = max(one.header.certainty for one in headed)
    headed = [one for one in headed if one.header.certainty == most_certain]
    if len(headed) > 1 and headed[0].grid.sheet:
        message = _(
            "{path}: sheets {sheets} could each be the table; name one '{name}'",
            path=path,
            sheets=with_commas(repr(one.grid.sheet) for one in headed),
            name=name,
        )
        raise InputError(message)
    return headed[0]


def _why_none(readings: list[_Reading], account: Account) -> str:
    for reading in readings:
        grid = reading.grid
        if not reading.header.lacking:
            return _(
                "{path}: the table is on the hidden sheet '{sheet}'; unhide it",
                path=account.path,
                sheet=grid.sheet,
            )
        if grid.fault and not grid.hidden:
            return grid.fault
    headers = [reading.header for reading in readings if reading.header.headings]
    if not headers:
        return _("{path}: the file is empty", path=account.path)
    nearest = min(headers, key=lambda header: len(header.lacking))
    missing = ", ".join(map(repr, nearest.lacking))
    shown = ", ".join(heading.text for heading in nearest.headings if heading.text)[:200]
    return _(
        "{place}: missing column {missing}; the header has: {shown}",
        place=account.place(nearest.row),
        missing=missing,
        shown=shown,
    )


def _name_other_sheet(other: _Reading, used: Grid, account: Account) -> None:
    if not other.grid.fault and not any(row.filled() for row in chain(other.top, other.grid.rows)):
        return
    blanks = {"path": account.path, "sheet": other.grid.sheet, "used": used.sheet}
    if other.grid.hidden:
        sentence = _(
            "{path}: the hidden sheet '{sheet}' is ignored; only '{used}' is read.", **blanks
        )
    else:
        sentence = _("{path}: the sheet '{sheet}' is ignored; only '{used}' is read.", **blanks)
    account.left_out.append(sentence)
