"""Stock-recruit curves, shared by the likelihoods and the advice."""

from dataclasses import dataclass, replace
from types import ModuleType
from typing import TYPE_CHECKING, Any, Protocol, Self, TypeVar, cast

import numpy as np

from stockbook.inputs.equations import USUAL, Equations
from stockbook.runtime.sentences import N_, _

if TYPE_CHECKING:  # JAX is slow to import
    from jax import Array

Amounts = TypeVar("Amounts", float, np.ndarray, "Array")
"""One number or many, outside a likelihood or inside one."""

# Half the width of the bent stick's corner, as a share of the break point. A sharper corner makes
# the Laplace approximation break down.
CORNER = 0.2
CONSTANT, OWN = "constant", "own"
FORM_NAMES = {
    "hockey-stick": N_("Hockey stick"),
    "bent-hockey-stick": N_("Bent hockey stick"),
    "beverton-holt": N_("Beverton-Holt"),
    "ricker": N_("Ricker"),
    "constant": N_("Constant"),
    "own": N_("The stock's own"),
}


class Shape(Protocol):
    """Recruits per spawner as a share of its most."""

    def __call__(self, x: Amounts, xp: ModuleType) -> Amounts:
        """At x = spawners / b. `xp` is NumPy, or jax.numpy inside a likelihood."""


def _hockey_stick(x: Amounts, xp: ModuleType) -> Amounts:
    return 1 / xp.maximum(x, 1)


def _bent_hockey_stick(x: Amounts, xp: ModuleType) -> Amounts:
    """With a rounded corner (Mesnil and Rochet 2010), for gradient methods."""
    return (1 + (2 - x) / (np.sqrt(1 + CORNER**2) + xp.sqrt((x - 1) ** 2 + CORNER**2))) / 2


def _beverton_holt(x: Amounts, xp: ModuleType) -> Amounts:
    return 1 / (1 + x)


def _ricker(x: Amounts, xp: ModuleType) -> Amounts:
    return xp.exp(-x)


SHAPES: dict[str, Shape] = {
    "hockey-stick": _hockey_stick,
    "bent-hockey-stick": _bent_hockey_stick,
    "beverton-holt": _beverton_holt,
    "ricker": _ricker,
}


def shape_of(form: str, equations: Equations) -> Shape:
    """That of a form, unless the stock has an equation of its own for recruitment."""
    if not equations.get("recruitment"):
        return SHAPES[form]

    def own(x: Any, xp: ModuleType) -> Any:
        x = xp.clip(x, 1e-30, 1e30)  # so that no spawners, and an endless b, still have a shape
        return equations.use("recruitment", x, x, 1.0, 1.0) / x

    return own


def check_recruitment(equations: Equations) -> None:
    """Refuse an own equation whose a and b do not mean what the fit and MSY take them to."""
    if own := equations.get("recruitment"):
        x = np.geomspace(1e-20, 1e3, 200)
        shape = shape_of(OWN, equations)(x, np)
        scaled = equations.use("recruitment", x, 5 * x, 3.0, 5.0) / (15 * x)
        if not (np.allclose(scaled, shape) and np.isclose(shape[0], 1, rtol=0.01)):
            raise own.refusal(_("must have the form a * spawners * g(spawners / b), with g(0) = 1"))
        if (np.diff(shape) > 1e-9).any():
            raise own.refusal(_("gives more recruits per spawner as the spawners rise"))


@dataclass(frozen=True)
class Curve:
    """Recruits are `a S shape(S / b)`, with log residuals that follow an AR(1) process.

    In the form `constant` they are `a`, whatever the spawners.
    """

    form: str
    a: float
    """Recruits per spawner, when spawners are few."""
    b: float
    """The spawners at which it bends."""
    sd: float = 0.0
    """Of the innovations."""
    rho: float = 0.0
    resampled: tuple[float, ...] = ()
    """Log residuals that the future draws from, in place of that process."""
    block: int = 0
    """If above zero, those are drawn backward, in blocks of so many years."""
    equations: Equations = USUAL
    """With the equation of the form `own`."""

    @property
    def shape(self) -> Shape:
        """Recruits per spawner, as a share of `a`."""
        return shape_of(self.form, self.equations)

    def __call__(self, spawners: Amounts) -> Amounts:
        """The recruits of these spawners, without error."""
        if self.form == CONSTANT:
            return self.a + 0 * spawners
        return self.a * spawners * self.shape(spawners / self.b, np)

    def by_run(self, a: np.ndarray, b: np.ndarray) -> Self:
        """With an `a` and a `b` for each run. Only a forecast can use it."""
        return replace(self, a=cast(float, a), b=cast(float, b))

    @property
    def stationary_sd(self) -> float:
        """Of the residuals themselves."""
        return self.sd / np.sqrt(1 - self.rho**2)
