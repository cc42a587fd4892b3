"""The peels by age, and the review of a VPA, which has fewer diagnostics than SAM."""

from collections.abc import Iterator

import pandas as pd

from stockbook.diagnostics.retrospective import Retrospective
from stockbook.report.checklist import Finding
from stockbook.report.exhibits import Exhibit
from stockbook.report.review import Review
from stockbook.report.review.peels import retrospective_figure
from stockbook.report.review.refits import leave_out_finding
from stockbook.report.review.residuals import regression_finding, standardised
from stockbook.report.tables import Table
from stockbook.runtime.sentences import _
from stockbook.runtime.words import listed

from ..fit import AgeFit
from ..quantities import age_groups
from ..vpa.fit import VpaFit
from .labels import age_labels


def peel_exhibits(retro: Retrospective[AgeFit]) -> list[Exhibit]:
    """The peels of the SSB and mean F; and of the numbers and F at each age, with Mohn's rho."""
    ages = dict(zip(age_groups(retro.fit.data.ages), age_labels(retro.fit), strict=True))
    by_age = {"number": _("Number"), "f": _("F")}
    rho = {
        label: [100 * retro.rho(quantity, age) for age in ages]
        for quantity, label in by_age.items()
    }
    frame = pd.DataFrame({_("Age"): list(ages.values()), **rho})
    return [
        *(retrospective_figure(retro, quantity) for quantity in ("ssb", "fbar")),
        Table(_("Mohn's rho (%) by age."), frame, 1),
        *(retrospective_figure(retro, name, label, ages) for name, label in by_age.items()),
    ]


def findings(fit: VpaFit) -> Iterator[Finding]:
    """The residuals of its indices, its peels, and the fit without each index."""
    if fit.indices:
        yield regression_finding(fit.observed_series, standardised(fit))
    if fit.vpa.rule == "given":
        text = _("The last year's F is given, so there are no peels, and no index can be left out.")
        yield Finding([], text, heading=_("Retrospective analysis"))
    else:
        yield fit.once(Review).retrospective_finding()
        yield leave_out_finding(fit, fit.leave_out())
    if others := [name for name in fit.inputs.settings.diagnostics if name != "leave_out"]:
        names = listed(f"`{name}`" for name in others)
        text = _("stock.yml asks for {names}, which only SAM has.", names=names)
        yield Finding([], text, heading=_("Other diagnostics"))
