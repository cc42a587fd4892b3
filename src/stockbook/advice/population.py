"""The one protocol through which advice reaches a model."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, Self

import numpy as np

Multiplier = float | np.ndarray
"""Of a population's own F: one for all runs, or one for each."""


class Season(NamedTuple):
    """What one year gives, in each run."""

    following: np.ndarray
    """Next year's numbers, before recruits join."""
    spawners: np.ndarray
    catch: np.ndarray
    biomass: np.ndarray


class Population(Protocol):
    """A stock under constant conditions. Numbers are classes by runs, and rates may be too."""

    @property
    def recruit_classes(self) -> np.ndarray:
        """One for each class that a recruit adds to."""

    @property
    def spawner_f(self) -> Multiplier:
        """The population's own F on its spawners."""

    @property
    def group_f(self) -> np.ndarray:
        """Its own F by age or by fishing group, as stock.yml gives an adopted Fmsy."""

    def fished_at(self, group_f: np.ndarray) -> Self:
        """The same population, with another F of its own."""

    def fish(self, numbers: np.ndarray, multiplier: Multiplier) -> Season:
        """One year at a multiple of the population's own F, which may differ by run."""


class SpawnsWithinYear(Population, Protocol):
    """A stock whose harvest rule reads the same year's spawners, and not last year's."""

    def spawners(self, numbers: np.ndarray, multiplier: Multiplier) -> np.ndarray:
        """Those of `fish`, without the rest of the year's work."""


class Start(NamedTuple):
    """Where an assessment leaves the stock."""

    numbers: np.ndarray
    """In the first future year, before recruits join."""
    spawners: np.ndarray | Sequence[float | np.ndarray]
    """Of the latest years, as many as recruitment takes: none, if recruits are of age 0."""
    residual: float | np.ndarray = 0.0
    """The last log recruitment residual."""
    catch: float | np.ndarray = np.nan
    """The last year's, where a limit on its change needs it."""


class Trajectories(NamedTuple):
    """Years by runs."""

    recruits: np.ndarray
    spawners: np.ndarray
    catch: np.ndarray
    biomass: np.ndarray
    multiplier: np.ndarray
    """Of the population's own F."""
    fell_short: np.ndarray
    """One where a catch that was asked for could not be taken, and otherwise zero."""


def by_run(values: np.ndarray) -> np.ndarray:
    """Rates by class as one column. Those that already differ by run stay as they are."""
    return values.reshape(len(values), -1)
