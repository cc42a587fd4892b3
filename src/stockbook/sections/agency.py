"""Our estimates by year beside those that the agency published."""

from collections.abc import Mapping

import pandas as pd

from stockbook.report.charts import Chart, layer, plot
from stockbook.report.tables import Table, YearRow, across_years
from stockbook.runtime.sentences import _
from stockbook.stocks.fit import Fit


def relative_gaps(ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """How far ours are above the agency's, as a share of the agency's."""
    return ours / theirs - 1


def other_years(fit: Fit, published: pd.DataFrame) -> str:
    """A sentence if the published series is that of another assessment, and otherwise nothing."""
    if (their_year := int(published["year"].max())) == fit.year:
        return ""
    return _(
        "The agency's figures use data to {their_year}, and ours to {year}.",
        their_year=their_year,
        year=fit.year,
    )


def series_table(
    ours: pd.DataFrame,
    theirs: pd.DataFrame,
    titles: Mapping[str, str],
    decimals: Mapping[str, int | None],
    gap_decimals: int = 0,
) -> Table:
    """Both frames are years by the quantities that `titles` names."""
    gaps, rows = relative_gaps(ours, theirs), []
    for quantity, title in titles.items():
        rows += [
            YearRow((title, _("ours")), ours[quantity], decimals[quantity]),
            YearRow((title, _("agency")), theirs[quantity], decimals[quantity]),
            YearRow((title, _("gap (%)")), 100 * gaps[quantity], gap_decimals),
        ]
    return across_years(_("Our estimates beside the agency's."), rows, [_("Quantity"), _("Source")])


def series_chart(
    fit: Fit, ours: pd.DataFrame, theirs: pd.DataFrame, titles: Mapping[str, str]
) -> Chart:
    """A panel for each quantity, with the fit's interval where it has one."""
    panels = []
    for quantity, title in titles.items():
        series = fit.series(quantity) if fit.has(quantity) else ours[quantity].to_frame("estimate")
        panels.append(series.assign(what=title))
    agency = theirs[list(titles)].rename(columns=titles).rename_axis(columns="what")
    return plot(
        layer("line", pd.concat(panels), _("Ours"), panel="what"),
        layer("point", agency.stack().dropna(), _("Agency"), panel="what"),
        y=None,
        height=170,
    )
