"""Hashes of files, and of what is installed.

Only light modules may be imported here, since a build with nothing to do uses it.
"""

import hashlib
import os
import sys
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from .languages import PACKAGE

MISSING = "missing"
_CHECKPOINT = ("progress.jsonl", "progress.lock")


def _is_clutter(name: str) -> bool:
    return name.startswith((".", "~$", "__pycache__")) or name in _CHECKPOINT


def all_files(folder: Path, without: Collection[Path] = ()) -> list[Path]:
    """Return the files under a folder, in the same order on any machine.

    Left out are the folders in `without`, hidden files, and those that Excel, Python and a long
    run keep for themselves.
    """
    found = []
    for top, folders, names in os.walk(folder, followlinks=True):
        folders[:] = [one for one in folders if not (_is_clutter(one) or Path(top, one) in without)]
        found += [Path(top, name) for name in names if not _is_clutter(name)]
    return sorted(filter(Path.is_file, found), key=lambda path: path.parts)


def hash_files(paths: Iterable[Path], root: Path) -> str:
    """Return a hash of the files' content, and of their names within `root`."""
    named = [(path.relative_to(root).as_posix(), hash_path(path)) for path in paths]
    return hashlib.sha256(repr(named).encode()).hexdigest()


def hash_path(path: Path) -> str:
    """Return a hash of a file or of a whole folder, or MISSING if it cannot be read."""
    if os.path.isdir(path):
        return hash_files(all_files(path), path)
    with suppress(OSError):
        content = path.read_bytes()
        if path.suffix in (".py", ".po"):  # which git may give Windows line endings
            content = content.replace(b"\r\n", b"\n")
        return hashlib.sha256(content).hexdigest()
    return MISSING


@cache
def source_hash() -> str:
    """Return a hash of the package's Python, which is the same for a checkout and a wheel."""
    return hash_files([path for path in _package_files() if path.suffix == ".py"], PACKAGE)


@cache
def installation_hash() -> str:
    """Return a hash of the whole package, and of the versions of Python and every library."""
    libraries = sorted(path.name for place in sys.path for path in Path(place).glob("*.dist-info"))
    others = hash_files([path for path in _package_files() if path.suffix != ".py"], PACKAGE)
    return hashlib.sha256(
        repr([source_hash(), others, libraries, sys.version]).encode()
    ).hexdigest()


def _package_files() -> list[Path]:
    return all_files(PACKAGE, without=[PACKAGE / "starter"])
