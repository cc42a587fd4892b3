"""Writing files so that a crash, a full disk or an open file leaves the old ones whole."""

import csv
import errno
import io
import logging
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from .sentences import _

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger("stockbook")


def in_use(path: Path) -> PermissionError:
    """Windows refuses to replace a file that another program has open, and does not say why."""
    advice = _(
        "Permission denied. If it is open in Excel, Word or a viewer, close it and try again"
    )
    return PermissionError(errno.EACCES, advice, str(path))


@contextmanager
def may_be_open(path: Path) -> Iterator[None]:
    """An error in this block names `path`, and says to close it if that could help."""
    try:
        yield
    except PermissionError:
        raise in_use(path) from None
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None


def write_files(files: Mapping[Path, str | bytes | None]) -> None:
    """Change all of the files or none. A content of None removes the file, if it is there.

    New files are written beside their targets and old ones are copied, before any is moved.
    """
    staged: dict[Path, Path] = {}
    copies: dict[Path, Path] = {}
    changed: list[Path] = []
    try:
        for path, content in files.items():
            if content is not None:
                staged[path] = _beside(path)
                _stage(path, staged[path], content)
            if len(files) > 1 and path.is_file():
                copies[path] = _beside(path)
                _copy(path, copies[path])
        for path in files:
            with may_be_open(path):
                if path in staged:
                    os.replace(staged[path], path)
                else:
                    path.unlink(missing_ok=True)
            changed.append(path)
    except BaseException:  # Ctrl+C too
        if len(changed) < len(files):
            for path in reversed(changed):
                _put_back(path, copies.pop(path, None))
        raise
    finally:
        for temporary in (*staged.values(), *copies.values()):
            with suppress(OSError):
                temporary.unlink()


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp")


def _stage(path: Path, temporary: Path, content: str | bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None


def _copy(path: Path, copy: Path) -> None:
    """With its date, but without a read-only flag, which would keep Windows from removing it."""
    with may_be_open(path):
        shutil.copyfile(path, copy)
    with suppress(OSError):
        old = path.stat()
        os.utime(copy, ns=(old.st_atime_ns, old.st_mtime_ns))


def _put_back(path: Path, copy: Path | None) -> None:
    try:
        if copy:
            os.replace(copy, path)
        else:
            path.unlink(missing_ok=True)
    except OSError:
        if copy:
            log.error("%s could not be put back as it was. The old file is kept as %s", path, copy)
        else:
            log.error("%s is from a run that failed, and could not be removed", path)


def _as_text(cell: object) -> object:
    """Keep a spreadsheet from running a label as a formula."""
    risky = isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@＝＋－＠"))
    return f"'{cell}" if risky else cell


def to_csv(frame: "pd.DataFrame") -> bytes:
    """CSV that a spreadsheet opens safely. Excel needs the byte-order mark to read non-ASCII."""
    import pandas as pd  # which the other functions can do without

    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_as_text, frame.columns))
    for row in frame.itertuples(index=False):
        cells = ("" if pd.isna(cell) else cell for cell in row)
        writer.writerow(f"{c:.10g}" if isinstance(c, float) else _as_text(c) for c in cells)
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
