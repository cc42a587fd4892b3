"""Turn a file, however it was saved, into text or into rows of cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

from stockbook.runtime.errors import InputError
from stockbook.runtime.sentences import _

from . import limits
from .grid import Grid, Row
from .places import at_row
from .workbook import worksheets

SEPARATORS = ",\t;|"
MOST_BREAKS_IN_A_ROW = 3
# Those of UTF-32 come first, since one of them starts with one of UTF-16.
_ENCODINGS_BY_MARK = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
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


def read_text(path: Path, limit: int = limits.TABLE_BYTES) -> str:
    """A file's text, unless it has more than `limit` bytes."""
    return decode(read_bytes(path, limit), path)


def _possible_encodings(raw: bytes) -> list[str]:
    for mark, encoding in _ENCODINGS_BY_MARK.items():
        if raw.startswith(mark):
            return [encoding]
    if raw.count(0) > len(raw) / 4:  # in UTF-16, every other byte of plain text is zero
        return ["utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"]
    return ["utf-8", "cp932"]


def decode(raw: bytes, path: Path) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or CP932, with plain line breaks. Errors name `path`."""
    line = 1
    for encoding in _possible_encodings(raw):
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError as error:
            line = max(line, raw[: error.start].count(b"\n") + 1)
            continue
        if encoding != "cp932" or not _looks_western(text):
            return re.sub(r"\r+\n?", "\n", text.replace("\ufeff", "")).rstrip("\x1a")
    place = at_row(path, line)
    raise InputError(_("{place}: not UTF-8, UTF-16 or CP932 text; save it as UTF-8", place=place))


def _looks_western(text: str) -> bool:
    """An accented Latin letter often decodes as CP932 too: as a lone character within a word."""
    lone = re.findall(r"(?<=[A-Za-z])[^\0-\x7f]+|[^\0-\x7f]+(?=[a-z])", text)
    return bool(lone) and all(len(run) == 1 for run in re.findall(r"[^\0-\x7f]+", text))


def grids(path: Path) -> list[Grid]:
    """Each way to read a file: its worksheets, or its text split at each separator."""
    raw = read_bytes(path, limits.TABLE_BYTES)
    if raw.startswith(_ZIP_MARK) or path.suffix.lower() == ".xlsx":
        return worksheets(raw, path)
    text = decode(raw, path)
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
