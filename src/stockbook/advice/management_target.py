"""A level that managers have set, and where the stock stands against it."""

from typing import NamedTuple

import numpy as np

from .adviser import Adviser
from .population import Trajectories


class Target(NamedTuple):
    """In the unit of the estimates."""

    quantity: str
    """As `estimates` names it."""
    year: int | None
    level: float
    """NaN if the fit does not have that year."""
    latest: float

    def chances(self, runs: Trajectories) -> np.ndarray:
        """Of being at or above it, in each year of a forecast."""
        values = runs.biomass if self.quantity == "biomass" else runs.spawners
        return (values >= self.level).mean(axis=1)


def management_target(adviser: Adviser) -> Target | None:
    """None unless stock.yml sets one."""
    if (given := adviser.assumptions.management_target) is None:
        return None
    quantity = "biomass" if given.quantity == "biomass" else adviser.spawners_quantity
    series = adviser.estimates(quantity)
    level = given.value or series.get(given.year, np.nan)
    return Target(quantity, given.year, level, series.iloc[-1])
