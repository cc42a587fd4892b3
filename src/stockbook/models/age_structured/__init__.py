"""Stocks with catch at age: the agency's VPA and the state-space SAM, on one set of tables.

tables, data, indices       from the files to arrays of years by ages
vpa/                        cohort analysis: the recursion, the last year's F, the tuning
sam/                        Nielsen and Berg (2014): the equations and their fit
fit, quantities             one fit by either method, and what both estimate
advice                      reference points and forecasts
closed_loop/                the advice, tested with a refit in each simulated year
simulator, coverage_study   stocks with a known truth, and how often forecasts hold it
results                     the numbers that its template's cells show
"""

from stockbook.advice.equations import OF_A_POPULATION
from stockbook.inputs.equations import Replaceable
from stockbook.stocks.model import Model, Reviewed, Simulator

from .advice import assess
from .assumptions import Assumptions
from .closed_loop.evaluation import evaluate
from .closed_loop.plan import read_plan
from .closed_loop.reported import chance_in_the_loop, saved_loop
from .coverage_study import coverage_study
from .data import doubts
from .fit import check, fit
from .results import age_labels
from .simulator import Simulation, simulate
from .tables import TABLES, ahead, cut

PENALTY = Replaceable(
    "penalty", "f", "VPA: the ridge's term for each tuned F of the last year. Usually its square."
)
FUTURE_WEIGHT = Replaceable(
    "future_weight",
    "weight, number",
    """Body weight in the forecasts and in the runs that find MSY, from the usual one and the
    numbers at the start of the year. Both are runs by ages.""",
)
MODEL = Model(
    tables=TABLES,
    assumptions=Assumptions,
    template="age-structured",
    methods=["age-structured", "advice", "closed-loop", "inference"],
    other_methods=lambda keys: ["SAM", "inference"] if keys.method == "vpa" else ["VPA"],
    check=check,
    fit=fit,
    equations=[*OF_A_POPULATION, PENALTY, FUTURE_WEIGHT],
    cut=cut,
    ahead=ahead,
    doubts=doubts,
    assess=assess,
    review=Reviewed(
        peeled=["ssb", "fbar"],
        ages=age_labels,
        further_advice=chance_in_the_loop,
        unused_methods=lambda fit: [] if saved_loop(fit)[0] else ["closed-loop"],
    ),
    advice_study=coverage_study,
    evaluate=evaluate,
    check_plan=read_plan,
    simulator=Simulator(Simulation, simulate),
)
