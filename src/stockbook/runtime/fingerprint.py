"""A hash of what a function would do: its code, and all the code and constants that it reaches.

It is taken from the running Python and not from the files, so it also sees an equation that was
replaced in a notebook, and is not misled by a file that was edited after it was imported.
"""

import dataclasses
import dis
import inspect
import sys
from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from types import CodeType, FunctionType, GenericAlias, MethodType, ModuleType, UnionType

import jax
import numpy as np

from .cache import NUMERICAL, digest

_VERSIONED = {*NUMERICAL, *sys.stdlib_module_names}
_PLAIN = (bool, int, float, complex, str, bytes, slice, range, np.generic, type(None), type(...))
_SPECIAL_METHODS = ("__call__", "__post_init__", "__getattr__", "__getitem__")


class Opaque(Exception):
    """Something was reached whose behaviour cannot be read from it."""


def fingerprint(*roots: object) -> str:
    """Raises Opaque rather than give a hash that might stay the same when the results change."""
    return digest(list(_Walk().through(roots)))


def _is_versioned(module: str | None) -> bool:
    """Whether it is Python's or a library's, whose version the caller adds to the hash."""
    return (module or "").partition(".")[0] in _VERSIONED


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner(constant)


class _Walk:
    def __init__(self) -> None:
        self.seen: dict[object, int] = {}

    def through(self, value: object) -> Iterator[object]:
        """The parts to hash."""
        if isinstance(value, _PLAIN) or isinstance(value, np.ndarray) and value.dtype != object:
            yield value
        elif isinstance(value, jax.Array):
            yield np.asarray(value)
        elif isinstance(value, frozenset | set):
            yield sorted(map(repr, value))
        elif isinstance(value, Mapping):
            yield from self.through(list(value.items()))
        elif isinstance(value, list | tuple):
            yield [part for item in (type(value), *value) for part in self.through(item)]
        elif isinstance(value, FunctionType | type) and not _is_versioned(value.__module__):
            yield from self._definition(value)
        else:
            yield from self._other(value)

    def _definition(self, value: FunctionType | type) -> Iterator[object]:
        if value in self.seen:
            yield self.seen[value]
            return
        self.seen[value] = len(self.seen)
        yield value.__qualname__
        if isinstance(value, type):
            yield from self.through([value.__bases__, _own_attributes(value)])
        else:
            yield from self._function(value)

    def _function(self, function: FunctionType) -> Iterator[object]:
        if inspect.unwrap(function) is not function and function.__closure__:
            yield from self.through(inspect.unwrap(function))
            if _is_versioned(function.__globals__.get("__name__")):  # a library's decorator
                return
        codes = list(_with_inner(function.__code__))
        for code in codes:
            if dis.opmap["IMPORT_NAME"] in code.co_code[::2]:  # of who knows what
                raise Opaque(function)
            constants = [one for one in code.co_consts if not isinstance(one, CodeType)]
            if constants and constants[0] == function.__doc__:
                del constants[0]
            yield from self.through([code.co_code, code.co_names, constants])
        names = sorted({name for code in codes for name in code.co_names})
        try:
            captured = [cell.cell_contents for cell in function.__closure__ or ()]
        except ValueError:  # one that is not assigned yet
            raise Opaque(function) from None
        yield from self.through([function.__defaults__, function.__kwdefaults__])
        for used in [*captured, *_named(function.__globals__, names)]:
            yield from self._used(used, names, ())

    def _used(self, value: object, names: list[str], path: tuple[object, ...]) -> Iterator[object]:
        """Of a module of ours, only what the function can name."""
        if not isinstance(value, ModuleType) or _is_versioned(value.__name__):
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
        elif isinstance(value, partial):
            yield from self.through([value.func, value.args, value.keywords])
        elif isinstance(value, MethodType):
            yield from self.through([value.__func__, value.__self__])
        elif dataclasses.is_dataclass(value) and not isinstance(value, type):
            fields = [getattr(value, field.name) for field in dataclasses.fields(value)]
            yield from self.through([type(value), fields])
        elif type(value).__module__ == "typing" or isinstance(value, GenericAlias | UnionType):
            yield "an annotation"
        elif isinstance(value, ModuleType) and _is_versioned(value.__name__):
            yield value.__name__
        elif callable(value) and _is_versioned(
            getattr(value, "__module__", type(value).__module__)
        ):
            yield getattr(value, "__name__", type(value).__name__)
        elif hasattr(value, "__wrapped__"):  # by a decorator, perhaps with a rule for its slope
            yield from self.through([value.__wrapped__, getattr(value, "jvp", None)])
        else:
            raise Opaque(type(value))


def _named(namespace: Mapping[str, object], names: list[str]) -> list[object]:
    return [namespace[name] for name in names if name in namespace]


def _own_attributes(cls: type) -> dict[str, object]:
    """Without those that Python, `NamedTuple` and `ABC` add."""
    added = {"_abc_impl", "_is_protocol", "_is_runtime_protocol"}
    if issubclass(cls, tuple):
        added |= {"_make", "_replace", "_asdict", *getattr(cls, "_fields", ())}
    return {
        name: attribute
        for name, attribute in vars(cls).items()
        if name not in added and (name in _SPECIAL_METHODS or not name.startswith("__"))
    }
