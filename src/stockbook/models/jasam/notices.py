"""What the fit leaves out of the data, or treats as below a limit."""

from collections.abc import Callable

import numpy as np

from stockbook.runtime.digits import plain_digits
from stockbook.runtime.sentences import _, with_commas, with_semicolons

from .classes import FISHED_NAMES, NAMES
from .data import CrabData


def notices(data: CrabData, limit: float, label: Callable[[str], str] = str) -> list[str]:
    """`limit` is `catch_limit`. Classes go by their names in the data, or by a report's `label`."""

    def named(found: np.ndarray, classes: list[str]) -> str:
        """The true cells of an array of years by classes."""
        return with_semicolons(
            _("{name} in {years}", name=label(name), years=with_commas(data.years[column]))
            for name, column in zip(classes, found.T, strict=True)
            if column.any()
        )

    said = []
    if cells := named(data.survey == 0, NAMES):
        said.append(
            _("Zero survey numbers have no logarithm and are left out: {cells}.", cells=cells)
        )
    if cells := named(data.catch == 0, FISHED_NAMES):
        if limit:
            said.append(
                _(
                    "Zero catches count as below {limit} t: {cells}.",
                    limit=plain_digits(limit),
                    cells=cells,
                )
            )
        else:
            said.append(_("Zero catches have no logarithm and are left out: {cells}.", cells=cells))
    if cells := named(np.isnan(data.survey), NAMES):
        said.append(_("The survey has no record of: {cells}.", cells=cells))
    if cells := named(np.isnan(data.catch), FISHED_NAMES):
        said.append(_("The catch has no record of: {cells}.", cells=cells))
    return said
