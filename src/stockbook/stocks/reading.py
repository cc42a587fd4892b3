"""What `stockbook check` says: what was read from each table, and what was left out."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from stockbook.inputs import InputTable
from stockbook.inputs.folder import TABLE_SUFFIXES
from stockbook.runtime.digits import plain_digits
from stockbook.runtime.messages import texts
from stockbook.runtime.sentences import _

from .year import Inputs

SPREADSHEETS = (*TABLE_SUFFIXES, ".xls", ".xlsm", ".ods")
OURS = ("truth", "estimates")
"""Tables that Stockbook writes in a stock's folder, and no model reads."""
MOST_NAMED = 20


def _extent_in_time(clock: str, times: pd.Series) -> str:
    first, last = times.min(), times.max()
    if clock == "day":
        first, last = int(first), int(last)
    return _("{first} to {last} ({count} in all)", first=first, last=last, count=times.nunique())


def _labels(cells: pd.Series) -> str:
    names = [str(name) for name in cells.dropna().unique()]
    if len(names) > MOST_NAMED:
        return _(
            "{some}, ... ({count} in all)", some=", ".join(names[:MOST_NAMED]), count=len(names)
        )
    return ", ".join(names)


def _extent(cells: pd.Series) -> str:
    extent = _("none")
    if cells.notna().any():
        extent = _(
            "{lowest} to {highest}",
            lowest=plain_digits(cells.min()),
            highest=plain_digits(cells.max()),
        )
    if missing := cells.isna().sum():
        return _("{extent} ({count} missing)", extent=extent, count=missing)
    return extent


def _contents(frame: pd.DataFrame, table: InputTable) -> Iterator[str]:
    yield _("rows: {count}", count=f"{len(frame):,}")
    for clock in ("year", "date", "day", "age"):
        if clock in frame and frame[clock].notna().any():
            yield f"{clock}: {_extent_in_time(clock, frame[clock])}"
    for column in table.columns:
        if column.name not in frame:
            continue
        if column.kind == "label" and column.key:
            yield f"{column.name}: {_labels(frame[column.name])}"
        elif column.numeric and column.name != "day":
            yield f"{column.name}: {_extent(frame[column.name])}"


def _unread_files(history: Sequence[Inputs]) -> Iterator[str]:
    folder = history[-1].folder
    known = {table.name for table in history[-1].model.tables} | set(OURS)
    known |= {Path(table.attrs["path"]).stem.lower() for table in history[-1].as_read.values()}
    for vintage in folder.vintages(history[0].year):
        for path in sorted(vintage.glob("[!.~]*")):
            is_read = path.stem.lower() in known and path.suffix.lower() in TABLE_SUFFIXES
            if path.suffix.lower() in SPREADSHEETS and not is_read:
                yield _(
                    "{file} is ignored: the model has no such table or format.",
                    file=folder.relative(path),
                )


def account(history: Sequence[Inputs]) -> list[str]:
    """Lines on every file that any of these years reads."""
    years_of: dict[str, dict[int, None]] = {}
    contents: dict[str, list[str]] = {}
    for inputs in history:
        for table in inputs.model.tables:
            if (frame := inputs.as_read.get(table.name)) is not None:
                file = inputs.folder.relative(frame.attrs["path"])
                years_of.setdefault(file, {})[inputs.year] = None
                lines = [f"  {line}" for line in _contents(frame, table)]
                contents[file] = list(dict.fromkeys([*contents.get(file, []), *lines]))
    lines = []
    for file, years in years_of.items():
        lines.append(_("{file}, for {years}", file=file, years=", ".join(map(str, years))))
        lines += contents[file]
    remarks = [remark for inputs in history for remark in texts(inputs.messages, "notice")]
    return [*lines, *dict.fromkeys(remarks), *_unread_files(history)]
