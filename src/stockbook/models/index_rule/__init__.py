"""The agency's type-2 rule, for stocks with only a catch and an index (FRA-SA-2023-ABCWG02-04).

data       the two tables. The equations are in advice/index_rule.py
fit        the rule applied to one year and to those before it, and its advice
results    the numbers that its template's cells show
"""

from stockbook.advice.index_rule import IndexRuleAssumptions
from stockbook.inputs.equations import Replaceable
from stockbook.stocks.catch_and_index import cut
from stockbook.stocks.model import Model

from .data import TABLES, arrange, doubts
from .fit import assess, fit

MODEL = Model(
    tables=TABLES,
    assumptions=IndexRuleAssumptions,
    template="index-rule",
    methods=["index-rule"],
    check=arrange,
    fit=fit,
    equations=[
        Replaceable(
            "harvest_rule",
            "level, points, beta",
            """The multiple of the recent catch, for an array of the index's levels. `points` has
            the levels `target`, `limit` and `ban`. It may have the further arguments `year`, which
            is the ABC's, and `last_catch`.""",
        )
    ],
    cut=cut,
    doubts=doubts,
    assess=assess,
)
