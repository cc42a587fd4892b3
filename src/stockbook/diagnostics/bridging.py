"""From the previous assessment to this one, changing one thing at a time."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd
from pydantic import BaseModel

from stockbook.inputs import Assumptions, InputError
from stockbook.inputs.table_names import table_in_words
from stockbook.runtime.sentences import _, labelled, with_commas, with_semicolons
from stockbook.stocks.fit import Fit, SeriesFit
from stockbook.stocks.year import Inputs

from .revisions import COLUMNS, as_known_then, count_in_words, revisions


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
    revised: pd.DataFrame
    """The values of the earlier data that have changed, as `revisions` gives them."""

    @property
    def usable(self) -> int:
        """How many steps did not fail."""
        return len([step for step in self.steps if step.fit.status != "failed"])


def shown(value: object) -> str:
    """An assumption's value, much as stock.yml would have it."""
    return json.dumps(value, ensure_ascii=False).replace('"', "").replace("null", "none")


def _changed_entries(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    return {name: one for name, one in new.items() if one != old.get(name)}


def _changed_indices(before: Assumptions, after: Assumptions) -> Iterator[str]:
    """Yield the keys that differ, for each index. One that is not listed has the defaults."""
    old, new = (one.model_dump(mode="json")["indices"] for one in (before, after))
    chosen = after.model_dump(mode="json", exclude_defaults=True).get("indices", {})
    for name in {**old, **new}:
        is_in_both = name in old and name in new
        if keys := _changed_entries(old[name], new[name]) if is_in_both else chosen.get(name):
            yield _("index {name} with {keys}", name=name, keys=shown(keys)[1:-1])
        elif not is_in_both:
            yield _("index {name} with the default keys", name=name)


def _in_words(key: str, old: Any, new: Any) -> Iterator[str]:
    """Yield the change in one key. Only the entries that differ are given of a block of keys."""
    if key == "without_indices":
        if dropped := [name for name in new if name not in old]:
            yield _("without index {names}", names=with_commas(dropped))
        if restored := [name for name in old if name not in new]:
            yield _("with index {names}", names=with_commas(restored))
    elif key == "tables":
        for table in [name for name in {**old, **new} if old.get(name) != new.get(name)]:
            if file := new.get(table):
                yield _("{table} read from {file}", table=table_in_words(table), file=file)
            else:
                yield _(
                    "{table} not read from {file}", table=table_in_words(table), file=old[table]
                )
    elif key == "m" and isinstance(new, list):
        yield _("M by age of {values}", values=with_commas(f"{m:g}" for m in new))
    else:
        yield f"{key}: {shown(new)}"


def changed_assumptions(before: Inputs, after: Inputs) -> str:
    """Return what differs between two sets of assumptions, in words. Empty if nothing does."""
    old, new = (one.assumptions.model_dump(mode="json") for one in (before, after))
    clauses: list[str] = []
    for key, value in _changed_entries(old, new).items():
        if isinstance(getattr(after.assumptions, key), BaseModel) and old.get(key):
            gone = dict.fromkeys(old[key].keys() - value.keys())
            value = _changed_entries(old[key], value) | gone  # of a block such as `priors`
        if key == "indices" and key in old:
            clauses += _changed_indices(before.assumptions, after.assumptions)
        elif key != "equations":
            clauses += _in_words(key, old.get(key, ()), value)
    if before.named_equations != after.named_equations:  # if only in what a file holds
        clauses.append(f"equations: {shown(new.get('equations'))}")
    return with_semicolons(clauses)


def _assuming_as(data: Inputs, other: Inputs) -> Inputs:
    """Return one's data under the other's assumptions. Which files were read goes with the data."""
    files = {"tables": getattr(data.assumptions, "tables", {})}
    keys = other.assumptions
    return replace(
        data,
        assumptions=keys.model_copy(update=files) if hasattr(keys, "tables") else keys,
        places=other.places,
        named_equations=other.named_equations,
        equations=other.equations,
    )


def _bridge(before: Inputs, fit: Fit, assumptions_first: bool) -> Bridge:
    now, steps, refusals = fit.inputs, list[Step](), list[str]()
    meanwhile = now if assumptions_first else before
    changed = changed_assumptions(before, _assuming_as(before, now))

    def step(name: str, change: str, inputs: Inputs) -> None:
        if steps and not refusals and not change:  # to fit it again would only take time
            steps.append(Step(name, _("nothing"), steps[-1].fit))
            return
        try:
            steps.append(Step(name, change, inputs.model.fit(inputs.with_equations_loaded())))
        except InputError as error:
            refusals.append(labelled(name, str(error)))

    step(_("Assessment of {year}", year=before.year), "", before)
    if assumptions_first:
        step(_("Changed assumptions"), changed, _assuming_as(before, now))
    revised = pd.DataFrame(columns=COLUMNS)
    if isinstance(fit, SeriesFit):  # other models fit each year on its own
        then = as_known_then(_assuming_as(now, meanwhile), _assuming_as(before, meanwhile))
        # Each in its own units, which are among the assumptions.
        revised = revisions(before, as_known_then(now, before))
        step(_("Revised data"), count_in_words(revised), then)
    step(_("New data"), _("data to {year}", year=now.year), _assuming_as(now, meanwhile))
    if not assumptions_first:
        step(_("Changed assumptions"), changed, now)
    return Bridge(steps, refusals, assumptions_first, revised)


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
