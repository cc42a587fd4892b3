"""JASAM: a state-space model of snow crab by sex, instar and maturity (Shibata et al. 2021)."""

from stockbook.stocks.fit import Inputs

from .assumptions import Assumptions
from .data import TABLES, cut
from .doubts import doubts
from .fitted import fit
from .selection import select
from .setup import check

METHODS = ["jasam", "advice", "inference"]
__all__ = [
    "METHODS",
    "TABLES",
    "Assumptions",
    "check",
    "cut",
    "doubts",
    "fit",
    "select",
    "template",
]


def template(inputs: Inputs) -> str:
    return "jasam"
