"""Keep the observations of the catch or the indices, and drop those of any other series."""

from stockbook.runtime.errors import InputError
from stockbook.runtime.sentences import _, with_commas

from . import limits, values
from .account import Account
from .columns import InputTable
from .headers import Header, heading_of
from .index_errors import take_error_rows
from .meanings import NEVER_AN_INDEX
from .observations import Record
from .series import judged, undecided_refusal, undecided_series, wanted_series


def _chosen_columns(
    records: list[Record], header: Header, table: InputTable
) -> tuple[list[str], set[str]]:
    """With series across: the headings to judge, and the names of the series to keep.

    The header has set the unwanted columns apart already, but could not see which hold only words.
    """
    key, value = table.series_key.name, table.measured[0].name
    across = {one.text: str(one.key_value) for one in header.headings if one.role == "across"}
    with_numbers = {one.cells[key] for one in records if values.looks_numeric(one.cells[value])}
    kept = {text: name for text, name in across.items() if name in with_numbers} or across
    others = [one.text for one in header.headings if one.role == "other" and one.text]
    return [*kept, *others], set(kept.values())


def of_wanted_series(
    records: list[Record], header: Header, table: InputTable, account: Account
) -> list[Record]:
    """The records without those of a series, such as a CV, that is not what the table holds.

    Raises InputError if that cannot be told of some series, or none is left.
    """
    key, place = table.series_key, account.place(header.row)
    first_rows: dict[str, int] = {}
    for record in records:
        first_rows.setdefault(values.label(record.cells.get(key.name)), record.row)
    limits.check_series(len(first_rows), account.path)
    # Under the heading `index`, the user has said that each label is one.
    is_declared = any(one.column is key and one.role == "column" for one in header.headings)
    if header.across is key:
        headings, wanted = _chosen_columns(records, header, table)
        meant = judged(headings, table)
        across = (str(one.key_value) for one in header.headings if one.role == "across")
        first_rows = dict.fromkeys(across, header.row)  # with any that are empty
    elif is_declared:
        meant = judged(first_rows, table)
        wanted = {name for name in meant if meant[name] not in NEVER_AN_INDEX} or set(meant)
    else:
        meant = judged(first_rows, table)
        wanted = set(wanted_series(meant, table))
    if not is_declared and (undecided := undecided_series(meant, table)):
        raise InputError(undecided_refusal(undecided, table, place))
    if not wanted:
        message = _(
            "{place}: missing column {missing}; the header has: {shown}",
            place=place,
            missing=repr(table.measured[0].name),
            shown=with_commas(first_rows)[:200],
        )
        raise InputError(message)
    errors = take_error_rows(records, wanted, table, account)
    for name, row in first_rows.items():
        if name not in wanted | errors:
            sentence = _("{place}: '{name}' is ignored.", place=account.place(row), name=name)
            (account.warnings if is_declared else account.left_out).append(sentence)

    kept = [record for record in records if values.label(record.cells.get(key.name)) in wanted]
    # `CPUE` alone says what the values are, and is no name.
    is_no_name = header.has_years_across or heading_of(min(wanted), table, header.row).column
    if is_no_name and len(wanted) == 1 and key.optional and not is_declared:
        for record in kept:
            record.cells.pop(key.name, None)
    return kept
