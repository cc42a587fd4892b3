"""The weights, maturity and M of the years to come, where they differ from the latest."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from stockbook.inputs.equations import Equations
from stockbook.runtime.sentences import _, with_commas

from .assumptions import FutureBiology

Changes = Mapping[int, Mapping[str, np.ndarray]]
"""By the year from which they hold, arrays by their names, in the model's own units."""


def as_changes(given: FutureBiology, classes: int, weight_unit: float = 1.0) -> Changes:
    """From stock.yml. `weight_unit` is what a weight of 1 there is in the model."""

    def array(name: str, values: tuple[float, ...]) -> np.ndarray:
        scale = weight_unit if name.endswith("weight") else 1.0
        return scale * np.broadcast_to(values, classes).squeeze()

    return {
        year: {name: array(name, values) for name, values in given[year].model_dump().items()}
        for year in sorted(given)
    }


def until(changes: Changes, year: int) -> Changes:
    """Those that have begun by a year."""
    return {start: changes[start] for start in changes if start <= year}


def biology_in(
    year: int, usual: Mapping[str, Any], changes: Changes, own: Equations
) -> dict[str, Any]:
    """Those of the `usual` arrays that differ, after these changes and the stock's own equation."""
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
