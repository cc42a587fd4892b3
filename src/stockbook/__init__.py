"""Executable fish stock assessments.

>>> import stockbook
>>> fit = stockbook.load("snow-crab").fit(year=2020, cv_multiplier=1.5)
"""

from stockbook.api import build, compare, fetch, init, lines_to_keep, open_report
from stockbook.inputs import InputError
from stockbook.runtime.errors import FitError
from stockbook.stocks.fit import Fit
from stockbook.stocks.stock import Stock, load

__all__ = [
    "Fit",
    "FitError",
    "InputError",
    "Stock",
    "build",
    "compare",
    "fetch",
    "init",
    "lines_to_keep",
    "load",
    "open_report",
]
