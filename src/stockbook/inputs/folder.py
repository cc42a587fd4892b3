"""A stock's folder, and which of its files each year's assessment uses."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from stockbook.runtime.errors import InputError, Problems
from stockbook.runtime.file_hashes import all_files
from stockbook.runtime.sentences import _, with_commas

from . import limits
from .columns import InputTable
from .files import read_bytes, read_text
from .tables import read_table
from .values import fold

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
YAML_SUFFIXES = (".yml", ".yaml")
CLOSED = "closed.json"
LONGEST_LAG = 2
_NOT_READ_BY_YEAR = (
    "readme",
    "simulation",
    "selection",
    "evaluation",
    "study",
    "progress",
    "closed",
    "estimates",
)
Part = TypeVar("Part")
Tables = Mapping[str, pd.DataFrame]
"""A stock's tables, by name."""


def _stem(name: str | Path) -> str:
    return Path(name).with_suffix("").as_posix().lower()


def _is_by_year(name: Path) -> bool:
    """Return whether a file is one that a vintage may replace, and that closing a year copies."""
    top = _stem(name.parts[0])
    return not (top.isdecimal() and len(name.parts) > 1 or top in _NOT_READ_BY_YEAR)


def damaged(path: Path, cause: Exception) -> InputError:
    """The refusal of a file that a program wrote, and that can no longer be read."""
    return InputError(
        _("{path}: damaged ({cause}); restore it from version control", path=path, cause=cause)
    )


def only_file(paths: Sequence[Path]) -> Path:
    """The one file that was found for a purpose. Raises InputError if there are several."""
    if len(paths) > 1:
        message = _(
            "{path}: {other} stands for the same file; keep only one",
            path=paths[0],
            other=paths[1].name,
        )
        raise InputError(message)
    return paths[0]


def from_record(vintage: Path, read: Callable[[Any], Part]) -> Part | None:
    """Return what `read` makes of a closed year's record, or None if the year is open."""
    if not (path := vintage / CLOSED).is_file():
        return None
    try:
        return read(json.loads(read_text(path)))
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise damaged(path, error) from None


def read_closed(vintage: Path, key: str, convert: Callable[[Any], Part]) -> list[Part] | None:
    """One list in a closed year's record, with each item converted. None if the year is open."""
    return from_record(vintage, lambda record: [convert(item) for item in record[key]])


def _closed_without(vintage: Path, name: str) -> bool:
    """A closed year that had no such file must not take one that was added later."""
    stems = read_closed(vintage, "files", _stem)
    return stems is not None and name.lower() not in stems


def _read(path: Path, table: InputTable, is_closed: bool) -> pd.DataFrame:
    """A closed year must still open, so a doubt about which series to use is only a warning."""
    try:
        return read_table(path, table)
    except InputError as error:
        if not (is_closed and (table.holds or table.has_errors)):
            raise
        frame = read_table(path, replace(table, holds=None, has_errors=False))
        frame.attrs["warnings"] += error.problems
        return frame


def _rival_suffixes(path: Path) -> Sequence[str]:
    """The suffixes of the files that could stand in for this one, as a workbook can for a CSV."""
    suffix = path.suffix.lower()
    for suffixes in (TABLE_SUFFIXES, YAML_SUFFIXES, (".py", ".ipynb")):
        if suffix in suffixes:
            return suffixes
    return [suffix]


@dataclass(frozen=True)
class Folder:
    """A stock's folder. A subfolder such as 2019/ is a vintage: the files as they stood then."""

    path: Path

    def vintages(self, year: int | None) -> list[Path]:
        """Return the folders that a year looks in: its own, each later one, then the stock's."""
        if not year:
            return [self.path]
        dated = sorted(path for path in self.path.glob("[0-9]" * 4) if path.is_dir())
        return [path for path in dated if int(path.name) >= year] + [self.path]

    def find(
        self, name: str, year: int | None, suffixes: Sequence[str] = TABLE_SUFFIXES
    ) -> Path | None:
        """The file of this name that a year uses, if there is one."""
        for vintage in self.vintages(year):
            stem = vintage / name
            wanted = [stem.name.lower() + suffix for suffix in suffixes]
            found = sorted(path for path in stem.parent.glob("*") if path.name.lower() in wanted)
            if found:
                return only_file(found)
            if _closed_without(vintage, name):
                break
        return None

    def named_file(self, file: str, year: int, place: str) -> Path:
        """Return the file that stock.yml names at `place`. It must be inside the stock's folder."""
        stem, dot, suffix = file.replace("\\", "/").rpartition(".")
        is_inside = stem and not re.search(r"^/|:|(^|/)\.\./", stem)
        if not (path := is_inside and self.find(stem, year, [dot + suffix.lower()])):
            cause = _("the stock's folder has no file {file}", file=file)
            raise InputError(f"{place}: {cause}")
        return path

    def files(self, year: int | None) -> dict[str, Path]:
        """Every file that a year's report may find, by its name within a vintage."""
        found = {}
        for vintage in self.vintages(year):
            for path in all_files(vintage):
                name = path.relative_to(vintage)
                if _is_by_year(name) and path == self.find(
                    name.with_suffix("").as_posix(), year, _rival_suffixes(path)
                ):
                    found[name.as_posix()] = path
        return found

    def files_of_report(self, year: int) -> list[Path]:
        """Return every file that a year's report may read: its `files`, and the saved analyses,
        closed years and other files that are in no later year's folder."""
        found = set(self.files(year).values())
        for path in all_files(self.path):
            name = path.relative_to(self.path)
            years = [int(part) for part in name.parts[:-1] if re.fullmatch("[0-9]{4}", part)]
            within = Path(*name.parts[1:]) if name.parts[0] == str(year) and years else name
            if not _is_by_year(within) and max(years, default=year) <= year:
                found.add(path)
        return sorted(found)

    def relative(self, path: str | Path) -> str:
        """A file's name within the stock, which is the same on every machine."""
        return Path(path).relative_to(self.path).as_posix()

    def shorten(self, sentence: str) -> str:
        """A sentence that begins with a file, without the stock's own path."""
        prefix = str(self.path / "x").removesuffix("x")  # ends in a separator, unless it is empty
        return sentence.replace(prefix, "")

    def table_files(self, tables: Sequence[InputTable], year: int) -> dict[str, Path]:
        """The file of each table that has one. A catch and an index alone may share a file.

        That file is named for either of the two, or else `data`.
        """
        problems, files = Problems(), {}
        for table in tables:
            with problems.gather():
                if path := self.find(table.name, year):
                    files[table.name] = path
        problems.raise_any()
        if not all(table.holds for table in tables):
            return files
        shared = next(iter(files.values()), None) or self.find("data", year)
        return {table.name: files.get(table.name, shared) for table in tables if shared}

    def read(
        self,
        tables: Sequence[InputTable],
        year: int,
        indices: Iterable[object] = (),
        named: Mapping[str, Path] = {},
    ) -> dict[str, pd.DataFrame]:
        """The tables that a year uses, whole. Raises InputError with every file's problems.

        `indices` are the names that stock.yml lists under that key, and `named` has the file of any
        table that is not to be read from its usual one.
        """
        frames, problems, files = {}, Problems(), {**self.table_files(tables, year), **named}
        series = [files[table.name] for table in tables if table.holds and table.name in files]
        is_shared = (
            len(series) > 1 and len({read_bytes(path, limits.TABLE_BYTES) for path in series}) == 1
        )
        listed, is_closed = frozenset(map(fold, indices)), (self.path / str(year) / CLOSED).exists()
        for table in tables:
            missing = _("{path}: the file is missing", path=self.path / f"{table.name}.csv")
            if path := files.get(table.name):
                table = replace(table, indices=listed, shares_file=is_shared)
                try:
                    frames[table.name] = _read(path, table, is_closed)
                except InputError as error:
                    is_own = table.name in named or path.stem.lower() in (table.name, "data")
                    if table.holds and not is_own:
                        problems.append(missing)  # and the other table's file did not serve
                    problems.extend(error.problems)
            elif not table.optional:
                problems.append(missing)
        problems.raise_any()
        return frames


