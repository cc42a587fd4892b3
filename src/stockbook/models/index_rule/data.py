"""The catch and the index, as the rule takes them."""

from collections.abc import Iterator

from stockbook.advice.index_rule import FEWEST_VALUES, IndexRule
from stockbook.advice.index_rule import IndexRuleAssumptions as Assumptions
from stockbook.assessing.index_advice import check_keys
from stockbook.inputs import InputError, where
from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import _
from stockbook.stocks.catch_and_index import CATCH, ONE_INDEX, by_year, far_values
from stockbook.stocks.year import Inputs

TABLES = [CATCH, ONE_INDEX]


def rule_of(inputs: Inputs[Assumptions]) -> IndexRule:
    """With the stock's two tables."""
    series = by_year(inputs.tables["catch"], "tonnes"), by_year(inputs.tables["index"], "value")
    return IndexRule(*series, inputs.assumptions, inputs.year, inputs.equations)


def arrange(inputs: Inputs[Assumptions]) -> IndexRule:
    """The same. Raises InputError if the rule cannot be applied to them."""
    rule = rule_of(inputs)
    for table, count, fewest in (
        (inputs.tables["catch"], rule.years_of_catch, rule.keys.catch_years),
        (inputs.tables["index"], len(rule.abundance), FEWEST_VALUES),
    ):
        if count < fewest:
            cause = _("needs {count} years of data up to {year}", count=fewest, year=inputs.year)
            raise InputError(f"{where(table)}: {cause}")
    check_keys(inputs, rule)
    return rule


def doubts(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    """Values that are far from the rest of their series, and a last value of zero."""
    for name, column in (("catch", "tonnes"), ("index", "value")):
        known = inputs.tables[name].dropna(subset=column).sort_values("year")
        if known[column].any() and known[column].iloc[-1] == 0:
            reason = _(
                """The rule takes that as a true zero, and cuts the ABC. If it is not known, leave
                it empty."""
            )
            yield Message("warning", column, reason, rows=known.tail(1))
    yield from far_values(inputs.tables)
