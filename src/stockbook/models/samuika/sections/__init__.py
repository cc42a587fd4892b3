"""The sections that only the flying squid has."""

from . import data_and_model, model_choice, no_regimes, regimes, status

SECTIONS = {
    "data": [data_and_model.data_verdict, data_and_model.data_table],
    "model": [data_and_model.model_verdict, data_and_model.symbols_table],
    "model_selection": [model_choice.model_selection],
    "abundance": [status.abundance],
    "regimes": [regimes.regime_verdict, regimes.curve_figure, regimes.regime_table],
    "kobe_by_regime": [regimes.kobe_plots],
    "without_regimes": [no_regimes.no_regime_comparison],
    "bootstrap": [no_regimes.bootstrap],
    "bias_correction": [status.correction_verdict, status.corrected_table],
}
"""For `sections.own`: what writes the finding of each, and then its tables and figures."""
