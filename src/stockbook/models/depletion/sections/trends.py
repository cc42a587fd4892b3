"""Long-term trends in the yearly estimates."""

import pandas as pd

from stockbook.report import Figure, Table
from stockbook.report.charts import layer, plot
from stockbook.report.section import Section
from stockbook.runtime.sentences import N_, _, paragraph
from stockbook.runtime.words import listed
from stockbook.stocks.fit import Fit

from ..outcome import ABUNDANCES
from ..years import FEWEST_YEARS, TITLES, Years, runs_test


def _table(series: dict[str, pd.Series], p_values: dict[str, float]) -> Table:
    rows = [
        (_(TITLES[name]), values.min(), values.median(), values.max(), p_values[name])
        for name, values in series.items()
    ]
    frame = pd.DataFrame(rows, columns=[_("Quantity"), _("Least"), _("Median"), _("Most"), _("p")])
    return Table(_("Exact lower-tail runs tests about the median."), frame, {_("p"): 3})


def _figure(series: dict[str, pd.Series]) -> Figure:
    """Without the abundances, which have a figure of their own."""
    others = pd.concat(series, names=["what"]).drop(list(ABUNDANCES.values())).rename("estimate")
    rows = others.reset_index()
    titles = TITLES | {"exploitation_rate": N_("Exploitation rate (proportion)")}
    rows["what"] = [_(titles[name]) for name in rows["what"]]
    chart = plot(layer("line", rows, _("Median"), panel="what"), y=None, zero="")
    return Figure(_("The other estimates by year."), chart)


def trends(fit: Fit) -> Section:
    """A runs test of each quantity that has enough years."""
    years = fit.once(Years)
    series = {name: years.medians[name].dropna() for name in TITLES if name in years.medians}
    series = {name: values for name, values in series.items() if len(values) >= FEWEST_YEARS}
    if not series:
        return Section()
    p_values = {name: runs_test(values.to_numpy()) for name, values in series.items()}
    if trending := [_(TITLES[name]) for name, p_value in p_values.items() if p_value < 0.05]:
        verdict = _("The runs test finds a trend in: {names} (@1, @2).", names=listed(trending))
    else:
        verdict = _("The runs test finds no long-term trend (@1, @2).")
    caveats = _("""It counts only the runs above and below the median, so it misses a fall in the
    last few years. The condition factor is sensitive to the rounding of the length-weight
    intercept.""")
    return Section(
        paragraph(verdict, caveats), _table(series, p_values), _figure(series), heading=_("Trends")
    )
