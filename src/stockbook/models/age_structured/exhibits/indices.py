"""The indices, and how the estimates fit them and the catch."""

import pandas as pd

from stockbook.report import Figure, Table, number
from stockbook.report.charts import Chart, layer, plot
from stockbook.report.exhibits import YearRow, across_years
from stockbook.runtime.sentences import _

from ..fitted import AgeFit
from ..vpa.fit import VpaFit
from .labels import fish


def index_table(fit: AgeFit) -> Table | None:
    """The agency's Supplementary Table 2-2. None if there is no index."""
    rows = []
    for series, q, b in zip(fit.indices, *fit.catchabilities, strict=True):
        values = pd.Series(series.values, fit.data.years).dropna()
        labels = (series.index, series.described().label, number(q), number(b, 2))
        rows.append(YearRow(labels, values, None))
    if not rows:
        return None
    caption = _(
        """The indices as they are fitted. Each is q times the abundance that it sees, to the power
        b."""
    )
    return across_years(caption, rows, [_("Index"), _("Sees"), "q", "b"])


def _observed_and_fitted(rows: pd.DataFrame, y: str) -> Chart:
    """With a panel for each series, over the years that it spans."""
    seen = rows["year"].where(rows["observed"].notna()).groupby(rows["panel"])
    rows = rows[rows["year"].between(seen.transform("min"), seen.transform("max"))]
    fitted = layer("line", rows, _("Fitted"), panel="panel")
    observed = layer("point", rows, _("Observed"), y="observed", panel="panel", band=False)
    return plot(fitted, observed, y=y, log="y")


def index_figure(fit: AgeFit) -> Figure | None:
    """Each series of the indices, observed and fitted. None if there is no index."""
    if not fit.indices:
        return None
    names = {one.described().kind: one.index for one in fit.indices}
    rows = fit.observations()
    rows = rows[rows["kind"].isin(names)]
    rows = rows.assign(panel=rows["kind"].map(names) + ": " + rows["label"])
    return Figure(_("The indices, observed and fitted."), _observed_and_fitted(rows, _("Index")))


def catch_fit_figure(fit: AgeFit) -> Figure | None:
    """The catch of each age, observed and fitted. None for a VPA, which takes it as exact."""
    if isinstance(fit, VpaFit):
        return None
    rows = fit.observations()
    rows = rows[rows["kind"] == _("Catch")]
    chart = _observed_and_fitted(
        rows.assign(panel=rows["label"]), _("Catch ({unit})", unit=fish(fit))
    )
    return Figure(_("The catch by age, observed and fitted."), chart)
