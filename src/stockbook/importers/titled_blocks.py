"""A workbook whose sheets stack tables and blocks under titles, which is how each is found."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from stockbook.inputs import InputError, limits, units, values
from stockbook.inputs.account import at_row
from stockbook.inputs.files import read_bytes
from stockbook.inputs.grid import Row
from stockbook.inputs.values import BadCell, Cell, fold, label
from stockbook.inputs.workbook import worksheets
from stockbook.runtime.sentences import _

MARK = r"[*※]+\d?$"
"""That of a footnote."""
_TABLE = r"(?:(?:補足)?表|補足資料)[\d-]+[.:]?"
_PART = r"\(?[a-z]\)"


def squeezed(cell: Cell) -> str:
    """Folded and without spaces, which titles have anywhere."""
    return fold(cell).replace(" ", "")


def _first(row: Row) -> Cell:
    return row.cells[row.filled()[0]]


def _title(row: Row) -> str:
    """Without its number, which differs between stocks."""
    return re.sub(f"^(?:{_TABLE})?(?:{_PART})?", "", squeezed(_first(row)))


def _starts_a_table(row: Row) -> bool:
    return bool(re.match(_TABLE, squeezed(_first(row))))


def _starts_a_block(row: Row) -> bool:
    return bool(re.match(f"{_TABLE}|{_PART}|年齢別", squeezed(_first(row))))


def year_in(cell: Cell) -> int | None:
    """None if it is not a year."""
    with suppress(BadCell):
        return values.marked_year(cell)
    return None


def age_in(cell: Cell) -> values.Age | None:
    """None if it is not an age."""
    with suppress(BadCell):
        return values.age(cell)
    return None


@dataclass(frozen=True)
class Block:
    """A title, and the rows under it that are not blank."""

    place: str
    """Its file and sheet."""
    rows: Sequence[Row]
    """The title's comes first."""

    @property
    def title(self) -> str:
        """As it is written."""
        return label(_first(self.rows[0]))

    @property
    def texts(self) -> list[str]:
        """Every cell that holds text, squeezed."""
        return [squeezed(cell) for row in self.rows for cell in row.cells if isinstance(cell, str)]

    def refusal(self, cause: str, row: Row | None = None) -> InputError:
        """At a row, or else at the title."""
        return InputError(f"{at_row(self.place, (row or self.rows[0]).number)}: {cause}")

    def number(self, row: Row, column: int, cell: Cell = None) -> float:
        """That of a cell, or of what is left of it. NaN if it is blank or a dash."""
        cell = row.at(column) if cell is None else cell
        try:
            return np.nan if values.is_missing(cell) else values.number(cell, ".")
        except BadCell as error:
            raise self.refusal(error.about(f"'{label(row.at(column))}'"), row) from None

    def marked(self, row: Row, column: int) -> tuple[float, str]:
        """Return a cell's number, and any mark of a footnote after it."""
        if mark := re.search(MARK, text := squeezed(row.at(column))):
            return self.number(row, column, text[: mark.start()]), mark[0]
        return self.number(row, column), ""

    def dated_rows(self) -> dict[int, Row]:
        """Return, by year, the rows of a table whose years run down its side."""
        body = [row for row in self.rows[1:] if len(row.filled()) > 1]
        if not (dated := [row for row in body if year_in(_first(row))]):
            raise self.refusal(_("'{title}' has no column of years", title=self.title))
        stub, by_year = dated[0].filled()[0], {}
        for row in body[body.index(dated[0]) : body.index(dated[-1]) + 1]:
            if (year := year_in(row.at(stub))) is None:
                raise self.refusal(_("'{cell}' is no year", cell=label(row.at(stub))), row)
            if year in by_year:
                raise self.refusal(_("'{cell}' is no year, or is there twice", cell=year), row)
            by_year[year] = row
        return by_year

    def unit(self, dimension: str, after: str = "") -> float:
        """The size of the first unit of this kind in the title, or after some word of it."""
        for row in self.rows[:2]:
            for cell in row.cells:
                text = fold(cell)
                for stated in units.in_title(text[max(text.find(after), 0) :], row.number):
                    if (unit := units.parse(stated.text)) and unit.dimension == dimension:
                        return unit.size
        cause = _(
            "'{title}' gives no unit of {dimension} that is known; put one in brackets after it",
            title=self.title,
            dimension=_(units.DIMENSIONS[dimension]),
        )
        raise self.refusal(cause)

    def _years(self, header: Row, start: int) -> dict[int, int]:
        """By column."""
        years = {
            column: year_in(header.at(column)) for column in header.filled() if column >= start
        }
        for column, year in years.items():
            if year is None or list(years.values()).count(year) > 1:
                cause = _("'{cell}' is no year, or is there twice", cell=label(header.at(column)))
                raise self.refusal(cause, header)
        return {column: year for column, year in years.items() if year}

    def across_years(self) -> pd.DataFrame:
        """The `label`, `year`, `value` and `row` of each cell. The years may wrap and go on."""
        years: dict[int, int] = {}
        records: list[tuple[str, int, float, int]] = []
        corner = ""
        for row in self.rows:
            dated = [column for column in row.filled() if year_in(row.at(column))]
            name = label(row.at(min(years) - 1)) if years else corner
            if len(dated) >= (1 if years else 2) and name == corner:
                years, corner = self._years(row, dated[0]), label(row.at(dated[0] - 1))
                if set(years.values()) <= {year for _name, year, *_rest in records}:
                    break  # another block, under a title that is not known
            elif years and (len(row.filled()) > 1 or age_in(name)):
                if any(column > min(years) and column not in years for column in row.filled()):
                    raise self.refusal(_("has a value under no year"), row)
                records += [(name, years[c], self.number(row, c), row.number) for c in years]
        if not records:
            raise self.refusal(_("'{title}' has no rows under a row of years", title=self.title))
        return pd.DataFrame(records, columns=["label", "year", "value", "row"])


