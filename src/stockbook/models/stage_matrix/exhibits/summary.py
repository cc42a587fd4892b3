"""The summary sheet."""

import numpy as np
import pandas as pd

from stockbook.report.charts import Chart, layer, level, plot
from stockbook.report.sheet import Glance, Sheet
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import number, percent

from ..cuts import BOTH, DISCARDS, LANDINGS, cut_to_stop_decline, unfished_growth_rate, with_cut
from ..fitted import MatrixFit
from ..long_run import growth_rate
from ..stages import AGE
from .management import headline, remedy
from .parameters import yearly_discard_survival

YEARS_AHEAD = 10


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


def _status(fit: MatrixFit) -> str:
    rate = fit.last("growth_rate")
    if rate < 1:
        left = rate**YEARS_AHEAD
        course = _(
            """At these rates of fishing the stock declines by {change} a year, which leaves {left}
            of it after ten years.""",
            change=percent(1 - rate, 1),
            left=percent(left) if left >= 0.01 else _("under 1%"),
        )
    else:
        course = _(
            "At these rates of fishing the stock can grow by {change} a year while it is small.",
            change=percent(rate - 1, 1),
        )
    rates = _(
        """Its growth rate is {rate}, where 1 is a steady stock. With no fishing it would be
        {unfished}.""",
        rate=number(rate, 3),
        unfished=number(unfished_growth_rate(fit.rates), 3),
    )
    return paragraph(course, rates)


def _advice(fit: MatrixFit) -> str:
    no_limit = _("The model gives no catch limit.")
    if fit.last("growth_rate") >= 1:
        return paragraph(_("No cut in fishing is needed to prevent a decline."), no_limit)
    discards = _("Discards are the shrimp under 10 cm, which are thrown back.")
    return paragraph(remedy(fit.rates), discards, no_limit)


def _glance(fit: MatrixFit, chart: Chart) -> Glance:
    rate = fit.last("growth_rate")
    if rate >= 1:
        status = _("Not declining (growth rate {rate})", rate=number(rate, 3))
        return Glance(status, _("No cut in fishing is needed"), chart)
    status = _(
        "Declining by {change} a year (growth rate {rate})",
        change=percent(1 - rate, 1),
        rate=number(rate, 3),
    )
    if unfished_growth_rate(fit.rates) < 1:
        return Glance(status, _("No cut in fishing would stop the decline"), chart)
    cut = cut_to_stop_decline(fit.rates, BOTH)
    return Glance(status, _("Cut all fishing mortality by {cut}", cut=percent(cut, 1)), chart)


def sheet(fit: MatrixFit) -> Sheet:
    """The growth rate, and the cuts that would stop a decline. There is no series of catches."""
    if fit.cautions:
        return Sheet(
            status=headline(fit),
            advice=_("No advice can be given from these rates."),
            charts=[],
            glance=Glance(_("The growth rate is not credible"), _("No advice"), None),
        )
    forecast = _forecast_chart(fit)
    charts = [forecast, _cut_chart(fit), _recruits_chart(fit)]
    if not fit.assumptions.size_dependent_escape:  # which gives each stage its own mortalities
        charts.insert(2, _mortality_chart(fit))
    return Sheet(
        status=_status(fit),
        advice=_advice(fit),
        charts=charts,
        glance=_glance(fit, forecast),
        doubts=[
            _("""The model is built from fixed rates, and is not fitted to catches or surveys. It
            has no good or bad years, and its figures have no intervals.""")
        ],
    )
