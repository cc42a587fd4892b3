"""`jax.jit`, with the machine code kept on disk, so that a new process starts at once."""

import os
import pickle
import platform
import threading
from collections.abc import Callable, Hashable
from functools import cache, partial, update_wrapper
from typing import Any, Generic, TypeVar

import jax
import numpy as np
from jax.experimental import serialize_executable

from .cache import SOURCE, kept
from .hashes import NUMERICAL, digest, versions

Result = TypeVar("Result")
# A loop that is compiled whole multiplies matrices without BLAS, which is slow for large ones.
_STEP_BY_STEP = {"xla_disable_hlo_passes": "small-while-loop-hoisting"}


@cache
def _machine() -> object:
    """Code for one processor may crash another, and a book may lie on a shared drive."""
    instructions = np.show_config("dicts")["SIMD Extensions"]
    return platform.node(), platform.machine(), instructions, platform.python_version()


def _environment() -> object:
    flags = os.environ.get("XLA_FLAGS"), jax.config.read("jax_enable_x64"), jax.default_backend()
    return _machine(), versions(*NUMERICAL), flags


class Compiled(Generic[Result]):
    """A function whose first `static` arguments choose its code, and whose others are arrays."""

    def __init__(
        self,
        function: Callable[..., Result],
        static: int,
        is_large: Callable[..., bool] | None = None,
    ) -> None:
        update_wrapper(self, function)
        self._function, self._static, self._is_large = function, static, is_large
        self._jitted = jax.jit(function, static_argnums=range(static))
        self._ready: dict[Hashable, Callable[..., Result]] = {}
        self._locks: dict[Hashable, threading.Lock] = {}

    def __call__(self, *arguments: Any) -> Result:
        return self.ready_for(*arguments)(*arguments[self._static :])

    def ready_for(self, *arguments: Any) -> Callable[..., Result]:
        """The code for these static arguments, and for arrays like the rest, which it takes."""
        static, ready = arguments[: self._static], self._ready
        leaves, structure = jax.tree.flatten(arguments[self._static :])
        if any(isinstance(leaf, jax.core.Tracer) for leaf in leaves):  # within another compilation
            return partial(self._jitted, *static)
        key = static, structure, tuple(map(jax.typeof, leaves))
        with self._locks.setdefault(key, threading.Lock()):
            if key not in ready:
                ready[key] = self._load_or_compile(arguments, repr(key[1:]))
        return ready[key]

    def _load_or_compile(self, arguments: tuple[Any, ...], shapes: str) -> Callable[..., Result]:
        static, made = arguments[: self._static], []
        options = _STEP_BY_STEP if self._is_large and self._is_large(*static) else {}

        def compile_it(lowered: jax.stages.Lowered) -> bytes | None:
            made.append(lowered.compile(dict(options)))
            try:
                return pickle.dumps(serialize_executable.serialize(made[0]))
            except (pickle.PicklingError, AttributeError, TypeError, ValueError, RuntimeError):
                return None  # such as a function with a `jax.debug.print` in it

        def by_its_program() -> bytes | None:
            """No replaced function can spoil an entry that is named for the traced program."""
            lowered = self._jitted.lower(*arguments)
            name = digest(lowered.as_text(), shapes, str(lowered.out_tree), options, _environment())
            return kept(f"programs/{name}", partial(compile_it, lowered), from_any_process=True)

        # JAX cannot write out again what it has read from a cache of its own.
        if jax.config.jax_compilation_cache_dir:  # type: ignore[attr-defined]
            return partial(self._jitted, *static)
        function = self._function.__module__, self._function.__qualname__
        name = digest(SOURCE, function, static, shapes, _environment())
        saved = kept(f"compiled/{name}", by_its_program)  # which needs no tracing
        if made or saved is None:
            return made[0] if made else partial(self._jitted, *static)
        if b"lapack" in saved:  # JAX loads LAPACK only when it traces a call to it
            jax.jit(jax.lax.linalg.cholesky).lower(np.eye(2))
        try:
            # By default it would be loaded for every device, and it was compiled for one.
            executable, in_tree, out_tree = pickle.loads(saved)
            return serialize_executable.deserialize_and_load(
                executable, in_tree, out_tree, execution_devices=jax.devices()[:1]
            )
        except (RuntimeError, AttributeError, ImportError):
            return partial(self._jitted, *static)


def compiled(
    static: int = 0, is_large: Callable[..., bool] | None = None
) -> Callable[[Callable[..., Result]], Compiled[Result]]:
    """The decorator. Static arguments are frozen dataclasses or plain values, and come first.

    `is_large` says whether its loops multiply large matrices. It changes the speed alone.
    """
    return partial(Compiled, static=static, is_large=is_large)
