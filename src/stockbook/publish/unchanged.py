"""A build with nothing to do. It is known by the bytes of the book, without reading any stock.

Only light modules may be imported here: not waiting for JAX and pandas is the whole point.
"""

import hashlib
import json
import logging
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from stockbook.runtime.book import book_root
from stockbook.runtime.languages import PACKAGE
from stockbook.runtime.reads import Places, Reads, installed, still_hold
from stockbook.runtime.storage import write_files

RECORD = "_build/.last-build.json"
log = logging.getLogger("stockbook")
Said = list[tuple[int, str]]
"""Messages, each with its level."""


def _files(top: Path, without: Sequence[str] = ()) -> Iterator[Path]:
    for folder, inner, names in os.walk(top, followlinks=True):
        inner[:] = sorted(
            name
            for name in inner
            if name != "__pycache__" and str(Path(folder, name)) not in without
        )
        yield from (Path(folder, name) for name in sorted(names) if not name.startswith("~$"))


def _hash(paths: Iterable[Path], *more: object) -> str | None:
    """None if a file cannot be read, which a whole build will explain."""
    whole = hashlib.sha256(repr(more).encode())
    try:
        for path in paths:
            whole.update(os.fsencode(path) + hashlib.sha256(path.read_bytes()).digest())
    except OSError:
        return None
    return whole.hexdigest()


def inputs_hash(root: Path) -> str | None:
    """Of all that a build reads: the stocks, the pages, our code, and what else is installed."""
    not_read = [str(root / "book/reports"), str(root / "book/notebooks"), str(PACKAGE / "starter")]
    files = [root / "_config.yml", root / "_toc.yml"]
    files += [
        path for top in (root / "data", root / "book", PACKAGE) for path in _files(top, not_read)
    ]
    return _hash(files, installed(), sys.version, Path.cwd())


def _outputs_hash(root: Path) -> str | None:
    """Of the reports' content, and of the name, size and date of each file that was published."""
    published = [path for name in ("html", "pdf") for path in _files(root / "_build" / name)]
    stamps = [(path, (found := path.stat()).st_size, found.st_mtime_ns) for path in published]
    return _hash(_files(root / "book/reports"), stamps)


@contextmanager
def listening(said: Said) -> Iterator[None]:
    """Note what is logged in this block, as something to say at every build."""

    def note(record: logging.LogRecord) -> bool:
        said.append((record.levelno, record.getMessage()))
        return True

    log.addFilter(note)
    try:
        yield
    finally:
        log.removeFilter(note)


def remember_build(
    root: Path, inputs: str, reads: Iterable[tuple[Reads, Places]], said: Said, paths: list[Path]
) -> None:
    """After a whole build without trouble. `inputs` is their hash from before it began, and
    `reads` are those of each process that made a part of the book."""
    record = {
        "inputs": inputs,
        "reads": [
            ({entry: found for entry, found in read.items() if " package:" not in entry}, places)
            for read, places in reads
        ],
        "outputs": _outputs_hash(root),
        "level": log.getEffectiveLevel(),
        "said": said,
        "paths": list(map(str, paths)),
    }
    if record["outputs"]:
        write_files({root / RECORD: json.dumps(record)})


def repeat_last_build() -> list[Path] | None:
    """If nothing has changed, say again what the last build said, and give its paths."""
    if (root := book_root()) is None:
        return None
    with suppress(OSError, ValueError, KeyError, TypeError):
        record = json.loads((root / RECORD).read_bytes())
        heard_all = record["level"] <= log.getEffectiveLevel()
        if (
            heard_all
            and (record["inputs"], record["outputs"]) == (inputs_hash(root), _outputs_hash(root))
            and all(still_hold(read, places) for read, places in record["reads"])
        ):
            for level, message in record["said"]:
                log.log(level, "%s", message)
            return [Path(path) for path in record["paths"]]
    return None
