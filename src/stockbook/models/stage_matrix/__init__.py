"""A stage-structured matrix model of mantis shrimp (Nakajima et al. 2010).

Sections and equations are those of the paper's supplement:

    A2, A3, B2, S3-S16   rates.py       growth, clutch sizes, fishing, landings and a wider mesh
    A1, S1, S17-S26      model.py       survival, growth, spawning and recruitment
    B1-B5                scenarios.py   the supplement's scenarios
"""

from stockbook.inputs.equations import Replaceable
from stockbook.stocks.model import Model, Reviewed

from .advice import assess
from .assumptions import Assumptions, doubts
from .checks import checks, data_label
from .fit import check, fit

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
    review=Reviewed(checks=checks, data_label=data_label),
)
