"""SAMUIKA: a state-space model of several stocks of an annual species (Nishijima et al. 2021)."""

from stockbook.advice.equations import OF_A_POPULATION
from stockbook.stocks.model import Model, Simulator

from . import messir
from .advice import assess, check
from .assumptions import Assumptions
from .data import TABLES, cut, doubts
from .fit import fit
from .selection import select
from .simulator import Simulation, simulate

MODEL = Model(
    tables=TABLES,
    assumptions=Assumptions,
    template="samuika",
    methods=["samuika", "advice", "inference"],
    check=check,
    fit=fit,
    equations=OF_A_POPULATION,
    cut=cut,
    doubts=doubts,
    assess=assess,
    select=select,
    simulator=Simulator(Simulation, simulate),
    sources={"messir": messir.fetch},
)
