"""Executable fish stock assessments.

>>> import stockbook
>>> fit = stockbook.load("snow-crab").fit(year=2020, cv_multiplier=1.5)
"""

from .api import build, compare, fetch, init, open_report
from .inputs import InputError
from .results import Fit, FitError
from .stock import Stock, load

__all__ = [
    "Fit",
    "FitError",
    "InputError",
    "Stock",
    "build",
    "compare",
    "fetch",
    "init",
    "load",
    "open_report",
]
