"""Fixed effects: their names, starting values and limits, and which are tied or held."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import expit, logit

from .state_space import Shapes

SCALES = {"log": (np.log, np.exp), "logit": (logit, expit), "atanh": (np.arctanh, np.tanh)}


@dataclass(frozen=True)
class Parameter:
    """One fixed effect. Slots of a model that are given the same name are tied."""

    name: str
    start: float
    lower: float = -np.inf
    upper: float = np.inf
    held: bool = False
    at_limit: tuple[str | None, str | None] = (None, None)
    """What reaching each limit means. None: that the fit is worthless."""


def log_sd(name: str, start: float) -> Parameter:
    return Parameter(name, start, np.log(1e-3), np.log(30), at_limit=("the SD is zero", None))


def proportion(name: str, start: float, zero: str, one: str) -> Parameter:
    return Parameter(name, start, -8, 8, at_limit=(zero, one))


@dataclass(frozen=True)
class Parameters:
    """The slots of a model's parameter vector. A plain number is a slot that is not in use."""

    slots: tuple[Parameter | float, ...]

    @classmethod
    def of(cls, shapes: Shapes, blocks: Mapping[str, Sequence[Parameter | float]]) -> "Parameters":
        return cls(tuple(slot for name in shapes for slot in blocks[name]))

    @cached_property
    def named(self) -> dict[str, Parameter]:
        return {slot.name: slot for slot in self.slots if isinstance(slot, Parameter)}

    @cached_property
    def free(self) -> list[Parameter]:
        return [parameter for parameter in self.named.values() if not parameter.held]

    @cached_property
    def spread(self) -> np.ndarray:
        """Slots by free parameters: one where the slot takes that parameter's value."""
        names = [getattr(slot, "name", None) for slot in self.slots]
        rows = [[name == parameter.name for parameter in self.free] for name in names]
        return np.array(rows, float)

    @cached_property
    def _constant(self) -> np.ndarray:
        values = [getattr(slot, "start", slot) for slot in self.slots]
        return np.array(values, float) * (1 - self.spread.sum(1))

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
        for key, value in sorted(values.items(), key=lambda item: "[" in item[0]):
            matches = {name: self._scaled(name, key, value) for name in self.named}
            found = {name: scaled for name, scaled in matches.items() if scaled is not None}
            if not found:
                raise ValueError(
                    f"'{key}' is not a parameter of this model, which has: " + ", ".join(self.named)
                )
            if not np.isfinite(list(found.values())).all():
                raise ValueError(f"'{key}' cannot be {value}")
            held |= found
        return Parameters(
            tuple(
                replace(slot, start=held[slot.name], held=True)
                if isinstance(slot, Parameter) and slot.name in held
                else slot
                for slot in self.slots
            )
        )

    @staticmethod
    def _scaled(name: str, key: str, value: float) -> float | None:
        scale, _, natural = name.partition("_")
        if key in (name, name.partition("[")[0]):
            return value
        if scale in SCALES and key in (natural, natural.partition("[")[0]):
            with np.errstate(all="ignore"):
                return float(SCALES[scale][0](value))
        return None
