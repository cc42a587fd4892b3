"""Warnings about doubtful values, with their place, unless `confirmed` in stock.yml lists them."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Annotated

import pandas as pd
from pydantic import AfterValidator

from stockbook.runtime.messages import (
    DATA,
    Message,
)
from stockbook.runtime.sentences import _, paragraph, with_commas

from .columns import InputTable
from .folder import Folder
from .places import at_row
from .values import fold

MOST_OF_A_TABLE = 5
MOST_ROWS_NAMED = 6


def _says_what(entry: dict[str, object]) -> dict[str, object]:
    if "table" not in entry and set(entry) != {"assumption"}:
        example = "{table: catch, year: 2020}"
        raise ValueError(_("needs a table or an assumption, as in {example}", example=example))
    return entry


Confirmation = Annotated[dict[str, int | float | date | str], AfterValidator(_says_what)]
"""A table and any of its columns, which confirm each row that agrees with all; or an assumption."""


def _agrees(cell: object, given: object) -> bool:
    if isinstance(cell, int | float) and isinstance(given, int | float):
        return math.isclose(cell, given, rel_tol=1e-9)
    return fold(cell) == fold(given)


def _confirms(entry: Confirmation, table: str, row: Mapping[str, object]) -> bool:
    if "table" not in entry:
        return False
    cells = {**row, "table": table}
    return all(key in cells and _agrees(cells[key], given) for key, given in entry.items())


def _as_yaml(cell: object) -> str:
    if isinstance(cell, int | float):
        return f"{cell:.12g}"
    text = str(cell)
    return text if text.isidentifier() else json.dumps(text, ensure_ascii=False)


def _entry_for(column: str, rows: pd.DataFrame, keys: Sequence[str]) -> str:
    """The narrowest line for stock.yml that confirms all of these rows."""
    cells: dict[str, object] = {"table": rows.attrs["table"]}
    for name in (*keys, column):
        if name in rows and rows[name].notna().all() and rows[name].nunique() == 1:
            cells[name] = rows[name].tolist()[0]
    return "{" + ", ".join(f"{name}: {_as_yaml(cell)}" for name, cell in cells.items()) + "}"


def _warning(doubt: Message, rows: pd.DataFrame, keys: Sequence[str], file: str) -> Message:
    first = rows.to_dict("records")[0]
    labels = [str(first[key]) for key in keys if key != doubt.subject and pd.notna(first.get(key))]
    place = at_row(file, first["row"])
    if labels:
        place = _("{place} ({labels})", place=place, labels=with_commas(labels))
    value = _as_yaml(first[doubt.subject]).strip('"')
    sentences = [
        _("{place}: {name} is {value}.", place=place, name=doubt.subject, value=value),
        doubt.text,
    ]
    others = sorted(set(rows["row"]) - {first["row"]})
    if len(others) > MOST_ROWS_NAMED:
        sentences.append(_("The same doubt holds for {count} more rows.", count=len(others)))
    elif others:
        sentences.append(_("Rows with the same doubt: {rows}.", rows=with_commas(others)))
    entry = _entry_for(doubt.subject, rows, keys)
    remedy = _("If that is right, list {entry} under 'confirmed' in stock.yml.", entry=entry)
    return Message("warning", DATA, paragraph(*sentences), remedy)


def unconfirmed(
    doubts: Iterable[Message],
    confirmed: Sequence[Confirmation],
    tables: Sequence[InputTable],
    folder: Folder,
) -> list[Message]:
    """Return the warnings about rows that are not confirmed, each naming its file and row."""
    keys = {table.name: [one.name for one in table.columns if one.key] for table in tables}
    by_file: dict[str, list[Message]] = {}
    for doubt in doubts:
        if (rows := doubt.rows) is None:
            continue
        table = rows.attrs["table"]
        open_rows = [
            not any(_confirms(entry, table, row) for entry in confirmed)
            for row in rows.to_dict("records")
        ]
        if any(open_rows):
            file = folder.relative(rows.attrs["path"])
            warning = _warning(doubt, rows[open_rows], keys[table], file)
            by_file.setdefault(file, []).append(warning)
    warnings = []
    for file, found in by_file.items():
        warnings += found[:MOST_OF_A_TABLE]
        if len(found) > MOST_OF_A_TABLE:
            more = _(
                "{file} has further doubts ({count}), shown once these are answered.",
                file=file,
                count=len(found) - MOST_OF_A_TABLE,
            )
            warnings.append(Message("warning", DATA, more))
    return warnings
