"""JASAM: a state-space model of snow crab by sex, instar and maturity (Shibata et al. 2021)."""

from stockbook.advice.equations import OF_A_POPULATION
from stockbook.stocks.model import Model, Reviewed

from .advice import assess
from .assumptions import Assumptions
from .data import TABLES, cut, doubts
from .fit import check, fit
from .selection import select

MODEL = Model(
    tables=TABLES,
    assumptions=Assumptions,
    template="jasam",
    methods=["jasam", "advice", "inference"],
    check=check,
    fit=fit,
    equations=OF_A_POPULATION,
    cut=cut,
    doubts=doubts,
    assess=assess,
    review=Reviewed(peeled=["ssb"]),
    select=select,
)
