"""The sections that only the index rule has."""

from . import advice, series
from .advice import sheet_charts as sheet_charts

SECTIONS = {
    "catch": [series.catch_verdict, series.catch_figure],
    "index": [series.index_verdict, series.index_figure],
    "rule": [advice.abc_verdict, advice.rule_figure, advice.abc_table],
    "past_years": [advice.past_verdict, advice.past_figure, series.series_table],
}
"""For `sections.own`: what writes the finding of each, and then its tables and figures."""
