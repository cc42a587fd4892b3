"""The units that suit a stock's report: those of `units` in stock.yml, or else by its size."""

from functools import partial
from typing import Annotated

import pandas as pd
from pydantic import AfterValidator

from stockbook.inputs import Assumptions, units
from stockbook.inputs.settings import Text
from stockbook.runtime.languages import Code, ShownUnit
from stockbook.runtime.sentences import N_, _

NAMES = {
    "mass": {
        1e3: N_("kg"),
        1e6: N_("t"),
        1e9: N_("thousand t"),
        1e10: N_("ten thousand t"),
        1e12: N_("million t"),
    },
    "number": {
        1: N_("fish"),
        1e3: N_("thousand fish"),
        1e4: N_("ten thousand fish"),
        1e6: N_("million fish"),
        1e8: N_("hundred million fish"),
        1e9: N_("billion fish"),
    },
}
"""By their size, in grams or in fish."""
UNUSUAL = {"en": ("ten thousand", "hundred million"), "ja": ("million t", "billion")}
"""Those that a language does not count in."""
READABLE = (0.1, 10_000)
"""A unit is kept while the stock's typical amount in it is within these."""


def _size(dimension: str, text: str) -> float | None:
    by_name = {name: size for size, name in NAMES[dimension].items()}
    unit = units.parse(text)
    return by_name.get(text) or (unit.size if unit and unit.dimension == dimension else None)


def _known(dimension: str, text: str) -> str:
    if _size(dimension, text) not in NAMES[dimension]:
        raise ValueError(_("should be one of: {names}", names=", ".join(NAMES[dimension].values())))
    return text


class ReportUnits(Assumptions):
    """The key `units` of stock.yml. Each may be written in English or in Japanese."""

    weight: Annotated[Text, AfterValidator(partial(_known, "mass"))] | None = None
    number: Annotated[Text, AfterValidator(partial(_known, "number"))] | None = None


def _suited(dimension: str, own: float, typical: float, language: Code) -> float:
    """The largest usual unit of which the stock has at least ten, unless its own will do."""
    if not typical > 0 or READABLE[0] <= typical < READABLE[1]:
        return own
    named = NAMES[dimension].items()
    usual = [size for size, name in named if not name.startswith(UNUSUAL[language])]
    return max((size for size in usual if typical * own >= 10 * size), default=min(own, usual[0]))


def amount_units(estimates: pd.DataFrame) -> list[str]:
    """The units of weight and of number that a fit works in, whatever its report shows."""
    own = map(str, estimates["unit"].unique())
    return [unit for unit in own if any(_size(dimension, unit) for dimension in NAMES)]


def report_units(
    chosen: ReportUnits, estimates: pd.DataFrame, language: Code
) -> dict[str, ShownUnit]:
    """By each unit of the estimates that the report does not show as it is."""
    shown = {}
    for unit, rows in estimates.groupby("unit"):
        totals = rows[rows["group"] == "total"]
        typical = (totals if len(totals) else rows)["estimate"].median()
        for dimension, name in {"mass": chosen.weight, "number": chosen.number}.items():
            if own := _size(dimension, str(unit)):
                size = (
                    _size(dimension, name) if name else _suited(dimension, own, typical, language)
                )
                if size and size != own:
                    shown[str(unit)] = ShownUnit(NAMES[dimension][size], size / own)
    return shown
