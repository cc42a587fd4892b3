"""The agency's type-2 rule, for stocks with only a catch and an index (FRA-SA-2023-ABCWG02-04).

data       the two tables, as series by year
rule       the equations
fitted     the rule applied to one year, and to the years before it
sections/  the report's tables, charts and sentences
"""

from stockbook.inputs.equations import Replaceable
from stockbook.stocks.model import Model

from .assumptions import Assumptions
from .data import TABLES, arrange, cut, doubts
from .fitted import advice_numbers, advise, assess, fit

MODEL = Model(
    tables=TABLES,
    assumptions=Assumptions,
    template="index-rule",
    methods=["index-rule"],
    check=arrange,
    fit=fit,
    equations=[
        Replaceable(
            "harvest_rule",
            "level, points, beta",
            """The multiple of the recent catch, for an array of the index's levels. `points` has
            the levels `target`, `limit` and `ban`.""",
        )
    ],
    cut=cut,
    doubts=doubts,
    assess=assess,
    advise=advise,
    advice=advice_numbers,
)
