"""Numbers with their heading and their unit, converted once to the unit that the report shows."""

import math
from typing import Any

import numpy as np
import pandas as pd

from .sentences import _, with_unit
from .words import amount, number, shown_unit

_IN_THE_UNIT = ("estimate", "se", "lower", "upper", "observed", "bias_corrected")


def _divided(values: Any, per: float) -> Any:
    if not (isinstance(values, pd.DataFrame) and "estimate" in values):
        return values / per if per != 1 else values
    converted = {name: values[name] / per for name in _IN_THE_UNIT if name in values and per != 1}
    return values.drop(columns="unit", errors="ignore").assign(**converted)


class Variable:
    """Numbers for a sentence, a table or a chart, in the unit that the report shows.

    Give the `heading` and the `values` in the fit's `unit`, which rows of `Fit.series` name
    themselves. The heading and the values are then converted together, and `amount(value)` writes
    one of those values with its unit. Numbers without a unit stay as they are. A table shows them
    to so many `decimals`, or else to three digits. If `whole`, it shows none where most of the
    values are in the hundreds. Converted values have the decimals that suit them.

    >>> catch = stockbook.Variable("Catch (t)", fit.table("catch")["total"], "t")
    >>> catch.heading, catch.amount(1500)
    ('Catch (t)', '1,500 t')
    """

    def __init__(
        self,
        heading: str,
        values: Any,
        unit: str = "",
        decimals: int | None = None,
        *,
        whole: bool = False,
    ) -> None:
        if isinstance(values, pd.DataFrame) and "unit" in values and len(values):
            unit = unit or values["unit"].iloc[0]
        self.heading, self.unit, self.per, self._decimals = heading, unit, 1.0, decimals
        if unit and (shown := shown_unit(unit)).size != 1:
            before, own, after = heading.rpartition(with_unit("", _(unit)))
            if own:  # a stock's own wording may name the unit in a way that cannot be changed
                self.heading, self.per = before + with_unit("", _(shown.name)) + after, shown.size
        self._whole = whole
        self.values = _divided(values, self.per)

    def amount(self, value: float, decimals: int | None = None) -> str:
        """Return one of the `values` with its unit, for a sentence."""
        return amount(value * self.per, self.unit, number(value * self.per, decimals))

    @property
    def decimals(self) -> int | None:
        """The decimals that a table shows. None gives each value three significant digits."""
        if self.per == 1 and not self._whole:
            return self._decimals
        sizes = np.abs(pd.DataFrame(self.values).select_dtypes("number").to_numpy(float).ravel())
        if not len(sizes := sizes[np.isfinite(sizes)]):
            return None
        if self.per == 1 or not sizes.any():
            return 0 if np.median(sizes) >= 100 else None
        # Three digits in the median, and two in all but the smallest tenth.
        small, middle = map(math.floor, np.log10(np.quantile(sizes[sizes > 0], [0.1, 0.5])))
        decimals = max(2 - middle, 1 - small, 0)
        return decimals if decimals <= 3 else None
