"""A report's workbook: a sheet for each of its tables, and then the inputs of its fit."""

import json
import re
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from stockbook.inputs.japanese_text import display_width
from stockbook.report.card import Card, language_of_card
from stockbook.report.page import TABLE_FILES
from stockbook.report.tables import Block, Cell
from stockbook.runtime.languages import speaking
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import DASH
from stockbook.stocks.input_sheets import INPUTS_FILE

BOLD, RULED, WRAPPED = (
    Font(bold=True),
    Border(bottom=Side("thin")),
    Alignment(wrap_text=True, vertical="top"),
)
WIDEST = 50
"""Of a column, in letters."""
_WRITTEN_NUMBER = r"[+−]?(?:0|[1-9]\d{0,2}(?:,\d{3})*|[1-9]\d{3})(?:\.(\d+))?(%?)"


def _put(sheet: Worksheet, row: int, column: int, value: object) -> None:
    """Text stays text, even if it starts with "=" or is edited later."""
    if isinstance(value, str):
        cell = sheet.cell(row, column, ILLEGAL_CHARACTERS_RE.sub("", value))
        cell.data_type, cell.quotePrefix = "s", value.startswith(tuple("=+-@"))
    elif value is not None:
        sheet.cell(row, column, value)


def _as_number(cell: Cell, is_ours: bool) -> tuple[float, str] | None:
    """With the format that shows it as the report does. Only our own text may stand for one."""
    written = re.fullmatch(_WRITTEN_NUMBER, cell.text)
    if not written:
        return None if cell.value is None else (cell.value, "General")
    if cell.value is None and not is_ours:
        return None
    value = float(re.sub("[,%]", "", cell.text).replace("−", "-")) / (100 if written[2] else 1)
    decimals = f".{'0' * len(written[1])}" if written[1] else ""
    form = ("#,##0" if "," in cell.text else "0") + decimals + written[2]
    return value if cell.value is None else cell.value, form


def _write_block(sheet: Worksheet, block: Block, top: int, as_given: bool) -> int:
    """Gives the row after it."""
    if block.title:
        _put(sheet, top, 1, block.title)
        sheet.cell(top, 1).font, top = BOLD, top + 1
    for column, heading in enumerate(block.columns, 1):
        _put(sheet, top, column, int(heading) if re.fullmatch("[12][0-9]{3}", heading) else heading)
        cell = sheet.cell(top, column)
        cell.font, cell.border, cell.alignment = BOLD, RULED, WRAPPED
    for row, cells in enumerate(block.rows, top + 1):
        for column, one in enumerate(cells, 1):
            if found := _as_number(one, not as_given and column > block.stub):
                sheet.cell(row, column, found[0]).number_format = found[1]
            elif one.text not in (DASH, ""):
                _put(sheet, row, column, one.text)
                sheet.cell(row, column).alignment = WRAPPED
    return top + len(block.rows) + 1


def _set_widths(sheet: Worksheet, blocks: Sequence[Block]) -> None:
    """A number that does not fit its column would be shown as ###."""
    rows = [[cell.text for cell in row] for block in blocks for row in block.rows]
    for column, texts in enumerate(zip(blocks[0].columns, *rows, strict=True), 1):
        heading, *cells = map(display_width, texts)
        width = min(max(min(heading, 20), *cells, 6), WIDEST) + 2
        sheet.column_dimensions[get_column_letter(column)].width = width


def xlsx(folder: Path, card: Card, stale: str | None) -> bytes:
    """From the files of the report in `folder`. `stale` is why it is out of date, if it is."""
    book = Workbook()
    book.remove(book.worksheets[0])
    with speaking(language_of_card(card)):
        title = _("Data set of “{title}”", title=card["title"])
        about = paragraph(_("{label}.", label=card["data"]), stale or "")
        for path in sorted(folder.glob(f"{TABLE_FILES}*.json")):
            label, caption, saved, as_given = json.loads(path.read_bytes())
            blocks = [
                Block(name, columns, [[Cell(*cell) for cell in row] for row in rows], stub)
                for name, columns, rows, stub in saved
            ]
            sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]']", " ", label)[:31])
            for row, line in enumerate(
                [title, about, paragraph(_("{label}.", label=label), caption)], 1
            ):
                _put(sheet, row, 1, line)
            top = 4
            for block in blocks:
                top = _write_block(sheet, block, top + 1, as_given)
            _set_widths(sheet, blocks)
    for name, rows in json.loads((folder / INPUTS_FILE).read_bytes()).items():
        sheet = book.create_sheet(name)
        for row, values in enumerate(rows, 1):
            for column, value in enumerate(values, 1):
                _put(sheet, row, column, value)
    book.save(saved := BytesIO())
    return saved.getvalue()
