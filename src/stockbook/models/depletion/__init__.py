"""Depletion within a season: DeLury's, Phiri's and Hanyu's integrated length-structured model.

To find one of the paper's equations, search this folder for its name, such as "equation 37".

    season, data                  from the tables to a season that is ready to fit
    conventional                  DeLury's and Phiri's models
    processes, schools, priors    the integrated model's equations
    observations, integrated      its data, its density and its starting point
    estimate, outcome, fit        one season by one method
    posterior                     what follows from the integrated model's draws
    years                         estimates across years
    days_left, advice             how many more days can be fished, and what to tell a manager
    simulator, *_study            seasons with a known truth, and tests of the methods on them
    results                       the numbers that its template's cells show
"""

from stockbook.advice.assessment import Assessment
from stockbook.stocks.fit import Fit
from stockbook.stocks.model import Model, Reviewed, Simulator
from stockbook.stocks.year import Inputs

from .advice import assess_history, assess_season
from .assumptions import EQUATIONS, Assumptions
from .checks import checks
from .closing_study import closing_study
from .data import TABLES, doubts
from .fit import SeasonFit, check, fit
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
    review=Reviewed(checks=checks),
    advice_study=closing_study,
    study=study,
    simulator=Simulator(Simulation, simulate),
)
