"""A header with the rows under it, and the units that are written around the header."""

from dataclasses import replace
from typing import NamedTuple

from . import units, values
from .columns import InputTable
from .grid import Row
from .headers import Header, Heading, heading_of, is_aside, read_header
from .units import Stated
from .values import Cell


class Block(NamedTuple):
    """The agency prints long tables in blocks, each with its own header."""

    header: Header
    rows: list[Row]


def in_blocks(header: Header, rows: list[Row], table: InputTable) -> list[Block]:
    """The rows, none of which may be empty, divided wherever a header comes again."""
    blocks = [Block(header, [])]
    for row in rows:
        if _starts_like_a_header(row, blocks[-1].header, table):
            repeated = read_header(row, table)
            if not repeated.lacking:
                blocks.append(Block(repeated, []))
                continue
        blocks[-1].rows.append(row)
    return blocks


def _starts_like_a_header(row: Row, current: Header, table: InputTable) -> bool:
    """Only such a row is tried as a header, since catches can look like years."""
    filled = row.filled()
    first = values.fold(row.cells[filled[0]])
    if not values.looks_numeric(first):
        is_repeated = any(first == values.fold(heading.text) for heading in current.headings)
        return is_repeated or heading_of(first, table, row.number).is_exact
    corners_are_blank = current.across and not current.headings[0].text and filled[0] > 0
    if corners_are_blank and not row.covered:
        return _counts_up([row.cells[position] for position in filled])
    return False


def _counts_up(cells: list[Cell]) -> bool:
    try:
        years = [values.marked_year(cell) for cell in cells]
    except ValueError:
        return False
    return years == list(range(years[0], years[0] + len(years)))


def take_units_row(block: Block) -> Block:
    """Move the units in a row just under the header into its headings."""
    if not block.rows:
        return block
    row, headings = block.rows[0], list(block.header.headings)
    for position, heading in enumerate(headings):
        cell = row.at(position)
        if position in row.covered and values.label(cell) == heading.text:
            continue
        stem, bracketed = units.split(cell)
        text = bracketed if bracketed and not stem else values.fold(cell)
        if values.looks_numeric(cell) and not (bracketed and units.parse(text)):
            return block
        if heading.holds_numbers and not values.is_missing(text):
            if stem and not units.parse(text):
                return block
            stated = (*heading.stated, Stated(text, row.number))
            headings[position] = replace(heading, stated=stated)
    if headings == block.header.headings:
        return block
    if block.header.across:
        headings = _share_unit(headings)
    return Block(block.header._replace(headings=headings), block.rows[1:])


def _share_unit(headings: list[Heading]) -> list[Heading]:
    """In a matrix, one unit written once is meant for all of its columns."""
    given = {heading.stated for heading in headings if heading.role == "across" and heading.stated}
    if len(given) != 1:
        return headings
    (shared,) = given
    return [replace(one, stated=shared) if one.role == "across" else one for one in headings]


def corner_units(header: Header) -> list[Stated]:
    """Units in a header's spare cells, as in `県（トン）` or `単位：トン`."""
    found = []
    for heading in header.headings:
        if heading.role == "unit" or heading.holds_numbers:
            continue
        only_brackets = not units.split(heading.text).stem
        beside_a_matrix = header.across and not is_aside(heading.text)
        if only_brackets or beside_a_matrix or units.declared_in(heading.text):
            found += units.in_title(heading.text, header.row)
    return found
