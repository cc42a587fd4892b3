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
    published, years, history,        across years
    environment
    simulator, simulation_study       seasons with a known truth
    assessment, history_assessment    what a season, or published years, say to a manager
    sections/                         the reports' tables, charts and sentences
"""

from stockbook.advice.assessment import Assessment
from stockbook.stocks.fit import Fit
from stockbook.stocks.model import Model, Simulator
from stockbook.stocks.year import Inputs

from .assessment import assess_season
from .assumptions import EQUATIONS, Assumptions
from .closing_study import closing_study
from .data import TABLES
from .doubts import doubts
from .fitted import SeasonFit, check, fit
from .history_assessment import assess_history
from .season import cut
from .simulation_study import study
from .simulator import Simulation, simulate


def _template(inputs: Inputs[Assumptions]) -> str:
    return "depletion-history" if inputs.assumptions.method == "published" else "depletion"


def _assess(fit: Fit[Assumptions]) -> list[Assessment]:
    return [assess_season(fit) if isinstance(fit, SeasonFit) else assess_history(fit)]


MODEL = Model(
    tables=TABLES,
    assumptions=Assumptions,
    template=_template,
    methods=["depletion"],
    check=check,
    fit=fit,
    equations=[one for of_method in EQUATIONS.values() for one in of_method],
    cut=cut,
    doubts=doubts,
    assess=_assess,
    advice_study=closing_study,
    study=study,
    simulator=Simulator(Simulation, simulate),
)
