"""What the future's M and molting do: the paper's Table 5, and the rates of the forecast."""

import numpy as np
import pandas as pd

from stockbook.report import Table
from stockbook.report.published import comparison_table, labels, numbers
from stockbook.runtime.sentences import N_, _, paragraph, with_unit
from stockbook.runtime.words import measure, number, span

from ..advice import Crabs, adviser_of, current_years, future_crabs, highest_spawner_m
from ..classes import FEMALE, FISHED, LABELS, MATURE, SPAWNER
from ..fit import CrabFit


def _msy_by_period(fit: CrabFit) -> pd.DataFrame:
    """The periods' names are in English, as in the paper's table that they are joined to."""
    first_year = int(fit.data.years[0])
    periods = {
        N_("first three years"): (first_year, first_year + 2),
        N_("all years"): (first_year, fit.year),
        N_("last three years"): (fit.year - 2, fit.year),
    }
    rows = []
    for name, period in periods.items():
        points = fit.once(adviser_of).points_of(future_crabs(fit, period))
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


def msy_period_verdict(fit: CrabFit) -> str:
    """MSY under each period's M and molting."""
    sentences = [_("MSY depends on M and on the terminal molt rate.")]
    for row in fit.once(_msy_by_period).to_dict("records"):
        years, msy = row["years"], row["msy"]
        if np.isnan(msy):
            sentences.append(_("With the rates of {years} there is none.", years=years))
        else:
            sentences.append(
                _("With the rates of {years} it is {msy} t.", years=years, msy=measure(msy))
            )
    return paragraph(*sentences)


def msy_table(fit: CrabFit) -> Table:
    """MSY and SSBmsy (t) under the M and molting of three periods: the paper's Table 5."""
    frame = fit.once(_msy_by_period).copy()
    headings = [_("M and molting of"), _("Years"), _("M"), _("MSY (t)"), _("SSBmsy (t)")]
    if fit.once(adviser_of).recruitment.is_unbounded:
        dash = _("A dash means that the curve does not level off.")
    else:
        dash = _("A dash means that the stock declines unfished.")
    caption = paragraph(_("MSY under three periods' conditions."), dash)
    columns = [*labels("period"), *numbers("m", "msy", "ssb")]
    paper = comparison_table(fit, "published/paper_msy", *columns)
    if paper is not None:
        frame = frame.join(paper.set_index("period"), on="period", rsuffix="_paper")
        amounts = _("Paper's MSY"), _("Paper's SSBmsy")
        headings += [_("Paper's M"), *(with_unit(name, _("t")) for name in amounts)]
        caption = paragraph(caption, _("The paper's (its Table 5) are from data to 2018."))
    frame["period"] = [_(name) for name in frame["period"]]
    return Table(caption, frame.set_axis(headings, axis=1))


def persistence_verdict(fit: CrabFit) -> str:
    """The highest M at which the stock persists, against current M, as Markdown."""
    if np.isnan(highest := highest_spawner_m(fit)):
        return _("No M between 0.01 and 3 marks the edge of persistence at current F.")
    edge = _(
        "At current F the stock persists only while M is at most **{m}**.",
        m=number(highest),
    )
    current_m = Crabs.current(fit).m[SPAWNER]
    if current_m > highest:
        return paragraph(edge, _("Current M, {m}, is above that.", m=number(current_m)))
    return paragraph(edge, _("Current M, {m}, is below that.", m=number(current_m)))


def forecast_rates_verdict(fit: CrabFit) -> str:
    """The M and the F that the forecast gives the spawners."""
    crabs = fit.once(adviser_of).current
    rates = _(
        "The forecast gives mature females an M of {m} and a current F of {f}.",
        m=number(crabs.m[SPAWNER], 3),
        f=number(crabs.f[SPAWNER], 3),
    )
    return paragraph(rates, _("Current F is the mean of {years}.", years=span(current_years(fit))))


def forecast_parameters(fit: CrabFit) -> Table:
    """The rates (per year) and weights (g) that the forecast gives each class."""
    crabs = fit.once(adviser_of).current
    frame = pd.DataFrame({_("Sex and instar"): [_(label) for label in LABELS.values()]})
    frame[_("M")] = crabs.m
    if fit.assumptions.m_post_molt:
        frame[_("M of old shells")] = np.where(MATURE, crabs.phi * crabs.m, np.nan)
    frame[_("Spawning")] = np.where(MATURE & FEMALE, _("yes"), _("no"))
    frame[_("Weight (g)")] = np.where(FISHED, crabs.weight, np.nan)
    frame[_("Current F")] = np.where(FISHED, crabs.f, np.nan)
    decimals = {_("M"): 3, _("Weight (g)"): 0, _("Current F"): 3}
    return Table(_("Parameters of the forecast."), frame, decimals)
