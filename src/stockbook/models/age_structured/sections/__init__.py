"""The sections that only a stock by age has."""

from stockbook.sections.estimates import against_the_truth

from . import (
    agency,
    at_age,
    closed_loop,
    fishery,
    forecast,
    history,
    indices,
    method,
    per_recruit,
    status,
)
from .closed_loop import sheet_advice as sheet_advice
from .closed_loop import unused_methods as unused_methods
from .review import findings as findings
from .review import peel_exhibits as peel_exhibits

SECTIONS = {
    "data": [fishery.data_verdict, fishery.data_sets],
    "biology": [at_age.biology_verdict],
    "catch": [fishery.fishery_verdict, fishery.catch_figure, fishery.catch_at_age_figure],
    "stock": [fishery.exploitation_verdict, status.stock_table],
    "method": [method.method_verdict, method.ridge_figure],
    "index_fit": [indices.index_fit_verdict, indices.index_figure],
    "f_at_age": [status.f_at_age_verdict, status.f_at_age_figure],
    "truth": [against_the_truth],
    "per_recruit": [
        per_recruit.per_recruit_verdict,
        per_recruit.per_recruit_table,
        per_recruit.per_recruit_figure,
    ],
    "at_age": [at_age.at_age_verdict, at_age.at_age_table],
    "indices": [indices.index_verdict, indices.index_table],
    "forecast_biology": [at_age.current_verdict, at_age.biology_table],
    "forecast_at_age": [forecast.forecast_at_age],
    "catch_fit": [indices.catch_fit_verdict, indices.catch_fit_figure],
    "closed_loop": [closed_loop.closed_loop],
    "agency": [agency.beside_the_agency],
    "earlier_assessments": [history.history_verdict, history.earlier_assessments],
}
"""For `sections.own`: what writes the finding of each, and then its tables and figures."""
