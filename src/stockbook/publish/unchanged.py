"""A build with nothing to do. It is known by the bytes of the book, without reading any stock.

Only light modules may be imported here: not waiting for JAX and pandas is the whole point.
"""

import hashlib
import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from stockbook.runtime.book import book_root
from stockbook.runtime.file_hashes import all_files, hash_files, hash_path, installation_hash
from stockbook.runtime.storage import write_files

RECORD = "_build/.last-build.json"
log = logging.getLogger("stockbook")
Said = list[tuple[int, str]]
"""Messages, each with its level."""


def inputs_hash(root: Path) -> str:
    """Return a hash of all that a build reads: the stocks, the pages, and what is installed."""
    files = [root / "_config.yml", root / "_toc.yml", *all_files(root / "data")]
    files += all_files(root / "book", without=[root / "book/reports", root / "book/notebooks"])
    return f"{hash_files(files, root)} {installation_hash()} {Path.cwd()}"


def _outputs_hash(root: Path) -> str:
    """Return a hash of the reports, and of the name, size and date of each published file."""
    published = [path for name in ("html", "pdf") for path in all_files(root / "_build" / name)]
    stamps = [(path, (found := path.stat()).st_size, found.st_mtime_ns) for path in published]
    return hash_path(root / "book/reports") + hashlib.sha256(repr(stamps).encode()).hexdigest()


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
    root: Path, inputs: str, pages: dict[str, str], said: Said, paths: list[Path]
) -> None:
    """Record a whole build that had no trouble. `inputs` is their hash from before it began, and
    `pages` has the hash of each file that the site was made from, which may lie anywhere."""
    record = {
        "inputs": inputs,
        "pages": pages,
        "outputs": _outputs_hash(root),
        "level": log.getEffectiveLevel(),
        "said": said,
        "paths": list(map(str, paths)),
    }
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
            and all(hash_path(root / name) == then for name, then in record["pages"].items())
        ):
            for level, message in record["said"]:
                log.log(level, "%s", message)
            return [Path(path) for path in record["paths"]]
    return None
