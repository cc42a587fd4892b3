"""The review of a VPA, which has fewer diagnostics than a state-space model."""

from collections.abc import Iterator

from stockbook.report.checklist import Finding
from stockbook.report.review import Review
from stockbook.report.review.peels import retrospective_finding
from stockbook.report.review.refits import leave_out_finding
from stockbook.report.review.residuals import regression_finding
from stockbook.runtime.sentences import _
from stockbook.runtime.words import listed

from ..vpa.fit import VpaFit


def findings(fit: VpaFit) -> Iterator[Finding]:
    """The residuals of its indices, its peels, and the fit without each index."""
    if fit.indices:
        yield regression_finding(fit.observed_series, fit.observations())
    if fit.vpa.rule == "given":
        text = _("The last year's F is given, so there are no peels, and no index can be left out.")
        yield Finding([], text, heading=_("Retrospective analysis"))
    else:
        yield retrospective_finding(fit.once(Review).retrospective)
        yield leave_out_finding(fit, fit.leave_out())
    if others := [name for name in fit.inputs.settings.diagnostics if name != "leave_out"]:
        names = listed(f"`{name}`" for name in others)
        text = _("stock.yml asks for {names}, which only SAM has.", names=names)
        yield Finding([], text, heading=_("Other diagnostics"))
