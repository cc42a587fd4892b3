"""SAMUIKA: a state-space model of several stocks of an annual species (Nishijima et al. 2021)."""

from stockbook.stocks.model import Model, Simulator

from . import messir
from .advice import advice_numbers, advise, check
from .assumptions import Assumptions
from .data import TABLES, cut
from .doubts import doubts
from .fitted import fit
from .selection import select
from .simulator import Simulation, simulate

MODEL = Model(
    tables=TABLES,
    assumptions=Assumptions,
    template="samuika",
    methods=["samuika", "advice", "inference"],
    check=check,
    fit=fit,
    cut=cut,
    doubts=doubts,
    advise=advise,
    advice=advice_numbers,
    select=select,
    simulator=Simulator(Simulation, simulate),
    sources={"messir": messir.fetch},
)
