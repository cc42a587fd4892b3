"""The small charts of the summary sheet."""

import numpy as np
import pandas as pd

from stockbook.report.charts import Chart, layer, level, plot
from stockbook.runtime.messages import FIT, texts
from stockbook.runtime.sentences import _

from ..advice import YEARS_AHEAD
from ..fit import MatrixFit
from ..model import BOTH, DISCARDS, LANDINGS, growth_rate, unfished_growth_rate, with_cut
from ..stages import AGE
from .parameters import yearly_discard_survival


def _bars(values: dict[str, float], *, x: str, y: str) -> Chart:
    frame = pd.DataFrame({"x": list(values), "y": list(values.values())})
    return plot(layer("bar", frame, group="x"), x=x, y=y)


def _mortality_chart(fit: MatrixFit) -> Chart:
    natural = -np.log(fit.rates.natural[AGE])
    mortalities = {
        _("Natural"): float(natural @ fit.stable.structure),
        _("Discarding, small shrimp"): -np.log(yearly_discard_survival(fit.rates)),
        _("Landing, large shrimp"): -np.log(fit.rates.landing),
    }
    return _bars(mortalities, x=_("Cause of death"), y=_("Mortality (per year)"))


def _recruits_chart(fit: MatrixFit) -> Chart:
    spawners = {
        _("Spring, small"): "spring_small",
        _("Spring, large"): "spring_large",
        _("Summer, small"): "summer_small",
        _("Summer, large"): "summer_large",
    }
    shares = {label: 100 * fit.last("recruit_share", kind) for label, kind in spawners.items()}
    return _bars(shares, x=_("Season, and size of parent"), y=_("Share of the young (%)"))


def _forecast_chart(fit: MatrixFit) -> Chart:
    years = np.arange(YEARS_AHEAD + 1)
    stock = pd.DataFrame({"x": years, "y": 100 * fit.last("growth_rate") ** years})
    return plot(
        layer("line", stock, _("At these rates")),
        level(100),
        x=_("Years ahead"),
        y=_("Stock (% of the start)"),
    )


def _cut_chart(fit: MatrixFit) -> Chart:
    cuts, most = np.linspace(0, 1, 21), unfished_growth_rate(fit.rates)
    levers = {_("Both"): BOTH, _("Discards"): DISCARDS, _("Landings"): LANDINGS}
    lines = []
    for name, lever in levers.items():
        rates = pd.Series([float(growth_rate(with_cut(fit.rates, cut, lever))) for cut in cuts])
        # A wider mesh's multipliers would take a deep cut beyond what no fishing gives.
        credible = rates.where(rates <= most + 1e-9)
        lines.append(layer("line", pd.DataFrame({"x": 100 * cuts, "y": credible}), name))
    return plot(
        *lines, level(1.0), x=_("Cut in mortality (%)"), y=_("Growth rate (per year)"), zero=""
    )


def sheet_charts(fit: MatrixFit) -> list[Chart]:
    """In place of series, which the model does not have."""
    if texts(fit.messages, "warning", FIT):
        return []
    charts = [_forecast_chart(fit), _cut_chart(fit), _recruits_chart(fit)]
    if not fit.assumptions.size_dependent_escape:  # which gives each stage its own mortalities
        charts.insert(2, _mortality_chart(fit))
    return charts