class Workbook:
    """It notes which titles were asked for, so that the others can be named as ignored."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.sheets = [
            (grid, [row for row in grid.rows if row.filled()])
            for grid in worksheets(read_bytes(path, limits.TABLE_BYTES), path)
        ]
        self.taken: set[tuple[str | None, int]] = set()
        self.unread: list[str] = []
        """A sentence for each row or year, within a block that was taken, that is not read."""

    def _find(self, title: str, is_table: bool, not_under: str | None) -> Iterator[Block]:
        ends = _starts_a_table if is_table else _starts_a_block
        for grid, rows in self.sheets:
            table = rows[0] if rows else None
            for i, row in enumerate(() if grid.hidden else rows):
                table = row if _starts_a_table(row) else table
                assert table
                if not re.match(title, _title(row)) or (not_under and not_under in _title(table)):
                    continue
                if grid.fault:
                    raise InputError(grid.fault)
                self.taken |= {(grid.sheet, row.number), (grid.sheet, table.number)}
                end = next((j for j in range(i + 1, len(rows)) if ends(rows[j])), len(rows))
                place = _("{path}, sheet '{sheet}'", path=self.path, sheet=grid.sheet)
                yield Block(place, rows[i:end])

    def tables(self, title: str) -> list[Block]:
        """Each table whose title starts with this regular expression, with its footnotes."""
        return list(self._find(title, True, None))

    def table(self, title: str) -> Block | None:
        """The one such table, if there is any."""
        found = self.tables(title)
        if len(found) > 1:
            raise found[1].refusal(_("'{title}' is there twice; keep one", title=found[1].title))
        return found[0] if found else None

    def blocks(self, title: str, not_under: str | None = None) -> list[Block]:
        """Each block whose title starts so, except in tables with `not_under` in their own."""
        return list(self._find(title, False, not_under))

    def ignored(self) -> Iterator[str]:
        """The titles that were not asked for, and the name of any sheet that has none."""
        for grid, rows in self.sheets:
            titles, is_within_taken = [], False
            for row in () if grid.hidden else filter(_starts_a_block, rows):
                is_taken = (grid.sheet, row.number) in self.taken
                if not is_taken and (is_within_taken or _starts_a_table(row)):
                    titles.append(label(_first(row)))
                is_within_taken = is_taken if _starts_a_table(row) else is_within_taken
            is_unread = rows and not any(sheet == grid.sheet for sheet, _row in self.taken)
            yield from titles or ([str(grid.sheet)] if is_unread else [])
