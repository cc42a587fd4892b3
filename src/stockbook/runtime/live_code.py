"""Which code this Python would run now: as it was imported, with whatever was replaced since."""

import secrets

from .fingerprint import Opaque, fingerprint_of_modules

UNKNOWN = "unknown-"
"""How the hash begins if replaced code reaches something that cannot be hashed."""
changes = 0
"""How often the code was found to have changed. Machine code from before that must not be used."""
_last_seen: dict[tuple[int, ...], str] = {}


def live_code(*roots: object) -> str:
    """A hash of all the code that a model or a function leads to. An unknown one never recurs."""
    global changes
    try:
        code = fingerprint_of_modules(*roots)
    except Opaque:
        code = UNKNOWN + secrets.token_hex(8)
    key = tuple(map(id, roots))
    if _last_seen.setdefault(key, code) != code:
        _last_seen[key] = code
        changes += 1
    return code
