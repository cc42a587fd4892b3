"""From the previous assessment to this one, changing one thing at a time."""

import json
from dataclasses import replace
from typing import NamedTuple

from pydantic import BaseModel

from stockbook.inputs import InputError
from stockbook.runtime.sentences import _, labelled, ngettext, with_semicolons
from stockbook.stocks.fit import Fit, SeriesFit
from stockbook.stocks.year import Inputs


class Step(NamedTuple):
    """One fit on the way."""

    name: str
    change: str
    """What differs from the step before."""
    fit: Fit


class Bridge(NamedTuple):
    """The steps that could be fitted, and why any other could not."""

    steps: list[Step]
    refusals: list[str]
    assumptions_first: bool

    @property
    def usable(self) -> int:
        """How many steps did not fail."""
        return len([step for step in self.steps if step.fit.status != "failed"])


def shown(value: object) -> str:
    """An assumption's value, much as stock.yml would have it."""
    return json.dumps(value, ensure_ascii=False).replace('"', "").replace("null", "none")


def changed_assumptions(before: Inputs, after: Inputs) -> str:
    """Each key that differs, with its new value. Empty if none does."""
    old = before.assumptions.model_dump(mode="json")
    new = after.assumptions.model_dump(mode="json")
    keys = [key for key in new if new[key] != old.get(key) and key != "equations"]
    for key in keys:  # of a block such as `priors`, only the entries that differ
        if isinstance(getattr(after.assumptions, key), BaseModel) and old.get(key):
            new[key] = {name: one for name, one in new[key].items() if one != old[key].get(name)}
    if before.named_equations != after.named_equations:  # if only in what a file holds
        keys.append("equations")
    return with_semicolons(f"{key}: {shown(new.get(key))}" for key in keys)


def _rows(inputs: Inputs, name: str) -> set[tuple[str, frozenset[object]]]:
    """A table's rows with their unit, whatever their order and wherever they stand in the file."""
    if name not in inputs.tables:
        return set()
    records = inputs.tables_in_use[name].drop(columns="row").to_dict("records")
    unit = frozenset(inputs.stated_units.get(name, ()))
    return {(repr(sorted(record.items())), unit) for record in records}


def revisions(before: Inputs, after: Inputs) -> str:
    """How many rows of each table differ. Empty if none does."""
    counts = []
    for name in sorted(before.tables.keys() | after.tables.keys()):
        old, new = _rows(before, name), _rows(after, name)
        if count := max(len(new - old), len(old - new)):
            counts.append(
                ngettext("{count} row of {table}", "{count} rows of {table}", count, table=name)
            )
    return with_semicolons(counts)


def _assuming_as(data: Inputs, other: Inputs) -> Inputs:
    return replace(
        data,
        assumptions=other.assumptions,
        places=other.places,
        named_equations=other.named_equations,
        equations=other.equations,
    )


def _bridge(before: Inputs, fit: Fit, assumptions_first: bool) -> Bridge:
    now, bridge = fit.inputs, Bridge([], [], assumptions_first)
    meanwhile = now if assumptions_first else before
    changed = changed_assumptions(before, now) or _("nothing")

    def step(name: str, change: str, inputs: Inputs) -> None:
        try:
            bridge.steps.append(
                Step(name, change, inputs.model.fit(inputs.with_equations_loaded()))
            )
        except InputError as error:
            bridge.refusals.append(labelled(name, str(error)))

    step(_("Assessment of {year}", year=before.year), "", before)
    if assumptions_first:
        step(_("Changed assumptions"), changed, _assuming_as(before, now))
    if isinstance(fit, SeriesFit):  # other models fit each year on its own
        revised = _assuming_as(now.until(before.year), meanwhile)
        step(_("Revised data"), revisions(before, revised) or _("nothing"), revised)
    step(_("New data"), _("data to {year}", year=now.year), _assuming_as(now, meanwhile))
    if not assumptions_first:
        step(_("Changed assumptions"), changed, now)
    return bridge


def bridge(before: Inputs, fit: Fit) -> Bridge:
    """Revise the data, add the new data, and then change the assumptions.

    Assumptions are often changed because the old ones cannot fit the new data. They are changed
    first if more steps can then be fitted.
    """
    usual = _bridge(before, fit, assumptions_first=False)
    whole = not usual.refusals and usual.usable == len(usual.steps)
    if whole or not changed_assumptions(before, fit.inputs):
        return usual
    other = _bridge(before, fit, assumptions_first=True)
    return other if other.usable > usual.usable else usual
