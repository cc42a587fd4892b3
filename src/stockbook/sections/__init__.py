"""The sections that every model's report shares. Each returns a value, and shows nothing.

Those about a stock's state and advice take an `Assessment`, and the others a `Fit`.

>>> report.add(sections.forecast(assessment), chapter="5")
"""

from .by_index import index_rule
from .cells import own
from .estimates import notices, parameters, retrospective, review, series
from .forecasts import abc, forecast, forecast_by_year, outcome
from .management import harvest_rule, risk, uncertainty
from .other_fits import scenarios
from .points import reference_points, yield_curve
from .record import provenance
from .recruits import curve_checks, curves, stock_recruit
from .sheet import conclusion, summary_sheet
from .state import kobe, status, summary
from .steps import changes

__all__ = [
    "abc",
    "changes",
    "conclusion",
    "curve_checks",
    "curves",
    "forecast",
    "forecast_by_year",
    "harvest_rule",
    "index_rule",
    "kobe",
    "notices",
    "outcome",
    "own",
    "parameters",
    "provenance",
    "reference_points",
    "retrospective",
    "review",
    "risk",
    "scenarios",
    "series",
    "status",
    "stock_recruit",
    "summary",
    "summary_sheet",
    "uncertainty",
    "yield_curve",
]
