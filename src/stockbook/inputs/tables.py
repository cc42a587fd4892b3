"""The one reader of data tables, for every model."""

from collections.abc import Hashable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from stockbook.runtime.errors import InputError
from stockbook.runtime.sentences import _, with_commas

from . import conversion, limits, units, values
from .account import Account, at_row
from .catch_parts import whole_catch
from .cells import ColumnReader, read_cells
from .columns import Column, InputTable
from .headers import Header
from .layout import find_table
from .observations import Record
from .records import read_records
from .series import checked_indices
from .totals import check_total_rows, check_totals, set_totals_apart
from .units import Stated


def where(frame: pd.DataFrame, row: Hashable | None = None) -> str:
    """The file that a table came from and, given one of its index labels, the row."""
    path = frame.attrs["path"]
    number = 0 if row is None else frame.loc[row, "row"]  # a table that was put together has none
    return at_row(path, number) if number else path


def stated_unit(table: pd.DataFrame, column: str, dimension: str) -> units.Unit | None:
    """The unit that the file itself gives, if it does. A length or a share in a title is not it."""
    stated = {text: units.parse(text) for text in table.attrs.get("units", {}).get(column, [])}
    found = {
        text: unit
        for text, unit in stated.items()
        if unit is None or unit.dimension in ("mass", "number", "other")
    }
    for text, unit in found.items():
        if unit is None or unit.dimension != dimension:
            cause = _(
                "the unit '{given}' of '{name}' is unknown or is not a unit of {dimension}",
                given=text,
                name=column,
                dimension=_(units.DIMENSIONS[dimension]),
            )
            raise InputError(f"{where(table)}: {cause}")
    if len(set(found.values())) > 1:
        cause = _(
            "'{name}' has several units ({units}); give one", name=column, units=with_commas(found)
        )
        raise InputError(f"{where(table)}: {cause}")
    return next(iter(found.values()), None)


def read_table(path: Path, table: InputTable) -> pd.DataFrame:
    """Read and check a table. The result also has `row`, each row's place in the file.

    Its `attrs` hold the `path`, the `table`'s name, and three lists of sentences:
    what was `left_out`, what was `converted`, and `warnings`. `units` has what the file says of
    each column that may be in any. `plus_groups` has each age that was marked as one, with its row.
    """
    account = Account(path)
    found = find_table(table, account)
    records, title_units = read_records(found, table, account)
    records, totals = set_totals_apart(records, table.columns)
    if not records:
        account.problems.raise_any()
        raise InputError(_("{path}: the table has a header but no rows", path=path))
    present = {name for record in records for name in record.cells}
    columns = [column for column in table.all_columns if column.name in present]
    numeric = [column.name for column in columns if column.numeric]

    numbers = [record.cells.get(name) for record in records for name in numeric]
    decimal = values.decimal_mark(numbers, found.separator)
    titled = conversion.from_titles(title_units, columns, account)
    _name_assumed_units(found.header, table, records, titled, account)
    readers = [
        ColumnReader(column, titled.get(column.name, []), decimal, found.separator, account)
        for column in columns
    ]
    keyed = not table.needs_one_of or any(name in present for name in table.needs_one_of)
    parsed = read_cells(records, readers, account, keyed=keyed)
    for reader in readers:
        conversion.check_one_unit(reader.column, reader.units_met, account)
    account.problems.raise_any()

    frame = pd.DataFrame(parsed).astype(dict.fromkeys(numeric, float))
    for column in columns:
        if column.kind == "age" and column.blank_key:
            frame[column.name] = frame[column.name].astype("Int64")  # whole, though with gaps
    _check_span(frame, path)
    frame["row"] = [record.row for record in records]
    if totals:
        check_total_rows(totals, frame, readers, account)
    check_totals(frame, columns, account)
    if table.holds == "catch":
        frame = whole_catch(frame, table, account)
    elif table.holds and table.series_key.name in frame:
        frame = checked_indices(frame, table, found.header.row, found.header.across, account)
    account.problems.raise_any()

    frame.attrs["path"], frame.attrs["table"] = str(path), table.name
    frame.attrs["left_out"] = list(dict.fromkeys(account.left_out))
    frame.attrs["converted"] = list(dict.fromkeys(account.converted))
    frame.attrs["warnings"] = list(dict.fromkeys(account.warnings))
    frame.attrs["plus_groups"] = {
        age: row for reader in readers for age, row in reader.plus_groups.items()
    }
    frame.attrs["units"] = {
        reader.column.name: [given.text for given in reader.units_met + title_units]
        for reader in readers
        if reader.column.unit is None
    }
    return frame


def _check_span(frame: pd.DataFrame, path: Path) -> None:
    if "year" in frame and np.ptp(frame["year"].to_numpy()) >= limits.YEARS:
        message = _(
            "{path}: the years span more than the limit of {limit:,}", path=path, limit=limits.YEARS
        )
        raise InputError(message)


def _name_assumed_units(
    header: Header,
    table: InputTable,
    records: Sequence[Record],
    titled: dict[str, list[Stated]],
    account: Account,
) -> None:
    """漁獲量 alone is as likely to be in tonnes as in the thousands that a model needs."""
    place = account.place(header.row)

    def is_stated(column: Column, among: Sequence[Record]) -> bool:
        return bool(titled.get(column.name)) or any(one.stated.get(column.name) for one in among)

    if header.across:
        for measured in table.measured:
            if measured.unit and not is_stated(measured, records):
                sentence = _(
                    """{place}: the table gives no unit for '{name}', which is taken to be in
                    {unit}.""",
                    place=place,
                    name=measured.name,
                    unit=measured.unit,
                )
                account.converted.append(sentence)
    for heading in header.headings:
        column = heading.column
        if column is None or column.unit is None or heading.is_exact or heading.role != "column":
            continue
        if is_stated(column, records[:1]):
            continue
        sentence = _(
            """{place}: column '{heading}' gives no unit, and is taken to be in {unit}. Put its unit
            in brackets after its name.""",
            place=place,
            heading=heading.text,
            unit=column.unit,
        )
        if column.unit.startswith("thousand"):
            account.warnings.append(sentence)
        elif column.needed_unit.dimension in ("mass", "length"):
            account.converted.append(sentence)
