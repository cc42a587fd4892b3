"""The model scaled to numbers of shrimp."""

import numpy as np

from stockbook.report import Table
from stockbook.report.exhibits import facts
from stockbook.runtime.sentences import _

from ..fitted import MatrixFit
from ..landings import popes_population, share_landed
from ..stages import AGE, LARGE

MILLION = 1e6


def landings_table(fit: MatrixFit) -> Table:
    """The population and its landings, by equations S3 and S6."""
    assumptions, rates, stable = fit.assumptions, fit.rates, fit.stable
    large_shares = stable.structure[LARGE]
    # The tiny weight keeps the mean defined when no shrimp grow large.
    natural = np.average(rates.natural[AGE][LARGE], weights=large_shares + 1e-300)
    large_per_landing = popes_population(1, natural, rates.landing)
    if assumptions.landings:
        large = assumptions.landings * large_per_landing
        large_source = _("From the landings, by Pope's approximation (S6)")
        landings_source = _("As entered")
    else:
        large = assumptions.fishable_population
        large_source = _("The assumed fishable_population; the supplement's is for 2003")
        landings_source = _("Equation S6, inverted")
    landed = large * share_landed(natural, rates.landing)
    whole = large / large_shares.sum()
    landed_later = landed * stable.growth_rate**10
    rows = [
        (_("Large shrimp"), large / MILLION, large_source),
        (_("Landings behind that number"), large / large_per_landing / MILLION, landings_source),
        (_("Landings by the catch equation"), landed / MILLION, _("Equation S3")),
        (_("Whole population"), whole / MILLION, _("At the stable structure")),
        (
            _("Landings ten years on"),
            landed_later / MILLION,
            _("Equation S3, at the growth rate λ"),
        ),
    ]
    return facts(_("Population size and landings, in millions of shrimp."), rows)
