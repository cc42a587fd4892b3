"""Turn the rows under a header into one record for each observation, accounting for the rest."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from . import units, values
from .account import Account
from .columns import Column, InputTable
from .grid import Row
from .headers import Header, Heading, check_header, heading_of, is_aside, read_header
from .layout import Found
from .units import Stated
from .values import Cell

_FOOTNOTE = re.compile(r"[*※†‡]|\(?(注|資料|出典|備考|単位)|\d\)|\(?(notes?|source|units?) ?:")


class Record(NamedTuple):
    """One observation. Both mappings go by the names of the table's columns."""

    row: int
    cells: dict[str, Cell]
    stated: dict[str, tuple[Stated, ...]]


class Block(NamedTuple):
    """The agency prints long tables in blocks, each with its own header."""

    header: Header
    rows: list[Row]


def records(found: Found, table: InputTable, account: Account) -> tuple[list[Record], list[Stated]]:
    """The observations, and every unit that is given for the table as a whole."""
    title_units = list(found.title_units)
    rows = []
    for row in found.rows:
        if _is_comment(row) or _is_footnote(row):
            title_units += _note_units(row)
            _name_if_commented_out(row, account)
        elif row.filled():
            rows.append(row)
    # An unquoted 1,234 makes one row longer than the header, where a trailing comma makes all.
    shortest = min((len(row.cells) for row in rows), default=0)
    observations: list[Record] = []
    matrix: dict[tuple[str, ...], Record] = {}
    for block in _blocks(found.header, rows, table):
        check_header(block.header, table, account.place(block.header.row))
        block = _take_units_row(block)
        title_units += _corner_units(block.header)
        _account_for_headings(block, table, account)
        widest = max(shortest, len(block.header.headings)) if found.separator == "," else None
        for row in block.rows:
            if fault := _fault(row, block.header, widest):
                account.problems.append(f"{account.place(row.number)}: {fault}")
            elif block.header.across is None:
                observations.append(_long_record(row, block.header, table))
            else:
                if len(filled := row.filled()) == 1:  # perhaps the title of the next block
                    title_units += units.in_title(row.cells[filled[0]], row.number)
                _add_to_matrix(matrix, row, block.header, table, account)
    return observations + list(_filled_cells(matrix, table, account)), title_units


def _is_comment(row: Row) -> bool:
    first = values.label(row.cells[0]) if row.cells else ""
    return first.startswith("# ") or (first.startswith("#") and row.filled() == [0])


def _is_footnote(row: Row) -> bool:
    """A line of text alone under the table, such as ※令和2年は暫定値 or （トン）."""
    if len(filled := row.filled()) != 1 or row.covered.keys() & range(filled[0]):
        return False
    cell = row.cells[filled[0]]
    stem, bracketed = units.split(cell)
    if filled == [0] and not stem and bracketed and units.parse(bracketed):
        return True
    return bool(_FOOTNOTE.match(values.fold(cell))) and not values.looks_numeric(cell)


def _note_units(row: Row) -> list[Stated]:
    """A note may mention any unit in passing, so only one that it declares counts."""
    found = []
    for cell in row.cells:
        stem, _ = units.split(cell)
        if not stem or units.declared_in(cell):
            found += units.in_title(cell, row.number)
    return found


def _name_if_commented_out(row: Row, account: Account) -> None:
    words = [word for cell in row.cells for word in re.split(r"[,;\t ]", values.fold(cell))]
    numbers = [word for word in words if values.looks_numeric(word)]
    if len(numbers) > 1 or any(map(values.looks_numeric, row.cells)):
        account.left_out.append(
            f"{account.place(row.number)}: this comment holds numbers, and is ignored."
        )


def _blocks(header: Header, rows: list[Row], table: InputTable) -> list[Block]:
    blocks = [Block(header, [])]
    for row in rows:
        first = values.fold(row.cells[row.filled()[0]])
        current = blocks[-1].header
        is_heading = first in (values.fold(heading.text) for heading in current.headings)
        # Only a row that starts like a header is tried as one, since catches can look like years.
        if not values.looks_numeric(first):
            is_heading = is_heading or heading_of(first, table, row.number).is_exact
        elif current.across and not current.headings[0].text and row.filled()[0] > 0:
            is_heading = not row.covered and _counts_up([row.cells[i] for i in row.filled()])
        else:
            is_heading = False
        if is_heading and not (repeated := read_header(row, table)).lacking:
            blocks.append(Block(repeated, []))
        else:
            blocks[-1].rows.append(row)
    return blocks


