"""The sections that only the sand lance has. The last five also take published years."""

from . import abundance, daily, days_left, environment, recruitment, season, study, trends
from .review import findings as findings
from .small_charts import sheet_charts as sheet_charts

SECTIONS = {
    "methods": [season.methods_verdict, season.methods_table],
    "stock_left": [season.final_verdict, season.final_figure],
    "days_left": [days_left.days_left],
    "data": [season.data_verdict, season.data_table],
    "depletion": [season.depletion_verdict, season.depletion_figure],
    "daily": [daily.daily_series],
    "parameters": [season.season_parameters],
    "abundance": [abundance.by_year],
    "trends": [trends.trends],
    "recruitment": [recruitment.stock_recruit],
    "environment": [environment.environment],
    "simulation_study": [study.simulation_study],
}
"""For `sections.own`: what writes the finding of each, and then its tables and figures."""
