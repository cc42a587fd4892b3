"""Read each cell of the records as its column's kind of value."""

import math
from collections.abc import Sequence
from datetime import date

from stockbook.runtime.errors import did_you_mean
from stockbook.runtime.sentences import N_, _, with_commas

from . import conversion, values
from .account import Account
from .columns import CV, Column
from .grid import Percentage
from .observations import Record
from .units import Stated
from .values import BadCell, Cell

Value = int | float | str | date | None
LONGEST_SHOWN = 60
_A_TOTAL = N_("{cell} would be counted twice; remove the totals")


class ColumnReader:
    """Reads one column's cells, remembering the spellings and units that it has met."""

    def __init__(
        self,
        column: Column,
        titled: Sequence[Stated],
        decimal: str | None,
        separator: str | None,
        account: Account,
    ) -> None:
        self.column = column
        self._titled = titled
        self._decimal = decimal
        self._separator = separator
        self._account = account
        self._factors: dict[tuple[Stated, ...], float] = {}
        self._odd_years: set[str] = set()
        self._spellings = column.spellings
        self.plus_groups: dict[int, int] = {}
        """Each age that was marked as a plus group, and the first row where it was."""

    @property
    def units_met(self) -> list[Stated]:
        """The units that headings and rows gave for the numbers read so far."""
        return [given for stated in self._factors for given in stated]

    @property
    def largest_factor(self) -> float:
        """The most that any number read so far was multiplied by, to convert its unit."""
        return max(self._factors.values(), default=1)

    def read(self, record: Record) -> Value:
        """This column's value in a record, or None if it is missing. Raises BadCell."""
        column = self.column
        cell = record.cells.get(column.name)
        if values.is_missing(cell):
            if (column.key and not column.blank_key) or not column.gaps:
                raise BadCell(N_("{cell} is missing"))
            return None
        if column.kind == "year":
            return self._year(cell, record.row)
        if column.kind == "date":
            return values.day(cell)
        if column.kind == "age":
            return self._age(cell, record.row)
        if column.kind == "label":
            return self._label(cell)
        return self._number(cell, record.stated.get(column.name, ()))

    def _year(self, cell: Cell, row: int) -> int:
        if values.is_total(cell):
            raise BadCell(_A_TOTAL)
        year, text = values.marked_year(cell), values.label(cell)
        if text not in self._odd_years and not values.is_plain_year(cell):
            self._odd_years.add(text)
            sentence = _(
                "{place}: '{text}' is read as the year {year}.",
                place=self._account.place(row),
                text=text,
                year=year,
            )
            self._account.converted.append(sentence)
        return year

    def _age(self, cell: Cell, row: int) -> int:
        if values.is_total(cell):
            raise BadCell(_A_TOTAL)
        age = values.age(cell)
        if age.is_plus_group:
            self.plus_groups.setdefault(age.years, row)
        return age.years

    def _label(self, cell: Cell) -> str:
        folded = values.fold(cell)
        if not self.column.totals and values.is_total(cell):
            raise BadCell(_A_TOTAL)
        if self.column.choices and folded not in self._spellings:
            hint = did_you_mean(folded, self.column.choices)
            raise BadCell(N_("{cell} is unknown; {hint}"), hint=hint)
        return self._spellings.setdefault(folded, values.label(cell))

    def _number(self, cell: Cell, stated: tuple[Stated, ...]) -> float:
        column = self.column
        if column.kind == "count" and column.key and isinstance(cell, str):
            cell = cell.strip().removesuffix("月").removesuffix("歳").removesuffix("日目")
        if column is CV and values.fold(cell).endswith("%"):  # as Excel writes it in a CSV file
            return values.number(values.fold(cell)[:-1], self._decimal, self._separator) / 100
        value = values.number(cell, self._decimal, self._separator)
        if stated not in self._factors:
            all_stated = [*stated, *self._titled]
            self._factors[stated] = conversion.factor(column, all_stated, self._account)
        # Under "CV (%)", a cell that Excel shows as 25% already holds 0.25.
        if not (isinstance(cell, Percentage) and column.unit == "ratio"):
            value = conversion.scaled(value, self._factors[stated])
        if not math.isfinite(value):
            raise BadCell(N_("{cell} is too large"))
        if column.kind != "number" and value < 0:
            raise BadCell(N_("{cell} is negative"))
        if column.kind == "positive" and value == 0:
            raise BadCell(N_("{cell} must be above zero"))
        if column.kind == "count" and not value.is_integer():
            raise BadCell(N_("{cell} is not a whole number"))
        return value


def _read_record(
    record: Record, readers: Sequence[ColumnReader], account: Account
) -> dict[str, Value]:
    row: dict[str, Value] = {}
    for reader in readers:
        name = reader.column.name
        try:
            row[name] = reader.read(record)
        except BadCell as fault:
            row[name] = None
            text = values.label(record.cells.get(name))[:LONGEST_SHOWN]
            cell = f"{name} '{text}'" if text else name
            account.problems.append(f"{account.place(record.row)}: {fault.about(cell)}")
    return row


def read_cells(
    records: Sequence[Record], readers: Sequence[ColumnReader], account: Account, *, keyed: bool
) -> dict[str, list[Value]]:
    """The values of each column. If `keyed`, no two records may agree in all of their keys."""
    columns: dict[str, list[Value]] = {reader.column.name: [] for reader in readers}
    key_names = [reader.column.name for reader in readers if reader.column.key]
    seen: dict[tuple[Value, ...], Record] = {}
    for record in records:
        problems_before = len(account.problems)
        row = _read_record(record, readers, account)
        for name, value in row.items():
            columns[name].append(value)
        if not keyed or len(account.problems) > problems_before:
            continue
        key = tuple(row[name] for name in key_names)
        first = seen.setdefault(key, record)
        if first is not record:
            shown = [f"{part:g}" if isinstance(part, float) else str(part) for part in key]
            problem = _(
                "{place}: duplicate of row {row} ({key})",
                place=account.place(record.row),
                row=first.row,
                key=with_commas(shown),
            )
            account.problems.append(problem)
    return columns
