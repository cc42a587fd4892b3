"""A fit's status, quantities and parameters, as a sentence names them."""

import re
from collections.abc import Mapping
from pathlib import Path

from stockbook.inputs.table_names import TABLES
from stockbook.runtime.sentences import N_, _
from stockbook.runtime.words import quoted
from stockbook.stocks.fit import Fit, Headline

STATUSES = {"converged": N_("converged"), "boundary": N_("boundary"), "failed": N_("failed")}
# As a sentence names them, with those that say most about the stock's size first.
QUANTITIES = {
    "ssb": N_("the spawning stock"),
    "spawners": N_("the spawning stock"),
    "biomass": N_("the biomass"),
    "initial_abundance": N_("the initial abundance"),
    "recruits": N_("recruitment"),
    "level": N_("the level of the index"),
    "growth_rate": N_("the growth rate"),
    "fbar": N_("the fishing pressure"),
    "f": N_("the fishing pressure"),
    "m": N_("natural mortality"),
}


def in_prose(line: Headline) -> str:
    """A headline quantity, as the middle of a sentence names it."""
    if line.group == "total" and line.quantity in QUANTITIES:
        return _(QUANTITIES[line.quantity])
    return quoted(line.label)


def most_telling(errors: Mapping[Headline, float]) -> Headline:
    """The quantity that says most about the stock's size, and of those the furthest from zero."""
    ranks = {quantity: rank for rank, quantity in enumerate(QUANTITIES)}
    return min(errors, key=lambda line: (ranks.get(line.quantity, len(ranks)), -abs(errors[line])))


def status_word(status: str) -> str:
    """A fit's status, as a table shows it."""
    return _(STATUSES[status])


def reason_in_words(reason: str, fit: Fit) -> str:
    """Why a fit did not simply converge, with words for the names of parameters and quantities.

    A name such as `a` or `sigma` is left, since it could be a word of the sentence.
    """
    known = {line.quantity: line.label for line in fit.headlines if line.group == "total"}
    known |= {name: fit.describe(name) for name in fit.parameters["parameter"]}
    if not (names := [name for name in known if re.search(r"[_\[]", name)]):
        return reason
    any_name = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    pattern = rf"(?<![A-Za-z_])({any_name})(?![A-Za-z_])"
    return re.sub(pattern, lambda name: quoted(known[name[0]]), reason)


def tables_in_words(text: str, fit: Fit) -> str:
    """Return a text with words in place of the names of the stock's files, for a report's
    reader."""
    for name, table in fit.inputs.as_read.items():
        if name in TABLES:
            file = Path(table.attrs["path"]).name
            text = re.sub(rf"(?<![A-Za-z_]){re.escape(file)}", quoted(_(TABLES[name])), text)
    return text
