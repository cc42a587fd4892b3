"""What the sand lance templates call."""

from .daily import daily_series
from .days_left import days_left
from .history import History
from .review import findings
from .season import (
    data_table,
    data_verdict,
    depletion_figure,
    depletion_verdict,
    final_figure,
    final_verdict,
    headline,
    methods_table,
    methods_verdict,
    parameters,
)
from .study import simulation_study
from .summary import sheet
