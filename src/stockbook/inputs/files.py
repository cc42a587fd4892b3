"""Turn a file, however it was saved, into text or into rows of cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

from stockbook.runtime.errors import InputError

from . import limits
from .grid import Grid, Row
from .workbook import worksheets

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        if (size := path.stat().st_size) > limit:
            raise InputError(f"{path}: the file has {size:,} bytes, and the limit is {limit:,}")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def read_text(path: Path, limit: int = limits.TABLE_BYTES) -> str:
    return decode(read_bytes(path, limit), path)


def decode(raw: bytes, path: Path) -> str:
    encodings = [name for mark, name in _MARKS if raw.startswith(mark)][:1]
    if not encodings and raw.count(0) > len(raw) / 4:
        encodings = ["utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"]
    line = 1
    for encoding in encodings or ["utf-8", "cp932"]:
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError as error:
            line = max(line, raw[: error.start].count(b"\n") + 1)
            continue
        if encoding != "cp932" or not _looks_western(text):
            return re.sub(r"\r+\n?", "\n", text.replace("\ufeff", "")).rstrip("\x1a")
    raise InputError(f"{path}, row {line}: not UTF-8, UTF-16 or CP932 text; save it as UTF-8")


def _looks_western(text: str) -> bool:
    """An accented Latin letter often decodes as CP932 too: as a lone character within a word."""
    lone = re.findall(r"(?<=[A-Za-z])[^\0-\x7f]+|[^\0-\x7f]+(?=[a-z])", text)
    return bool(lone) and all(len(run) == 1 for run in re.findall(r"[^\0-\x7f]+", text))


def grids(path: Path) -> list[Grid]:
    raw = read_bytes(path, limits.TABLE_BYTES)
    if raw.startswith(b"PK\x03\x04") or path.suffix.lower() == ".xlsx":
        return worksheets(raw, path)
    text = decode(raw, path)
    if text.count("\n") > limits.ROWS:
        raise InputError(f"{path}: the file has more than the limit of {limits.ROWS:,} rows")
    return [Grid(separator, None, _split(text, separator, path)) for separator in ",\t;|"]


def _split(text: str, separator: str, path: Path) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if sum(cell.count("\n") for cell in cells) > 3:
                raise InputError(f"{path}, row {line}: a quotation mark is never closed")
            yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, row {line}: {error}") from None
