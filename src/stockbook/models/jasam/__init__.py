"""JASAM: a state-space model of snow crab by sex, instar and maturity (Shibata et al. 2021)."""

from stockbook.stocks.model import Model

from .advice import advice_numbers, advise
from .assumptions import Assumptions
from .data import TABLES, cut
from .doubts import doubts
from .fitted import fit
from .selection import select
from .setup import check

MODEL = Model(
    tables=TABLES,
    assumptions=Assumptions,
    template="jasam",
    methods=["jasam", "advice", "inference"],
    check=check,
    fit=fit,
    cut=cut,
    doubts=doubts,
    advise=advise,
    advice=advice_numbers,
    select=select,
)
