"""Results kept on disk under a hash of everything that they depend on."""

import hashlib
import logging
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TypeVar

import platformdirs
from filelock import FileLock

from .book import book_root
from .file_hashes import source_hash
from .hashes import NUMERICAL, digest, versions
from .languages import ENGLISH, speaking
from .process import PROCESS
from .storage import write_files

SOURCE = source_hash()  # now, in case the files are edited once they are imported
MOST_IN_MEMORY = 500
_in_memory: dict[Path, bytes] = {}
log = logging.getLogger("stockbook")
Result = TypeVar("Result")


def directory() -> Path:
    """STOCKBOOK_CACHE; or else the book's own cache; or else the user's."""
    if chosen := os.environ.get("STOCKBOOK_CACHE"):
        return Path(chosen).absolute()
    root = book_root()
    return root / "_build" / "cache" if root else platformdirs.user_cache_path("stockbook")


def cached(name: str, key: object, compute: Callable[[], Result]) -> Result:
    """Return `compute()`, or what it gave before for this key, this source and these libraries.

    `key` must hold every value that the result depends on, with any equations of the stock's own.
    """
    if os.environ.get("STOCKBOOK_NO_SAVED_FITS"):
        return compute()
    key = digest(key, SOURCE, versions(*NUMERICAL), _lowered_precision())
    return kept(f"results/{name}-{key}", compute)


def _lowered_precision() -> bool:
    """Whether the user has turned off the double precision that importing a model turns on."""
    return "stockbook.inference" in sys.modules and not sys.modules["jax"].config.jax_enable_x64


def kept(entry: str, compute: Callable[[], Result], *, from_any_process: bool = False) -> Result:
    """Return `compute()`, or what it gave before. `entry` is a path in the cache that says it all.

    Where users' code runs, a function may have been replaced. So a new result stays in that
    process's memory, unless its entry would hold `from_any_process`.
    """
    path = directory() / entry
    with ExitStack() as held:
        if from_any_process or PROCESS.is_trusted:  # two reports then wait for one computation
            with suppress(OSError):
                held.enter_context(FileLock(directory() / "locks" / path.name))
        if (content := _in_memory.get(path) or _read(path)) is None:
            with speaking(ENGLISH):
                content = pickle.dumps(compute())
            if from_any_process or PROCESS.is_trusted:  # `compute` may have loaded users' code
                _write(path, content)
            else:
                _remember(path, content)
    return pickle.loads(content)  # which puts its sentences into the current language


def _read(path: Path) -> bytes | None:
    with suppress(OSError):
        saved = path.read_bytes()
        if hashlib.sha256(saved[32:]).digest() == saved[:32]:
            return saved[32:]
        log.warning("stockbook: the cache entry %s was corrupt, so it is computed again", path)
    return None


def _write(path: Path, content: bytes) -> None:
    try:
        write_files({path: hashlib.sha256(content).digest() + content})
    except OSError as error:
        log.warning("stockbook: a result was not cached in %s: %s", path.parent, error.strerror)


def _remember(path: Path, content: bytes) -> None:
    _in_memory[path] = content
    for oldest in list(_in_memory)[:-MOST_IN_MEMORY]:
        _in_memory.pop(oldest, None)
