"""Writing files so that a crash or a full disk leaves the old ones whole."""

import csv
import io
import os
import secrets
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd


def write_files(files: Mapping[Path, str | bytes]) -> None:
    """Write every file beside its target, and only then move them all into place."""
    staged = {path: path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp") for path in files}
    try:
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                staged[path].write_bytes(content.encode() if isinstance(content, str) else content)
            except OSError as error:
                raise OSError(error.errno, error.strerror, str(path)) from None
        for path in files:
            os.replace(staged[path], path)
    finally:
        for temporary in staged.values():
            if temporary.exists():
                temporary.unlink()


def _as_text(cell: Any) -> Any:
    """Keep a spreadsheet from running a label as a formula."""
    risky = isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@＝＋－＠"))
    return f"'{cell}" if risky else cell


def to_csv(frame: pd.DataFrame) -> bytes:
    """CSV that a spreadsheet opens safely. Excel needs the byte-order mark to read non-ASCII."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_as_text, frame.columns))
    for row in frame.itertuples(index=False):
        cells = ("" if pd.isna(cell) else cell for cell in row)
        writer.writerow(f"{c:.10g}" if isinstance(c, float) else _as_text(c) for c in cells)
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
