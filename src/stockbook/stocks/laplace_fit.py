"""From a model's set-up to a finished fit, for both state-space models."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from scipy.special import expit, logit, ndtri

from stockbook.inference.optimise import Optimum, Problem, optimise
from stockbook.inference.parameters import Parameters
from stockbook.inference.restarts import optimise_with_restarts
from stockbook.inference.state_space import Data, StateSpace
from stockbook.inference.uncertainty import Estimate, derived_estimates, expand, parameter_estimates
from stockbook.runtime.cache import cached, digest

from .fit import Fit, Headline, information_criteria
from .model import ItsAssumptions
from .year import Inputs

YEARS_ROUNDED_TO = 8  # so that neighbouring years share one compilation


class Quantity(NamedTuple):
    groups: Sequence[str]
    unit: str
    proportion: bool = False


class Series(NamedTuple):
    """One column of the observations."""

    kind: str
    label: str
    unit: str
    measures_abundance: bool
    parameters: tuple[str, ...] = ()
    """Those that only this series informs."""

    @property
    def name(self) -> str:
        return f"{self.kind}: {self.label}"


@dataclass(frozen=True)
class Setup:
    """A model ready to fit, and the names of what goes in and comes out."""

    inputs: Inputs
    problem: Problem
    years: np.ndarray
    series: list[Series]
    quantities: Mapping[str, Quantity]
    headlines: list[Headline]
    notices: list[str]
    level: float
    """Coverage of the intervals."""
    profiled: Sequence[str]
    bias_correct: bool = False
    short_lived: bool = False
    scale: tuple[str, ...] = ()
    """Parameters that, at a limit, leave the stock's size arbitrary."""
    unforeseen: Sequence[str] = ()
    """Yearly inputs that are known only afterwards, which a prediction must not use."""

    @property
    def used(self) -> np.ndarray:
        return self.problem.data.yearly["used"]

    def with_yearly(self, **arrays: np.ndarray) -> "Setup":
        data = self.problem.data.with_yearly(**arrays)
        return replace(self, problem=replace(self.problem, data=data))

    def holding(self, values: Mapping[str, float]) -> "Setup":
        parameters = self.problem.parameters.hold(values)
        return replace(self, problem=replace(self.problem, parameters=parameters))

    def criteria(self, optimum: Optimum) -> dict[str, Any]:
        points = int(self.used.sum())
        return information_criteria(optimum.log_likelihood, len(optimum.values), points)


def make_problem(
    inputs: Inputs,
    model: StateSpace,
    parameters: Parameters,
    yearly: dict[str, np.ndarray],
    constants: dict[str, Any],
    effects: np.ndarray,
    free: np.ndarray,
    room: int | None,
) -> Problem:
    """Hold the `fixed` parameters, and pad the years to `room` or to a round number."""
    try:
        parameters = parameters.hold(inputs.assumptions.fixed)
    except ValueError as error:
        raise inputs.refusal("fixed", f"is refused: {error}") from None
    count = len(effects)
    room = room or -(-count // YEARS_ROUNDED_TO) * YEARS_ROUNDED_TO
    rows, active = np.arange(room).clip(max=count - 1), np.arange(room) < count
    padded = {name: np.asarray(array)[rows] for name, array in yearly.items()}
    padded["used"] = padded["used"] & active[:, None]
    constants = {name: np.asarray(value) for name, value in constants.items()}
    data = Data(padded, constants, free & active[:, None], active)
    return Problem(model, data, parameters, effects[rows])


class Solution(NamedTuple):
    optimum: Optimum
    derived: dict[str, Estimate]
    parameters: dict[str, tuple[float, float]]
    noise: tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True, repr=False)
