"""Turn a file, however it was saved, into text or into rows of cells."""

import csv
import io
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from charset_normalizer import from_bytes

from stockbook.runtime.errors import InputError
from stockbook.runtime.sentences import _

from . import limits
from .account import at_row
from .grid import Grid, Row
from .workbook import worksheets

SEPARATORS = ",\t;|"
MOST_BREAKS_IN_A_ROW = 3
ENCODINGS = ("utf_8", "cp932", "utf_16", "utf_32", "utf_16_le", "utf_16_be")
_PREFERRED = {"utf_8": 0, "cp932": 1}
_ZIP_MARK = b"PK\x03\x04"


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's content, unless it has more than `limit` bytes."""
    try:
        if (size := path.stat().st_size) > limit:
            message = _(
                "{path}: the file has {size:,} bytes, and the limit is {limit:,}",
                path=path,
                size=size,
                limit=limit,
            )
            raise InputError(message)
        return path.read_bytes()
    except OSError as error:
        message = _("{path}: cannot be read: {cause}", path=path, cause=error.strerror)
        raise InputError(message) from None


def read_text(
    path: Path, limit: int = limits.TABLE_BYTES, encodings: Sequence[str] = ENCODINGS
) -> str:
    """Return a file's text, with plain line breaks, unless it has more than `limit` bytes."""
    raw = read_bytes(path, limit)
    # The library's own threshold would refuse half-width kana, and its first choice for a few
    # kanji in UTF-8 can be CP932.
    readings = from_bytes(raw, cp_isolation=list(encodings), threshold=math.inf)
    for reading in sorted(readings, key=lambda one: _PREFERRED.get(one.encoding, 2)):
        if not _is_garbled(text := str(reading), reading.encoding):
            return re.sub(r"\r+\n?", "\n", text.replace("\ufeff", "")).rstrip("\x1a")
    place = at_row(path, raw.decode(errors="replace").partition("\ufffd")[0].count("\n") + 1)
    raise InputError(_("{place}: not UTF-8, UTF-16 or CP932 text; save it as UTF-8", place=place))


def _is_garbled(text: str, encoding: str) -> bool:
    """Return whether bytes that happen to be valid in an encoding were plainly saved in another."""
    if encoding == "cp932" and not re.search(r"[^\0-\x7f]{2}", text):  # as Québec would be
        return "\0" in text or bool(re.search(r"[A-Za-z][^\0-\x7f]|[^\0-\x7f][a-z]", text))
    return "\0" in text or (encoding.endswith(("_le", "_be")) and not re.search("[\r\n]", text))


def grids(path: Path) -> list[Grid]:
    """Each way to read a file: its worksheets, or its text split at each separator."""
    raw = read_bytes(path, limits.TABLE_BYTES)
    if raw.startswith(_ZIP_MARK) or path.suffix.lower() == ".xlsx":
        return worksheets(raw, path)
    text = read_text(path)
    if text.count("\n") > limits.ROWS:
        message = _(
            "{path}: the file has more than the limit of {limit:,} rows",
            path=path,
            limit=limits.ROWS,
        )
        raise InputError(message)
    return [Grid(separator, None, _split(text, separator, path)) for separator in SEPARATORS]


def _split(text: str, separator: str, path: Path) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if sum(cell.count("\n") for cell in cells) > MOST_BREAKS_IN_A_ROW:
                place = at_row(path, line)
                raise InputError(_("{place}: a quotation mark is never closed", place=place))
            yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{at_row(path, line)}: {error}") from None