def _counts_up(cells: list[Cell]) -> bool:
    try:
        years = [values.marked_year(cell) for cell in cells]
    except ValueError:
        return False
    return years == list(range(years[0], years[0] + len(years)))


def _holds_numbers(heading: Heading) -> bool:
    return heading.role == "across" or (heading.column is not None and heading.column.numeric)


def _take_units_row(block: Block) -> Block:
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
        if _holds_numbers(heading) and not values.is_missing(text):
            if stem and not units.parse(text):
                return block
            headings[position] = replace(
                heading, stated=(*heading.stated, Stated(text, row.number))
            )
    if headings == block.header.headings:
        return block
    if block.header.across:
        # In a matrix, one unit written once is meant for all of its columns.
        given = {heading.stated for heading in headings if heading.role == "across"} - {()}
        if len(given) == 1:
            (shared,) = given
            headings = [replace(h, stated=shared) if h.role == "across" else h for h in headings]
    return Block(block.header._replace(headings=headings), block.rows[1:])


def _corner_units(header: Header) -> list[Stated]:
    """Units in a header's spare cells, as in `県（トン）` or `単位：トン`."""
    found = []
    for heading in header.headings:
        if heading.role == "unit" or _holds_numbers(heading):
            continue
        stem, _ = units.split(heading.text)
        beside_a_matrix = header.across and not is_aside(heading.text)
        if not stem or beside_a_matrix or units.declared_in(heading.text):
            found += units.in_title(heading.text, header.row)
    return found


def _account_for_headings(block: Block, table: InputTable, account: Account) -> None:
    header = block.header
    place = account.place(header.row)
    for position, heading in enumerate(header.headings):
        cells = [row.at(position) for row in block.rows]
        if heading.role == "across" and header.across and header.across.kind == "year":
            if not values.is_plain_year(heading.text):
                account.converted.append(
                    f"{place}: column '{heading.text}' is read as the year {heading.key_value}."
                )
        elif heading.role == "column" and heading.column and not heading.is_exact:
            account.converted.append(
                f"{place}: column {_shown(heading, position)} is read as '{heading.column.name}'."
            )
        elif _is_unused(heading, header, table) and any(map(values.label, cells)):
            _account_for_unused(heading, position, cells, header, account)
    if header.across and header.across.kind != "year":
        labels = ", ".join(h.text for h in header.headings if h.role == "across")
        account.converted.append(
            f"{place}: the columns {labels} are each read as one '{header.across.name}'."
        )


def _shown(heading: Heading, position: int) -> str:
    return f"'{heading.text}'" if heading.text else str(position + 1)


def _is_unused(heading: Heading, header: Header, table: InputTable) -> bool:
    if heading.role == "variable":
        return header.across is None
    if heading.role == "unit":
        return _takes_row_units(table) is None
    return heading.role == "other"


def _account_for_unused(
    heading: Heading, position: int, cells: list[Cell], header: Header, account: Account
) -> None:
    place, shown = account.place(header.row), _shown(heading, position)
    if not heading.text and position > 0:
        return  # each row that has a value there is refused
    counting = [values.label(cell) for cell in cells]
    numbers_the_rows = not heading.text and all(text.isdigit() for text in counting)
    could_be_data = any(map(values.looks_numeric, cells)) or re.search(r"\d", heading.text)
    years_across = header.across is not None and header.across.kind == "year"
    if years_across and could_be_data and not (is_aside(heading.text) or numbers_the_rows):
        account.problems.append(
            f"{place}: column {shown} is not a year such as 2020; "
            "head it with its year, or with 'note' if it is not data"
        )
    else:
        account.left_out.append(f"{place}: column {shown} is ignored.")


