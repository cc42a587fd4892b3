"""A stock's folder, and which of its files each year's assessment uses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from .errors import InputError, Problems
from .tables import Table, read_table

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
LONGEST_LAG = 2


@dataclass(frozen=True)
class Folder:
    path: Path

    def vintages(self, year: int | None) -> list[Path]:
        """Where a year looks for a file: its own folder, each later one, then the stock's."""
        dated = sorted(path for path in self.path.glob("[0-9]" * 4) if path.is_dir())
        return [*(path for path in dated if year and int(path.name) >= year), self.path]

    def find(
        self, name: str, year: int | None, suffixes: Sequence[str] = TABLE_SUFFIXES
    ) -> Path | None:
        for vintage in self.vintages(year):
            stem = vintage / name
            wanted = [stem.name.lower() + suffix for suffix in suffixes]
            found = sorted(path for path in stem.parent.glob("*") if path.name.lower() in wanted)
            if len(found) > 1:
                raise InputError(f"{found[0]}: {found[1].name} is the same table; keep only one")
            if found:
                return found[0]
        return None

    def read(self, tables: Sequence[Table], year: int) -> dict[str, pd.DataFrame]:
        frames, problems = {}, Problems()
        for table in tables:
            with problems.gather():
                if path := self.find(table.name, year):
                    frames[table.name] = read_table(path, table)
                elif not table.optional:
                    problems.append(f"{self.path / table.name}.csv: the file is missing")
        problems.raise_any()
        return frames


def keep_lag(
    tables: Mapping[str, pd.DataFrame], year: int, series: Mapping[str, tuple[str, Sequence[str]]]
) -> dict[str, pd.DataFrame]:
    """The tables as they stood when `year` was the last one.

    `series` gives, for each fitted table, its value column and the columns that tell its series
    apart. A series that runs a year or two behind the newest data does so in `year` too. One that
    stopped earlier than that has ended, and is only cut at `year`.
    """
    ends = {}
    for name, (value, keys) in series.items():
        frame = tables[name]
        known = frame["year"].where(frame[value].notna())
        groups = [frame[key] for key in keys if key in frame] or [frame["year"] * 0]
        ends[name] = known.groupby(groups).transform("max").fillna(0)
    newest = max(int(end.to_numpy().max(initial=0)) for end in ends.values())
    if newest < year:
        paths = " and ".join(tables[name].attrs["path"] for name in series)
        raise InputError(f"{paths}: no data for {year}; the last year is {newest or 'missing'}")
    cut = {}
    for name, frame in tables.items():
        lag = newest - ends.get(name, pd.Series(newest, frame.index))
        last = year - lag.where(lag <= LONGEST_LAG, 0)
        cut[name] = frame[frame["year"] <= last] if "year" in frame else frame
    return cut
