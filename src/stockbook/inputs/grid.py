"""A file as rows of cells, before anything is known of what they mean."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from .values import Cell, label


class Percentage(float):
    """A workbook's number that is shown as a percentage: 25% holds 0.25."""


class Covered(NamedTuple):
    """An empty cell that is part of a merged one."""

    value: Cell
    from_above: bool
    """Whether it lies directly below the cell that holds the value."""


class Row(NamedTuple):
    """One row of a file, with its number from 1, and its merged cells by position."""

    number: int
    cells: Sequence[Cell]
    covered: Mapping[int, Covered] = {}

    def at(self, position: int) -> Cell:
        """What someone who looks at the sheet sees in this place."""
        if position in self.covered:
            return self.covered[position].value
        return self.cells[position] if position < len(self.cells) else None

    def filled(self) -> list[int]:
        """The positions that hold something of their own."""
        return [position for position, cell in enumerate(self.cells) if label(cell)]


class Grid(NamedTuple):
    """One reading of a file: a worksheet, or text split at one separator."""

    separator: str | None
    sheet: str | None
    rows: Iterator[Row]
    hidden: bool = False
    fault: str | None = None
    """Why the sheet could not serve as a table, which matters only if it is the table."""
