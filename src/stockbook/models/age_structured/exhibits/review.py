"""The review of either method: a VPA has fewer diagnostics than a state-space model."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from stockbook.diagnostics.retrospective import Retrospective
from stockbook.report.checklist import Finding
from stockbook.report.review import asked_for
from stockbook.report.review.peels import retrospective_figure, retrospective_finding
from stockbook.report.review.refits import leave_out_finding
from stockbook.report.review.residuals import regression_finding, residual_finding
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import listed, percent

from ..fitted import AgeFit
from ..vpa.fit import VpaFit
from .labels import heading


@dataclass(frozen=True)
class Review:
    """Runs each diagnostic when it is first needed."""

    fit: AgeFit

    @cached_property
    def retrospective(self) -> Retrospective:
        """The fit and its peels."""
        return Retrospective.of(self.fit)

    def retrospective_verdict(self) -> str:
        """Mohn's rho of SSB, F and recruits, as Markdown."""
        retro = self.retrospective
        if not retro.usable:
            return _("No fit without the latest years succeeded, so there is no Mohn's rho.")
        return _(
            """Over {count} peels, Mohn's rho is {ssb} for SSB, {f} for mean F and {recruits} for
            recruits.""",
            count=len(retro.usable),
            ssb=percent(retro.rho("ssb"), 1, signed=True),
            f=percent(retro.rho("fbar"), 1, signed=True),
            recruits=percent(retro.rho("recruits"), 1, signed=True),
        )

    def _peels(self) -> Finding:
        """With the figures of SSB and F."""
        finding, retro = retrospective_finding(self.retrospective), self.retrospective
        if not retro.usable:
            return finding
        figures = [
            retrospective_figure(retro, quantity, ["total"], heading(self.fit, quantity))
            for quantity in ("ssb", "fbar")
        ]
        place = len(finding.exhibits)
        drawn = _(
            "Mohn's rho is {ssb} for SSB ({ssb_figure}), and {f} for mean F ({f_figure}).",
            ssb=percent(retro.rho("ssb"), 1, signed=True),
            f=percent(retro.rho("fbar"), 1, signed=True),
            ssb_figure=f"@{place + 1}",
            f_figure=f"@{place + 2}",
        )
        text = paragraph(finding.text, drawn)
        return finding._replace(text=text, exhibits=[*finding.exhibits, *figures])

    def findings(self) -> Iterator[Finding]:
        """For `Report.review`. A failed fit has none."""
        fit = self.fit
        if fit.status == "failed":
            return
        if not isinstance(fit, VpaFit):
            yield residual_finding(fit)
            yield self._peels()
            yield from asked_for(fit, self.retrospective)
            return
        if fit.indices:
            yield regression_finding(fit.observed_series, fit.observations())
        yield self._peels()
        yield leave_out_finding(fit, fit.leave_out())
        if others := [name for name in fit.inputs.settings.diagnostics if name != "leave_out"]:
            names = listed(f"`{name}`" for name in others)
            text = _("stock.yml asks for {names}, which only SAM has.", names=names)
            yield Finding([], text, heading=_("Other diagnostics"))
