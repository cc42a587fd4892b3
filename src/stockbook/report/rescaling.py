"""Tables and charts in the units that the report shows.

Sections give their numbers in the fit's units, under headings such as "SSB (t)". A heading and its
numbers are changed here together, so that they cannot disagree. The CSV files are not changed.
"""

import math

import numpy as np
import pandas as pd

from stockbook.advice.record import marked_as_ours
from stockbook.runtime.languages import current
from stockbook.runtime.sentences import _, with_unit
from stockbook.stocks.year import Inputs


def rescaled(heading: object) -> tuple[str, float]:
    """The heading as the report shows it, and what to divide its numbers by."""
    if str(heading).endswith(current().own_names):
        return str(heading), 1.0
    for own, shown in current().units.items():
        old, new = with_unit("", _(own)), with_unit("", _(shown.name))
        for ending, changed in ((old, new), (marked_as_ours(old), marked_as_ours(new))):
            if isinstance(heading, str) and heading.endswith(ending):
                return heading.removesuffix(ending) + changed, shown.size
    return str(heading), 1.0


def names_with_units(inputs: Inputs) -> tuple[str, ...]:
    """The labels of a stock's tables, and its scenarios, that end in brackets as a heading does."""
    names = set(inputs.settings.scenarios)
    for table in inputs.model.tables:
        frame = inputs.as_read.get(table.name, pd.DataFrame())
        for column in table.columns:
            if column.kind == "label" and column.name in frame:
                names.update(frame[column.name].dropna())
    return tuple(sorted(name for name in names if name.endswith((")", "）"))))


def suited_decimals(values: pd.Series | pd.DataFrame) -> int | None:
    """Enough for three digits in the median, and two in all but the smallest tenth.

    None, for three digits in each, where they differ too much in size for that.
    """
    sizes = np.abs(values.to_numpy(float).ravel())
    if not len(sizes := sizes[np.isfinite(sizes) & (sizes > 0)]):
        return 0
    small, middle = (math.floor(math.log10(one)) for one in np.quantile(sizes, [0.1, 0.5]))
    decimals = max(2 - middle, 1 - small, 0)
    return decimals if decimals <= 3 else None
