"""The paper's Tables 4 and 5, with its own values beside ours where the stock keeps them."""

import numpy as np
import pandas as pd

from stockbook.report import Table
from stockbook.report.published import comparison_table, labels, numbers
from stockbook.runtime.sentences import N_, _, paragraph
from stockbook.runtime.words import number, span

from ..advice import Advice
from ..classes import SPAWNER
from ..fitted import CrabFit
from ..population import Crabs


def parameter_verdict(fit: CrabFit) -> str:
    """How many parameters were estimated, and whether any ended at a limit."""
    count = fit.statistics["n_parameters"]
    if fit.status == "boundary":
        return _("The fit estimates {count} parameters, and ended at a boundary.", count=count)
    return _("The fit estimates {count} parameters, and converged.", count=count)


def parameter_table(fit: CrabFit) -> Table:
    """The estimated parameters and their standard errors: the paper's Table 4."""
    frame = fit.parameters
    headings = [_("Parameter"), _("Estimate"), _("Standard error")]
    caption = _(
        """Parameters, in the order of parameters.csv. One that is held, or at a limit, has no
        standard error."""
    )
    columns = [*labels("parameter"), *numbers("estimate", "se")]
    paper = comparison_table(fit, "published/paper_parameters", *columns)
    if paper is not None:
        frame = frame.join(paper.set_index("parameter"), on="parameter", rsuffix="_paper")
        headings += [_("Paper"), _("Paper's error")]
        caption = paragraph(caption, _("The paper's (its Table 4) are from data to 2018."))
    frame = frame.assign(parameter=frame["parameter"].map(fit.describe))
    return Table(caption, frame.set_axis(headings, axis=1), decimals=3)


def _msy_by_period(advice: Advice) -> pd.DataFrame:
    """The periods' names are in English, as in the paper's table that they are joined to."""
    fit = advice.fit
    first_year = int(fit.data.years[0])
    periods = {
        N_("first three years"): (first_year, first_year + 2),
        N_("all years"): (first_year, fit.year),
        N_("last three years"): advice.current_years,
    }
    rows = []
    for name, period in periods.items():
        points = advice.msy(period)
        rows.append(
            {
                "period": name,
                "years": span(period),
                "m": Crabs.during(fit, *period).m[SPAWNER],
                "msy": points.msy if points else np.nan,
                "ssb": points.target if points else np.nan,
            }
        )
    return pd.DataFrame(rows)


def msy_period_verdict(advice: Advice) -> str:
    """MSY under each period's M and molting."""
    sentences = [_("MSY depends on M and on the terminal molt rate.")]
    for row in _msy_by_period(advice).to_dict("records"):
        years, msy = row["years"], row["msy"]
        if np.isnan(msy):
            sentences.append(_("With the rates of {years} there is none.", years=years))
        else:
            sentences.append(
                _("With the rates of {years} it is {msy} t.", years=years, msy=number(msy))
            )
    return paragraph(*sentences)


def msy_table(advice: Advice) -> Table:
    """MSY and SSBmsy (t) under the M and molting of three periods: the paper's Table 5."""
    frame = _msy_by_period(advice)
    headings = [_("M and molting of"), _("Years"), _("M"), _("MSY (t)"), _("SSBmsy (t)")]
    if advice.has_curve and advice.unbounded:
        dash = _("A dash means that the curve does not level off.")
    else:
        dash = _("A dash means that the stock declines unfished.")
    caption = paragraph(_("MSY under three periods' conditions."), dash)
    columns = [*labels("period"), *numbers("m", "msy", "ssb")]
    paper = comparison_table(advice.fit, "published/paper_msy", *columns)
    if paper is not None:
        frame = frame.join(paper.set_index("period"), on="period", rsuffix="_paper")
        headings += [_("Paper's M"), _("Paper's MSY"), _("Paper's SSBmsy")]
        caption = paragraph(caption, _("The paper's (its Table 5) are from data to 2018."))
    frame["period"] = [_(name) for name in frame["period"]]
    return Table(caption, frame.set_axis(headings, axis=1))
