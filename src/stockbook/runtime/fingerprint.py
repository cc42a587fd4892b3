"""A hash of what a function would do: its code, and all the code and constants that it reaches.

It is taken from the running Python and not from the files, so it also sees an equation that was
replaced in a notebook, and is not misled by a file that was edited after it was imported.
"""

import dataclasses
import dis
import inspect
import re
import sys
from collections.abc import Iterator, Mapping
from enum import Enum
from functools import cache, cached_property, partial
from logging import Logger
from pathlib import PurePath
from types import CodeType, FunctionType, GenericAlias, MethodType, ModuleType, UnionType
from weakref import WeakSet

import numpy as np
import pandas as pd
from pydantic import BaseModel

from .hashes import NUMERICAL, digest

# These only annotate, read and check values, and so bear on a result only through its arguments.
_CHECKERS = {"annotated_types", "markdown_it", "pydantic", "pydantic_core", "typing", "yaml"}
_LIBRARIES = {*NUMERICAL, *_CHECKERS, *sys.stdlib_module_names}
_PLAIN = (bool, int, float, complex, str, bytes, slice, range, np.generic, type(None), type(...))
_WITHOUT_EFFECT = (GenericAlias, UnionType, Logger, WeakSet, PurePath)
_READS_OUTSIDE = re.compile("open$|(un)?load|read|genfromtxt|fromfile|environ|getenv")
_SPECIAL_METHODS = ("__call__", "__init__", "__post_init__", "__getattr__", "__getitem__")


class Opaque(Exception):
    """Something was reached whose behaviour cannot be read from it."""


def fingerprint(*roots: object) -> str:
    """Raises Opaque rather than give a hash that might stay the same when the results change."""
    return digest(repr(list(_Walk().through(roots))))


def fingerprint_of_modules(*roots: object) -> str:
    """As `fingerprint`, with the whole of each module of Stockbook that the roots lead to.

    That also covers the methods of objects that are only passed in as arguments.
    """
    walk = _ModuleWalk()
    parts = list(walk.through(roots))
    for namespace in walk.namespaces:  # which grows as they are read
        parts += walk.contents(namespace)
    return digest(repr(parts))


def _package(module: str | None) -> str:
    return str(module).partition(".")[0]


def _is_library(module: str | None) -> bool:
    """Whether it is Python's or a library's, whose version the caller adds to the hash.

    Our own runtime counts as one: it holds no equation, and its state changes as it works.
    """
    return _package(module) in _LIBRARIES or str(module).startswith("stockbook.runtime.")


def _library_name(value: object) -> str | None:
    """Of a library's own function or class. One that it made for a user, as a spline, has none."""
    if isinstance(value, np.ufunc) and "vectorized" not in value.__name__:
        return value.__name__
    module, name = getattr(value, "__module__", None), getattr(value, "__name__", None)
    if not (_is_library(module) and isinstance(name, str)):
        return None
    is_its_own = isinstance(value, type) or getattr(sys.modules.get(module or ""), name, 0) is value
    return f"{module}.{name}" if is_its_own else None


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner(constant)


@cache
def _instructions(outer: CodeType, docstring: str | None) -> str:
    """A hash of a function's own code, without its docstring and its line numbers."""
    parts: list[object] = []
    for code in _with_inner(outer):
        constants = [one for one in code.co_consts if not isinstance(one, CodeType)]
        if constants and constants[0] == docstring:
            del constants[0]
        arguments = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
        parts += _Walk().through([code.co_code, code.co_names, arguments, constants])
    return digest(repr(parts))


def _captured(function: FunctionType) -> list[object]:
    try:
        return [cell.cell_contents for cell in function.__closure__ or ()]
    except ValueError:  # one that is not assigned yet
        raise Opaque(function) from None


