"""The one reader of data tables, for every model."""

import math
from collections.abc import Hashable, Sequence
from datetime import date
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from stockbook.runtime.errors import InputError, did_you_mean

from . import conversion, limits, units, values
from .account import Account
from .columns import YEAR, Column, InputTable
from .grid import Percentage
from .headers import Header
from .layout import find_table
from .records import Record, records
from .totals import check_totals
from .units import Stated
from .values import Cell

__all__ = ["YEAR", "Column", "InputTable", "read_table", "where"]
Value = int | float | str | date | None


def where(frame: pd.DataFrame, row: Hashable | None = None) -> str:
    """The file that a table came from and, given one of its index labels, the row."""
    path = frame.attrs["path"]
    return path if row is None else f"{path}, row {frame.loc[row, 'row']}"


def read_table(path: Path, table: InputTable) -> pd.DataFrame:
    """Read and check a table. The result also has `row`, each row's place in the file.

    Its `attrs` hold the `path`, and three lists of sentences: what was `left_out`, what was
    `converted`, and `warnings`. `units` has what the file says of each column that may be in any.
    """
    account = Account(path)
    found = find_table(table, account)
    rows, title_units = records(found, table, account)
    if not rows:
        account.problems.raise_any()
        raise InputError(f"{path}: the table has a header but no rows")
    present = {name for record in rows for name in record.cells}
    columns = [column for column in table.columns if column.name in present]
    numbers = [record.cells.get(c.name) for record in rows for c in columns if c.numeric]
    decimal = values.decimal_mark(numbers, found.separator)
    titled = conversion.from_titles(title_units, columns, account)
    _warn_of_assumed_units(found.header, table, rows, titled, account)

    readers = [
        _ColumnReader(column, titled.get(column.name, []), decimal, found.separator, account)
        for column in columns
    ]
    keyed = not table.needs_one_of or bool(present & set(table.needs_one_of))
    parsed = _parse_rows(rows, readers, keyed, account)
    for reader in readers:
        conversion.check_one_unit(reader.column, chain(*reader.factors), account)
    account.problems.raise_any()

    frame = pd.DataFrame(parsed).astype({c.name: float for c in columns if c.numeric})
    if "year" in frame and np.ptp(frame["year"].to_numpy()) >= limits.YEARS:
        raise InputError(f"{path}: the years span more than the limit of {limits.YEARS:,}")
    frame["row"] = [record.row for record in rows]
    check_totals(frame, columns, account)
    account.problems.raise_any()
    frame.attrs["path"] = str(path)
    frame.attrs["left_out"] = list(dict.fromkeys(account.left_out))
    frame.attrs["converted"] = list(dict.fromkeys(account.converted))
    frame.attrs["warnings"] = list(dict.fromkeys(account.warnings))
    frame.attrs["units"] = {
        reader.column.name: [given.text for given in (*chain(*reader.factors), *title_units)]
        for reader in readers
        if reader.column.unit is None
    }
    return frame


def _warn_of_assumed_units(
    header: Header,
    table: InputTable,
    rows: Sequence[Record],
    titled: dict[str, list[Stated]],
    account: Account,
) -> None:
    """漁獲量 alone is as likely to be in tonnes as in the thousands that a model needs."""
    for held in table.measured if header.across else []:
        if held.unit and not (titled.get(held.name) or any(r.stated.get(held.name) for r in rows)):
            account.converted.append(
                f"{account.place(header.row)}: the table gives no unit for '{held.name}', "
                f"which is taken to be in {held.unit}."
            )
    for heading in header.headings:
        column = heading.column
        if column is None or column.unit is None or heading.is_exact or heading.role != "column":
            continue
        if titled.get(column.name) or rows[0].stated.get(column.name):
            continue
        sentence = (
            f"{account.place(header.row)}: column '{heading.text}' gives no unit, and is taken "
            f"to be in {column.unit}. Put its unit in brackets after its name."
        )
        if column.unit.startswith("thousand"):
            account.warnings.append(sentence)
        elif units.named(column.unit).dimension in ("mass", "length"):
            account.converted.append(sentence)


