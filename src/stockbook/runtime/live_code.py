"""Which code this Python would run now: as it was imported, with whatever was replaced since."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .fingerprint import Opaque, fingerprint_of_modules

UNKNOWN = "unknown-"
"""How the hash begins if replaced code reaches something that cannot be hashed."""
changes = 0
"""How often the code was found to have changed. Machine code from before that must not be used."""
_last_seen: dict[tuple[int, ...], str] = {}
_known: ContextVar[dict[tuple[int, ...], str] | None] = ContextVar("known", default=None)


@contextmanager
def read_once() -> Iterator[None]:
    """For one step of our own work, in which nothing is replaced, so that one reading serves."""
    token = _known.set({} if _known.get() is None else _known.get())
    try:
        yield
    finally:
        _known.reset(token)


def live_code(*roots: object) -> str:
    """A hash of all the code that a model or a function leads to. An unknown one never recurs."""
    global changes
    key, known = tuple(map(id, roots)), _known.get()
    if known and key in known:
        return known[key]
    try:
        code = fingerprint_of_modules(*roots)
    except Opaque:
        code = UNKNOWN + secrets.token_hex(8)
    if known is not None:
        known[key] = code
    if _last_seen.setdefault(key, code) != code:
        _last_seen[key] = code
        changes += 1
    return code
