"""What the flying squid template calls."""

from stockbook.report.review import Review

from .management import advice_figures, cautions, forecasts, headline, summary_table
from .model_choice import bootstrap, model_selection, no_regime_comparison
from .status import (
    curve_figure,
    data_table,
    estimates_table,
    kobe_figure,
    precision_verdict,
    regime_table,
    series_figure,
    status_verdict,
    symbols_table,
    truth_verdict,
)
