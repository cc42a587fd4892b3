"""Choose the catch or the indices from a table that holds several series.

The series may be columns, rows, or labels in a long table. Each is used, ignored or refused by
what its heading means.
"""

import re
from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd

from stockbook.runtime.errors import InputError
from stockbook.runtime.sentences import _

from .account import Account, in_quotes
from .columns import Column, InputTable
from .meanings import Meaning, has_initials, meanings, names_a_source
from .values import fold

MOST_COMPARED = 20  # series
FEWEST_COMPARED = 8  # years
# `pots` may be effort or a gear, and `SE` an error or Sweden.
_MAY_BE_A_FLEET = re.compile(r"(?i:pots|traps|nets|hooks?)|(?!CV|SD)[A-Z]{2}")
_OF_A_CATCH = ("total", "removals", "landings", "catch", "part")


def judged(headings: Iterable[str], table: InputTable) -> dict[str, Meaning]:
    """The meaning of each heading in this table. Whatever stock.yml lists as an index is one."""
    found = meanings(headings)
    if table.holds == "catch":
        doubtful = [text for text in _having(found, "other") if _MAY_BE_A_FLEET.fullmatch(text)]
        found.update(dict.fromkeys(doubtful, "unclear"))
    return {text: "index" if fold(text) in table.indices else found[text] for text in found}


def _having(meant: dict[str, Meaning], *kinds: str) -> list[str]:
    return [heading for heading, meaning in meant.items() if meaning in kinds]


def wanted_series(meant: dict[str, Meaning], table: InputTable) -> list[str]:
    """The headings that may be what the table holds: catches, or indices."""
    if table.holds != "catch":
        # A mean or a total is the index only where the table has no other.
        fallback = [] if _having(meant, "catch", "landings", "part") else _having(meant, "total")
        return _having(meant, "index", "name", "unclear") or _having(meant, "summary") or fallback
    stated = _having(meant, *_OF_A_CATCH)
    if len(stated) == 1 and meant[stated[0]] in ("catch", "landings"):
        return stated
    return _having(meant, *_OF_A_CATCH, "name", "unclear")


def stated_series(meant: dict[str, Meaning], table: InputTable) -> list[str]:
    """The headings whose own words say that they are what the table holds."""
    kinds = _OF_A_CATCH if table.holds == "catch" else ("index",)
    return _having(meant, *kinds)


def undecided_series(meant: dict[str, Meaning], table: InputTable) -> list[str]:
    """The wanted headings whose words do not tell whether they are what the table holds."""
    wanted = wanted_series(meant, table)
    names = [heading for heading in wanted if meant[heading] == "name"]
    unclear = [heading for heading in wanted if meant[heading] == "unclear"]
    unknown = [name for name in names if not names_a_source(name)]
    if table.holds == "catch":
        if _having(meant, "total", "catch"):
            return []  # that is the whole, whatever the others are
        if table.shares_file and not _having(meant, "index", *_OF_A_CATCH):
            return unclear + names
        return unclear + (unknown if _having(meant, "part") else [])
    catches = _having(meant, *_OF_A_CATCH)
    if table.shares_file or set(catches) - set(_having(meant, "total")):
        # Beside a catch, `trawl` or `spring` may as well be a part of that catch.
        is_alone = len(wanted) == 1 and catches and not _having(meant, "total")
        return unclear + ([] if is_alone else names)
    if len(wanted) == 1 or unclear == wanted:  # as `N0` and `N1`, which have nothing to describe
        return []
    return unclear + (unknown if _having(meant, "index") or any(map(has_initials, names)) else [])


def undecided_refusal(headings: Collection[str], table: InputTable, place: str) -> str:
    """The refusal of series that may or may not be what the table holds."""
    names = in_quotes(headings)
    if table.holds == "catch":
        return _(
            """{place}: cannot tell whether to add {names} to the catch. Add the word 'catch' to the
            heading of each part of the catch, and 'note' to any other""",
            place=place,
            names=names,
        )
    return _(
        """{place}: cannot tell whether to fit {names} as an index. Add the word 'index' to the
        heading of each index of abundance, or list it under 'indices' in stock.yml. Add 'note' to
        any other heading""",
        place=place,
        names=names,
    )


def _is_derived(values: pd.Series, others: pd.DataFrame) -> bool:
    """Whether a series is constant, a multiple of another, or one of two limits around another."""
    if values.count() >= FEWEST_COMPARED and values.nunique() == 1:
        return True
    with np.errstate(all="ignore"):
        log_ratios = np.log(others.div(values, axis=0))
    log_ratios = log_ratios.loc[:, np.isfinite(log_ratios).sum() >= FEWEST_COMPARED]
    if (log_ratios.std() < 0.005).any():
        return True
    above = log_ratios.loc[:, log_ratios.min() > 0]
    below = log_ratios.loc[:, log_ratios.max() < 0]
    for on_one_side in (above, below):
        middles = others[on_one_side.columns]
        for middle in middles:
            # The other limit mirrors this one, either on the log scale or on the plain one.
            for mirrored in (middles[middle] ** 2 / values, 2 * middles[middle] - values):
                error = (middles.drop(columns=middle).div(mirrored, axis=0) - 1).abs()
                if (error.max() < 0.01).any():
                    return True
    return False


def checked_indices(
    frame: pd.DataFrame, table: InputTable, row: int, across: Column | None, account: Account
) -> pd.DataFrame:
    """Refuse a column whose heading is only a name, if its values are not those of an index.

    A CV may be constant, and an SE or a limit is worked out from its index. `row` is the header's,
    and `across` the key that runs across it. A model that takes one index gets no column of names.
    """
    key, place = table.series_key, account.place(row)
    names = list(frame[key.name].unique())
    if key.part and len(names) > 1:
        message = _(
            """{place}: {names} could each be the index, and this model takes one. Head that one
            'value'""",
            place=place,
            names=in_quotes(names),
        )
        raise InputError(message)
    if across is key and 1 < len(names) <= MOST_COMPARED:
        others = [one.name for one in table.columns if one.key and one.name in frame and one != key]
        wide = frame.pivot(index=others, columns=key.name, values=table.measured[0].name)
        suspects = [
            name
            for name in _having(judged(names, table), "name")
            if not names_a_source(name) and _is_derived(wide[name], wide.drop(columns=name))
        ]
        if suspects:
            raise InputError(undecided_refusal(suspects, table, place))
    unlisted = [name for name in names if fold(name) not in table.indices]
    if across is key and 0 < len(unlisted) < len(names):
        warning = _(
            """{place}: {names} is fitted as an index too, though 'indices' in stock.yml does not
            list it. List it there, or add 'note' to its heading to leave it out.""",
            place=place,
            names=in_quotes(unlisted),
        )
        account.warnings.append(warning)
    return frame.drop(columns=key.name) if key.part else frame
