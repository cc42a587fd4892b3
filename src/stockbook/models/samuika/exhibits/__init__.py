"""What the flying squid template calls."""

from stockbook.report.review import Review

from .data_and_model import (
    data_table,
    data_verdict,
    model_verdict,
    parameter_verdict,
    symbols_table,
)
from .management import abc_verdict, advice_figures, cautions, forecasts, headline, summary_table
from .model_choice import model_selection
from .no_regimes import bootstrap, no_regime_comparison
from .regimes import curve_figure, kobe_figure, kobe_verdict, regime_table, regime_verdict
from .status import (
    corrected_table,
    correction_verdict,
    estimates_table,
    precision_verdict,
    series_figure,
    series_verdict,
    status_verdict,
    stock_verdict,
    truth_verdict,
)
from .summary import findings, sheet
