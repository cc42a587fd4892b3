"""The closed loop that is saved with a stock, as tables, and its sentence on the summary sheet."""

import re
import shlex
from dataclasses import dataclass
from typing import Any

import pandas as pd

from stockbook.advice.rule import ABC_AFTER
from stockbook.inputs import InputError, yaml_file
from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import N_, _, paragraph, with_commas
from stockbook.runtime.words import chance, listed, percent, quoted
from stockbook.stocks.analysis import Saved

from ..advice import adviser_of
from ..fit import AgeFit
from .plan import ASSESSMENT, BASE, FORECAST, KNOWN_STATE
from .saved import read_saved

MANY_FAILED = 0.01
PROCEDURES = {
    FORECAST: N_("As forecast"),
    KNOWN_STATE: N_("Known state"),
    ASSESSMENT: N_("Assessed each year"),
}
CHANGES = {
    "assumptions": N_("the assumptions"),
    "plan": N_("the worlds or the procedures"),
    "advice": N_("the ABC or the target"),
    "year": N_("the year"),
}


@dataclass(frozen=True)
class Loop:
    """A saved closed loop.

    `measures` has a row for each world and procedure, and `chance_error` is the largest standard
    error of its chances. `course(procedure, quantity)` is by year, in the base world. `record` has
    its `runs` and `targets`, and `keys` is its evaluation.yml as text.
    """

    measures: pd.DataFrame
    chance_error: float
    trajectories: pd.DataFrame
    record: dict[str, Any]
    keys: str
    years: tuple[int, int]
    """The first in which the rule acts, and the last."""

    @property
    def procedures(self) -> dict[str, str]:
        """The words for each procedure."""
        return {
            one: _(PROCEDURES[one]) if one in PROCEDURES else one
            for one in self.record["procedures"]
        }

    @property
    def in_words(self) -> pd.DataFrame:
        """The `measures`, with the worlds and the procedures in words."""
        return self.measures.rename({BASE: _("Base")}, level=0).rename(self.procedures, level=1)

    def row_name(self, world: str, procedure: str) -> str:
        """Return the words by which a sentence names one row of the `measures`."""
        return _(
            "{procedure} in the world {world}",
            procedure=quoted(self.procedures[procedure]),
            world=quoted(_("Base") if world == BASE else world),
        )

    def by_year(self, quantity: str) -> pd.DataFrame:
        """Return the mean of a quantity in the base world, as years by procedures in words.

        It is empty if the release that ran the loop did not save that quantity.
        """
        if quantity not in self.trajectories.index.unique("quantity"):
            return pd.DataFrame()
        means = {
            words: self.course(one, quantity)["mean"] for one, words in self.procedures.items()
        }
        return pd.DataFrame(means)

    def course(self, procedure: str, quantity: str) -> pd.DataFrame:
        """Return the `mean`, `lower` and `upper` of one quantity by year, in the base world."""
        return self.trajectories.loc[(BASE, procedure, quantity)].set_index("year").sort_index()


def _loop(saved: Saved, year: int) -> Loop:
    performance, keys = saved.tables["performance"], saved.record["keys"]
    rows = performance.set_index(["world", "procedure", "measure"])["estimate"]
    is_chance = performance["measure"].str.contains("_target|_limit")
    return Loop(
        rows.unstack().loc[rows.index.droplevel("measure").unique()],
        performance.loc[is_chance, "se"].max(),
        saved.tables["trajectories"].set_index(["world", "procedure", "quantity"]).sort_index(),
        saved.record,
        yaml_file.written(keys) if keys else "",
        (year + ABC_AFTER, year + saved.record["years"]),
    )


def _read(fit: AgeFit) -> tuple[Loop | None, list[Message]]:
    subject, stock = _("The closed loop is out of date"), fit.inputs.folder.path.resolve().name
    command = shlex.join(["stockbook", "evaluate", stock, "--year", str(fit.year)])
    try:
        if fit.why_failed or (saved := read_saved(fit.once(adviser_of))) is None:
            return None, []
    except InputError as error:
        return None, [Message("warning", subject, str(error))]
    if saved.changed:
        cause = _(
            "Since the loop ran, these have changed: {changes}. Run: {command}",
            changes=with_commas(
                _(CHANGES[one]) if one in CHANGES else one for one in saved.changed
            ),
            command=command,
        )
        return None, [Message("warning", subject, cause)]
    loop, warnings = _loop(saved, fit.year), []
    is_limited = re.search("catch_(change|given)", repr(saved.record["keys"]))
    if "bycatch" not in saved.record and (loop.measures["failed_fits"].any() or is_limited):
        cause = _(
            """An earlier release ran this loop, and was wrong after a closure, under a limit on
            change, and with a procedure's given catch. Run: {command}""",
            command=command,
        )
        warnings.append(Message("warning", subject, cause))
    doubts = saved.record.get("warnings", [])
    return loop, [*warnings, *(Message("warning", _("Check the data"), one) for one in doubts)]


def saved_loop(fit: AgeFit) -> tuple[Loop | None, list[Message]]:
    """Return this year's closed loop, or None if there is none or it is stale; and any warnings."""
    return fit.once(_read)


def chance_in_the_loop(fit: AgeFit) -> str:
    """Return the sheet's sentence on the chance of meeting the target in the closed loop."""
    loop, warnings = saved_loop(fit)
    if loop is None:
        return (
            _("The saved closed loop is out of date, so its chance is not given.")
            if warnings
            else ""
        )
    chances = loop.course(ASSESSMENT, "above_target")["mean"]
    last = chances.index[-1]
    years = dict.fromkeys([min(fit.once(adviser_of).judged_year, last), last])
    said = _(
        """In a closed loop, where the stock is assessed anew each year, the chance under the rule
        is {chances}.""",
        chances=listed(
            _("{chance} in {year}", chance=chance(chances[year]), year=year) for year in years
        ),
    )
    if (failed := loop.measures.loc[(BASE, ASSESSMENT), "failed_fits"]) < MANY_FAILED:
        return said
    return paragraph(said, _("There, {share} of the refits fail.", share=percent(failed)))
