"""What goes into a Laplace fit, and what comes out."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from stockbook.runtime.errors import Status

from .laplace import Evaluation
from .mode import Near
from .parameters import Parameters
from .state_space import Data, StateSpace, size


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
    walk_sds: Mapping[int, str] = field(default_factory=dict)
    """For effects that can drift out of the data's sight, by position: the SD of their steps."""

    def holding(self, values: Mapping[str, float]) -> "Problem":
        """With some more parameters held."""
        return replace(self, parameters=self.parameters.hold(values))

    def loosest_walk(self, mode: Evaluation) -> str | None:
        """Of `walk_sds` that are free, the one whose effect is least determined at this mode."""
        variances = np.diagonal(mode.covariance, axis1=1, axis2=2)[
            :, size(self.model.state_shapes) :
        ]
        free = {
            i: name for i, name in self.walk_sds.items() if not self.parameters.named[name].held
        }
        return free[max(free, key=lambda i: variances[:, i].max())] if free else None

    def starting_at(self, effects: np.ndarray) -> Near:
        """These effects, as a start in the search for their mode."""
        return Near.only(effects, size(self.model.state_shapes))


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
    held: str = ""
    """A free parameter that had to be held, to stop short of such a breakdown."""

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