class StateSpaceFit(Fit[ItsAssumptions]):
    """A Laplace fit. The diagnostics reach a model through this class alone."""

    setup: Setup = field(kw_only=True)
    solution: Solution = field(kw_only=True)

    @staticmethod
    def prepare(inputs: Inputs, room: int | None = None) -> Setup:
        raise NotImplementedError

    @classmethod
    def of(
        cls, setup: Setup, like: Optimum | None = None, start: Mapping[str, float] | None = None
    ) -> Self:
        def solve() -> Solution:
            problem = setup.problem
            guided = like is not None or start is not None
            optimum = (
                optimise(problem, like=like, start=start)
                if guided
                else optimise_with_restarts(problem)
            )
            derived = derived_estimates(problem, optimum, bias_correct=setup.bias_correct)
            noise = expand(problem, optimum.x, optimum.mode, second=setup.bias_correct)["noise"]
            return Solution(optimum, derived, parameter_estimates(problem, optimum), noise)

        key = (setup.inputs.code_hash, setup.problem, like and like.values, start)
        solution = cached("fit", (), key, solve)
        optimum = solution.optimum
        parameters = [(name, *pair) for name, pair in solution.parameters.items()]
        yearly = setup.problem.data.yearly
        statistics = {
            "max_gradient": optimum.max_gradient,
            "interval": setup.level,
            "observations_hash": digest(
                yearly["observed"][setup.used], yearly["censored"][setup.used]
            ),
        }
        return cls(
            setup.inputs,
            optimum.status,
            optimum.reason,
            _estimates(setup, solution),
            pd.DataFrame(parameters, columns=["parameter", "estimate", "se"]),
            setup.criteria(optimum) | statistics,
            setup.headlines,
            notices=setup.notices,
            setup=setup,
            solution=solution,
        )

    @property
    def has_scale(self) -> bool:
        return not any(name.startswith(self.setup.scale) for name in self.solution.optimum.at_limit)

    def refit(self, setup: Setup) -> Self:
        """Fit a variation of this model, starting from this fit."""
        return self.of(setup, like=self.solution.optimum)

    def peel(self, years: int) -> Self:
        inputs = self.inputs.until(self.year - years)
        return self.refit(self.prepare(inputs, len(self.setup.used)))

    def derived(self, name: str) -> np.ndarray:
        return self.solution.derived[name].value[: len(self.setup.years)]

    def parameter(self, name: str) -> float:
        return self.solution.parameters[name][0]

    def observations(self) -> pd.DataFrame:
        """Each observation beside its fitted value, with an interval and the log residual."""
        setup, count = self.setup, len(self.setup.years)
        yearly, expected = setup.problem.data.yearly, self.solution.derived["expected"]
        exact = (yearly["used"] & ~yearly["censored"])[:count]
        observed = np.where(exact, yearly["observed"][:count], np.nan).ravel()
        mean, spread = expected.value[:count].ravel(), _z(setup) * expected.se[:count].ravel()
        return (
            pd.DataFrame({"year": setup.years})
            .merge(pd.DataFrame(setup.series)[["kind", "label", "unit"]], how="cross")
            .assign(
                observed=np.exp(observed),
                estimate=np.exp(mean),
                lower=np.exp(mean - spread),
                upper=np.exp(mean + spread),
                residual=observed - mean,
            )
        )


def _z(setup: Setup) -> float:
    return float(ndtri(0.5 + setup.level / 2))


def _estimates(setup: Setup, solution: Solution) -> pd.DataFrame:
    """Intervals are normal on the log scale, or the logit scale for a proportion."""
    count, z, frames = len(setup.years), _z(setup), []
    for name, quantity in setup.quantities.items():
        value, se, corrected = (
            None if part is None else part[:count].reshape(count, -1)[:, : len(quantity.groups)].T
            for part in solution.derived[name]
        )
        assert value is not None and se is not None
        with np.errstate(all="ignore"):
            if quantity.proportion:
                ends = [expit(logit(value) + k * se / value / (1 - value)) for k in (-z, z)]
            else:
                ends = [value * np.exp(k * se / value) for k in (-z, z)]
        columns = {
            "quantity": name,
            "group": np.repeat(quantity.groups, count),
            "year": np.tile(setup.years, len(quantity.groups)),
            "estimate": value.ravel(),
            "se": se.ravel(),
            "lower": ends[0].ravel(),
            "upper": ends[1].ravel(),
            "unit": quantity.unit,
        }
        extra = {} if corrected is None else {"bias_corrected": corrected.ravel()}
        frames.append(pd.DataFrame(columns | extra))
    return pd.concat(frames, ignore_index=True)
