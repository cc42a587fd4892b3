"""What the sand lance templates call."""

from .daily import daily_series
from .days_left import days_left
from .history import History
from .review import findings
from .season import data_table, depletion_figure, final_figure, headline, methods_table
from .study import simulation_study
