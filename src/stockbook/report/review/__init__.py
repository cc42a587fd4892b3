"""The review of a state-space fit, as a part of its report: each diagnostic, and its check."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from stockbook.diagnostics.refits import leave_out
from stockbook.diagnostics.retrospective import Retrospective
from stockbook.report.checklist import Finding
from stockbook.stocks.laplace_fit import StateSpaceFit

from . import peels, refits, residuals
from .peels import retrospective_figure
from .refits import self_test_figure

__all__ = ["Review", "asked_for", "retrospective_figure", "self_test_figure"]


def asked_for(fit: StateSpaceFit, retrospective: Retrospective) -> Iterator[Finding]:
    """The costly checks that `diagnostics` in stock.yml names."""
    checks = {
        "jitter": lambda: refits.jitter_finding(fit),
        "profile": lambda: refits.profile_finding(fit),
        "leave_out": lambda: refits.leave_out_finding(fit, leave_out(fit)),
        "self_test": lambda: refits.self_test_finding(fit),
        "hindcast": lambda: peels.hindcast_finding(retrospective),
    }
    for name in dict.fromkeys(fit.inputs.settings.diagnostics):
        yield checks[name]()


@dataclass(frozen=True)
class Review:
    """Runs each diagnostic when it is first needed."""

    fit: StateSpaceFit

    @cached_property
    def retrospective(self) -> Retrospective:
        """The fit and its peels."""
        return Retrospective.of(self.fit)

    def findings(self) -> Iterator[Finding]:
        """For `Report.review`: residuals, peels, and then the `diagnostics` of stock.yml."""
        yield residuals.residual_finding(self.fit)
        yield peels.retrospective_finding(self.retrospective)
        yield from asked_for(self.fit, self.retrospective)