class _ColumnReader:
    """Reads one column's cells, remembering the spellings and units that it has met."""

    def __init__(
        self,
        column: Column,
        titled: Sequence[Stated],
        decimal: str | None,
        separator: str | None,
        account: Account,
    ) -> None:
        self.column, self.titled, self.account = column, titled, account
        self.decimal, self.separator = decimal, separator
        self.factors: dict[tuple[Stated, ...], float] = {}
        self.odd_years: set[str] = set()
        self.spellings = {values.fold(choice): choice for choice in column.choices}
        for meaning, words in column.synonyms.items():
            self.spellings |= dict.fromkeys(map(values.fold, words), meaning)

    def read(self, record: Record) -> Value:
        column = self.column
        cell = record.cells.get(column.name)
        if values.is_missing(cell):
            if (column.key and not column.blank_key) or not column.gaps:
                raise ValueError("is missing")
            return None
        if column.kind == "year":
            return self._year(cell, record.row)
        if column.kind == "date":
            return values.day(cell)
        if column.kind == "label":
            return self._label(cell)
        return self._number(cell, record.stated.get(column.name, ()))

    def _year(self, cell: Cell, row: int) -> int:
        if values.is_total(cell):
            raise ValueError("would be counted twice; remove the totals")
        year, text = values.marked_year(cell), values.label(cell)
        if text not in self.odd_years and not values.is_plain_year(cell):
            self.odd_years.add(text)
            self.account.converted.append(
                f"{self.account.place(row)}: '{text}' is read as the year {year}."
            )
        return year

    def _label(self, cell: Cell) -> str:
        folded = values.fold(cell)
        if not self.column.totals and values.is_total(cell):
            raise ValueError("would be counted twice; remove the totals")
        if self.column.choices and folded not in self.spellings:
            raise ValueError(f"is unknown; {did_you_mean(folded, self.column.choices)}")
        return self.spellings.setdefault(folded, values.label(cell))

    def _number(self, cell: Cell, stated: tuple[Stated, ...]) -> float:
        column = self.column
        if column.kind == "count" and column.key and isinstance(cell, str):
            cell = cell.strip().removesuffix("月").removesuffix("歳").removesuffix("日目")
        value = values.number(cell, self.decimal, self.separator)
        if stated not in self.factors:
            self.factors[stated] = conversion.factor(column, [*stated, *self.titled], self.account)
        # Under "CV (%)", a cell that Excel shows as 25% already holds 0.25.
        if not (isinstance(cell, Percentage) and column.unit == "ratio"):
            value = conversion.scaled(value, self.factors[stated])
        if not math.isfinite(value):
            raise ValueError("is too large")
        if column.kind != "number" and value < 0:
            raise ValueError("is negative")
        if column.kind == "positive" and value == 0:
            raise ValueError("must be above zero")
        if column.kind == "count" and not value.is_integer():
            raise ValueError("is not a whole number")
        return value


def _parse_rows(
    rows: Sequence[Record], readers: Sequence[_ColumnReader], keyed: bool, account: Account
) -> dict[str, list[Value]]:
    parsed: dict[str, list[Value]] = {reader.column.name: [] for reader in readers}
    seen: dict[tuple[Value, ...], Record] = {}
    for record in rows:
        place, known = account.place(record.row), len(account.problems)
        for reader in readers:
            name, value = reader.column.name, None
            try:
                value = reader.read(record)
            except ValueError as error:
                text = values.label(record.cells.get(name))[:60]
                subject = f"{name} '{text}'" if text else name
                account.problems.append(f"{place}: {subject} {error}")
            parsed[name].append(value)
        key = tuple(parsed[reader.column.name][-1] for reader in readers if reader.column.key)
        if keyed and len(account.problems) == known and seen.setdefault(key, record) is not record:
            shown = ", ".join(f"{part:g}" if isinstance(part, float) else str(part) for part in key)
            account.problems.append(f"{place}: duplicate of row {seen[key].row} ({shown})")
    return parsed
