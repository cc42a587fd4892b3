"""Executable fish stock assessments.

>>> import stockbook
>>> fit = stockbook.load("snow-crab").fit(year=2020, cv_multiplier=1.5)
"""

from importlib import import_module
from typing import TYPE_CHECKING

from stockbook.api import build, compare, fetch, init, keep, lines_to_keep, open_report, pdf
from stockbook.runtime.errors import FitError, InputError

if TYPE_CHECKING:
    from stockbook import parts, sections, words
    from stockbook.advice.assessment import Absent, Assessment
    from stockbook.advice.rule import harvest_rule
    from stockbook.report import charts
    from stockbook.report.exhibits import Figure
    from stockbook.report.report import Report
    from stockbook.report.section import Section
    from stockbook.report.tables import Table
    from stockbook.runtime.variable import Variable
    from stockbook.stocks.fit import Fit
    from stockbook.stocks.stock import Stock, load

__all__ = [
    "Absent",
    "Assessment",
    "Figure",
    "Fit",
    "FitError",
    "InputError",
    "Report",
    "Section",
    "Stock",
    "Table",
    "Variable",
    "build",
    "charts",
    "compare",
    "fetch",
    "harvest_rule",
    "init",
    "keep",
    "lines_to_keep",
    "load",
    "open_report",
    "parts",
    "pdf",
    "sections",
    "words",
]
# These need pandas, which a build with nothing to do should not wait for.
_IMPORTED_ON_USE = {
    **dict.fromkeys(["Absent", "Assessment"], "advice.assessment"),
    **dict.fromkeys(["Figure", "Table"], "report.exhibits"),
    **dict.fromkeys(["Stock", "load"], "stocks.stock"),
    "Fit": "stocks.fit",
    "Report": "report.report",
    "Section": "report.section",
    "Variable": "runtime.variable",
    "harvest_rule": "advice.rule",
}
_MODULES = {"charts": "report.charts", "parts": "parts", "sections": "sections", "words": "words"}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return import_module(f"stockbook.{_MODULES[name]}")
        if name not in _IMPORTED_ON_USE:
            raise AttributeError(f"module 'stockbook' has no attribute '{name}'")
        return getattr(import_module(f"stockbook.{_IMPORTED_ON_USE[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
