"""Find a table in a grid: its header, and whether the years run down or across."""

import math
import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from . import limits, values
from .errors import InputError, Problems
from .files import Grid, grids

HEADER_WITHIN = 50
WHICH_VALUE = ("variable", "quantity")
# What people call the optional columns whose loss would change the meaning of a table.
_MEANT = dict.fromkeys(("n", "number", "freq", "frequency", "尾数"), "count")
_MEANT |= dict.fromkeys(("month", "fishing_date", "landing_date", "日付", "年月日"), "date")
Record = tuple[int, dict[str, Any]]


class Wanted(NamedTuple):
    """The columns of a table, as far as its layout depends on them."""

    names: Sequence[str]
    required: Sequence[str]
    measured: Sequence[str]
    """The required columns that are not keys: what the cells hold when years run across."""


def _name(cell: Any) -> str:
    return re.sub(r"[ -]+", "_", values.fold(cell).removeprefix("#").strip())


def _years(cells: list[Any]) -> dict[int, int]:
    found = {}
    for position, cell in enumerate(cells):
        try:
            found[position] = values.year(cell)
        except ValueError:
            continue
    return found


def _lacking(cells: list[Any], wanted: Wanted) -> list[str]:
    """The columns that this row would need to be the header."""
    names = {_name(cell) for cell in cells}
    if _runs_across(cells, wanted):
        names |= {"year", *wanted.measured}
        if len(wanted.measured) > 1 and not names & set(WHICH_VALUE):
            return [WHICH_VALUE[0]]
    return [name for name in wanted.required if name not in names]


def _runs_across(cells: list[Any], wanted: Wanted) -> bool:
    names = {_name(cell) for cell in cells}
    if "year" not in wanted.required or names & {"year", *wanted.measured}:
        return False
    years = _years(cells)
    labels = names & {*wanted.names, *WHICH_VALUE}
    only_years = all(values.is_missing(cell) for i, cell in enumerate(cells) if i not in years)
    return bool(years) and (bool(labels) or (only_years and len(years) > 1))


def records(path: Path, wanted: Wanted, problems: Problems) -> tuple[list[Record], str | None]:
    """Each data row as its number and its cells by column, and the file's separator."""
    headed: list[tuple[Grid, int, list[Any]]] = []
    nearest = (-1, f"{path}: the file is empty")
    for grid in grids(path):
        for number, cells in islice(grid.rows, HEADER_WITHIN):
            if not (lacking := _lacking(cells, wanted)):
                headed.append((grid, number, cells))
                break
            shown = [values.label(cell) for cell in cells if values.label(cell)]
            score = len(wanted.required) - len(lacking)
            if shown and score > nearest[0]:
                nearest = (
                    score,
                    (
                        f"{path}, row {number}: missing column {', '.join(map(repr, lacking))}; "
                        f"the header has: {', '.join(shown)[:200]}"
                    ),
                )
    if not headed:
        raise InputError(nearest[1])
    headed = [item for item in headed if values.fold(item[0].sheet) == path.stem.lower()] or headed
    if len(headed) > 1 and headed[0][0].sheet:
        sheets = ", ".join(repr(item[0].sheet) for item in headed)
        raise InputError(f"{path}: sheets {sheets} could each be the table; name one '{path.stem}'")
    grid, number, header = headed[0]
    _check_header(header, wanted, f"{path}, row {number}")
    return list(_body(grid, header, wanted, path, problems)), grid.separator


