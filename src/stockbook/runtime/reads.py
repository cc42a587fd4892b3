"""What a process has read from the disk, and whether the disk would still give it the same.

An entry such as `open book:helpers/plots.py` says how a path was used, and where it is within one
of some named places, so that it holds when the book is moved. Its state is what was found there.
Only light modules may be imported here, since a build with nothing to do uses it.
"""

import hashlib
import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from .languages import PACKAGE

Reads = dict[str, str]
"""Each entry, with its state."""
Places = Mapping[str, str]
"""Folders by name, the innermost first. A path in none of them is written whole."""
MISSING = "missing"
UNSEEN = "unseen"
"""Begins an entry for another program or the network, of which nothing can be known."""
_PROGRESS = ("progress.jsonl", "progress.lock")


def places_in(book: Path, stock: Path | None = None) -> dict[str, str]:
    """Where a book's processes read from."""
    places = {"stock": stock.resolve()} if stock else {}
    return {name: str(path) for name, path in (places | {"package": PACKAGE, "book": book}).items()}


def is_clutter(name: str) -> bool:
    """Whether it is hidden, or is a file that Excel, Python or a long run keeps for itself."""
    return name.startswith((".", "~$", "__")) or name in _PROGRESS


def installed() -> list[str]:
    """Every library with its version, which stands for all of its files."""
    return sorted(path.name for place in sys.path for path in Path(place).glob("*.dist-info"))


def state(how: str, path: str) -> str:
    """What it gives to `open` a file, `list` a folder or its `modules`, or `stat` either."""
    try:
        if how == "stat":
            return "folder" if os.path.isdir(path) else "file" if os.path.exists(path) else MISSING
        if how != "open":
            names = [name for name in os.listdir(path) if not is_clutter(name)]
            names = [name for name in names if how == "list" or name.endswith(".py")]
            return hashlib.sha256(repr(sorted(names)).encode()).hexdigest()
        if not os.path.isfile(path):
            return MISSING
        with open(path, "rb") as file:
            if path.endswith((".py", ".po")):  # a cluster's machines may end lines differently
                return hashlib.sha256(file.read().replace(b"\r\n", b"\n")).hexdigest()
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError):
        return MISSING


def entry(how: str, path: str, places: Places) -> str:
    """How `Reads` names this use of an absolute path."""
    for name, folder in places.items():
        with suppress(ValueError):
            return f"{how} {name}:{Path(path).relative_to(folder).as_posix()}"
    return f"{how} :{path}"


def state_now(of_entry: str, places: Places) -> str:
    """What a process would find there now."""
    how, _space, where = of_entry.partition(" ")
    place, _colon, path = where.partition(":")
    return UNSEEN if how == UNSEEN else state(how, str(Path(places.get(place, ""), path)))


def still_hold(reads: Reads, places: Places) -> bool:
    """Whether nothing that was read has changed."""
    return all(state_now(one, places) == then for one, then in reads.items())


def are_complete(reads: Reads) -> bool:
    """False if the process also asked another program or the network, and so must run again."""
    return UNSEEN not in reads.values()


def of_folder(name: str, places: Places) -> Reads:
    """The state of everything in one of the places."""
    reads: Reads = {}
    for folder, inner, files in os.walk(places[name]):
        inner[:] = [one for one in inner if not is_clutter(one)]
        uses = [("list", folder)]
        uses += [("open", os.path.join(folder, one)) for one in files if not is_clutter(one)]
        for how, path in uses:
            reads |= {entry(use, path, places): state(use, path) for use in (how, "stat")}
    return reads
