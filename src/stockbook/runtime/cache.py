"""Results kept on disk under a hash of everything that they depend on."""

import dataclasses
import hashlib
import logging
import os
import pickle
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd
import platformdirs
from filelock import FileLock
from pydantic import BaseModel

from .book import book_root
from .languages import ENGLISH, PACKAGE, speaking
from .storage import write_files

NUMERICAL = ("jax", "jaxlib", "numpy", "scipy", "numpyro", "pandas")
log = logging.getLogger("stockbook")
Result = TypeVar("Result")


def directory() -> Path:
    """STOCKBOOK_CACHE; or else the book's own cache; or else the user's."""
    if chosen := os.environ.get("STOCKBOOK_CACHE"):
        return Path(chosen).absolute()
    root = book_root()
    return root / "_build" / "cache" if root else platformdirs.user_cache_path("stockbook")


def digest(*parts: object) -> str:
    """SHA-256 of values, which depends on their content and not on how they were stored."""
    return hashlib.sha256(b"\0".join(_encode(parts))).hexdigest()


def _encode(value: object) -> Iterator[bytes]:
    if isinstance(value, pd.DataFrame):
        content = value.drop(columns="row", errors="ignore").sort_index(axis=1)
        lines = content.to_csv(index=False, lineterminator="\n").encode().splitlines()
        # Rows that say when they are from may come in any order.
        yield from sorted(lines) if {"year", "date", "day"} & set(content) else lines
    elif isinstance(value, np.ndarray):
        yield from (f"{value.dtype}{value.shape}".encode(), value.tobytes())
    elif isinstance(value, BaseModel):
        yield from _encode(value.model_dump(mode="json"))
    elif dataclasses.is_dataclass(value):
        yield from _encode([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, Mapping):
        yield from _encode(sorted(value.items(), key=lambda item: str(item[0])))
    elif isinstance(value, list | tuple):
        yield b"[%d" % len(value)
        for item in value:
            yield from _encode(item)
    else:
        yield value if isinstance(value, bytes) else repr(value).encode()


@cache
def versions(*packages: str) -> dict[str, str]:
    """Of installed packages, by name."""
    return {package: version(package) for package in packages}


@cache
def code_hash(*patterns: str) -> str:
    """Hash of the package's source files that match the patterns, the same on any machine."""
    found = {path.relative_to(PACKAGE).parts for one in patterns for path in PACKAGE.glob(one)}
    # Sorted as names, since Windows sorts paths without case. Reading as text evens line endings.
    sources = sorted(filter(_is_source, found))
    return digest([PACKAGE.joinpath(*parts).read_text("utf-8") for parts in sources])


def _is_source(parts: tuple[str, ...]) -> bool:
    """Only a wheel has the starter book, and only a checkout has editors' hidden copies."""
    return parts[0] != "starter" and not any(part.startswith(".") for part in parts)


def cached(name: str, code: tuple[str, ...], key: object, compute: Callable[[], Result]) -> Result:
    """`compute()`, or its saved result for this key, this source code and these libraries."""
    if os.environ.get("STOCKBOOK_NO_SAVED_FITS"):
        return compute()
    return kept(f"results/{name}-{digest(key, code_hash(*code), versions(*NUMERICAL))}", compute)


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
