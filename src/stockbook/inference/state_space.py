"""What the Laplace approximation needs to know about a state-space model.

Three kinds of unknown, each held as named blocks of numbers:

    parameters   the fixed effects. End to end in one vector they are `theta`
    effects      one year's random effects, such as its log recruits or its log F
    state        what a year hands to the next. It follows from the earlier effects

A year's state and effects, end to end, are its `z`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from math import prod
from typing import NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.custom_derivatives import SymbolicZero

Named = Mapping[str, Array]
"""Blocks of numbers, by name."""
Shapes = dict[str, tuple[int, ...]]
"""The shape of each block, in the order that `pack` lays them end to end."""
Numbers = TypeVar("Numbers", np.ndarray, Array)
Result = TypeVar("Result")


class Data(NamedTuple):
    """Everything that may change between fits without compiling again."""

    yearly: dict[str, np.ndarray]
    """Arrays with years first. `observed` and `used` hold the observations and their mask."""
    constants: dict[str, np.ndarray]
    free: np.ndarray
    """Years by random effects. One that is not free stays at its starting value."""
    active: np.ndarray
    """False for years that only pad the arrays to a shape that is already compiled."""

    def with_yearly(self, **arrays: np.ndarray) -> "Data":
        """With some of the yearly arrays replaced."""
        return self._replace(yearly=self.yearly | arrays)

    def with_constants(self, year: Named) -> Named:
        """One year's values together with the constants, as a model's methods take them."""
        return {name: jnp.asarray(value) for name, value in self.constants.items()} | dict(year)


class StateSpace(ABC):
    """A model that moves a state through the years, driven by yearly random effects.

    Subclasses are frozen dataclasses: equal instances share their compiled code. Their methods
    are traced by JAX, so they choose between values with `jnp.where`, and not with `if`.
    """

    @property
    @abstractmethod
    def parameter_shapes(self) -> Shapes:
        """The blocks of fixed effects."""

    @property
    @abstractmethod
    def state_shapes(self) -> Shapes:
        """What one year hands to the next, including any earlier effects that it needs."""

    @property
    @abstractmethod
    def effect_shapes(self) -> Shapes:
        """The blocks of one year's random effects."""

    @abstractmethod
    def coefficients(self, parameters: Named, year: Named) -> Named:
        """All that a year needs and that does not depend on its state or effects.

        `year` holds the year's data and the constants. What is worked out here is differentiated
        once, whereas `step` is differentiated three times, so do here all that can be.

        Two names are needed, for residuals and simulation. Observation error is a mixture of
        normals: `variance` is observations by components, and `mixture` weighs the components.
        Plain normal error is one component, of weight one. Where such errors are correlated within
        a year, also give their `correlation` matrix.
        """

    @abstractmethod
    def step(self, year: Named, state: Named, effects: Named) -> tuple[Named, Array]:
        """Next year's state, and the log density of this year's effects and observations.

        `year` holds the year's data, the constants and the year's coefficients.
        """

    @abstractmethod
    def derive(self, year: Named, state: Named, effects: Named) -> Named:
        """One year's derived quantities. `expected` is the mean of its log observations."""

    def initial(self, parameters: Named) -> Named:
        """The state that the first year is handed: by default, zeros."""
        return {name: jnp.zeros(shape) for name, shape in self.state_shapes.items()}

    def reported(self, parameters: Named, constants: Named) -> Named:
        """The parameters as users know them, where the optimiser works on another scale."""
        return parameters

    def split(self, z: Array) -> tuple[Named, Named]:
        """Name the state and the effects that make up one year's `z`."""
        state, effects = jnp.split(z, [size(self.state_shapes)])
        return unpack(self.state_shapes, state), unpack(self.effect_shapes, effects)

    def yearly_coefficients(self, theta: Array, data: Data) -> Named:
        """`coefficients` for every year, with years first."""
        parameters = unpack(self.parameter_shapes, theta)

        def of_year(year: Named) -> Named:
            return self.coefficients(parameters, data.with_constants(year))

        return jax.vmap(of_year)(jax.tree.map(jnp.asarray, data.yearly))


def size(shapes: Shapes) -> int:
    """How many numbers the blocks hold in all."""
    return sum(prod(shape) for shape in shapes.values())


