"""Sentences for templates, and the numbers in them.

Write a sentence whole inside `_`, with a named blank for each value. It is then translated, and a
stock's `wording` can replace it. Pass users' own text, such as an index's name, through `plain`.

>>> from stockbook.words import _, amount
>>> _("The catch was {catch} in {year}.", catch=amount(1234.5, "t"), year=2024)
'The catch was 1,234 t in 2024.'
"""

from stockbook.report.words import reason_in_words, status_word
from stockbook.runtime.sentences import (
    _,
    labelled,
    ngettext,
    paragraph,
    stock_name,
    with_commas,
    with_semicolons,
    with_unit,
)
from stockbook.runtime.words import (
    amount,
    chance,
    interval,
    listed,
    number,
    percent,
    plain,
    plain_digits,
    quoted,
    span,
    spans,
    standing,
)

__all__ = [
    "_", "amount", "chance", "interval", "labelled", "listed", "ngettext", "number", "paragraph",
    "percent", "plain", "plain_digits", "quoted", "reason_in_words", "span", "spans", "standing",
    "status_word", "stock_name", "with_commas", "with_semicolons", "with_unit",
]  # fmt: skip
