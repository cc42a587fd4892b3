"""The review of a fit, as a part of its report: each diagnostic, and its check."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from stockbook.diagnostics.refits import leave_out
from stockbook.diagnostics.retrospective import Retrospective
from stockbook.runtime.sentences import _
from stockbook.runtime.words import listed
from stockbook.stocks.fit import SeriesFit
from stockbook.stocks.laplace_fit import StateSpaceFit

from ..checklist import Finding
from . import peels, refits, residuals


def _names_asked_for(fit: StateSpaceFit) -> list[str]:
    both = [*fit.inputs.model.review.diagnostics, *fit.inputs.settings.diagnostics]
    return list(dict.fromkeys(both))


def asked_for(fit: StateSpaceFit, retrospective: Retrospective) -> Iterator[Finding]:
    """The costly checks that the model always has, and those that stock.yml names."""
    checks = {
        "jitter": lambda: refits.jitter_finding(fit),
        "profile": lambda: refits.profile_finding(fit),
        "leave_out": lambda: refits.leave_out_finding(fit, fit.once(Review).left_out),
        "self_test": lambda: refits.self_test_finding(fit),
        "hindcast": lambda: peels.hindcast_finding(retrospective),
    }
    for name in _names_asked_for(fit):
        yield checks[name]()


@dataclass(frozen=True)
class Review:
    """Runs each diagnostic when it is first needed."""

    fit: Any

    @cached_property
    def retrospective(self) -> Retrospective:
        """The fit and its peels."""
        return Retrospective.of(self.fit)

    @cached_property
    def left_out(self) -> pd.DataFrame:
        """The headline estimates without each series in turn. Empty if that is not to be run."""
        if isinstance(self.fit, StateSpaceFit):
            is_asked = "leave_out" in _names_asked_for(self.fit)
            return leave_out(self.fit) if is_asked else pd.DataFrame()
        return self.fit.leave_out()

    def _of_a_vpa(self) -> Iterator[Finding]:
        """Yield the residuals of its indices, its peels, and the fit without each index."""
        if (fit := self.fit).indices:
            yield residuals.regression_finding(fit.observed_series, residuals.standardised(fit))
        if fit.vpa.rule == "given":
            text = _(
                "The last year's F is given, so there are no peels, and no index can be left out."
            )
            yield Finding([], text, heading=_("Retrospective analysis"))
        else:
            yield peels.retrospective_finding(self.retrospective)
            yield refits.leave_out_finding(fit, self.left_out)
        if others := [name for name in fit.inputs.settings.diagnostics if name != "leave_out"]:
            names = listed(f"`{name}`" for name in others)
            text = _("stock.yml asks for {names}, which only SAM has.", names=names)
            yield Finding([], text, heading=_("Other diagnostics"))

    @cached_property
    def _findings(self) -> list[Finding]:
        if isinstance(fit := self.fit, SeriesFit) and fit.status == "failed":
            return []
        checks = list(fit.inputs.model.review.checks(fit))
        own = [Finding(checks)] if checks else []
        if not isinstance(fit, StateSpaceFit):
            return [*self._of_a_vpa(), *own] if isinstance(fit, SeriesFit) else own
        found = [residuals.residual_finding(fit), peels.retrospective_finding(self.retrospective)]
        return [*found, *own, *asked_for(fit, self.retrospective)]

    def findings(self) -> list[Finding]:
        """Return any residuals and peels, the model's own checks, and the slow ones."""
        return list(self._findings)
