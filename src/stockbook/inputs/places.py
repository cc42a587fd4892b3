"""How a message names a place in a file."""

from pathlib import Path

from stockbook.runtime.sentences import _


def at_row(path: str | Path, row: object) -> str:
    """A row of a table, counted from 1 as a spreadsheet does."""
    return _("{path}, row {row}", path=path, row=row)


def at_line(path: str | Path, line: int) -> str:
    """A line of a text file, counted from 1."""
    return _("{path}, line {line}", path=path, line=line)
