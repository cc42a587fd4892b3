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

__all__ = ["Review", "retrospective_figure", "self_test_figure"]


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
        optional = {
            "jitter": lambda: refits.jitter_finding(self.fit),
            "profile": lambda: refits.profile_finding(self.fit),
            "leave_out": lambda: refits.leave_out_finding(self.fit, leave_out(self.fit)),
            "self_test": lambda: refits.self_test_finding(self.fit),
            "hindcast": lambda: peels.hindcast_finding(self.retrospective),
        }
        yield residuals.residual_finding(self.fit)
        yield peels.retrospective_finding(self.retrospective)
        for name in dict.fromkeys(self.fit.inputs.settings.diagnostics):
            yield optional[name]()
