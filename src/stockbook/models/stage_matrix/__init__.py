"""A stage-structured matrix model of mantis shrimp (Nakajima et al. 2010).

Sections and equations are those of the paper's supplement:

    A1, S1, S17-S26   matrix.py        survival, growth, spawning and recruitment
    A2                life_history.py  growth, clutch sizes and survival from fishing
    A2-A3, S3-S6      landings.py      landings, and the population behind them
    B1-B5             scenarios.py     with the wider mesh of S7-S16 in escape.py
"""

from stockbook.inputs.equations import Replaceable
from stockbook.stocks.model import Model

from .assessment import assess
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
    equations=[
        Replaceable(
            "recruitment",
            "larvae, alive",
            """The young at their first count, as kinds of spawner by stages. Usually the settled
            `larvae` times the share that stays `alive`.""",
        ),
        Replaceable(
            "mortality",
            "natural, fishing",
            """By stage, the share that lives through some months. `natural` is by stage, and
            `fishing` is stages by those months; both are survivals for a whole year.""",
        ),
        Replaceable(
            "catch",
            "natural, landing",
            "The share of the large shrimp that is landed, from the year's two survivals.",
        ),
    ],
    doubts=doubts,
    assess=assess,
)
