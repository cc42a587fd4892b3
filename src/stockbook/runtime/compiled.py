"""JAX's store of compiled code, which lets a second run skip the compiling."""

from pathlib import Path
from typing import Any

import jax
from jax._src import compilation_cache

from . import cache

_read_entry = compilation_cache.get_executable_and_time


def _read_or_discard(key: str, *arguments: Any, **options: Any) -> Any:
    """JAX never overwrites an entry, so one that a kill cut short has to be removed."""
    try:
        return _read_entry(key, *arguments, **options)
    except Exception:  # each compressor has errors of its own
        folder = jax.config.jax_compilation_cache_dir  # type: ignore[attr-defined]
        Path(folder, f"{key}-cache").unlink(missing_ok=True)
        return None, None


def keep_on_disk() -> None:
    """Point JAX at Stockbook's cache, unless the user has chosen another place."""
    if not jax.config.jax_compilation_cache_dir:  # type: ignore[attr-defined]
        jax.config.update("jax_compilation_cache_dir", str(cache.directory() / "compiled"))
        jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.2)
    # JAX has no public hook for this.
    compilation_cache.get_executable_and_time = _read_or_discard  # type: ignore[assignment]