def _check_header(header: list[Any], wanted: Wanted, place: str) -> None:
    if len(header) > limits.COLUMNS:
        raise InputError(f"{place}: more than the limit of {limits.COLUMNS:,} columns")
    names = [_name(cell) for cell in header]
    absent = [name for name in wanted.names if name not in [*names, *wanted.required]]
    for name in names:
        if name in wanted.names and names.count(name) > 1:
            raise InputError(f"{place}: column '{name}' appears twice")
        # Other columns are ignored, so a misspelt optional one would be lost without a word.
        stem = re.sub(r"_?[(\[].*", "", name)
        stem = _MEANT.get(stem, stem)
        if name not in wanted.names and (close := get_close_matches(stem, absent, 1, 0.78)):
            raise InputError(f"{place}: unknown column '{name}'; did you mean '{close[0]}'?")
    if _runs_across(header, wanted):
        for position, name in enumerate(names):
            if re.search(r"\d{3}", name) and position not in _years(header):
                raise InputError(f"{place}: column '{name}' is not a year such as 2020")


def _is_blank_or_comment(cells: list[Any]) -> bool:
    first, *rest = [values.label(cell) for cell in cells] or [""]
    return first.startswith("# ") or (first[:1] in ("", "#") and not any(rest))


def _fault(cells: list[Any], names: list[str], wanted: Wanted, widest: float) -> str | None:
    """Why a row cannot be taken as it stands."""
    filled = [i for i, cell in enumerate(cells) if values.label(cell)]
    first = cells[filled[0]]
    if (
        re.match(r"#[^\W\d]", values.label(first))
        and not values.is_missing(first)
        and not filled[0]
    ):
        return "starts with '#', so it could be data or a comment; start a comment with '# '"
    split = len(cells) > widest and re.search(r"\b\d{1,3},\d{3}\b", ",".join(cells))
    if split or any(i >= len(names) or (i > 0 and not names[i]) for i in filled):
        return (
            "a value has no column name above it; "
            "a number that holds the separator needs quotation marks"
        )
    if names[filled[0]] not in wanted.names and values.is_total(first):
        return f"'{values.label(first)}' would be counted twice; remove the totals"
    return None


def _body(
    grid: Grid, header: list[Any], wanted: Wanted, path: Path, problems: Problems
) -> Iterator[Record]:
    across = _runs_across(header, wanted)
    names, years = [_name(cell) for cell in header], _years(header)
    merged: dict[tuple[Any, ...], Record] = {}
    rows = [(number, cells) for number, cells in grid.rows if not _is_blank_or_comment(cells)]
    # An unquoted 1,234 makes one row longer than the header, where a trailing comma makes all.
    shortest = min((len(cells) for _, cells in rows), default=0)
    for number, cells in rows:
        first = next(cell for cell in cells if values.label(cell))
        if _name(first) in [*names, *wanted.names] and not _lacking(cells, wanted):
            # The agency prints long tables in blocks, each with its own header.
            _check_header(cells, wanted, f"{path}, row {number}")
            names, years = [_name(cell) for cell in cells], _years(cells)
            continue
        widest = max(shortest, len(names)) if grid.separator == "," else math.inf
        if fault := _fault(cells, names, wanted, widest):
            problems.append(f"{path}, row {number}: {fault}")
            continue
        row = dict(zip(names, cells + [None] * len(names), strict=False))
        labels = {name: cell for name, cell in row.items() if name in wanted.names}
        if not across:
            yield number, labels
            continue
        column = wanted.measured[0]
        if len(wanted.measured) > 1:
            column = _name(next(row[name] for name in WHICH_VALUE if name in row))
            if column not in wanted.names:
                problems.append(f"{path}, row {number}: unknown variable '{column}'")
                continue
        for position, year in years.items():
            cell = cells[position] if position < len(cells) else None
            key = (year, *map(values.fold, labels.values()))
            if key in merged and column in merged[key][1]:
                problems.append(f"{path}, row {number}: {year} duplicates row {merged[key][0]}")
            merged.setdefault(key, (number, labels | {"year": year}))[1][column] = cell
    # A blank in the matrix stands for a row that the long form would not have.
    for number, row in merged.values():
        if not all(values.is_missing(row.get(name)) for name in wanted.measured):
            yield number, dict.fromkeys(wanted.measured) | row
