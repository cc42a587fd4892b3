"""One package for each model: its data, equations, fit and advice."""

from stockbook import inference  # noqa: F401  (it turns on float64)
