"""The one reader of data tables, for every model."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from . import limits, values
from .errors import InputError, Problems, did_you_mean
from .layout import Wanted, records


@dataclass(frozen=True)
class Column:
    name: str
    kind: Literal["year", "date", "label", "number", "amount", "positive", "count"] = "amount"
    """An amount is zero or more; a count is a whole amount."""
    key: bool = False
    """No two rows may agree in all of their keys."""
    optional: bool = False
    """The column may be absent."""
    gaps: bool = True
    """Cells may be missing. Those of a key never may."""
    choices: Sequence[str] = ()
    totals: bool = False
    """Whether a label may be "total", which in an input would be counted twice."""
    blank_key: bool = False
    """A key whose cells may be missing after all."""

    @property
    def numeric(self) -> bool:
        return self.kind not in ("year", "date", "label")


@dataclass(frozen=True)
class Table:
    name: str
    columns: Sequence[Column]
    optional: bool = False
    needs_one_of: Sequence[str] = ()
    """Without one of these columns, rows may repeat their keys."""


YEAR = Column("year", "year", key=True)


def where(frame: pd.DataFrame, row: Any = None) -> str:
    """The file that a table came from and, given one of its index labels, the row."""
    path = frame.attrs["path"]
    return path if row is None else f"{path}, row {frame.loc[row, 'row']}"


def read_table(path: Path, table: Table) -> pd.DataFrame:
    """Read and check a table. The result also has `row`, each row's place in the file."""
    problems = Problems()
    required = [column for column in table.columns if not column.optional]
    wanted = Wanted(
        [column.name for column in table.columns],
        [column.name for column in required],
        [column.name for column in required if not column.key],
    )
    rows, separator = records(path, wanted, problems)
    if not rows and not problems:
        raise InputError(f"{path}: the table has a header but no rows")
    present = {name for _, cells in rows for name in cells}
    columns = [column for column in table.columns if column.name in present]
    numeric = [cells.get(column.name) for _, cells in rows for column in columns if column.numeric]
    decimal = values.decimal_mark(numeric, separator)

    parsed: dict[str, list[Any]] = {column.name: [] for column in columns}
    spellings = {c.name: {values.fold(choice): choice for choice in c.choices} for c in columns}
    keyed = not table.needs_one_of or bool(present & set(table.needs_one_of))
    seen: dict[tuple[Any, ...], int] = {}
    for number, cells in rows:
        known = len(problems)
        for column in columns:
            cell, value = cells.get(column.name), None
            try:
                value = _parse(cell, column, decimal, separator, spellings[column.name])
            except ValueError as error:
                shown = f" '{values.label(cell)[:60]}'" if values.label(cell) else ""
                problems.append(f"{path}, row {number}: {column.name}{shown} {error}")
            parsed[column.name].append(value)
        key = tuple(parsed[column.name][-1] for column in columns if column.key)
        if keyed and len(problems) == known and seen.setdefault(key, number) != number:
            shown = ", ".join(f"{part:g}" if isinstance(part, float) else str(part) for part in key)
            problems.append(f"{path}, row {number}: duplicate of row {seen[key]} ({shown})")
    problems.raise_any()

    frame = pd.DataFrame(parsed).astype({c.name: float for c in columns if c.numeric})
    if "year" in frame and np.ptp(frame["year"].to_numpy()) >= limits.YEARS:
        raise InputError(f"{path}: the years span more than the limit of {limits.YEARS:,}")
    frame["row"] = [number for number, _ in rows]
    frame.attrs["path"] = str(path)
    return frame


def _parse(
    cell: Any, column: Column, decimal: str | None, separator: str | None, spellings: dict[str, str]
) -> Any:
    if values.is_missing(cell):
        if (column.key and not column.blank_key) or not column.gaps:
            raise ValueError("is missing")
        return None
    if column.kind == "year":
        return values.year(cell)
    if column.kind == "date":
        return values.day(cell)
    if column.kind == "label":
        folded = values.fold(cell)
        if column.choices and folded not in spellings:
            raise ValueError(f"is unknown; {did_you_mean(folded, column.choices)}")
        if not column.totals and values.is_total(cell):
            raise ValueError("would be counted twice; remove the totals")
        return spellings.setdefault(folded, values.label(cell))
    value = values.number(cell, decimal, separator)
    if column.kind != "number" and value < 0:
        raise ValueError("is negative")
    if column.kind == "positive" and value == 0:
        raise ValueError("must be above zero")
    if column.kind == "count" and not value.is_integer():
        raise ValueError("is not a whole number")
    return value
