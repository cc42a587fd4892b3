"""A stage-structured matrix model of mantis shrimp (Nakajima et al. 2010).

Sections and equations are those of the paper's supplement:

    A1, S1, S17-S26   matrix.py        survival, growth, spawning and recruitment
    A2                life_history.py  growth, clutch sizes and survival from fishing
    A2-A3, S3-S6      landings.py      landings, and the population behind them
    B1-B5             scenarios.py     with the wider mesh of S7-S16 in escape.py
"""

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
