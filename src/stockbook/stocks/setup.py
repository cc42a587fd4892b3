"""A state-space model made ready to fit, with the names of what goes in and what comes out."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple
from weakref import WeakSet

import jax.numpy as jnp
import numpy as np

from stockbook.inference.parameters import Parameters
from stockbook.inference.problem import Optimum, Problem
from stockbook.inference.state_space import Data, StateSpace, by_year, size, unpack
from stockbook.inference.uncertainty import expand
from stockbook.runtime.sentences import _

from .fit import Headline, information_criteria
from .year import Inputs

YEARS_ROUNDED_TO = 8  # so that neighbouring years share one compilation


class Quantity(NamedTuple):
    """One of the model's derived quantities, as `estimates` lists it."""

    groups: Sequence[str]
    """A name for each of its values in a year. `["total"]` if there is one."""
    unit: str
    proportion: bool = False
    """Whether its interval is made on the logit scale, and not on the log scale."""


class Series(NamedTuple):
    """One column of the observations."""

    kind: str
    """Such as "Survey" or "Catch". Residuals are pooled and drawn by kind."""
    label: str
    """Which one of that kind it is, such as a class or a survey's name."""
    unit: str
    measures_abundance: bool
    """Whether the hindcast predicts it, and whether it can be left out."""
    parameters: tuple[str, ...] = ()
    """Those that only this series informs, or only its survey."""
    survey: str = ""
    """Series that name the same survey are left out together."""

    @property
    def name(self) -> str:
        """Its kind and label together."""
        return f"{self.kind}: {self.label}"


@dataclass(frozen=True, kw_only=True)
class Setup:
    """What a model's `prepare` gives."""

    inputs: Inputs
    problem: Problem
    years: np.ndarray
    series: list[Series]
    quantities: Mapping[str, Quantity]
    """Those of the model's derived quantities that go into `estimates`."""
    headlines: list[Headline]
    notices: list[str] = field(default_factory=list)
    level: float = 0.95
    """Coverage of the intervals."""
    profiled: Sequence[str] | None = None
    """The blocks of parameters whose likelihood profiles are drawn. By default, all."""
    bias_correct: bool = False
    short_lived: bool = False
    """Whether Mohn's rho is judged by the wider range for short-lived species."""
    scale: tuple[str, ...] = ()
    """Parameters that, at a limit, leave the stock's size arbitrary."""
    unforeseen: Sequence[str] = ()
    """Yearly inputs that are known only afterwards, which a prediction must not use."""

    @property
    def used(self) -> np.ndarray:
        """Years by series: true for each observation that is fitted."""
        return self.problem.data.yearly["used"]

    @property
    def exact(self) -> np.ndarray:
        """Those of `used` that are known as a value, and not only as below a limit."""
        return self.used & ~self.problem.data.yearly["censored"]

    def with_yearly(self, **arrays: np.ndarray) -> "Setup":
        """With some of the yearly data replaced."""
        data = self.problem.data.with_yearly(**arrays)
        return replace(self, problem=replace(self.problem, data=data))

    def holding(self, values: Mapping[str, float]) -> "Setup":
        """With some more parameters held."""
        return replace(self, problem=self.problem.holding(values))

    def criteria(self, optimum: Optimum) -> dict[str, float]:
        """The information criteria of a fit of this set-up."""
        points, estimated = int(self.used.sum()), len(self.problem.parameters.free)
        return information_criteria(optimum.log_likelihood, estimated, points)


_checked_models: WeakSet[StateSpace] = WeakSet()


def _step_uncompiled(setup: Setup, theta: Any) -> None:
    """Compiled code hides a NaN, so a stock's own equations first meet each year's real numbers."""
    model, data = setup.problem.model, setup.problem.data
    every_year = by_year(model.yearly_coefficients(theta, data), data)
    state = model.initial(unpack(model.parameter_shapes, jnp.asarray(theta)))
    for row in range(len(setup.years)):
        year = data.with_constants({name: values[row] for name, values in every_year.items()})
        effects = unpack(model.effect_shapes, jnp.asarray(setup.problem.effects[row]))
        state = model.step(year, state, effects)[0]


def check_model(setup: Setup) -> None:
    """Run a model once, so that whoever is writing it hears of a slip before it is fitted."""
    problem, model = setup.problem, setup.problem.model
    if model in _checked_models:
        return
    x = np.array([parameter.start for parameter in problem.parameters.free])
    if getattr(model, "equations", None):
        _step_uncompiled(setup, problem.parameters.theta(x))
    z = np.pad(problem.effects, ((0, 0), (size(model.state_shapes), 0)))
    parts = expand(problem, x, z, second=setup.bias_correct)
    derived, noise = parts.value, parts.noise
    name, series = type(model).__name__, len(setup.series)
    if noise.weights is None:
        raise ValueError(f"{name}.coefficients must give 'mixture': jnp.ones(1) for normal errors")
    wanted = (series, *noise.weights.shape[1:])
    if np.shape(noise.variances)[1:] != wanted:
        raise ValueError(f"{name}.coefficients must give 'variance', of the shape {wanted}")
    if "expected" not in derived or derived["expected"].shape[1:] != (series,):
        raise ValueError(f"{name}.derive must give 'expected', of the shape {(series,)}")
    if lacking := [quantity for quantity in setup.quantities if quantity not in derived]:
        raise ValueError(f"{name}.derive must give the quantities {lacking}")
    _checked_models.add(model)


def hold_fixed(inputs: Inputs, parameters: Parameters, fixed: Mapping[str, float]) -> Parameters:
    """Hold what the assumption `fixed` names, or refuse it."""
    try:
        return parameters.hold(fixed)
    except ValueError as error:
        raise inputs.refusal("fixed", _("is refused: {cause}", cause=error)) from None


def make_problem(
    model: StateSpace,
    parameters: Parameters,
    *,
    yearly: Mapping[str, np.ndarray],
    effects: np.ndarray,
    constants: Mapping[str, np.ndarray | float] | None = None,
    free: np.ndarray | bool = True,
    room: int | None = None,
) -> Problem:
    """Gather a model's arrays, with the years padded to `room` or else to a round number.

    `yearly` arrays have years first. Two are needed, as years by series: `observed`, the log
    observations, and the mask `used`. A third, `censored`, marks those that are only a limit.
    `effects` holds starting values, as years by effects, and `free` masks those that may move.
    """
    count = len(effects)
    room = room or math.ceil(count / YEARS_ROUNDED_TO) * YEARS_ROUNDED_TO
    active = np.arange(room) < count
    rows = np.arange(room).clip(max=count - 1)  # the padding repeats the last year
    padded = {name: np.asarray(array)[rows] for name, array in yearly.items()}
    padded["used"] = padded["used"] & active[:, None]
    padded.setdefault("censored", np.zeros_like(padded["used"]))
    data = Data(
        yearly=padded,
        constants={name: np.asarray(value) for name, value in (constants or {}).items()},
        free=np.broadcast_to(free, effects[rows].shape) & active[:, None],
        active=active,
    )
    return Problem(model, data, parameters, effects[rows])