def pack(shapes: Shapes, values: Mapping[str, Array | np.ndarray | float]) -> Array:
    """Lay named blocks end to end."""
    return jnp.concatenate([jnp.ravel(values[name]) for name in shapes])


def unpack(shapes: Shapes, flat: Numbers) -> dict[str, Numbers]:
    """Split the last axis of a NumPy or JAX array into named blocks."""
    ends = np.cumsum([prod(shape) for shape in shapes.values()])[:-1]
    if isinstance(flat, np.ndarray):
        parts = np.split(flat, ends, axis=-1)
    else:
        parts = jnp.split(flat, ends, axis=-1)
    return {
        name: part.reshape(flat.shape[:-1] + shape)
        for (name, shape), part in zip(shapes.items(), parts, strict=True)
    }


def lay_out(shapes: Shapes, **values: np.ndarray | float) -> np.ndarray:
    """A value for each place of a packed vector, given by the names of its blocks.

    A single value fills its block. If any value has a row for each year, so has the result.
    """
    years = np.broadcast_shapes(*(np.shape(value)[:-1] for value in values.values()))
    blocks = [np.broadcast_to(values[name], (*years, prod(shapes[name]))) for name in shapes]
    return np.concatenate(blocks, axis=-1)


def by_year(coefficients: Named, data: Data) -> Named:
    """All that differs from year to year and is known before the effects are, with years first."""
    return jax.tree.map(jnp.asarray, {**data.yearly, **coefficients, "active": data.active})


def each_year(
    function: Callable[..., Result], coefficients: Named, data: Data, *arrays: Array
) -> Result:
    """Call `function(year, ...)` for every year at once, with that year's row of each array."""

    def of_year(year: Named, *rows: Array) -> Result:
        return function(data.with_constants(year), *rows)

    return jax.vmap(of_year)(by_year(coefficients, data), *arrays)


def one_year(model: StateSpace, year: Named, z: Array) -> tuple[Array, Array]:
    """The next state, and the year's cost."""
    state, log_density = model.step(year, *model.split(z))
    return pack(model.state_shapes, state), -log_density * year["active"]


def lagrangian(model: StateSpace, year: Named, z: Array, costate: Array) -> tuple[Array, Array]:
    """A year's cost plus the costate times the next state; and that state."""
    state, cost = one_year(model, year, z)
    return cost + (costate * state).sum(), state


def movable(model: StateSpace, data: Data) -> Array:
    """Years by `z`: true for the state, and for the effects that are free."""
    return jnp.pad(data.free, ((0, 0), (size(model.state_shapes), 0)), constant_values=True)


def elementwise(function: Callable[[Array, Array], Array]) -> Callable[[Array, Array], Array]:
    """Declare that each element of `function(x, other)` depends on that element of `x` alone.

    Its derivatives in `x` are then worked out once, rather than once for each direction. This
    changes no value, and only saves time: skip its body on a first reading.
    """
    wrapped = jax.custom_jvp(function)

    def slope(x: Array, other: Array) -> Array:
        return jax.jvp(lambda x: function(x, other), (x,), (jnp.ones_like(x),))[1]

    def derivative(at: tuple[Array, Array], direction: tuple[Array, Array]) -> tuple[Array, Array]:
        (x, other), (x_change, other_change) = at, direction
        change: Array | float = 0.0
        if not isinstance(x_change, SymbolicZero):
            change += elementwise(slope)(x, other) * x_change
        if not isinstance(other_change, SymbolicZero):
            change += jax.jvp(lambda other: function(x, other), (other,), (other_change,))[1]
        return wrapped(x, other), jnp.asarray(change)

    wrapped.defjvp(derivative, symbolic_zeros=True)
    return wrapped


@jax.custom_jvp
def worked_out_once(matrix: Array) -> Array:
    """The same matrix. Indexed directly, XLA would work a row out again each time it is picked."""
    return matrix @ jnp.eye(matrix.shape[1])


worked_out_once.defjvp(lambda at, direction: (worked_out_once(*at), direction[0]))


def normal_log_density(deviation: Array | np.ndarray, log_sd: Array | float) -> Array:
    """Of a value that is `deviation` away from its mean."""
    return -0.5 * (jnp.exp(-log_sd) * deviation) ** 2 - log_sd - 0.5 * np.log(2 * np.pi)
