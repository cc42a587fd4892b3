"""How many more days can be fished."""

import pandas as pd

from stockbook.report import Figure, Table
from stockbook.report.charts import layer, level, plot
from stockbook.report.page import Page
from stockbook.runtime.sentences import _, ngettext, paragraph
from stockbook.runtime.words import chance, number, plain

from ..advice import projection, why_no_projection
from ..days_left import MOST_DAYS, Projection
from ..fitted import SeasonFit

DAYS_BEYOND = 10  # shown after the last that can be fished


def days_verdict(fit: SeasonFit) -> str:
    """As plain text. Empty if the season cannot be projected."""
    if (future := projection(fit)) is None:
        return ""
    risk = f"{100 * fit.assumptions.accepted_risk:g}%"  # 2.5% must not be rounded
    if not future.days_left:
        return _("No more days can be fished within a risk of {risk}.", risk=risk)
    if future.days_left == MOST_DAYS:
        return _(
            "At recent effort, at least {count} more days can be fished within a risk of {risk}.",
            count=MOST_DAYS,
            risk=risk,
        )
    return ngettext(
        """At recent effort, {count} more day can be fished within a risk of {risk}: the last is the
        season's fished day {last}.""",
        """At recent effort, {count} more days can be fished within a risk of {risk}: the last is
        the season's fished day {last}.""",
        future.days_left,
        risk=risk,
        last=fit.prepared.season.fished_days + future.days_left,
    )


def no_last_day(fit: SeasonFit) -> str:
    """As plain text, for a season that cannot be projected."""
    if fit.status == "failed":
        why = _("Without a usable fit, no last day can be named.")
    else:
        why = why_no_projection(fit)
    return paragraph(why, _("That does not mean that it is safe to go on fishing."))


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


def days_left(page: Page, fit: SeasonFit, series: str) -> None:
    """Add the projection, numbered next in a series such as "1", or why there is none."""
    if (future := projection(fit)) is None:
        page.say(plain(no_last_day(fit)))
        return
    assumed = _(
        """The projection gives each further day an effort of {effort}, and sets them {apart} days
        apart, as in the last five fished days (@1, @2). Fit the season again after each day: an
        answer given early rests on few data.""",
        effort=number(future.pace.effort.sum()),
        apart=number(future.pace.days_apart, 1),
    )
    text = paragraph(f"**{plain(days_verdict(fit))}**", assumed)
    page.present(series, text, days_figure(fit, future), _table(fit, future))
