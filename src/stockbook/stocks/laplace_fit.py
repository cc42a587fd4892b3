"""From a state-space model's set-up to a finished fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from scipy.special import expit, logit, ndtri

from stockbook.inference.optimise import optimise, optimise_with_restarts
from stockbook.inference.problem import Optimum
from stockbook.inference.uncertainty import (
    Draws,
    Estimate,
    Noise,
    ParameterEstimate,
    derived_estimates,
    draw,
    expand,
    parameter_estimates,
)
from stockbook.runtime.cache import cached
from stockbook.runtime.hashes import digest
from stockbook.runtime.messages import FIT, as_messages

from .fit import SeriesFit
from .setup import Quantity, Setup, check_model
from .year import Inputs, ItsAssumptions


class Solution(NamedTuple):
    """The costly part of a fit, which the cache keeps."""

    optimum: Optimum
    derived: dict[str, Estimate]
    parameters: dict[str, ParameterEstimate]
    noise: Noise


def _solve(setup: Setup, like: Optimum | None, start: Mapping[str, float] | None) -> Solution:
    check_model(setup)
    problem = setup.problem
    if like is None and start is None:
        optimum = optimise_with_restarts(problem)
    else:
        optimum = optimise(problem, like=like, start=start)
    parts = expand(problem, optimum.x, optimum.mode.z, second=setup.bias_correct)
    return Solution(
        optimum=optimum,
        derived=derived_estimates(problem, optimum, parts),
        parameters=parameter_estimates(problem, optimum),
        noise=parts.noise,
    )


@dataclass(frozen=True, repr=False)
class StateSpaceFit(SeriesFit[ItsAssumptions]):
    """A Laplace fit. The diagnostics reach a model through this class alone.

    A model's own subclass supplies `prepare`, which is how a peel sets up its shorter data.
    """

    setup: Setup = field(kw_only=True)
    """The model, with its data and starting values."""
    solution: Solution = field(kw_only=True)
    """The optimum, and all that is derived from it."""

    @staticmethod
    def prepare(inputs: Inputs, room: int | None = None) -> Setup:
        """The model, ready to fit, with its years padded to `room`."""
        raise NotImplementedError

    @classmethod
    def of(
        cls, setup: Setup, like: Optimum | None = None, start: Mapping[str, float] | None = None
    ) -> Self:
        """Fit a set-up, or find its fit in the cache. `like` and `start` are as for `optimise`."""
        key = (setup.problem, setup.bias_correct, like.values if like else None, start)
        solution = cached("fit", key, lambda: _solve(setup, like, start))
        optimum, yearly = solution.optimum, setup.problem.data.yearly
        parameters = [(name, value, se) for name, (value, se) in solution.parameters.items()]
        observations = yearly["observed"][setup.used], yearly["censored"][setup.used]
        estimates = [_estimates(setup, name, solution.derived[name]) for name in setup.quantities]
        fit = cls(
            inputs=setup.inputs,
            status=optimum.status,
            reason=optimum.reason,
            estimates=pd.concat(estimates, ignore_index=True),
            parameters=pd.DataFrame(parameters, columns=["parameter", "estimate", "se"]),
            statistics={
                **setup.criteria(optimum),
                "max_gradient": optimum.max_gradient,
                "interval": setup.level,
                "observations_hash": digest(*observations),
            },
            headlines=setup.headlines,
            messages=as_messages("notice", FIT, setup.notices),
            setup=setup,
            solution=solution,
        )
        return fit.failing_if_unbounded(fit.why_unbounded())

    def why_unbounded(self) -> str:
        """Return why the data do not bound the stock's size, with a remedy, or else nothing."""
        return ""

    @property
    def has_scale(self) -> bool:
        """Whether the stock's size is known. A parameter at its limit can leave it arbitrary."""
        return not any(name.startswith(self.setup.scale) for name in self.solution.optimum.at_limit)

    @property
    def short_lived(self) -> bool:
        """Whether Mohn's rho is judged by the wider range for short-lived species."""
        return self.setup.short_lived

    def refit_to(self, setup: Setup) -> Self:
        """Fit a variation of this model, starting from this fit."""
        return self.of(setup, like=self.solution.optimum)

    def peel(self, years: int) -> Self:
        """Fit again, without so many of the latest years."""
        inputs = self.inputs.until(self.year - years)
        return self.refit_to(self.prepare(inputs, len(self.setup.used)))

    def derived(self, name: str) -> np.ndarray:
        """Any quantity that the model derives, with years first."""
        return self.solution.derived[name].value[: len(self.setup.years)]

    def draws(self, names: Sequence[str], count: int, rng: np.random.Generator) -> Draws:
        """The parameters and some derived quantities, drawn from their joint covariance."""
        return draw(self.setup.problem, self.solution.optimum, names, count, rng)

    def parameter(self, name: str) -> float:
        """An estimate, by its name in `parameters`."""
        return self.solution.parameters[name].value

    def observations(self) -> pd.DataFrame:
        """Each observation beside its fitted value, with an interval and the log residual."""
        setup, count = self.setup, len(self.setup.years)
        expected = self.solution.derived["expected"]
        observed = np.where(setup.exact, setup.problem.data.yearly["observed"], np.nan)
        observed = observed[:count].ravel()
        mean = expected.value[:count].ravel()
        spread = _standard_errors_in(setup.level) * expected.se[:count].ravel()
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


def _standard_errors_in(level: float) -> float:
    """Half the width of a normal interval: 1.96 for 95%."""
    return float(ndtri(0.5 + level / 2))


def _end_of_interval(quantity: Quantity, value: np.ndarray, se: np.ndarray, z: float) -> np.ndarray:
    """`z` standard errors away on the log scale, or on the logit scale for a proportion."""
    with np.errstate(all="ignore"):
        if quantity.proportion:
            return expit(logit(value) + z * se / value / (1 - value))
        return np.where(se == 0, value, value * np.exp(z * se / value))  # an unfished age's F


def _estimates(setup: Setup, name: str, estimate: Estimate) -> pd.DataFrame:
    """One quantity's rows of `Fit.estimates`. An index may run on beyond their last year."""
    quantity, years = setup.quantities[name], setup.years[setup.years <= setup.inputs.year]

    def by_group_then_year(padded: np.ndarray) -> np.ndarray:
        return padded[: len(years)].reshape(len(years), -1)[:, : len(quantity.groups)].T.ravel()

    value, se = by_group_then_year(estimate.value), by_group_then_year(estimate.se)
    z = _standard_errors_in(setup.level)
    rows = pd.DataFrame(
        {
            "quantity": name,
            "group": np.repeat(quantity.groups, len(years)),
            "year": np.tile(years, len(quantity.groups)),
            "estimate": value,
            "se": se,
            "lower": _end_of_interval(quantity, value, se, -z),
            "upper": _end_of_interval(quantity, value, se, z),
            "unit": quantity.unit,
        }
    )
    if estimate.bias_corrected is not None:
        rows["bias_corrected"] = by_group_then_year(estimate.bias_corrected)
    return rows
