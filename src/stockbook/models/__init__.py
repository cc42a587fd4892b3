"""One package for each model: its data, likelihood, results and exhibits."""

from stockbook import inference  # noqa: F401  (it turns on float64)
