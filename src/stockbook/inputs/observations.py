"""The observations in a row: one if the table is long, and one for each cell of a matrix."""

from collections.abc import Iterator
from typing import NamedTuple

from stockbook.runtime.sentences import _

from . import units, values
from .account import Account
from .columns import InputTable
from .grid import Row
from .headers import Header, Heading, as_label, heading_of
from .units import Stated
from .values import Cell


class Record(NamedTuple):
    """One observation. Both mappings go by the names of the table's columns."""

    row: int
    cells: dict[str, Cell]
    stated: dict[str, tuple[Stated, ...]]


def long_record(row: Row, header: Header, table: InputTable) -> Record:
    """A row of a table that has one observation in each."""
    record = _named_cells(row, header)
    if column := table.takes_row_units:
        record.stated[column.name] += _row_unit(row, header)
    return record


def _named_cells(row: Row, header: Header) -> Record:
    record = Record(row.number, cells={}, stated={})
    for position, heading in enumerate(header.headings):
        is_rows_own = heading.role == "column" or (heading.role == "error" and not header.across)
        if is_rows_own and heading.column:
            record.cells[heading.column.name] = row.at(position)
            record.stated[heading.column.name] = heading.stated
    return record


def _row_unit(row: Row, header: Header) -> tuple[Stated, ...]:
    """What a `unit` column says of this row. Its place is the header, so it is reported once."""
    stated = []
    for position, heading in enumerate(header.headings):
        if heading.role == "unit" and not values.is_missing(row.at(position)):
            stated.append(Stated(values.fold(row.at(position)), header.row))
    return tuple(stated)


def _row_series(row: Row, header: Header) -> str | None:
    """What a row of a matrix says that it holds, or None if no column is there to say."""
    for position, heading in enumerate(header.headings):
        if heading.role == "variable":
            return values.label(row.at(position))
    return None


def _row_variable(row: Row, header: Header, table: InputTable) -> Heading:
    """Which of the table's values a row of a matrix holds, and in what unit.

    If the table has only one value and the row calls it something unknown, its role is `variable`.
    """
    if table.holds and (name := _row_series(row, header)) is not None:
        named = heading_of(name, table, row.number)
        stated_by = named if named.column else as_label(named, table.series_key, row.number)
        return Heading("", "column", table.measured[0], stated=stated_by.stated)
    unknown = ""
    for position, heading in enumerate(header.headings):
        if heading.role == "variable":
            named = heading_of(row.at(position), table, row.number)
            if (named.column and not named.column.key) or len(table.measured) > 1:
                return named
            unknown = named.text
    column, stated = table.measured[0], []
    for position, heading in enumerate(header.headings):
        bracketed = units.split(row.at(position)).bracketed
        is_label = heading.role in ("column", "variable")
        if is_label and bracketed and column.converts_from(units.parse(bracketed)):
            stated.append(Stated(bracketed, row.number))
    return Heading(unknown, "variable" if unknown else "column", column, stated=tuple(stated))


class Matrix:
    """Gathers a matrix's cells by their keys, since several rows may hold one observation."""

    def __init__(self, table: InputTable, account: Account) -> None:
        self.table = table
        self.account = account
        self._by_key: dict[tuple[str, ...], Record] = {}

    def add(self, row: Row, header: Header) -> None:
        """Put each cell of a row into its observation."""
        place = self.account.place(row.number)
        variable = _row_variable(row, header, self.table)
        if variable.column is None or variable.column.key:
            problem = _("{place}: unknown variable '{text}'", place=place, text=variable.text)
            self.account.problems.append(problem)
            return
        name = variable.column.name
        if variable.role == "variable":
            warning = _(
                "{place}: '{text}' is unknown, and is read as '{name}'.",
                place=place,
                text=variable.text,
                name=name,
            )
            self.account.warnings.append(warning)

        errors = {
            heading.key_value: {heading.column.name: row.at(position)}
            for position, heading in enumerate(header.headings)
            if heading.role == "error" and heading.column
        }
        labels = _named_cells(row, header)
        if self.table.holds and (series := _row_series(row, header)):
            labels.cells.setdefault(self.table.series_key.name, series)
        for position, heading in enumerate(header.headings):
            if heading.role != "across" or heading.column is None:
                continue
            cells = labels.cells | {heading.column.name: heading.key_value}
            key = tuple(values.fold(cells[column]) for column in sorted(cells))
            record = self._by_key.setdefault(key, Record(row.number, cells, dict(labels.stated)))
            if name in record.cells:
                problem = _(
                    "{place}: {key} duplicates row {row}",
                    place=place,
                    key=heading.key_value,
                    row=record.row,
                )
                self.account.problems.append(problem)
            record.cells[name] = row.at(position)
            record.stated[name] = (*variable.stated, *heading.stated, *_row_unit(row, header))
            if error := errors.get(heading.key_value):
                record.cells.update(error)

    def records(self) -> Iterator[Record]:
        """Without the blanks, which stand for rows that the long form would not have."""
        names = [column.name for column in self.table.measured]
        for record in self._by_key.values():
            if all(values.is_missing(record.cells.get(name)) for name in names):
                self._name_stray_values(record)
            else:
                yield record._replace(cells=dict.fromkeys(names) | record.cells)

    def _name_stray_values(self, blank: Record) -> None:
        for column in self.table.columns:
            cell = blank.cells.get(column.name)
            if column.name in blank.stated and not column.key and values.looks_numeric(cell):
                sentence = _(
                    """{place}: the {name} '{cell}' is ignored where it has no {measured} to go with
                    it.""",
                    place=self.account.place(blank.row),
                    name=column.name,
                    cell=values.label(cell),
                    measured=self.table.measured[0].name,
                )
                self.account.left_out.append(sentence)
