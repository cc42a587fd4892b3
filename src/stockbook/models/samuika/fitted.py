"""A fitted SAMUIKA assessment."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stockbook.advice.curves import OWN, Curve, check_recruitment
from stockbook.inference.state_space import unpack
from stockbook.runtime.errors import FitError
from stockbook.runtime.sentences import _
from stockbook.stocks.laplace_fit import StateSpaceFit
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .data import SquidData, arrange
from .likelihood import Samuika
from .names import in_words
from .setup import natural_mortality, prepare, regime_by_year


@dataclass(frozen=True, repr=False)
class SquidFit(StateSpaceFit[Assumptions]):
    """A fit of SAMUIKA."""

    prepare = staticmethod(prepare)

    @cached_property
    def data(self) -> SquidData:
        """The data that were fitted, as years by stocks or by indices."""
        return arrange(self.inputs.tables, self.year)

    @cached_property
    def regime(self) -> np.ndarray:
        """Each year's regime, numbered from 0."""
        return regime_by_year(self.assumptions, self.data.years)

    @cached_property
    def m(self) -> np.ndarray:
        """Natural mortality per season, as years by stocks."""
        return natural_mortality(self.inputs, self.data)

    def describe(self, parameter: str) -> str:
        return in_words(parameter, self.data.stocks, self.assumptions.per_stock)

    def require(self) -> None:
        """Raise FitError, with what to try, if the fit failed."""
        if self.status == "failed":
            raise FitError(
                _(
                    """The fit of {year} failed: {reason}. `stockbook select` lists models that
                    converge; or hold a parameter in stock.yml, as in {example}.""",
                    year=self.year,
                    reason=self.reason,
                    example="fixed: {a: 30}",
                )
            )

    def curve(self, stock: int, regime: int) -> Curve:
        """In the form that `advice` uses, whose b is the inverse of this model's."""
        model, parameters = self.setup.problem.model, self.setup.problem.parameters
        assert isinstance(model, Samuika)
        logs = unpack(model.parameter_shapes, parameters.theta(self.solution.optimum.x))
        a = np.exp(logs["log_a"][stock, regime])
        b = np.exp(logs["log_b"][stock, regime])
        sd = np.exp(logs["log_sd_recruit"][stock, regime])
        own = model.equations.only("recruitment")
        return Curve(OWN if own else model.form, a, 1 / b, sd, equations=own)


def fit(inputs: Inputs[Assumptions]) -> SquidFit:
    """Fit the model."""
    check_recruitment(inputs.equations)
    return SquidFit.of(prepare(inputs))
