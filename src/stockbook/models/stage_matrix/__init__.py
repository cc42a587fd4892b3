"""A stage-structured matrix model of mantis shrimp (Nakajima et al. 2010)."""

from stockbook.stocks.model import Model

from .assumptions import Assumptions
from .doubts import doubts
from .fitted import check, fit

MODEL = Model(
    tables=[],
    assumptions=Assumptions,
    template="stage-matrix",
    methods=["stage-matrix"],
    check=check,
    fit=fit,
    doubts=doubts,
)
