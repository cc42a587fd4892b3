"""Find the column or row of a table that holds an index's CV or standard error."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from stockbook.runtime.sentences import _

from . import units, values
from .account import Account
from .columns import CV, SE, Column, InputTable
from .headers import Header, Heading
from .meanings import meanings
from .observations import Record

# The SE of an index's logarithm is its CV, near enough.
_NAMES = {
    CV: r"c\.? ?v\.?s?|[rp]se|(log|ln)[_ .]?s[ed]|s[ed][_ .(]*(log|ln)|coefficient.of.variation",
    SE: r"s\.? ?e\.?m?|st(an)?d?(ard)?[_ .]*err(or)?",
}
_JAPANESE = {CV: "変動係数", SE: "標準誤差"}


class _Error(NamedTuple):
    column: Column
    rest: str
    """What else its heading says, such as the name of its index."""


def _letters(text: str) -> str:
    return re.sub(r"(?<![a-z])(of|percent|pct)(?![a-z])|[\W_の]", "", values.fold(text))


def _as_error(heading: str) -> _Error | None:
    text = values.fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))
    for column, names in _NAMES.items():
        pattern = rf"(?<![a-z])({names})(?![a-z])|{_JAPANESE[column]}"
        if re.search(pattern, text):
            stem, bracketed = units.split(re.sub(pattern, " ", text))
            is_unit = bracketed and (units.parse(bracketed) or "/" in bracketed)
            return _Error(column, _letters(stem if is_unit else f"{stem} {bracketed or ''}"))
    return None


def _owners(
    headings: Sequence[str], indices: Collection[int], place: str, account: Account
) -> dict[int, tuple[Column, int]]:
    """For the position of each error of an index, its kind and the position of that index.

    An error belongs to the index that it names, or else to the series before it.
    """
    meant, found = meanings(headings), dict[int, tuple[Column, int]]()
    errors = {
        i: error
        for i, text in enumerate(headings)
        if i not in indices and (error := _as_error(text))
    }
    series = [i for i, text in enumerate(headings) if i in indices or meant[text] != "other"]
    named = {_letters(units.split(headings[i]).stem): i for i in indices}
    named |= {_letters(headings[i]): i for i in indices}
    # Where an index has both, the CV is taken.
    for position, (column, rest) in sorted(errors.items(), key=lambda one: one[1].column is SE):
        before = [i for i in series if i < position and headings[i]]
        owner = named.get(rest)
        if owner is None and not rest:
            owner = before[-1] if before and position > min(indices) else min(indices)
            is_alone = [error.column for error in errors.values()].count(column) == 1
            if len(indices) > 1 and is_alone and not min(indices) < position < max(indices):
                warning = _(
                    """{place}: '{heading}' is not used, since it could belong to any index. Put the
                    name of its index in its heading.""",
                    place=place,
                    heading=headings[position],
                )
                account.warnings.append(warning)
                continue
        elif owner is None and len(indices) == 1 and meanings([rest])[rest] == "index":
            owner = min(indices)
        is_taken = owner in [taken for _kind, taken in found.values()]
        if owner is not None and owner in indices and not is_taken:
            found[position] = column, owner
            sentence = _(
                "{place}: '{heading}' is read as the {kind} of '{index}'.",
                place=place,
                heading=headings[position],
                kind=column.name.upper(),
                index=headings[owner],
            )
            account.converted.append(sentence)
    return found


def with_error_columns(header: Header, table: InputTable, account: Account) -> Header:
    """Return the header with each column that holds an index's CV or SE marked as such."""
    if not table.has_errors or header.has_years_across:
        return header
    headings = list(header.headings)
    texts = [one.text if one.role != "column" or one.holds_numbers else "" for one in headings]
    indices = [i for i, one in enumerate(headings) if one.holds_numbers]
    for position, (column, owner) in _owners(
        texts, indices, account.place(header.row), account
    ).items():
        headings[position] = Heading(texts[position], "error", column, headings[owner].key_value)
    return header._replace(headings=headings)


def take_error_rows(
    records: Sequence[Record], wanted: Collection[str], table: InputTable, account: Account
) -> set[str]:
    """Where a CV or SE is a series of its own, add it to the records of its index.

    `wanted` are the names of the indices. Returns those of the series that were taken.
    """
    if not table.has_errors:
        return set()
    key, value = table.series_key.name, table.measured[0].name
    by_name: dict[str, dict[tuple[str, str], Record]] = {}
    for one in records:
        when = values.fold(one.cells.get("year")), values.fold(one.cells.get("age"))
        by_name.setdefault(values.label(one.cells.get(key)), {})[when] = one
    names = list(by_name)
    indices = [i for i, name in enumerate(names) if name in wanted]
    if not indices:
        return set()
    owners = _owners(names, indices, str(account.path), account)
    for position, (column, owner) in owners.items():
        for when, error in by_name[names[position]].items():
            if index := by_name[names[owner]].get(when):
                index.cells[column.name] = error.cells[value]
    return {names[position] for position in owners}
