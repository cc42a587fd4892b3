"""Hashes of values, and the versions of the libraries."""

import dataclasses
import hashlib
import os
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.metadata import version

import numpy as np
import pandas as pd
from pydantic import BaseModel

NUMERICAL = ("jax", "jaxlib", "numpy", "scipy", "numpyro", "pandas")


def digest(*parts: object) -> str:
    """SHA-256 of values, which depends on their content and not on how they were stored."""
    return hashlib.sha256(b"\0".join(_encode(parts))).hexdigest()


def _encode(value: object) -> Iterator[bytes]:
    if isinstance(value, pd.DataFrame):
        content = value.drop(columns="row", errors="ignore").sort_index(axis=1)
        lines = content.to_csv(index=False, lineterminator="\n").encode().splitlines()
        # Rows that say when they are from may come in any order.
        yield from sorted(lines) if {"year", "date", "day"} & set(content) else lines
    elif isinstance(value, pd.Series):  # whose repr, like an array's, leaves values out
        yield value.to_csv(lineterminator="\n").encode()
    elif hasattr(value, "__array__") and not isinstance(value, np.generic):
        array = np.asarray(value)
        yield f"{array.dtype}{array.shape}".encode()
        yield from _encode(array.tolist()) if array.dtype == object else [array.tobytes()]
    elif isinstance(value, BaseModel):
        yield from _encode(value.model_dump(mode="json"))
    elif dataclasses.is_dataclass(value):
        compared = [field.name for field in dataclasses.fields(value) if field.compare]
        kind: object = type(value).__qualname__
        if not type(value).__module__.startswith("stockbook."):  # whose source no key has
            kind = kind, os.getpid(), id(type(value))
        yield from _encode([kind, *(getattr(value, name) for name in compared)])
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
    """Return the version of each of these installed packages."""
    return {package: version(package) for package in packages}
