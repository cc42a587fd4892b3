"""Depletion within a season: DeLury's, Phiri's and Hanyu's integrated length-structured model."""

from stockbook.stocks.model import Model, Simulator
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .data import TABLES, cut
from .doubts import doubts
from .fitted import check, fit
from .simulation_study import study
from .simulator import Simulation, simulate


def _template(inputs: Inputs[Assumptions]) -> str:
    return "depletion-history" if inputs.assumptions.method == "published" else "depletion"


MODEL = Model(
    tables=TABLES,
    assumptions=Assumptions,
    template=_template,
    methods=["depletion"],
    check=check,
    fit=fit,
    cut=cut,
    doubts=doubts,
    study=study,
    simulator=Simulator(Simulation, simulate),
)
