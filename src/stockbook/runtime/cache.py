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
from .hashes import NUMERICAL, digest, versions
from .languages import ENGLISH, speaking
from .live_code import UNKNOWN, live_code
from .storage import write_files

log = logging.getLogger("stockbook")
Result = TypeVar("Result")


def directory() -> Path:
    """STOCKBOOK_CACHE; or else the book's own cache; or else the user's."""
    if chosen := os.environ.get("STOCKBOOK_CACHE"):
        return Path(chosen).absolute()
    root = book_root()
    return root / "_build" / "cache" if root else platformdirs.user_cache_path("stockbook")


def cached(
    name: str, code: tuple[object, ...], key: object, compute: Callable[[], Result]
) -> Result:
    """`compute()`, or its saved result for this key, this code and these libraries.

    `code` has the model, and any function that `compute` calls and the model does not lead to.
    """
    running = live_code(*code)
    if os.environ.get("STOCKBOOK_NO_SAVED_FITS") or running.startswith(UNKNOWN):
        return compute()
    key = digest(key, running, versions(*NUMERICAL), _lowered_precision())
    return kept(f"results/{name}-{key}", compute)


def _lowered_precision() -> bool:
    """Whether the user has turned off the double precision that importing a model turns on."""
    return "stockbook.inference" in sys.modules and not sys.modules["jax"].config.jax_enable_x64


def kept(entry: str, compute: Callable[[], Result]) -> Result:
    """`compute()`, or what it gave before. `entry` is a path in the cache that says it all."""
    path = directory() / entry
    with ExitStack() as held:
        # Two reports that need the same fit then wait for one computation.
        with suppress(OSError):
            held.enter_context(FileLock(directory() / "locks" / path.name))
        return _load_or_compute(path, compute)


def _load_or_compute(path: Path, compute: Callable[[], Result]) -> Result:
    try:
        saved = path.read_bytes()
        if hashlib.sha256(saved[32:]).digest() == saved[:32]:
            return pickle.loads(saved[32:])
        log.warning("stockbook: the cache entry %s was corrupt, so it is computed again", path)
    except OSError:
        pass
    with speaking(ENGLISH):
        result = compute()
    content = pickle.dumps(result)
    try:
        write_files({path: hashlib.sha256(content).digest() + content})
    except OSError as error:
        log.warning("stockbook: a result was not cached in %s: %s", path.parent, error.strerror)
    return pickle.loads(content)  # which puts its sentences into the current language
