"""What the sand lance templates call."""

from .season import (
    daily_series,
    data_table,
    depletion_figure,
    final_figure,
    findings,
    headline,
    methods_table,
)
from .study import simulation_study
from .years import History
