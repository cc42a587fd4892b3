"""One package for each model: its data, likelihood, results and exhibits."""

from .. import compiled, inference  # noqa: F401  (inference turns on float64)

compiled.keep_on_disk()
