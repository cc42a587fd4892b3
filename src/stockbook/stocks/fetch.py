"""Download data that Stockbook may not carry, from pinned addresses with known checksums."""

import hashlib
import os
from collections.abc import Mapping
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

from stockbook.inputs import InputError, did_you_mean, limits
from stockbook.inputs.files import read_bytes
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import write_files

from .model import model_named
from .vintages import read_settings


def fetch(stock: Path, source: Path | None) -> list[Path]:
    """Write a stock's tables from the source that its stock.yml names."""
    settings, place = read_settings(stock), stock / "stock.yml"
    if not settings.fetch:
        cause = _("no 'fetch' key, so there is nothing to get")
        raise InputError(f"{place}: {cause}")
    sources = model_named(settings.model).sources
    if not sources:
        cause = _("'fetch' is set, but the {model} model has no source", model=settings.model)
        raise InputError(f"{place}: {cause}")
    if settings.fetch not in sources:
        hint = did_you_mean(settings.fetch, sources)
        cause = _("'fetch' names no known source; {hint}", hint=hint)
        raise InputError(f"{place}: {cause}")
    return sources[settings.fetch](stock, source)


def _unix_lines(content: bytes) -> bytes:
    """Git for Windows ends each line with CR LF, and the checksums are of lines ending in LF."""
    return content.replace(b"\r\n", b"\n")


def download(address: str, name: str, sha256: str, source: Path | None) -> bytes:
    """The file `name` under `address`, or in the folder `source`, if it has this checksum."""
    if source:
        place, content = str(source / name), read_bytes(source / name, limits.TABLE_BYTES)
    else:
        place = f"{os.environ.get('STOCKBOOK_FETCH_URL', address).rstrip('/')}/{name}"
        try:
            with urlopen(place, timeout=30) as response:
                content = response.read(limits.TABLE_BYTES)
        except (OSError, HTTPException, ValueError) as error:
            cause = _("the download failed ({error}); no file changed", error=error)
            raise InputError(f"{place}: {cause}") from None
    content = _unix_lines(content)
    if (found := hashlib.sha256(content).hexdigest()) != sha256:
        cause = _(
            """wrong SHA-256 checksum {found}, not {expected}; it is incomplete or altered, and no
            file changed""",
            found=found,
            expected=sha256,
        )
        raise InputError(f"{place}: {cause}")
    return content


def write_unless_edited(files: Mapping[Path, bytes]) -> list[Path]:
    """A user may have added rows to a fetched table, and must not lose them."""
    present = [path for path in files if path.exists()]
    edited = [path for path in present if _unix_lines(path.read_bytes()) != files[path]]
    if edited:
        cause = _("has been edited; move it away to fetch it")
        raise InputError(*(f"{path}: {cause}" for path in edited))
    write_files(files)
    return list(files)
