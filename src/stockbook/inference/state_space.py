"""What the Laplace approximation needs to know about a state-space model."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from math import prod
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.custom_derivatives import SymbolicZero

Named = Mapping[str, Any]
Shapes = dict[str, tuple[int, ...]]


class Data(NamedTuple):
    """Everything that may change between fits without compiling again."""

    yearly: dict[str, Any]
    """Arrays with years first. `observed` and `used` hold the observations and their mask."""
    constants: dict[str, Any]
    free: Any
    """Years by effects. An effect that is not free stays at its starting value."""
    active: Any
    """False for years that only pad the arrays to a shape that is already compiled."""

    def with_yearly(self, **arrays: Any) -> "Data":
        return self._replace(yearly=self.yearly | arrays)


class StateSpace(ABC):
    """A model that moves a state through the years, driven by yearly random effects.

    Subclasses are frozen dataclasses: equal instances share their compiled code.
    """

    @property
    @abstractmethod
    def parameter_shapes(self) -> Shapes: ...

    @property
    @abstractmethod
    def state_shapes(self) -> Shapes:
        """What one year hands to the next, including any earlier effects that it needs."""

    @property
    @abstractmethod
    def effect_shapes(self) -> Shapes: ...

    @abstractmethod
    def coefficients(self, p: Named, year: Named) -> Named:
        """All that a year needs and that does not depend on its state or effects.

        What is worked out here is differentiated once; `step` is differentiated three times.
        `variance` and `mixture` describe the observation error: a mixture of normals, with the
        variances by observation and the weights.
        """

    @abstractmethod
    def step(self, c: Named, state: Named, effects: Named) -> tuple[Named, Array]:
        """Next year's state, and the log density of this year's effects and observations.

        `c` holds the year's data and its coefficients.
        """

    @abstractmethod
    def derive(self, c: Named, state: Named, effects: Named) -> Named:
        """One year's derived quantities. `expected` is the mean of its observations."""

    def initial(self, p: Named) -> Named:
        return {name: jnp.zeros(shape) for name, shape in self.state_shapes.items()}

    def reported(self, p: Named, constants: Named) -> Named:
        """The parameters as users know them, where the optimiser works on another scale."""
        return p

    def split(self, z: Array) -> tuple[Named, Named]:
        """Name the state and the effects that make up one year's `z`."""
        state, effects = jnp.split(z, [size(self.state_shapes)])
        return unpack(self.state_shapes, state), unpack(self.effect_shapes, effects)

    def yearly_coefficients(self, theta: Array, data: Data) -> Named:
        p = unpack(self.parameter_shapes, theta)
        return jax.vmap(lambda year: self.coefficients(p, data.constants | year))(data.yearly)


def size(shapes: Shapes) -> int:
    return sum(prod(shape) for shape in shapes.values())


def pack(shapes: Shapes, values: Named) -> Array:
    return jnp.concatenate([jnp.ravel(values[name]) for name in shapes])


def unpack(shapes: Shapes, flat: Any) -> dict[str, Any]:
    """Split the last axis of a NumPy or JAX array into named blocks."""
    ends = np.cumsum([prod(shape) for shape in shapes.values()])[:-1]
    parts = (np if isinstance(flat, np.ndarray) else jnp).split(flat, ends, axis=-1)
    return {
        name: part.reshape(flat.shape[:-1] + shape)
        for (name, shape), part in zip(shapes.items(), parts, strict=True)
    }


def each_year(function: Any, coefficients: Named, data: Data, *arrays: Any) -> Any:
    """Map `function(c, ...)` over the years, where `c` holds data and coefficients."""
    yearly = {**data.yearly, **coefficients, "active": data.active}
    return jax.vmap(lambda c, *rest: function(data.constants | c, *rest))(yearly, *arrays)


def elementwise(function: Callable[[Array, Any], Array]) -> Callable[[Array, Any], Array]:
    """Declare that each element of `function(x, other)` depends on that element of `x` alone.

    Its derivatives in `x` are then worked out once, rather than once for each direction.
    """
    wrapped = jax.custom_jvp(function)

    def slope(x: Array, other: Any) -> Array:
        return jax.jvp(lambda x: function(x, other), (x,), (jnp.ones_like(x),))[1]

    def derivative(primals: Any, tangents: Any) -> tuple[Array, Array]:
        x, other = primals
        change = 0.0
        if not isinstance(tangents[0], SymbolicZero):
            change += elementwise(slope)(x, other) * tangents[0]
        if not isinstance(tangents[1], SymbolicZero):
            change += jax.jvp(lambda other: function(x, other), (other,), (tangents[1],))[1]
        return wrapped(x, other), jnp.asarray(change)

    wrapped.defjvp(derivative, symbolic_zeros=True)
    return wrapped


def normal_log_density(deviation: Any, log_sd: Any) -> Array:
    return -0.5 * (deviation * jnp.exp(-log_sd)) ** 2 - log_sd - 0.5 * np.log(2 * np.pi)
