"""What the reader has to say about one file, and how a message names a place in it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from stockbook.runtime.errors import Problems
from stockbook.runtime.sentences import _, with_commas


def at_row(path: str | Path, row: object) -> str:
    """A row of a table, counted from 1 as a spreadsheet does."""
    return _("{path}, row {row}", path=path, row=row)


def at_line(path: str | Path, line: int) -> str:
    """A line of a text file, counted from 1."""
    return _("{path}, line {line}", path=path, line=line)


@dataclass
class Account:
    """Each list holds whole sentences that name the file."""

    path: Path
    problems: Problems = field(default_factory=Problems)
    """Reasons to refuse the file."""
    left_out: list[str] = field(default_factory=list)
    """Columns, rows and sheets that were not used."""
    converted: list[str] = field(default_factory=list)
    """Changes of unit, and whatever else was not read just as it stands."""
    warnings: list[str] = field(default_factory=list)
    """Doubts that are too weak to refuse the file for."""

    def place(self, row: int) -> str:
        """The file and one of its rows, as a message names them."""
        return at_row(self.path, row)


def in_quotes(names: Iterable[object]) -> str:
    """Headings or labels as a message lists them: 'trawl', 'seine'."""
    return with_commas(f"'{name}'" for name in names)
