"""Depletion within a season: DeLury's, Phiri's and Hanyu's integrated length-structured model.

To find one of the paper's equations, search this folder for its name, such as "equation 37".

    data, season, doubts, prepare     from the tables to a season that is ready to fit
    weights                           from buckets to numbers of fish
    conventional, point_estimates     DeLury's and Phiri's models
    processes, schools, priors        the integrated model's equations
    observations, integrated, start   its data, its density and its starting point
    estimate, sampling, fitted        one season by one method
    indices, predictive               what follows from the integrated model's draws
    days_left, advice, closing_study  how many more days can be fished, and a test of that
    published, history, environment   across years
    simulator, simulation_study       seasons with a known truth
    exhibits/                         the reports' tables, charts and sentences
"""

from stockbook.stocks.model import Model, Simulator
from stockbook.stocks.year import Inputs

from .advice import advice_numbers, advise
from .assumptions import Assumptions
from .closing_study import closing_study
from .data import TABLES
from .doubts import doubts
from .fitted import check, fit
from .season import cut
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
    advise=advise,
    advice=advice_numbers,
    advice_study=closing_study,
    study=study,
    simulator=Simulator(Simulation, simulate),
)
