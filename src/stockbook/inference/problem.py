"""What goes into a Laplace fit, and what comes out."""

from dataclasses import dataclass

import numpy as np

from stockbook.runtime.errors import Status

from .laplace import Evaluation
from .parameters import Parameters
from .state_space import Data, StateSpace


@dataclass(frozen=True)
class Problem:
    """A model with its data and starting values."""

    model: StateSpace
    data: Data
    parameters: Parameters
    effects: np.ndarray
    """Starting values, years by effects."""
    typical_curvature: float | None = None
    """Of the cost in any one parameter. It spares a search from measuring that at its start."""


@dataclass(frozen=True)
class Optimum:
    """Where a search ended, and whether that can be trusted."""

    status: Status
    reason: str
    log_likelihood: float
    values: dict[str, float]
    """The free parameters."""
    at_limit: tuple[str, ...]
    max_gradient: float
    hessian: np.ndarray
    """Over the free parameters; zero for those at a limit."""
    sensitivity: np.ndarray
    """Derivative of each year's state and effects with respect to the free parameters."""
    mode: Evaluation
    broke_down: bool = False
    """Whether it failed only because the approximation broke down on the way."""

    @property
    def x(self) -> np.ndarray:
        """The free parameters, as a vector."""
        return np.array(list(self.values.values()))

    @property
    def covariance(self) -> np.ndarray:
        """Of the free parameters, given those at a limit; NaN for a failed fit."""
        if self.status == "failed":
            return np.full_like(self.hessian, np.nan)
        inside = np.array([name not in self.at_limit for name in self.values], bool)
        covariance = np.zeros_like(self.hessian)
        covariance[np.ix_(inside, inside)] = np.linalg.inv(self.hessian[np.ix_(inside, inside)])
        return covariance
