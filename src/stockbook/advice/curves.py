"""Stock-recruit curves, shared by the likelihoods and the advice."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

# Half the width of the bent stick's corner, as a share of the break point. A sharper corner makes
# the Laplace approximation break down.
CORNER = 0.2


def _bent(x: Any, xp: Any) -> Any:
    """A hockey stick with a rounded corner (Mesnil and Rochet 2010), for gradient methods."""
    return (1 + (2 - x) / (np.sqrt(1 + CORNER**2) + xp.sqrt((x - 1) ** 2 + CORNER**2))) / 2


# Recruits per spawner as a share of its most, at x = spawners / b. `xp` is NumPy or jax.numpy.
SHAPES: dict[str, Callable[[Any, Any], Any]] = {
    "hockey-stick": lambda x, xp: 1 / xp.maximum(x, 1),
    "bent-hockey-stick": _bent,
    "beverton-holt": lambda x, xp: 1 / (1 + x),
    "ricker": lambda x, xp: xp.exp(-x),
}


@dataclass(frozen=True)
class Curve:
    """Recruits are `a S shape(S / b)`, with log residuals that follow an AR(1) process."""

    form: str
    a: float
    b: float
    sd: float = 0.0
    """Of the innovations."""
    rho: float = 0.0

    def __call__(self, spawners: Any) -> Any:
        return self.a * spawners * SHAPES[self.form](spawners / self.b, np)

    @property
    def stationary_sd(self) -> float:
        return self.sd / np.sqrt(1 - self.rho**2)
