"""Stocks with catch at age: the agency's VPA and the state-space SAM, on one set of tables.

tables, layout, data, indices   from the files to arrays of years by ages
units, doubts                   their units, and values that are probably wrong
plus_group                      pooling the oldest ages, and a plus group whose age changes
vpa/                            cohort analysis: the recursion, the last year's F, the tuning
sam/                            Nielsen and Berg (2014): the equations and their set-up
fitted                          one fit, by either method
parameter_words                 their parameters, as the report names them
population, advice              reference points and forecasts
closed_loop/                    the advice, tested with a refit in each simulated year
formats/                        the agency's workbook, frasyr's and Lowestoft files, for `import`
simulator, coverage_study       stocks with a known truth, and how often forecasts hold it
sections/                       the report's tables, charts and sentences
"""

from stockbook.advice.equations import OF_A_POPULATION
from stockbook.inputs.equations import Replaceable
from stockbook.stocks.model import Model, Simulator

from .advice import assess
from .assumptions import Assumptions
from .closed_loop.evaluation import evaluate
from .closed_loop.plan import read_plan
from .coverage_study import coverage_study
from .doubts import doubts
from .fitted import check, fit
from .formats import import_folder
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
    advice_study=coverage_study,
    evaluate=evaluate,
    check_plan=read_plan,
    simulator=Simulator(Simulation, simulate),
    importer=import_folder,
)
