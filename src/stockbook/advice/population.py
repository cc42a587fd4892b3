"""A stock whose fish recruit, die and are caught: what a model tells the advice about it, with any
weights, maturity and M of the years to come.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self, cast

import numpy as np

from stockbook.inputs.equations import Equations
from stockbook.runtime.sentences import _, with_commas

from .assumptions import FutureBiology
from .projection import Multiplier

Changes = Mapping[int, Mapping[str, np.ndarray]]
"""By the year from which they hold, arrays by their names, in the model's own units."""


def as_changes(given: FutureBiology, classes: int, weight_unit: float = 1.0) -> Changes:
    """Return stock.yml's future biology as arrays. `weight_unit` is what a weight of 1 is there."""

    def array(name: str, values: tuple[float, ...]) -> np.ndarray:
        scale = weight_unit if name.endswith("weight") else 1.0
        return scale * np.broadcast_to(values, classes).squeeze()

    return {
        year: {name: array(name, values) for name, values in given[year].model_dump().items()}
        for year in sorted(given)
    }


def until(changes: Changes, year: int) -> Changes:
    """Return the changes of biology that have begun by a year."""
    return {start: changes[start] for start in changes if start <= year}


def biology_in(
    year: int, usual: Mapping[str, Any], changes: Changes, own: Equations
) -> dict[str, Any]:
    """Return the `usual` arrays that differ after these changes and the stock's own equation."""
    changed = {name: values for one in changes.values() for name, values in one.items()}
    if (equation := own.get("future_biology")) is None:
        return changed
    # Turned, so that the classes are the last axis even where each run has its own rates.
    turned = {name: np.transpose(values) for name, values in {**usual, **changed}.items()}
    given = equation.call({name: values.copy() for name, values in turned.items()}, year)
    if not isinstance(given, Mapping) or not given.keys() <= turned.keys():
        cause = _("must return a dictionary with any of: {keys}", keys=with_commas(turned))
        raise equation.refusal(cause)
    return changed | {name: equation.checked(given[name], turned[name]).T for name in given}


# A stock whose fish recruit, die and are caught: what a model tells the advice about it.


class Season(NamedTuple):
    """What one year gives, in each run."""

    following: np.ndarray
    """Next year's numbers, before recruits join."""
    spawners: np.ndarray
    catch: np.ndarray
    biomass: np.ndarray


class Population(ABC):
    """A frozen dataclass of one year's conditions. Its numbers are classes by runs."""

    f: np.ndarray
    """Its own fishing mortality, by class."""
    biology: ClassVar[tuple[str, ...]]
    """The names of the fields that `future_biology`, the key or the equation, may change."""
    rule_reads_this_year: ClassVar[bool] = False
    """Whether the harvest rule reads the same year's spawners, and not last year's."""

    @property
    @abstractmethod
    def recruit_classes(self) -> np.ndarray:
        """One for each class that a recruit adds to."""

    @property
    @abstractmethod
    def spawner_f(self) -> Multiplier:
        """The population's own F on its spawners."""

    @abstractmethod
    def fish(self, numbers: np.ndarray, multiplier: Multiplier) -> Season:
        """One year at a multiple of the population's own F, which may differ by run."""

    def spawners(self, numbers: np.ndarray, multiplier: Multiplier) -> np.ndarray:
        """Return the year's spawners, as `fish` does. A model may find them with less work."""
        return self.fish(numbers, multiplier).spawners

    def by_age(self, numbers: np.ndarray, multiplier: Multiplier) -> dict[str, np.ndarray]:
        """Return the year's quantities by name, as ages by runs, if the classes are ages."""
        return {}

    @property
    def spawners_depend_on_the_year(self) -> bool:
        """Whether a year's recruits or F bear on its spawners. If not, a search is saved."""
        return True

    @property
    def depends_on_numbers(self) -> bool:
        """Whether `with_weights_for` changes anything."""
        return False

    def with_weights_for(self, numbers: np.ndarray) -> Self:
        """Return the population with the body weights of a year that starts with these numbers."""
        return self

    @property
    def group_f(self) -> np.ndarray:
        """The F by age or by fishing group, in the form that stock.yml gives an adopted Fmsy."""
        return self.f

    def fished_at(self, group_f: np.ndarray) -> Self:
        """The same population, with another F by age or by fishing group."""
        return replace(cast(Any, self), f=group_f)

    def equilibrium(self, multiplier: float) -> np.ndarray:
        """Return the numbers that one recruit a year sustains, as classes by runs."""
        identity = np.eye(len(self.recruit_classes))
        transition = self.fish(identity, multiplier).following
        return np.linalg.solve(identity - transition, self.recruit_classes)[:, None]

    @cached_property
    def _unfished_spawners(self) -> float:
        return spawners_per_recruit(self, 0.0)

    def spawning_potential(self, multiplier: float = 1.0) -> float:
        """%SPR as a proportion: the spawners per recruit, over those without fishing."""
        return spawners_per_recruit(self, multiplier) / self._unfished_spawners

    def f_over(self, other: Self) -> float:
        """Return its fishing pressure as a multiple of another population's, such as one at
        Fmsy."""
        return float(self.spawner_f / other.spawner_f)

    def in_future(self, year: int, changes: Changes, own: Equations) -> Self:
        """Return the population with a year's biology, after these changes and any own equation."""
        usual = {name: getattr(self, name) for name in self.biology}
        changed = biology_in(year, usual, changes, own)
        return replace(cast(Any, self), **changed) if changed else self


def by_run(values: np.ndarray) -> np.ndarray:
    """Rates by class as one column. Those that already differ by run stay as they are."""
    return values.reshape(len(values), -1)


def yield_per_recruit(population: Population, multiplier: float) -> float:
    """The catch that one recruit gives in its life."""
    return population.fish(population.equilibrium(multiplier), multiplier).catch.item()


def spawners_per_recruit(population: Population, multiplier: float) -> float:
    """The spawners that one recruit gives in its life, after any catch that comes first."""
    return population.spawners(population.equilibrium(multiplier), multiplier).item()
