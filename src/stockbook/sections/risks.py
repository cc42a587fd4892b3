"""What each β gains and risks over the rule's first ten years."""

import pandas as pd

from stockbook.advice.assessment import Assessment, Forecast, TimeSeries
from stockbook.report.section import Section
from stockbook.report.tables import Table
from stockbook.runtime.sentences import _, paragraph, with_unit
from stockbook.runtime.words import chance, span

from .forecasts import named, where_beta_varies, with_forecast
from .wording import which

YEARS = 10


@with_forecast
def risk(stock: Assessment, forecast: Forecast, size: TimeSeries, catch: TimeSeries) -> Section:
    """For each β, the mean catch of ten years, its variation, and the chance of ever falling under
    the limit. Empty without reference points."""
    if not stock.points:
        return Section()
    first, last = forecast.abc_year, forecast.abc_year + YEARS - 1
    variation, below = _("Variation of the catch (%)"), _("Ever below the limit (%)")
    rows = []
    for name, scenario in named(stock, forecast, each_beta=True).items():
        years = scenario.loc[first:last]
        mean, change = years["catch"].mean(), years["catch_change"].iloc[1:].mean()
        row = {_("Fishing"): name, with_unit(_("Mean catch"), _(catch.unit)): mean}
        row[variation] = 100 * change / mean if mean else None
        rows.append(row | {below: 100 * years["ever_below_limit"].iloc[-1]})
    ours = forecast.scenarios["rule"].loc[first:last]
    text = _(
        """Under the rule the mean catch of {years} is {catch}, and the chance that the stock is
        below the limit in any of those years is {chance}.""",
        years=span((first, last)),
        catch=catch.amount(ours["catch"].mean()),
        chance=chance(ours["ever_below_limit"].iloc[-1]),
    )
    caption = _(
        """Catch and risk in {years}{which}. The variation is the mean change from one year to the
        next, over the mean catch.""",
        years=span((first, last)),
        which=which(stock),
    )
    caption = paragraph(caption, where_beta_varies(forecast))
    return Section(text, Table(caption, pd.DataFrame(rows), {variation: 0, below: 0}))
