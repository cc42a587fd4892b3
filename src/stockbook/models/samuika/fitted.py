"""A fitted SAMUIKA assessment."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stockbook.advice.curves import Curve
from stockbook.inference.state_space import unpack
from stockbook.runtime.errors import FitError
from stockbook.stocks.laplace_fit import StateSpaceFit
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .data import SquidData, arrange
from .likelihood import Samuika
from .setup import prepare, regime_by_year


@dataclass(frozen=True, repr=False)
class SquidFit(StateSpaceFit[Assumptions]):
    prepare = staticmethod(prepare)

    @cached_property
    def data(self) -> SquidData:
        return arrange(self.inputs.tables, self.year)

    @cached_property
    def regime(self) -> np.ndarray:
        return regime_by_year(self.assumptions, self.data.years)

    def require(self) -> None:
        if self.status == "failed":
            raise FitError(
                f"The fit of {self.year} failed: {self.reason}. `stockbook select` lists models "
                "that converge; or hold a parameter in stock.yml, as in fixed: {a: 30}."
            )

    def curve(self, stock: int, regime: int) -> Curve:
        """In the form that `advice` uses, whose b is the inverse of this model's."""
        model, parameters = self.setup.problem.model, self.setup.problem.parameters
        assert isinstance(model, Samuika)
        p = unpack(model.parameter_shapes, parameters.theta(self.solution.optimum.x))
        a, b, sd = (np.exp(p[key][stock, regime]) for key in ("log_a", "log_b", "log_sd_recruit"))
        return Curve(model.form, a, 1 / b, sd)


def fit(inputs: Inputs[Assumptions]) -> SquidFit:
    return SquidFit.of(prepare(inputs))
