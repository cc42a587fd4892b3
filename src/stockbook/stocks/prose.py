"""A stock's own words in its folder `text`, and the pictures that they show."""

import posixpath
import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from stockbook.inputs import Folder, InputError, Problems, limits
from stockbook.inputs.account import at_line
from stockbook.inputs.files import read_bytes, read_text
from stockbook.inputs.markdown import as_markdown
from stockbook.runtime.book import book_root
from stockbook.runtime.sentences import _

_FIRST_BYTES = {
    "png": rb"\x89PNG",
    "jpeg": rb"\xff\xd8\xff",
    "gif": rb"GIF8",
    "svg": rb"(?s)(?:\xef\xbb\xbf)?\s*(?:<[?!].*)?<svg",
}


class Picture(NamedTuple):
    """One that a page, a PDF and a Word file can all show."""

    content: bytes
    kind: str
    """By its content, whatever its name says: png, jpeg, gif or svg."""


def _find(folder: Folder, year: int, address: str) -> Path | None:
    """Beside the text or in the stock's folder, as that year has them; or else within the book."""
    for name in (posixpath.normpath(f"text/{address}"), posixpath.normpath(address)):
        stem, suffix = posixpath.splitext(name)
        if not name.startswith(("..", "/")) and (path := folder.find(stem, year, [suffix.lower()])):
            return path
    root = book_root() or folder.path.resolve()
    pages = root / "book/reports" / folder.path.resolve().name
    paths = [folder.path / "text" / address, pages / address, root / address.lstrip("/")]
    paths = [path.resolve() for path in paths]
    return next((path for path in paths if path.is_relative_to(root) and path.is_file()), None)


def _read(path: Path | None, name: str) -> Picture | str:
    """The picture, or why it cannot be shown."""
    if path is None:
        return _("the picture '{name}' is missing; save it beside this file", name=name)
    content = read_bytes(path, limits.PICTURE_BYTES)
    for kind, start in _FIRST_BYTES.items():
        if re.match(start, content):
            return Picture(content, kind)
    return _("the picture '{name}' is not PNG, JPEG, GIF or SVG; save it as one", name=name)


def picture_at(folder: Folder, year: int, path: Path) -> Picture:
    """One that a template names: in the stock's folder, or else as Python would find it."""
    found = _find(folder, year, path.as_posix()) or (path if path.is_file() else None)
    if found is None:
        raise InputError(
            f"{path}: " + _("no such picture; save it in {folder}", folder=folder.path)
        )
    if isinstance(picture := _read(found, path.name), str):
        raise InputError(f"{found}: {picture}")
    return picture


def read_picture(folder: Folder, year: int, prose: Path, address: str) -> Picture:
    """The one that the file `prose` shows under this address. Raises InputError if it cannot."""
    name = unquote(address)
    if isinstance(cause := _read(_find(folder, year, name.replace("\\", "/")), name), Picture):
        return cause
    lines = enumerate(read_text(prose).split("\n"), 1)
    line = next((number for number, text in lines if name in unquote(text)), 1)
    raise InputError(f"{at_line(prose, line)}: {cause}")


def check_pictures(folder: Folder, year: int) -> None:
    """Raise InputError for each picture in a year's prose that its report could not show."""
    problems = Problems()
    for name, path in folder.files(year).items():
        if name.startswith("text/") and name.lower().endswith(".md"):

            def check(address: str, path: Path = path) -> str:
                with problems.gather():
                    read_picture(folder, year, path, address)
                return address

            with problems.gather():
                as_markdown(read_text(path), check)
    problems.raise_any()
