"""Surplus production: a state-space Pella-Tomlinson model of a catch and one or more indices.

data        the tables and the priors, and any that are probably wrong or say too little
model       the equations
fit         from the data to a fit, and the warnings about it
advice      the index rule on the biomass, or the harvest rule on a forecast
results     the numbers that its template's cells show
"""

from stockbook.inputs.equations import Replaceable
from stockbook.stocks.catch_and_index import cut
from stockbook.stocks.model import Model, Reviewed, Simulator

from .advice import assess, check
from .assumptions import Assumptions
from .checks import checks
from .data import TABLES, ahead, doubts
from .fit import fit
from .simulator import Simulation, simulate

MODEL = Model(
    tables=TABLES,
    assumptions=Assumptions,
    template="production",
    methods=["production", "index-rule", "inference"],
    other_methods=lambda keys: ["index-rule"] if keys.advice_rule == "model" else [],
    check=check,
    fit=fit,
    equations=[
        Replaceable(
            "harvest_rule",
            "size, points, beta",
            """Under the model's rule, the multiple of Fmsy for an array of biomasses. Under the
            index rule, that of the recent catch for an array of levels. It may have the further
            arguments `year` and `last_catch`.""",
        )
    ],
    cut=cut,
    ahead=ahead,
    doubts=doubts,
    assess=assess,
    review=Reviewed(checks=checks, diagnostics=["jitter"], peeled=["b_over_bmsy", "f_over_fmsy"]),
    simulator=Simulator(Simulation, simulate),
)
