"""`stockbook check`: what was read from each table, and whether the other files are sound."""

import ast
import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from stockbook.inputs import InputError, InputTable, Problems, limits, yaml_file
from stockbook.inputs.account import at_line
from stockbook.inputs.files import grids, read_text
from stockbook.inputs.folder import TABLE_SUFFIXES, YAML_SUFFIXES, damaged
from stockbook.inputs.settings import read_yaml
from stockbook.runtime.file_hashes import all_files
from stockbook.runtime.messages import texts
from stockbook.runtime.sentences import _
from stockbook.runtime.words import plain_digits

from .downloads import Sources
from .vintages import scenario_problems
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
    known |= {name for inputs in history for name in inputs.settings.other_tables}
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


def _check_python(path: Path) -> None:
    """Nothing is run. A notebook's own lines, which start with % or !, are not Python."""
    source = re.sub(r"(?m)^(\s*)[%!][%a-z].*", r"\1pass", read_text(path))
    try:
        ast.parse(source)
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        place = at_line(path, getattr(error, "lineno", None) or 1)
        cause = getattr(error, "msg", error)
        raise InputError(
            _("{place}: not valid Python: {cause}", place=place, cause=cause)
        ) from None


def _check_json(path: Path) -> None:
    try:
        json.loads(read_text(path, limits.UNPACKED_WORKBOOK_BYTES))
    except (ValueError, RecursionError) as error:
        raise damaged(path, error) from None


def _check_file(path: Path, inputs: Inputs) -> None:
    """Against the keys that it may have, where those are known, and else against its format."""
    name, suffix = inputs.folder.relative(path), path.suffix.lower()
    if name == "simulation.yml" and inputs.model.simulator:
        read_yaml(path, inputs.model.simulator.plan)
    elif name == inputs.settings.fetch:
        read_yaml(path, Sources)
    elif suffix in YAML_SUFFIXES:
        yaml_file.parse(read_text(path, limits.YAML_BYTES), str(path))
    elif suffix in (".json", ".ipynb"):
        _check_json(path)
    elif suffix == ".py":
        _check_python(path)
    elif suffix in TABLE_SUFFIXES and (path.parent.name == "published" or path.stem == "truth"):
        list(grids(path)[0].rows)


def check_the_rest(history: Sequence[Inputs]) -> None:
    """Raise InputError for each scenario that could not be fitted, and each file that a later
    command, or the report, could not read. `history` has the inputs of every year."""
    inputs = history[-1]
    problems = Problems(dict.fromkeys(one for year in history for one in scenario_problems(year)))
    for path in all_files(inputs.folder.path):
        with problems.gather():
            _check_file(path, inputs)
    if inputs.model.check_plan:
        with problems.gather():
            inputs.model.check_plan(inputs)
    problems.raise_any()
