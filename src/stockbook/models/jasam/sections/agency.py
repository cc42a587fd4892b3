"""Our estimates and forecasts beside those that the agency published."""

import pandas as pd

from stockbook.inputs import YEAR
from stockbook.report import Figure, Table
from stockbook.report.published import comparison_table, labels, numbers
from stockbook.report.section import Section
from stockbook.report.tables import YearRow, across_years
from stockbook.runtime.sentences import N_, _, paragraph
from stockbook.runtime.words import measure, number, percent
from stockbook.sections.agency import other_years, relative_gaps, series_chart, series_table

from ..fitted import CrabFit
from .series import estimate, spawner_m

TITLES = {"biomass": N_("Biomass (t)"), "ssb": N_("SSB (t)"), "m": N_("M (per year)")}
DECIMALS = {"biomass": 0, "ssb": 0, "m": 3}


def beside_the_agency(fit: CrabFit) -> Section:
    """Our estimates beside the stock's published series, and its forecasts if it has them."""
    published = comparison_table(fit, "published/series", YEAR, *numbers(*TITLES))
    if published is None:
        return Section()
    section, ours = _compare_series(fit, published), fit.assessment().forecast
    columns = [*labels("scenario", "quantity"), YEAR, *numbers("mean_tonnes")]
    theirs = comparison_table(fit, "published/forecast", *columns)
    if ours and theirs is not None and theirs["year"].min() == fit.year + 1:
        both = ours.scenarios["current_f"].rename(columns={"size": "ssb"}), theirs
        section.parts.append(Section(_forecast_verdict(*both), _forecast_table(*both)))
    return section


def _compare_series(fit: CrabFit, published: pd.DataFrame) -> Section:
    ours = pd.DataFrame(
        {"biomass": estimate(fit, "biomass"), "ssb": estimate(fit, "ssb"), "m": spawner_m(fit)}
    )
    theirs = published.set_index("year").reindex(ours.index)
    titles = {quantity: _(title) for quantity, title in TITLES.items()}
    chart = series_chart(fit, ours, theirs, titles)
    return Section(
        paragraph(_gap_verdict(ours, theirs), other_years(fit, published)),
        series_table(ours, theirs, titles, DECIMALS),
        Figure(_("Our estimates, with 95% intervals, and the agency's."), chart),
    )


def _gap_verdict(ours: pd.DataFrame, theirs: pd.DataFrame) -> str:
    gaps = relative_gaps(ours, theirs).abs()
    m_gaps = (ours["m"] - theirs["m"]).abs()
    return _(
        """Our biomass differs from the agency's by {biomass_mean} on average and by {biomass_most}
        at most. SSB differs by {ssb_mean} on average, and M by at most {m_most} (@1, @2).""",
        biomass_mean=percent(gaps["biomass"].mean(), 1),
        biomass_most=percent(gaps["biomass"].max()),
        ssb_mean=percent(gaps["ssb"].mean(), 1),
        m_most=number(m_gaps.max(), 3),
    )


def _forecast_verdict(means: pd.DataFrame, published: pd.DataFrame) -> str:
    """The two forecasts of SSB, in the year when they differ most."""
    rows = published[(published["scenario"] == "current_f") & (published["quantity"] == "ssb")]
    ours = means["ssb"]
    both = pd.DataFrame({"ours": ours, "theirs": rows.set_index("year")["mean_tonnes"]}).dropna()
    if both.empty:
        return _("The agency has no forecast of SSB at current F to set beside ours.")
    year = (both["ours"] - both["theirs"]).abs().idxmax()
    return _(
        """At current F our mean forecast of SSB is furthest from the agency's in {year}, at {ours}
        t against {theirs} t.""",
        year=year,
        ours=measure(both["ours"][year], digits=number(both["ours"][year], 1)),
        theirs=measure(both["theirs"][year], digits=number(both["theirs"][year], 1)),
    )


def _forecast_table(means: pd.DataFrame, published: pd.DataFrame) -> Table:
    at_current_f = published[published["scenario"] == "current_f"].set_index("year")
    titles = {"ssb": _("SSB (t)"), "catch": _("Catch (t)")}
    rows = []
    for quantity, title in titles.items():
        theirs = at_current_f.loc[at_current_f["quantity"] == quantity, "mean_tonnes"]
        ours = means[quantity].reindex(theirs.index)
        rows.append(YearRow((title, _("ours")), ours, decimals=1))
        rows.append(YearRow((title, _("agency")), theirs, decimals=1))
    caption = _("Mean forecasts at current F: ours and the agency's.")
    return across_years(caption, rows, [_("Quantity"), _("Source")])
