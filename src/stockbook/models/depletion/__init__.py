"""Depletion within a season: DeLury's, Phiri's and Hanyu's integrated length-structured model."""

from stockbook.stocks.fit import Inputs

from .assumptions import Assumptions
from .data import TABLES, cut
from .doubts import doubts
from .fitted import check, fit
from .simulation_study import study
from .simulator import Simulation, simulate

METHODS = ["depletion"]
__all__ = [
    "METHODS",
    "TABLES",
    "Assumptions",
    "Simulation",
    "check",
    "cut",
    "doubts",
    "fit",
    "simulate",
    "study",
    "template",
]


def template(inputs: Inputs) -> str:
    return "depletion-history" if inputs.assumptions.method == "published" else "depletion"