class _Walk:
    """Follows the names that each function uses."""

    def __init__(self) -> None:
        self.seen: dict[object, int] = {}

    def through(self, value: object) -> Iterator[object]:
        """The parts to hash."""
        if isinstance(value, FunctionType | type) and not _is_library(value.__module__):
            yield from self._definition(value)
        elif isinstance(value, _PLAIN):
            yield value
        elif isinstance(value, frozenset | set):
            yield sorted(map(repr, value))
        elif isinstance(value, Mapping):
            yield from self.through(list(value.items()))
        elif isinstance(value, list | tuple):
            kind = () if type(value) in (list, tuple) else (type(value),)
            yield [part for item in (*kind, *value) for part in self.through(item)]
        else:
            yield from self._other(value)

    def _definition(self, value: FunctionType | type) -> Iterator[object]:
        if value in self.seen:
            yield self.seen[value]
            return
        self.seen[value] = len(self.seen)
        yield value.__qualname__
        if isinstance(value, type):
            own = list(value) if issubclass(value, Enum) else _own_attributes(value)
            yield from self.through([value.__bases__, own])
            return
        yield _instructions(value.__code__, value.__doc__)
        if inspect.unwrap(value) is not value and value.__closure__:
            yield from self.through(inspect.unwrap(value))
            if _is_library(value.__globals__.get("__name__")):  # a library's decorator
                return
        if value.__defaults__ or value.__kwdefaults__:
            yield from self.through([value.__defaults__, value.__kwdefaults__])
        yield from self._surroundings(value)

    def _surroundings(self, function: FunctionType) -> Iterator[object]:
        """What a function takes from outside itself."""
        codes = list(_with_inner(function.__code__))
        names = sorted({name for code in codes for name in code.co_names})
        imports = any(dis.opmap["IMPORT_NAME"] in code.co_code[::2] for code in codes)
        is_users = _package(function.__module__) != "stockbook"
        if imports or is_users and any(map(_READS_OUTSIDE.match, names)):
            raise Opaque(function)
        for used in [*_captured(function), *_named(function.__globals__, names)]:
            yield from self._used(used, names, ())

    def _used(self, value: object, names: list[str], path: tuple[object, ...]) -> Iterator[object]:
        """Of a module that is no library's, only what the function can name."""
        if not isinstance(value, ModuleType) or _is_library(value.__name__):
            yield from self.through(value)
        elif value not in path:
            for attribute in _named(vars(value), names):
                yield from self._used(attribute, names, (*path, value))

    def _other(self, value: object) -> Iterator[object]:
        if isinstance(value, property):
            yield from self.through(value.fget)
        elif isinstance(value, cached_property):
            yield from self.through(value.func)
        elif isinstance(value, staticmethod | classmethod):
            yield from self.through(value.__func__)
        elif name := _library_name(value):
            yield name
        elif isinstance(value, ModuleType) and _is_library(value.__name__):
            yield value.__name__
        elif isinstance(value, _WITHOUT_EFFECT) or _package(type(value).__module__) in _CHECKERS:
            yield type(value).__name__
        elif isinstance(value, Enum | re.Pattern):
            yield getattr(value, "pattern", repr(value))
        elif isinstance(value, partial):
            yield from self.through([value.func, value.args, value.keywords])
        elif isinstance(value, MethodType):
            yield from self.through([value.__func__, value.__self__])
        elif isinstance(value, BaseModel):
            yield from self.through([type(value), vars(value)])
        elif dataclasses.is_dataclass(value):
            fields = [getattr(value, field.name) for field in dataclasses.fields(value)]
            yield from self.through([type(value), fields])
        elif isinstance(value, pd.Series | pd.DataFrame):
            yield value.to_csv(lineterminator="\n")
        elif hasattr(value, "__wrapped__"):  # by a decorator, perhaps with a rule for its slope
            yield from self.through([value.__wrapped__, getattr(value, "jvp", None)])
        elif hasattr(value, "__array_namespace__") and np.asarray(value).dtype != object:
            array = np.asarray(value)
            # To 12 digits, since two machines may work out a constant's last ones differently.
            values = np.char.mod("%.12g", array) if array.dtype.kind == "f" else array
            yield str(array.dtype), values.tolist()
        else:
            raise Opaque(type(value))


class _ModuleWalk(_Walk):
    """Notes each module of Stockbook that it meets, to be read whole."""

    def __init__(self) -> None:
        super().__init__()
        self.namespaces: list[dict[str, object]] = []
        self._noted: set[int] = set()

    def _note(self, namespace: dict[str, object]) -> bool:
        """False for any other's, and for a package, which gains a name with each later import."""
        name = str(namespace.get("__name__"))
        if _package(name) != "stockbook" or _is_library(name) or "__path__" in namespace:
            return False
        if id(namespace) not in self._noted:
            self._noted.add(id(namespace))
            self.namespaces.append(namespace)
        return True

    def _surroundings(self, function: FunctionType) -> Iterator[object]:
        if self._note(function.__globals__):
            yield from self.through(_captured(function))
        else:
            yield from super()._surroundings(function)

    def contents(self, namespace: dict[str, object]) -> Iterator[object]:
        """The parts to hash, of all that a module defines or imports."""
        for name, value in namespace.items():
            if name.startswith("__"):
                continue
            yield name
            if isinstance(value, ModuleType) and _package(value.__name__) == "stockbook":
                self._note(vars(value))
                yield value.__name__
            else:
                yield from self.through(value)


def _named(namespace: Mapping[str, object], names: list[str]) -> list[object]:
    return [namespace[name] for name in names if name in namespace]


def _own_attributes(cls: type) -> dict[str, object]:
    """Without those that Python, `NamedTuple`, `Protocol`, `dataclass` and `ABC` add."""
    added = {"_abc_impl", "_is_protocol", "_is_runtime_protocol"}
    if issubclass(cls, tuple):
        added |= {"_make", "_replace", "_asdict", *getattr(cls, "_fields", ())}
    if dataclasses.is_dataclass(cls) or hasattr(cls, "_is_protocol"):
        added.add("__init__")
    return {
        name: attribute
        for name, attribute in vars(cls).items()
        if name not in added and (name in _SPECIAL_METHODS or not name.startswith("__"))
    }
