"""SAMUIKA: a state-space model of several stocks of an annual species (Nishijima et al. 2021)."""

from stockbook.stocks.fit import Inputs

from .assumptions import Assumptions
from .data import TABLES, cut
from .doubts import doubts
from .fitted import fit
from .selection import select
from .setup import prepare as check
from .simulator import Simulation, simulate

METHODS = ["samuika", "advice", "inference"]
__all__ = [
    "METHODS",
    "TABLES",
    "Assumptions",
    "Simulation",
    "check",
    "cut",
    "doubts",
    "fit",
    "select",
    "simulate",
    "template",
]


def template(inputs: Inputs) -> str:
    return "samuika"
