"""The review of a fit, as a part of its report: each diagnostic, and its check."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any

from stockbook.diagnostics.refits import leave_out
from stockbook.diagnostics.retrospective import Retrospective
from stockbook.stocks.fit import Fit, SeriesFit
from stockbook.stocks.laplace_fit import StateSpaceFit
from stockbook.stocks.model import package_of

from ..checklist import Finding
from . import peels, refits, residuals


def model_sections(fit: Fit) -> ModuleType | None:
    """The package `sections` of the fit's model, if it has one."""
    name = f"stockbook.models.{package_of(fit.inputs.settings.model)}.sections"
    return import_module(name) if find_spec(name) else None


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

    fit: Any

    @cached_property
    def retrospective(self) -> Retrospective:
        """The fit and its peels."""
        return Retrospective.of(self.fit)

    def retrospective_finding(self) -> Finding:
        """With the tables and figures of any `peel_exhibits` in the model's `sections`."""
        retro, own = self.retrospective, getattr(model_sections(self.fit), "peel_exhibits", None)
        return peels.retrospective_finding(retro, own(retro) if own and retro.usable else ())

    @cached_property
    def _findings(self) -> list[Finding]:
        if isinstance(self.fit, SeriesFit) and self.fit.status == "failed":
            return []
        if not isinstance(self.fit, StateSpaceFit):
            own = getattr(model_sections(self.fit), "findings", None)
            return list(own(self.fit)) if own else []
        found = [residuals.residual_finding(self.fit), self.retrospective_finding()]
        more = getattr(model_sections(self.fit), "further_findings", lambda fit: ())
        return [*found, *more(self.fit), *asked_for(self.fit, self.retrospective)]

    def findings(self) -> list[Finding]:
        """For a state-space fit: residuals, peels, the `further_findings` of its model's
        `sections`, and the `diagnostics` of stock.yml. Any other has the `findings` there.
        """
        return list(self._findings)
