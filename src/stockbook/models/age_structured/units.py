"""The units of number and of weight that stock.yml gives."""

from stockbook.runtime.sentences import N_, _

from .assumptions import Assumptions

GRAMS = {"kg": 1e3, "g": 1.0}
NUMBER_UNITS = {1: N_("fish"), 1e3: N_("thousand fish"), 1e6: N_("million fish")}


def number_unit(assumptions: Assumptions) -> str:
    """What a number of 1 is, in words."""
    size = assumptions.number_unit
    return NUMBER_UNITS.get(size) or _("{count} fish", count=f"{size:,.12g}")


def tonnes_per_unit(assumptions: Assumptions) -> float:
    """What a number of 1 weighs, at a body weight of 1."""
    return assumptions.number_unit * GRAMS[assumptions.weight_unit] / 1e6
