"""What the flying squid template calls."""

from stockbook.report.review import Review

from .data_and_model import data_table, symbols_table
from .management import advice_figures, cautions, forecasts, headline, summary_table
from .model_choice import model_selection
from .no_regimes import bootstrap, no_regime_comparison
from .regimes import curve_figure, kobe_figure, regime_table
from .status import (
    estimates_table,
    precision_verdict,
    series_figure,
    status_verdict,
    truth_verdict,
)