def _fault(row: Row, header: Header, widest: int | None) -> str | None:
    """Why a row cannot be taken as it stands."""
    headings, filled = header.headings, row.filled()
    first = row.cells[filled[0]]
    if (
        filled[0] == 0
        and re.match(r"#[^\W\d]", values.label(first))
        and not values.is_missing(first)
    ):
        return "starts with '#', so it could be data or a comment; start a comment with '# '"
    is_split = (
        widest is not None
        and len(row.cells) > widest
        and re.search(r"\b\d{1,3},\d{3}\b", ",".join(map(str, row.cells)))
    )
    if is_split or any(i >= len(headings) or (i > 0 and not headings[i].text) for i in filled):
        return (
            "a value has no column name above it; "
            "a number that holds the separator needs quotation marks"
        )
    leading = headings[filled[0]].column
    if (leading is None or leading.kind != "label") and values.is_total(first):
        return f"'{values.label(first)}' would be counted twice; remove the totals"
    for position, covered in row.covered.items():
        if position >= len(headings) or values.is_missing(covered.value):
            continue
        heading = headings[position]
        is_key = heading.role == "column" and heading.column and heading.column.key
        if _holds_numbers(heading) and not is_key:
            return (
                f"'{values.label(covered.value)}' under '{heading.text}' is merged over several "
                "cells, so it could be the value of each or their sum; give each cell its own"
            )
    return None


def _takes_row_units(table: InputTable) -> Column | None:
    """The column that a `unit` column speaks of, if there is no doubt which."""
    candidates = [column for column in table.required if column.unit or column.additive]
    return candidates[0] if len(candidates) == 1 else None


def _row_unit(row: Row, header: Header) -> tuple[Stated, ...]:
    """What a `unit` column says of this row. Its place is the header, so it is reported once."""
    cells = [row.at(i) for i, heading in enumerate(header.headings) if heading.role == "unit"]
    return tuple(Stated(values.fold(c), header.row) for c in cells if not values.is_missing(c))


def _long_record(row: Row, header: Header, table: InputTable) -> Record:
    record = Record(row.number, {}, {})
    for position, heading in enumerate(header.headings):
        if heading.role == "column" and heading.column:
            record.cells[heading.column.name] = row.at(position)
            record.stated[heading.column.name] = heading.stated
    if header.across is None and (column := _takes_row_units(table)):
        record.stated[column.name] += _row_unit(row, header)
    return record


def _row_variable(row: Row, header: Header, table: InputTable) -> Heading:
    """Which of the table's values a row of a matrix holds, and in what unit."""
    unknown = ""
    for position, heading in enumerate(header.headings):
        if heading.role == "variable":
            named = heading_of(row.at(position), table, row.number)
            if (named.column and not named.column.key) or len(table.measured) > 1:
                return named
            unknown = named.text
    column, stated = table.measured[0], []
    for position, heading in enumerate(header.headings):
        _, bracketed = units.split(row.at(position))
        fits = column.converts_from(units.parse(bracketed or ""))
        if heading.role in ("column", "variable") and bracketed and fits:
            stated.append(Stated(bracketed, row.number))
    return Heading(unknown, "variable" if unknown else "column", column, stated=tuple(stated))


def _add_to_matrix(
    matrix: dict[tuple[str, ...], Record],
    row: Row,
    header: Header,
    table: InputTable,
    account: Account,
) -> None:
    place = account.place(row.number)
    variable = _row_variable(row, header, table)
    if variable.column is None or variable.column.key:
        account.problems.append(f"{place}: unknown variable '{variable.text}'")
        return
    if variable.role == "variable":
        account.warnings.append(
            f"{place}: '{variable.text}' is unknown, and is read as '{variable.column.name}'."
        )
    name, labels = variable.column.name, _long_record(row, header, table)
    for position, heading in enumerate(header.headings):
        if heading.role != "across" or heading.column is None:
            continue
        cells = labels.cells | {heading.column.name: heading.key_value}
        key = tuple(values.fold(cells[column]) for column in sorted(cells))
        record = matrix.setdefault(key, Record(row.number, cells, dict(labels.stated)))
        if name in record.cells:
            account.problems.append(f"{place}: {heading.key_value} duplicates row {record.row}")
        record.cells[name] = row.at(position)
        record.stated[name] = (*variable.stated, *heading.stated, *_row_unit(row, header))


def _filled_cells(
    matrix: dict[tuple[str, ...], Record], table: InputTable, account: Account
) -> Iterator[Record]:
    """A blank in a matrix stands for a row that the long form would not have."""
    names = [column.name for column in table.measured]
    for record in matrix.values():
        if not all(values.is_missing(record.cells.get(name)) for name in names):
            yield record._replace(cells=dict.fromkeys(names) | record.cells)
            continue
        for column in table.columns:
            cell = record.cells.get(column.name)
            if column.name in record.stated and not column.key and values.looks_numeric(cell):
                account.left_out.append(
                    f"{account.place(record.row)}: the {column.name} '{values.label(cell)}' is "
                    f"ignored where it has no {names[0]} to go with it."
                )
