"""The model scaled to numbers of shrimp."""

from typing import NamedTuple

import numpy as np

from stockbook.report import Table
from stockbook.report.tables import facts
from stockbook.runtime.sentences import _
from stockbook.runtime.words import number

from ..fit import MatrixFit
from ..rates import popes_population, share_landed
from ..stages import AGE, LARGE

MILLION = 1e6


class _Numbers(NamedTuple):
    """In millions of shrimp."""

    large: float
    landed_by_pope: float
    landed: float
    """By the catch equation."""
    whole: float


def _numbers(fit: MatrixFit) -> _Numbers:
    assumptions, rates = fit.assumptions, fit.rates
    large_shares = fit.stable.structure[LARGE]
    # The tiny weight keeps the mean defined when no shrimp grow large.
    natural = np.average(rates.natural[AGE][LARGE], weights=large_shares + 1e-300)
    large_per_landing = popes_population(1, natural, rates.landing)
    if assumptions.landings:
        large = assumptions.landings * large_per_landing
    else:
        large = assumptions.fishable_population
    share = rates.equations.use(
        "catch", share_landed(natural, rates.landing), natural, rates.landing
    )
    return _Numbers(
        large=large / MILLION,
        landed_by_pope=large / large_per_landing / MILLION,
        landed=large * float(share) / MILLION,
        whole=large / large_shares.sum() / MILLION,
    )


def landings_verdict(fit: MatrixFit) -> str:
    """The population and the landings that go with the number of large shrimp."""
    numbers = _numbers(fit)
    return _(
        """With {large} million large shrimp, the whole population is {whole} million, and the catch
        equation gives landings of {landed} million a year.""",
        large=number(numbers.large),
        whole=number(numbers.whole),
        landed=number(numbers.landed),
    )


def landings_table(fit: MatrixFit) -> Table:
    """The population and its landings, by equations S3 and S6."""
    if fit.assumptions.landings:
        large_source = _("From the landings, by Pope's approximation (S6)")
        landings_source = _("As entered")
    else:
        large_source = _("Assumed; the supplement's number is for 2003")
        landings_source = _("Equation S6, inverted")
    numbers = _numbers(fit)
    landed_later = numbers.landed * fit.stable.growth_rate**10
    rows = [
        (_("Large shrimp"), numbers.large, large_source),
        (_("Landings behind that number"), numbers.landed_by_pope, landings_source),
        (_("Landings by the catch equation"), numbers.landed, _("Equation S3")),
        (_("Whole population"), numbers.whole, _("At the stable structure")),
        (_("Landings ten years on"), landed_later, _("Equation S3, at the growth rate λ")),
    ]
    return facts(_("Population size and landings, in millions of shrimp."), rows)