def keep_lag(
    tables: Tables, year: int, series: Mapping[str, tuple[str, Sequence[str]]]
) -> dict[str, pd.DataFrame]:
    """The tables as they stood when `year` was the last one.

    The tables must already end at the last listed year, where the lags are measured.
    `series` gives, for each fitted table, its value column and the columns that tell its series
    apart. A series that runs a year or two behind the newest data does so in `year` too. One that
    stopped earlier than that has ended, and is only cut at `year`.
    """
    ends = {name: _series_ends(tables[name], value, keys) for name, (value, keys) in series.items()}
    newest = max(int(end.to_numpy().max(initial=0)) for end in ends.values())
    if newest < year:
        raise InputError(_no_data([tables[name].attrs["path"] for name in series], year, newest))
    cut = {}
    for name, frame in tables.items():
        lag = newest - ends.get(name, pd.Series(newest, frame.index))
        last = year - lag.where(lag <= LONGEST_LAG, 0)
        cut[name] = frame[frame["year"] <= last] if "year" in frame else frame
        if name in series:
            value, _keys = series[name]
            behind = frame["year"].between(last + 1, year) & frame[value].notna()
            if behind.any():
                cut[name].attrs["lagging"] = list(frame.index[behind])
    return cut


def _series_ends(frame: pd.DataFrame, value: str, keys: Sequence[str]) -> pd.Series:
    """Return, for each row, the last year in which its series has a value, or 0 if it has none."""
    known = frame["year"].where(frame[value].notna())
    groups = [frame[key] for key in keys if key in frame]
    if not groups:
        return pd.Series(known.max(), frame.index).fillna(0)
    return known.groupby(groups).transform("max").fillna(0)


def _no_data(paths: Sequence[str], year: int, newest: int) -> str:
    files = paths[0]
    for path in paths[1:]:
        files = _("{others} and {last}", others=files, last=path)
    if not newest:
        return _("{files}: no data for {year}; the last year is missing", files=files, year=year)
    return _(
        "{files}: no data for {year}; the last year is {newest}",
        files=files,
        year=year,
        newest=newest,
    )


def up_to(tables: Tables, year: int) -> dict[str, pd.DataFrame]:
    """The tables without their rows for later years."""
    return {
        name: frame[frame["year"] <= year] if "year" in frame else frame
        for name, frame in tables.items()
    }


def cut_notices(as_read: Tables, cut: Tables, year: int, last: int) -> Iterator[str]:
    """The rows that a year leaves out, other than those that a later report will use."""
    for name, frame in as_read.items():
        if name not in cut:
            continue
        unused, path = frame.drop(cut[name].index), frame.attrs["path"]
        if "year" in frame:
            unused_years = set(unused["year"])
        elif "date" in frame:
            unused_years = {day.year for day in unused["date"]}
        else:
            continue
        later = sorted(one for one in unused_years if one > last)
        if year == last and later:
            yield _(
                "{path}: rows for {later} are left out, since the last year assessed is {year}.",
                path=path,
                later=with_commas(later),
                year=year,
            )
        if lagging := cut[name].attrs.get("lagging"):
            rows = sorted(set(frame.loc[lagging, "row"]))
            yield _(
                """{path}: the latest values up to {year} are left out (rows {rows}), since their
                series ran that far behind in {last}.""",
                path=path,
                year=year,
                rows=with_commas(rows),
                last=last,
            )
