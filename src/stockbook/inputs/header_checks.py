"""Refuse a header that could be misread, and say how each of its columns is taken."""

import re
from difflib import get_close_matches

from stockbook.runtime.errors import InputError
from stockbook.runtime.sentences import _, with_commas

from . import limits, values
from .account import Account
from .blocks import Block
from .columns import InputTable
from .headers import Header, Heading, absent, is_aside, name_of
from .series import judged, wanted_series

# What people call the optional columns whose loss would change the meaning of a table.
_MEANT = dict.fromkeys(("n", "number", "freq", "frequency"), "count")
_MEANT |= dict.fromkeys(("month", "fishing_date", "landing_date", "月日", "日"), "date")


def check_header(header: Header, table: InputTable, place: str) -> None:
    """Raise InputError if there are too many columns, or one is repeated or misspelt."""
    if len(header.headings) > limits.COLUMNS:
        message = _(
            "{place}: more than the limit of {limit:,} columns", place=place, limit=limits.COLUMNS
        )
        raise InputError(message)
    names = [one.column.name for one in header.headings if one.role == "column" and one.column]
    for name in names:
        if names.count(name) > 1:
            raise InputError(_("{place}: column '{name}' appears twice", place=place, name=name))
    if table.holds and header.across is table.series_key:
        return  # each column was judged by its meaning
    lacking = absent(table.columns, header.headings)
    optional = [column.name for column in lacking if column.optional and not column.part]
    for heading in header.headings:
        if heading.role != "other":
            continue
        # Other columns are ignored, but nobody means a misspelt optional one to be.
        name = name_of(heading.text)
        stem = re.sub(r"_?[(\[].*", "", name)
        if close := get_close_matches(_MEANT.get(stem, stem), optional, n=1, cutoff=0.78):
            message = _(
                "{place}: unknown column '{name}'; did you mean '{meant}'?",
                place=place,
                name=name,
                meant=close[0],
            )
            raise InputError(message)


def account_for_headings(block: Block, table: InputTable, account: Account) -> None:
    """Name each column that is ignored, or is read as something other than it says."""
    header = block.header
    place, perhaps_indices = account.place(header.row), []
    if table.holds == "index" and not table.shares_file:
        perhaps_indices = wanted_series(judged((one.text for one in header.headings), table), table)
    for position, heading in enumerate(header.headings):
        if heading.role == "across" and header.has_years_across:
            if not values.is_plain_year(heading.text):
                sentence = _(
                    "{place}: column '{heading}' is read as the year {year}.",
                    place=place,
                    heading=heading.text,
                    year=heading.key_value,
                )
                account.converted.append(sentence)
        elif heading.role == "column" and heading.column and not heading.is_exact:
            sentence = _(
                "{place}: column {heading} is read as '{name}'.",
                place=place,
                heading=_shown(heading, position),
                name=heading.column.name,
            )
            account.converted.append(sentence)
        elif _is_unused(heading, header, table):
            _account_for_unused(block, position, heading.text in perhaps_indices, account)
    if header.across and not header.has_years_across and not header.across.part:
        sentence = _(
            "{place}: the columns {labels} are each read as one '{name}'.",
            place=place,
            labels=with_commas(one.text for one in header.headings if one.role == "across"),
            name=header.across.name,
        )
        account.converted.append(sentence)


def _shown(heading: Heading, position: int) -> str:
    return f"'{heading.text}'" if heading.text else str(position + 1)


def _is_unused(heading: Heading, header: Header, table: InputTable) -> bool:
    if heading.role == "variable":
        return header.across is None
    if heading.role == "unit":
        return table.takes_row_units is None
    return heading.role == "other"


def _account_for_unused(block: Block, position: int, may_be_index: bool, account: Account) -> None:
    header = block.header
    heading = header.headings[position]
    cells = [row.at(position) for row in block.rows]
    if not any(map(values.label, cells)):
        return
    if not heading.text and position > 0:
        return  # each row that has a value there is refused
    place, shown = account.place(header.row), _shown(heading, position)
    numbers_the_rows = not heading.text and all(values.label(cell).isdigit() for cell in cells)
    is_harmless = numbers_the_rows or is_aside(heading.text)
    has_numbers = any(map(values.looks_numeric, cells)) or re.search(r"\d", heading.text)
    could_be_data = has_numbers and not is_harmless
    if header.has_years_across and could_be_data:
        problem = _(
            """{place}: column {heading} is not a year such as 2020; head it with its year, or with
            'note' if it is not data""",
            place=place,
            heading=shown,
        )
        account.problems.append(problem)
    else:
        sentence = _("{place}: column {heading} is ignored.", place=place, heading=shown)
        (account.warnings if may_be_index and could_be_data else account.left_out).append(sentence)
