"""The integrated model's season, day by day."""

import numpy as np
import pandas as pd

from stockbook.report import Figure, Table
from stockbook.report.charts import Layer, layer, level, plot
from stockbook.report.section import Section
from stockbook.runtime.sentences import N_, _, paragraph
from stockbook.runtime.words import number

from ..advice import unusable
from ..assumptions import LengthWeight
from ..fit import SeasonFit
from ..posterior import Indices, quantiles
from ..season import condition_factor

DAY = N_("Day of the season")
_TOTALS = {
    "recruits": N_("Recruits in the season (oku)"),
    "most_recruits": N_("Most recruits in a day (oku)"),
    "day_of_most_recruits": N_("Day of most recruits"),
    "day_mostly_recruited": N_("Day when 95% had recruited"),
    "catch": N_("Catch in the season (oku)"),
    "largest_catch": N_("Largest catch in a day (oku)"),
    "first_length": N_("Mean length on the first day (mm)"),
    "last_length": N_("Mean length on the last day (mm)"),
    "fastest_change": N_("Fastest change in mean length (mm a day)"),
    "day_of_fastest_change": N_("Day of the fastest change"),
    "stock_at_ban": N_("Stock when the partial ban began (oku)"),
    "catch_during_ban": N_("Catch during the partial ban (oku)"),
    "condition_factor": N_("Condition factor at 75 mm"),
}
_WHOLE_DAYS = {"day_of_most_recruits", "day_mostly_recruited", "day_of_fastest_change"}


def by_day(draws: np.ndarray) -> pd.DataFrame:
    """Each day's median and interval, with `x` counting the days from 1."""
    frame = quantiles(draws)
    return frame.assign(x=frame.index + 1)


def _with_band(caption: str) -> str:
    return paragraph(caption, _("Medians and 90% intervals."))


def _stock_figure(indices: Indices, reference_point: float | None) -> Figure:
    layers = [
        layer("line", by_day(indices.daily.stock), _("Whole stock")),
        layer("line", by_day(indices.daily.target), _("Open to the nets")),
    ]
    if reference_point:
        layers.append(level(reference_point, _("Reference point")))
    chart = plot(*layers, x=_(DAY), y=_("Abundance (oku)"))
    return Figure(_with_band(_("Abundance before each day's fishing.")), chart)


def _flows_figure(indices: Indices) -> Figure:
    def panel(mark: str, title: str, rows: pd.DataFrame) -> Layer:
        return layer(mark, rows.assign(what=title), _("Median"), panel="what")

    daily, fished = indices.daily, np.unique(indices.season.landings["day"])
    chart = plot(
        panel("bar", _("Recruits (oku)"), by_day(daily.recruits)),
        panel("bar", _("Catch (oku)"), by_day(daily.catch).iloc[fished]),
        panel("point", _("CPUE (oku per vessel)"), by_day(daily.cpue).iloc[fished]),
        x=_(DAY),
        y=None,
        height=150,
    )
    return Figure(_with_band(_("Recruits, catch and CPUE by day.")), chart)


def _efficiency_figure(indices: Indices) -> Figure:
    landings = indices.season.landings
    rows = quantiles(indices.gear_efficiency).assign(x=landings["day"] + 1, fleet=landings["fleet"])
    chart = plot(
        layer("point", rows, group="fleet"),
        x=_(DAY),
        y=_("Gear efficiency (F per vessel)"),
        log="y",
    )
    return Figure(_with_band(_("Gear efficiency by fleet.")), chart)


def _length_figure(indices: Indices) -> Figure:
    chart = plot(
        layer("line", by_day(indices.daily.length), _("In the stock")),
        layer("line", by_day(indices.daily.caught_length), _("In the catch")),
        x=_(DAY),
        y=_("Length (mm)"),
    )
    return Figure(_with_band(_("Mean body length.")), chart)


def _totals_table(indices: Indices, curve: LengthWeight) -> Table:
    rows = {name: quantiles(draws) for name, draws in indices.totals().items()}
    totals = pd.concat(rows).droplevel(1)
    totals.loc["condition_factor", "estimate"] = condition_factor(curve.intercept, curve.slope)
    decimals = [0 if name in _WHOLE_DAYS else None for name in totals.index]
    frame = totals.rename(lambda name: _(_TOTALS[name])).reset_index()
    frame.columns = [_("Index"), _("Median"), _("5%"), _("95%")]
    return Table(_("Indices of the season. Day 1 is the first fished day."), frame, decimals)


def _stock_verdict(fit: SeasonFit, indices: Indices) -> str:
    return _(
        """The stock fell from {initial} to {final} oku (@1). During the season {recruits} oku grew
        into the nets' reach, and {catch} oku were caught (@2, @3).""",
        initial=number(fit.last("initial_abundance")),
        final=number(fit.last("final_abundance")),
        recruits=number(np.median(indices.totals()["recruits"])),
        catch=number(np.median(indices.totals()["catch"])),
    )


def _efficiency_verdict(indices: Indices) -> str:
    by_landing = np.median(indices.gear_efficiency, axis=0)
    return _(
        "The gear efficiency of a landing ran from {least} to {most}.",
        least=number(by_landing.min()),
        most=number(by_landing.max()),
    )


def _length_verdict(indices: Indices) -> str:
    by_day = np.median(indices.daily.length, axis=0)
    return _(
        """The stock's mean length went from {first} to {last} mm (@1). Growth before recruitment is
        complete is a device of the model, and no estimate of real growth.""",
        first=number(by_day[0]),
        last=number(by_day[-1]),
    )


def daily_series(fit: SeasonFit) -> Section:
    """The stock, its flows, the gear efficiency and the lengths, if the fit has them."""
    if not fit.has_daily_series:
        return Section()
    indices, curve = fit.indices(), fit.prepared.curve
    assert curve is not None
    stock = [
        _stock_figure(indices, fit.assumptions.reference_point),
        _flows_figure(indices),
    ]
    totals = _totals_table(indices, curve)
    efficiency, length = _efficiency_figure(indices), _length_figure(indices)
    if warning := unusable(fit):
        return Section(warning, *stock, totals, efficiency, length)
    parts = [
        Section(_efficiency_verdict(indices), efficiency),
        Section(_length_verdict(indices), length),
    ]
    return Section(_stock_verdict(fit, indices), *stock, totals, parts=parts)
