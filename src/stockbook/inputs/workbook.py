"""The sheets of an Excel workbook, with its merged cells and Japanese dates."""

import io
import re
import warnings
import zipfile
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from stockbook.runtime.errors import InputError
from stockbook.runtime.sentences import _

from . import limits
from .account import at_row
from .grid import Covered, Grid, Percentage, Row
from .values import Cell

if TYPE_CHECKING:
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

# Japanese Excel saves these formats by number alone, and openpyxl does not know them as dates.
_JAPANESE_DATE_FORMATS = {*range(27, 37), *range(50, 59)}
_ERA_FORMAT = re.compile(r"(?<![a-z])g+e{1,2}(?![a-z])", re.IGNORECASE)
_LAST_SERIAL_DAY = 2_958_465  # 31 December 9999
_MOST_MERGED_CELLS = 2_000_000
# A cell that has only a format. openpyxl would fill its row with blanks all the way to it.
_EMPTY_CELL = re.compile(rb"<(?:\w+:)?c (?=[^<>]*\br=)[^<>]*?(?:/>|></(?:\w+:)?c>)")


def worksheets(raw: bytes, path: Path) -> list[Grid]:
    """Every sheet of an xlsx file, hidden ones too. Errors name `path`."""
    import openpyxl  # slow to import, and seldom needed

    try:
        unpacked = sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(raw)).infolist())
        if unpacked > limits.UNPACKED_WORKBOOK_BYTES:
            message = _(
                "{path}: the workbook unpacks to more than {limit:,} bytes",
                path=path,
                limit=limits.UNPACKED_WORKBOOK_BYTES,
            )
            raise InputError(message)
        with warnings.catch_warnings(action="ignore"):
            results = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=False)
            return [_grid(sheet, formulas[sheet.title], path) for sheet in results.worksheets]
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        message = _("{path}: not a readable xlsx workbook ({cause})", path=path, cause=error)
        raise InputError(message) from None


def _grid(sheet: "ReadOnlyWorksheet", formulas: "ReadOnlyWorksheet", path: Path) -> Grid:
    with sheet._get_source() as source:  # noqa: SLF001
        xml = _EMPTY_CELL.sub(b"", source.read())
    for one in (sheet, formulas):
        one._get_source = lambda: io.BytesIO(xml)  # noqa: SLF001
        one.reset_dimensions()  # some programs record the wrong size, which would hide rows
    hidden = sheet.sheet_state != "visible"
    if xml.count(b"c>") > limits.CELLS:  # each filled cell ends in </c>, and is slow to read
        return Grid(None, sheet.title, iter([]), hidden, limits.too_many_cells(path))
    rows, fault, extent = [], None, 0
    for number, (row, written) in enumerate(zip(sheet.rows, formulas.values, strict=True), 1):
        if number > limits.ROWS:
            fault = _(
                "{path}: the sheet has more than the limit of {limit:,} rows",
                path=path,
                limit=limits.ROWS,
            )
            break
        if (extent := extent + len(row)) > limits.SHEET_CELLS:
            fault = limits.too_many_cells(path, limits.SHEET_CELLS)
            break
        for cell, formula in zip(row, written, strict=True):
            if not fault and cell.value is None and formula is not None and cell.data_type == "n":
                fault = _(
                    """{place}: the formula {formula} has no saved result; open the workbook in a
                    spreadsheet and save it""",
                    place=at_row(path, number),
                    formula=formula,
                )
        rows.append(Row(number, [_value(cell, sheet.parent.epoch) for cell in row]))
    return Grid(None, sheet.title, iter(_with_merges(rows, xml, path)), hidden, fault)


def _value(cell: "ReadOnlyCell", epoch: datetime) -> Cell:
    from openpyxl.utils.datetime import from_excel

    if cell.value is None or cell.data_type != "n":
        return cell.value
    # Quoted text, escaped signs and locales say nothing of what kind of number this is.
    code = re.sub(r'"[^"]*"|\\.|\[[^\]]*\]', "", cell.number_format or "")
    is_date = cell.style_array.numFmtId in _JAPANESE_DATE_FORMATS or _ERA_FORMAT.search(code)
    if is_date and 0 <= cell.value <= _LAST_SERIAL_DAY:
        return from_excel(cell.value, epoch)
    return Percentage(cell.value) if "%" in code else cell.value


def _with_merges(rows: list[Row], xml: bytes, path: Path) -> list[Row]:
    from openpyxl.utils import range_boundaries

    # openpyxl's fast reader skips merges, and its slow one has no limit on their size.
    ranges = re.findall(rb"<(?:\w+:)?mergeCell\s+ref=[\"'](\w+:\w+)", xml)
    width = max((len(row.cells) for row in rows), default=0)
    covered: list[dict[int, Covered]] = [{} for _row in rows]
    merged_cells = 0
    for reference in ranges:
        left, top, right, bottom = range_boundaries(reference.decode())
        down = range((top or 1) - 1, min(bottom or len(rows), len(rows)))
        across = range((left or 1) - 1, min(right or width, width))
        merged_cells += len(down) * len(across)
        if merged_cells > _MOST_MERGED_CELLS:
            message = _(
                "{path}: more than {limit:,} cells are merged", path=path, limit=_MOST_MERGED_CELLS
            )
            raise InputError(message)
        for index in down:
            value = rows[down.start].at(across.start)
            for position in across:
                # Some programs keep a value of its own under a merge.
                if rows[index].at(position) is None and value is not None:
                    covered[index][position] = Covered(value, from_above=position == across.start)
    return [row._replace(covered=merges) for row, merges in zip(rows, covered, strict=True)]
