"""The small charts of the summary sheet."""

import numpy as np
import pandas as pd

from stockbook.report.charts import Chart, layer, level, plot
from stockbook.runtime.sentences import _
from stockbook.stocks.fit import Fit

from ..advice import unusable
from ..days_left import projection
from ..fit import SeasonFit
from ..outcome import OKU
from ..posterior import quantiles
from ..season import numbers_caught
from .daily import DAY
from .days_left import days_figure


def _fishing(fit: SeasonFit) -> pd.DataFrame:
    """The catch and effort of all fleets by fished day, from 1. An unknown effort stays unknown."""
    season = fit.prepared.season
    landings = season.landings.assign(catch=numbers_caught(season, fit.prepared.curve))
    by_day = landings.groupby(landings["day"] + 1)
    effort = by_day["effort"].agg(lambda effort: effort.sum(skipna=False)).astype(float)
    return pd.DataFrame({"catch": by_day["catch"].sum(), "effort": effort})


def stock_by_day(fit: SeasonFit) -> pd.DataFrame:
    """The stock after each day's fishing, with its interval. Day 0 has the initial stock."""
    columns = ["estimate", "lower", "upper"]
    final = fit.series("final_abundance")[columns]
    if fit.has_daily_series:  # nothing but fishing removes fish, so a day ends as the next begins
        by_day = pd.concat([quantiles(fit.indices().daily.stock), final], ignore_index=True)
        return by_day.rename_axis("day")
    caught = pd.concat([pd.Series({0: 0.0}), _fishing(fit)["catch"]]).cumsum()
    to_come = (caught.iloc[-1] - caught).to_numpy()
    stock = final.to_numpy(float) + to_come[:, np.newaxis]
    return pd.DataFrame(stock, index=caught.index, columns=columns).rename_axis("day")


def _catch_chart(fit: SeasonFit) -> Chart:
    bars = layer("bar", _fishing(fit)["catch"], _("Catch"))
    return plot(bars, x=_(DAY), y=_("Daily catch ({unit})", unit=_(fit.unit)))


def _catch_rate_chart(fit: SeasonFit) -> Chart:
    fishing = _fishing(fit)
    points = layer("point", fishing["catch"] / fishing["effort"], _("Fished days"))
    return plot(points, x=_(DAY), y=_("Catch rate ({unit} per unit of effort)", unit=_(fit.unit)))


def _stock_chart(fit: SeasonFit) -> Chart:
    layers = [layer("line", stock_by_day(fit), _("Stock left"))]
    if point := fit.assumptions.reference_point:
        layers.append(level(point, _("Reference point")))
    return plot(*layers, x=_(DAY), y=_("Stock left ({unit})", unit=_(fit.unit)))


def sheet_charts(fit: Fit) -> list[Chart]:
    """Those by day for a season, and the initial abundance for published years."""
    if not isinstance(fit, SeasonFit):
        initial = layer("point", fit.series("initial_abundance"), _("Initial abundance"))
        return [plot(initial, y=_("Stock at the start ({unit})", unit=_(OKU)))]
    if not fit.prepared.season.has_catch:
        return []
    if unusable(fit):
        return [_catch_chart(fit), _catch_rate_chart(fit)]
    charts = [_stock_chart(fit), _catch_chart(fit), _catch_rate_chart(fit)]
    return [*charts, days_figure(fit, future).spec] if (future := fit.once(projection)) else charts
