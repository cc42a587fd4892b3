"""Our estimates and forecasts beside those that the agency published."""

import pandas as pd

from stockbook.inputs import YEAR
from stockbook.report.published import comparison_table, numbers
from stockbook.report.section import Section
from stockbook.runtime.sentences import N_, _
from stockbook.sections.agency import forecasts_compared, other_years, series_compared

from ..fit import CrabFit
from .series import estimate, spawner_m

TITLES = {"biomass": N_("Biomass (t)"), "ssb": N_("SSB (t)"), "m": N_("M (per year)")}


def beside_the_agency(fit: CrabFit) -> Section:
    """Our estimates beside the stock's published series, and its forecasts if it has them."""
    published = comparison_table(fit, "published/series", YEAR, *numbers(*TITLES))
    if published is None:
        return Section()
    ours = pd.DataFrame(
        {"biomass": estimate(fit, "biomass"), "ssb": estimate(fit, "ssb"), "m": spawner_m(fit)}
    )
    titles = {quantity: _(title) for quantity, title in TITLES.items()}
    series = series_compared(fit, ours, published.set_index("year"), titles)
    other = other_years(fit, published)
    return Section(other, parts=[series] if other else [series, forecasts_compared(fit)])
