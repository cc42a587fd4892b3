"""Download data that Stockbook may not carry, from pinned addresses with known checksums."""

import hashlib
import logging
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated
from urllib.parse import unquote, urlsplit

from pydantic import AfterValidator, Field

from stockbook.inputs import Assumptions, InputError, limits
from stockbook.inputs.files import read_bytes
from stockbook.inputs.folder import TABLE_SUFFIXES
from stockbook.inputs.settings import read_yaml
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import write_files

DATA_SUFFIXES = (*TABLE_SUFFIXES, ".dat", "")
log = logging.getLogger("stockbook")


class _NotThere(InputError):
    """The folder or the server has no such file."""


def _on_the_web(url: str) -> str:
    if not re.match(r"https?://[^/]", url):
        raise ValueError(_("must start with https:// or http://"))
    return url


def _a_checksum(text: str) -> str:
    if not re.fullmatch(r"[0-9a-fA-F]{64}", text):
        raise ValueError(_("must be the 64 digits of a SHA-256 checksum"))
    return text.lower()


class Source(Assumptions):
    """One file to download."""

    url: Annotated[str, AfterValidator(_on_the_web)]
    """An address whose content will not change, such as one with a commit's hash in it."""
    sha256: Annotated[str, AfterValidator(_a_checksum)]
    name: str | None = None
    """What to call it, if not what the address ends with."""
    optional: bool = False
    """Whether the others are still written, with a warning, if this one is not there."""

    @property
    def own_name(self) -> str:
        """The last part of its address."""
        return unquote(urlsplit(self.url).path.rpartition("/")[2])


class Sources(Assumptions):
    """What a stock's sources.yml says."""

    files: Annotated[list[Source], Field(min_length=1, max_length=100)]
    """Each with its `url` and `sha256`."""


def download_all(listing: Path, folder: Path | None) -> dict[str, bytes]:
    """Return the listed files by name.

    Only data files may be listed, so no download brings in code.
    """
    sources, locate = read_yaml(listing, Sources)
    names = [one.name or one.own_name for one in sources.files]
    for position, name in enumerate(names):
        is_plain = (
            re.fullmatch(r"\w[\w .()+-]*", name) and Path(name).suffix.lower() in DATA_SUFFIXES
        )
        if not is_plain or name.lower() in map(str.lower, names[:position]):
            cause = _(
                """'{name}' is listed twice, or is no name for a data file; give it a 'name' such as
                catch.csv""",
                name=name,
            )
            raise InputError(f"{locate(('files', position))}: {cause}")
    downloaded = {}
    for name, one in zip(names, sources.files, strict=True):
        try:
            downloaded[name] = download(one.url, one.sha256, folder, name)
        except _NotThere:
            if not one.optional:
                raise
            log.warning(_("Warning: {name} is not there, so it was not fetched.", name=name))
    return downloaded


def _unix_lines(content: bytes) -> bytes:
    """Git for Windows ends each line with CR LF, where other systems have LF."""
    return content.replace(b"\r\n", b"\n")


def _content(url: str, folder: Path | None, name: str) -> tuple[str, bytes]:
    """Return where a file was found, and what it holds."""
    if folder:
        names = name, unquote(url.rpartition("/")[2])  # as it is to be saved, or was published
        path = next((folder / one for one in names if (folder / one).is_file()), folder / name)
        path = folder if folder.name in names and folder.is_file() else path
        try:
            return str(path), read_bytes(path, limits.TABLE_BYTES)
        except InputError as error:
            raise error if path.exists() else _NotThere(*error.problems) from None
    from http.client import HTTPException  # which only a download should wait for
    from urllib.request import urlopen

    if mirror := os.environ.get("STOCKBOOK_FETCH_URL"):
        url = f"{mirror.rstrip('/')}/{url.rpartition('/')[2]}"
    try:
        with urlopen(url, timeout=30) as response:
            content = response.read(limits.TABLE_BYTES + 1)
    except (OSError, HTTPException, ValueError) as error:
        cause = _("the download failed ({error}); no file changed", error=error)
        kind = _NotThere if getattr(error, "code", None) == 404 else InputError
        raise kind(f"{url}: {cause}") from None
    if len(content) > limits.TABLE_BYTES:
        cause = _("has more than the limit of {limit:,} bytes", limit=limits.TABLE_BYTES)
        raise InputError(f"{url}: {cause}")
    return url, content


def download(url: str, sha256: str, folder: Path | None, name: str) -> bytes:
    """The file at `url`, or else `name` in `folder`, if it has this checksum with LF or CR LF."""
    place, content = _content(url, folder, name)
    unix = _unix_lines(content)
    for form in (content, unix, unix.replace(b"\n", b"\r\n")):
        if hashlib.sha256(form).hexdigest() == sha256:
            return form
    cause = _(
        """wrong SHA-256 checksum {found}, not {expected}; it is incomplete or altered, and no file
        changed""",
        found=hashlib.sha256(content).hexdigest(),
        expected=sha256,
    )
    raise InputError(f"{place}: {cause}")


def write_unless_edited(files: Mapping[Path, bytes]) -> list[Path]:
    """A user may have added rows to a fetched table, and must not lose them."""
    present = [path for path in files if path.exists()]
    edited = [
        path for path in present if _unix_lines(path.read_bytes()) != _unix_lines(files[path])
    ]
    if edited:
        cause = _("has been edited; move it away to fetch it")
        raise InputError(*(f"{path}: {cause}" for path in edited))
    write_files(files)
    return list(files)
