"""The model search that is saved with a stock, as tables whose models are named in words."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import N_, _, with_commas
from stockbook.runtime.words import span
from stockbook.stocks.analysis import Record
from stockbook.stocks.search import saved_search, select_command, status_counts

from .fit import CrabFit
from .fit import fit as fit_inputs
from .selection import SHARED, SWITCHES, simplest, starting_fit

WORDS = {
    "constant": N_("constant"),
    "rw1": N_("first-order walk"),
    "rw2": N_("second-order walk"),
    "m_post_molt": N_("M of old shells"),
    "m_female": N_("female M"),
    "f_correlation_change": N_("ρ change"),
    "hyperstability": N_("hyperstability"),
    "rho1=rho2": N_("ρ1=ρ2"),
    "rho1=rho3": N_("ρ1=ρ3"),
    "rho2=rho3": N_("ρ2=ρ3"),
    "equal": N_("ρ equal"),
    "free": N_("ρ free"),
}
WORDS |= {"φ": WORDS["m_post_molt"], "θ": WORDS["hyperstability"]}  # as the paper writes them
SAME_LOG_LIKELIHOOD, PAPERS_LAST_YEAR = 1e-3, 2018


class Search(NamedTuple):
    """A saved search: its `best` models, their AICs under other `priors`, the `counts` by status,
    and this report's `own_aic` with the same start for M, which is NaN if there are `warnings`."""

    best: pd.DataFrame
    priors: pd.DataFrame | None
    counts: dict[str, int]
    is_exhaustive: bool
    own_aic: float
    warnings: list[Message]


def _word(name: str) -> str:
    return _(WORDS.get(name, name))


def _instars_together(groups: str) -> str:
    """Return the group of each of instars 8 to 13 in words: "001222" gives "8–9, 10, 11–13"."""
    if len(digits := re.findall(r"\d", groups)) != 6:
        return groups
    instars: dict[str, list[int]] = {}
    for instar, group in enumerate(digits, 8):
        instars.setdefault(group, []).append(instar)
    return with_commas(span((together[0], together[-1])) for together in instars.values())


def _in_words(models: pd.DataFrame) -> pd.DataFrame:
    groups = models["m_groups"].map(_instars_together, na_action="ignore")
    return models.assign(m_process=models["m_process"].map(_word), m_groups=groups)


def _with_options(best: pd.DataFrame) -> pd.DataFrame:
    def options(model: Record) -> str:
        molt = [] if model["molt_varies"] else [_("constant molt")]
        switches = [_word(switch) for switch in SWITCHES if model[switch]]
        return with_commas([*switches, *molt, _word(model["f_correlation"])])

    models = best.to_dict("records")
    values, names = [one[one["criterion"]] for one in models], best["criterion"].str.upper()
    return best.assign(options=list(map(options, models)), value=values, criterion=names)


def _search(fit: CrabFit) -> Search | None:
    saved = saved_search(fit.inputs, SHARED)
    if saved is None or (best := saved.tables.get("best")) is None:
        return None
    inputs = fit.inputs.assuming({"m_start": saved.record.get("m_start", "flat")}, _("a candidate"))
    if not (changes := saved.changed):  # one refit shows whether the likelihood itself has changed
        gap = starting_fit(inputs, simplest("rw2")).log_likelihood - saved.record["check"]
        changes = [_("the model's likelihood")] if abs(gap) > SAME_LOG_LIKELIHOOD else []
    own_aic, warnings, priors = np.nan, [], saved.tables.get("priors")
    if changes:
        blanks = {"changes": with_commas(changes), "command": select_command(fit.inputs)}
        cause = _("Since it ran, these have changed: {changes}. Run: {command}", **blanks)
        warnings.append(Message("warning", _("The model search is out of date"), cause))
    elif (own := fit_inputs(inputs)).status != "failed":
        own_aic = own.statistics["aic"]
    tables = _in_words(_with_options(best)), None if priors is None else _in_words(priors)
    counts = status_counts(saved.tables["models"])
    return Search(*tables, counts, saved.record["exhaustive"], own_aic, warnings)


def search(fit: CrabFit) -> Search | None:
    """Return the search that is saved for the fit's year, or None."""
    return fit.once(_search)


def biases(scores: Mapping[str, Any]) -> dict[str, Any]:
    """Return the two biases (%) and the counts of peels, by their headings, from the `best` models
    of a search or from `retrospective_scores`."""
    counts = {"boundary": _("Boundary peels"), "held": _("Held peels"), "failed": _("Failed peels")}
    return {
        _("Past bias (%)"): 100 * scores["rho_past"],
        _("Forecast bias (%)"): 100 * scores["rho_future"],
        **{
            title: scores[f"{kind}_peels"]
            for kind, title in counts.items()
            if f"{kind}_peels" in scores
        },
    }


def beside_the_paper(fit: CrabFit, paper: pd.DataFrame) -> pd.DataFrame:
    """Return the paper's winners, with ours from any search of these data to 2018, by `source`."""
    options = paper["options"].map(
        lambda names: with_commas(map(_word, names.split(", "))), na_action="ignore"
    )
    both = [paper.assign(source=_("paper"), options=options)]
    folder = fit.inputs.folder.path / "selection" / str(PAPERS_LAST_YEAR)
    if fit.year >= PAPERS_LAST_YEAR and folder.is_dir():
        saved = saved_search(fit.inputs.until(PAPERS_LAST_YEAR), SHARED)
        if saved and "best" in saved.tables and not saved.changed:
            both.append(ours := _with_options(saved.tables["best"]).assign(source=_("ours")))
            ours[["rho_past", "rho_future"]] *= 100
    order = ["m_process", "criterion"]
    return _in_words(pd.concat(both).sort_values(order, kind="stable", ignore_index=True))
