"""How many more days can be fished."""

import pandas as pd

from stockbook.report import Figure, Table
from stockbook.report.charts import layer, level, plot
from stockbook.report.section import Section
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import chance, number, plain

from ..advice import days_verdict, no_last_day
from ..days_left import Projection, projection
from ..fit import SeasonFit

DAYS_BEYOND = 10  # shown after the last that can be fished


def _shown(future: Projection) -> pd.DataFrame:
    return future.by_day.loc[: future.days_left + DAYS_BEYOND]


def days_figure(fit: SeasonFit, future: Projection) -> Figure:
    """The chance of being under the reference point, after each further day."""
    chances = 100 * _shown(future)["below"]
    chart = plot(
        layer("line", chances, _("Chance")),
        layer("point", chances, _("Chance")),
        level(100 * fit.assumptions.accepted_risk, _("Accepted risk")),
        x=_("Further days fished"),
        y=_("Chance below the reference point (%)"),
    )
    return Figure(
        _("The chance that the stock is under the reference point after each further day."), chart
    )


def _table(fit: SeasonFit, future: Projection) -> Table:
    by_day = _shown(future)
    columns = {
        _("Stock left ({unit})", unit=_(fit.unit)): by_day["estimate"],
        "5%": by_day["lower"],
        "95%": by_day["upper"],
        _("Under the reference point"): by_day["below"].map(chance),
    }
    frame = pd.DataFrame(columns).rename_axis(_("Further days fished")).reset_index()
    return Table(_("The stock after each further day at recent effort."), frame)


def days_left(fit: SeasonFit) -> Section:
    """The projection, or why there is none."""
    if (future := fit.once(projection)) is None:
        return Section(plain(no_last_day(fit)))
    assumed = _(
        """The projection gives each further day an effort of {effort}, and sets them {apart} days
        apart, as in the last five fished days (@1, @2). Fit the season again after each day: an
        answer given early rests on few data.""",
        effort=number(future.pace.effort.sum()),
        apart=number(future.pace.days_apart, 1),
    )
    text = paragraph(f"**{plain(days_verdict(fit))}**", assumed)
    return Section(text, days_figure(fit, future), _table(fit, future))
