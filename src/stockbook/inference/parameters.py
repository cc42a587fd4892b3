"""Fixed effects: their names, starting values and limits, and which are tied or held."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod

import numpy as np
from scipy.special import logit

from stockbook.runtime.sentences import N_, _

from .state_space import Shapes

FROM_NATURAL_SCALE = {"log": np.log, "logit": logit, "atanh": np.arctanh}
"""By the first word of a parameter's name."""


@dataclass(frozen=True)
class Parameter:
    """One fixed effect. Slots of a model that are given the same name are tied."""

    name: str
    start: float
    lower: float = -np.inf
    upper: float = np.inf
    held: bool = False
    at_limit: tuple[str | None, str | None] = (None, None)
    """What reaching the lower and the upper limit means. None: that the fit is worthless."""
    corner: float | None = None
    """A value where the likelihood may have a sharp ridge, which counts as the upper limit does."""

    def __post_init__(self) -> None:
        if not self.held and (self.start < self.lower or self.start > self.upper):
            limits = f"{self.lower:.4g} to {self.upper:.4g}"
            raise ValueError(
                f"{self.name} starts at {self.start:.4g}, outside its limits, {limits}"
            )


Slot = Parameter | float
"""One place in a model's parameter vector. A plain number is a slot that is not in use."""


def log_sd(name: str, start: float) -> Parameter:
    """The log of a standard deviation, which is limited to 0.001, meaning zero, and to 30."""
    return Parameter(name, start, np.log(1e-3), np.log(30), at_limit=(N_("the SD is zero"), None))


def proportion(name: str, start: float, zero: str, one: str) -> Parameter:
    """The logit of a proportion, with what it means for that to be zero and to be one."""
    return Parameter(name, start, -8, 8, at_limit=(zero, one))


def block_of(name: str) -> str:
    """`log_sd_f`, from `log_sd_f[female]`."""
    return name.partition("[")[0]


def _held_value(name: str, key: str, value: float) -> float | None:
    """What `key: value` holds the parameter `name` at, or None if the key is not about it."""
    if key in (name, block_of(name)):
        return value
    scale, _underscore, natural = name.partition("_")
    if scale in FROM_NATURAL_SCALE and key in (natural, block_of(natural)):
        with np.errstate(all="ignore"):
            return float(FROM_NATURAL_SCALE[scale](value))
    return None


@dataclass(frozen=True)
class Parameters:
    """The slots of a model's parameter vector `theta`, and the free parameters `x` behind them."""

    slots: tuple[Slot, ...]

    @classmethod
    def of(cls, shapes: Shapes, blocks: Mapping[str, Sequence[Slot]]) -> "Parameters":
        """From the slots of each block of a model's `parameter_shapes`."""
        for name, shape in shapes.items():
            if (given := len(blocks.get(name, ()))) != prod(shape):
                raise ValueError(f"the block '{name}' has the shape {shape}, but {given} slots")
        return cls(tuple(slot for name in shapes for slot in blocks[name]))

    @cached_property
    def named(self) -> dict[str, Parameter]:
        """Each parameter once, however many slots it is tied to."""
        return {slot.name: slot for slot in self.slots if isinstance(slot, Parameter)}

    @cached_property
    def free(self) -> list[Parameter]:
        """Those that are estimated, in the order of `x`."""
        return [parameter for parameter in self.named.values() if not parameter.held]

    @cached_property
    def spread(self) -> np.ndarray:
        """Slots by free parameters: one where the slot takes that parameter's value."""
        names = [slot.name if isinstance(slot, Parameter) else None for slot in self.slots]
        rows = [[name == parameter.name for parameter in self.free] for name in names]
        return np.array(rows, float)

    @cached_property
    def _constant(self) -> np.ndarray:
        """The value of each slot that is held or not in use, and zero for the others."""
        values = [slot.start if isinstance(slot, Parameter) else slot for slot in self.slots]
        return np.where(self.spread.any(axis=1), 0.0, values)

    def theta(self, x: np.ndarray) -> np.ndarray:
        """The model's parameter vector, from the values of the free parameters."""
        return self._constant + self.spread @ x

    def hold(self, values: Mapping[str, float]) -> "Parameters":
        """Hold parameters at values.

        A key is a name (`log_sd_f[female]`), a whole block (`log_sd_f`), or either without its
        `log_`, `logit_` or `atanh_`, for a value on the natural scale (`sd_f`).
        """
        held: dict[str, float] = {}
        # Blocks first, so that a single parameter's own value overrides its block's.
        for key in sorted(values, key=lambda key: key != block_of(key)):
            held |= self._held_by(key, values[key])

        def holding(slot: Slot) -> Slot:
            if isinstance(slot, Parameter) and slot.name in held:
                return replace(slot, start=held[slot.name], held=True)
            return slot

        return Parameters(tuple(holding(slot) for slot in self.slots))

    def _held_by(self, key: str, value: float) -> dict[str, float]:
        """The parameters that one key holds, and their values on their own scales."""
        matches = {name: _held_value(name, key, value) for name in self.named}
        found = {name: scaled for name, scaled in matches.items() if scaled is not None}
        if not found:
            raise ValueError(
                _(
                    "'{key}' is not a parameter of this model, which has: {names}",
                    key=key,
                    names=", ".join(self.named),
                )
            )
        if not np.isfinite(list(found.values())).all():
            raise ValueError(_("'{key}' cannot be {value}", key=key, value=value))
        return found
