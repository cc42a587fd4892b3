"""Executable fish stock assessments.

>>> import stockbook
>>> fit = stockbook.load("snow-crab").fit(year=2020, cv_multiplier=1.5)
"""

from importlib import import_module
from typing import TYPE_CHECKING

from stockbook.api import build, compare, fetch, init, lines_to_keep, open_report
from stockbook.runtime.errors import FitError, InputError

if TYPE_CHECKING:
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
# These need pandas, which a build with nothing to do should not wait for.
_IMPORTED_ON_USE = {"Fit": "fit", "Stock": "stock", "load": "stock"}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _IMPORTED_ON_USE:
            raise AttributeError(f"module 'stockbook' has no attribute '{name}'")
        return getattr(import_module(f"stockbook.stocks.{_IMPORTED_ON_USE[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
