"""Hashes of values and of source files, and the versions of the libraries."""

import dataclasses
import hashlib
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.metadata import version

import numpy as np
import pandas as pd
from pydantic import BaseModel

from .languages import PACKAGE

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
        yield from _encode([getattr(value, name) for name in compared])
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
def source_hash(*patterns: str) -> str:
    """Hash of the package's source files that match the patterns, the same on any machine."""
    found = {path.relative_to(PACKAGE).parts for one in patterns for path in PACKAGE.glob(one)}
    # Sorted as names, since Windows sorts paths without case. Reading as text evens line endings.
    sources = sorted(filter(_is_source, found))
    return digest([PACKAGE.joinpath(*parts).read_text("utf-8") for parts in sources])


def _is_source(parts: tuple[str, ...]) -> bool:
    """Only a wheel has the starter book, and only a checkout has editors' hidden copies."""
    return parts[0] != "starter" and not any(part.startswith(".") for part in parts)
