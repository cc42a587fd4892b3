"""What the readers of other programs' files share: finding each file, and saying what it gave."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from stockbook.inputs import InputError
from stockbook.runtime.sentences import _


@dataclass
class Found:
    """What a folder held. Each table keeps the path and the rows of its file."""

    method: str
    number_unit: float
    """The usual one for such files, or the one that they give."""
    weight_unit: str = "kg"
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    indices: dict[str, dict[str, object]] = field(default_factory=dict)
    """The keys of each index in stock.yml."""
    guessed: list[str] = field(default_factory=list)
    """The keys that the files do not settle, such as `number_unit` or `indices.survey`."""
    account: list[str] = field(default_factory=list)

    def take(self, name: str, table: pd.DataFrame, path: Path) -> None:
        """Keep a table, and say what it holds."""
        self.tables[name] = table
        self.say_taken(name, table, path)

    def say_taken(self, name: str, table: pd.DataFrame, path: Path) -> None:
        """Add a line on what a file gave."""
        extent = [_("{count} values", count=f"{len(table):,}")]
        for key in ("year", "age"):
            if key in table and table[key].notna().any():
                first, last = int(table[key].min()), int(table[key].max())
                extent.append(_("{key} {first} to {last}", key=key, first=first, last=last))
        self.account.append(f"{path.name} → {name}.csv: {', '.join(extent)}")

    def ignore(self, paths: Iterable[Path]) -> None:
        """Name the files that were not used."""
        self.account += [_("{file} is ignored.", file=path.name) for path in paths]


def files_in(folder: Path) -> list[Path]:
    """Without the hidden ones, and those that Excel keeps beside an open file."""
    paths = sorted(path for path in folder.iterdir() if path.is_file())
    return [path for path in paths if not path.name.startswith((".", "~$"))]


def words_in(name: str) -> list[str]:
    """The runs of letters in a file's name: `ex1_M` has ex and m."""
    return re.findall(r"[a-z]+", name.lower())


def only_one(paths: list[Path], table: str) -> Path | None:
    """The one file that could be this table, if there is any."""
    if len(paths) > 1:
        cause = _(
            "{files} could each be the table {table}; keep only one in the folder",
            files=", ".join(path.name for path in paths),
            table=table,
        )
        raise InputError(f"{paths[0].parent}: {cause}")
    return paths[0] if paths else None


def required(path: Path | None, folder: Path, names: str) -> Path:
    """A file that an assessment cannot do without."""
    if path is None:
        cause = _("no file is named {names}, which an assessment needs", names=names)
        raise InputError(f"{folder}: {cause}")
    return path
