"""One package for each model: its data, likelihood, results and exhibits."""

import jax

from .. import cache, inference  # noqa: F401  (inference turns on float64)

if not jax.config.jax_compilation_cache_dir:  # type: ignore[attr-defined]
    jax.config.update("jax_compilation_cache_dir", str(cache.directory() / "compiled"))
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.2)
