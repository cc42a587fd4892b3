"""What `stockbook check` says: what was read from each table, and what was left out."""

from collections.abc import Iterator, Sequence

import pandas as pd

from stockbook.inputs import InputTable
from stockbook.inputs.folder import TABLE_SUFFIXES

from .year import Inputs

SPREADSHEETS = (*TABLE_SUFFIXES, ".xls", ".xlsm", ".ods")
OURS = ("truth", "estimates")
"""Tables that Stockbook writes in a stock's folder, and no model reads."""
MOST_NAMED = 20


def _contents(frame: pd.DataFrame, table: InputTable) -> Iterator[str]:
    yield f"rows: {len(frame):,}"
    for clock in ("year", "date", "day"):
        if clock in frame:
            first, last, count = frame[clock].min(), frame[clock].max(), frame[clock].nunique()
            if clock == "day":
                first, last = int(first), int(last)
            yield f"{clock}: {first} to {last} ({count} in all)"
    for column in table.columns:
        if column.name not in frame:
            continue
        cells = frame[column.name]
        if column.kind == "label" and column.key:
            names = [str(name) for name in cells.dropna().unique()]
            if len(names) > MOST_NAMED:
                names = [*names[:MOST_NAMED], f"... ({len(names)} in all)"]
            yield f"{column.name}: {', '.join(names)}"
        elif column.numeric and column.name != "day":
            extent = f"{cells.min():.6g} to {cells.max():.6g}" if cells.notna().any() else "none"
            if missing := cells.isna().sum():
                yield f"{column.name}: {extent} ({missing} missing)"
            else:
                yield f"{column.name}: {extent}"


def _unread_files(history: Sequence[Inputs]) -> Iterator[str]:
    folder = history[-1].folder
    known = {table.name for table in history[-1].model.tables} | set(OURS)
    for vintage in folder.vintages(history[0].year):
        for path in sorted(vintage.glob("[!.~]*")):
            is_read = path.stem.lower() in known and path.suffix.lower() in TABLE_SUFFIXES
            if path.suffix.lower() in SPREADSHEETS and not is_read:
                yield f"{folder.relative(path)} is ignored: the model has no such table or format."


def account(history: Sequence[Inputs]) -> list[str]:
    """Lines on every file that any of these years reads."""
    years_of: dict[str, list[int]] = {}
    contents = {}
    for inputs in history:
        for table in inputs.model.tables:
            if (frame := inputs.as_read.get(table.name)) is not None:
                file = inputs.folder.relative(frame.attrs["path"])
                years_of.setdefault(file, []).append(inputs.year)
                contents[file] = [f"  {line}" for line in _contents(frame, table)]
    lines = []
    for file, years in years_of.items():
        lines += [f"{file}, for {', '.join(map(str, years))}", *contents[file]]
    remarks = [remark for inputs in history for remark in inputs.reading_notices]
    return [*lines, *dict.fromkeys(remarks), *_unread_files(history)]
