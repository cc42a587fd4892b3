"""The saved model search (the paper's Table 3), and the sensitivity to the survey's CVs."""

import re
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from stockbook.report import Table
from stockbook.report.published import comparison_table, labels, numbers
from stockbook.report.section import Section
from stockbook.report.words import status_word
from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import N_, _, paragraph, with_commas
from stockbook.runtime.words import as_code, measure, number, plain, span
from stockbook.stocks.analysis import Record, Saved
from stockbook.stocks.search import saved_search, select_command, status_counts
from stockbook.stocks.year import Inputs

from ..assumptions import Assumptions
from ..fit import CrabFit
from ..fit import fit as fit_inputs
from ..selection import SHARED, SWITCHES, retrospective_scores, simplest, starting_fit
from .series import spawner_m

PROCESS_LABELS = {
    "constant": N_("constant"),
    "rw1": N_("first-order walk"),
    "rw2": N_("second-order walk"),
}
SWITCH_LABELS = {
    "m_post_molt": N_("M of old shells"),
    "m_female": N_("female M"),
    "f_correlation_change": N_("ρ change"),
    "hyperstability": N_("hyperstability"),
}
PAPER_SYMBOLS = {"φ": SWITCH_LABELS["m_post_molt"], "θ": SWITCH_LABELS["hyperstability"]}
TYING_LABELS = {
    "rho1=rho2": N_("ρ1=ρ2"),
    "rho1=rho3": N_("ρ1=ρ3"),
    "rho2=rho3": N_("ρ2=ρ3"),
    "equal": N_("ρ equal"),
    "free": N_("ρ free"),
}
SAME_LOG_LIKELIHOOD = 1e-3
PAPERS_LAST_YEAR = 2018
PRIOR_LABELS = {
    "aic": N_("As searched"),
    "aic_halved": N_("SDs halved"),
    "aic_doubled": N_("SDs doubled"),
    "aic_flat": N_("Flat start"),
}


def _saved_search(fit: CrabFit) -> Iterator[Section | Message]:
    saved = saved_search(fit.inputs, SHARED)
    if saved is None or (best := saved.tables.get("best")) is None:
        command = as_code(select_command(fit.inputs))
        yield Section(
            _("No search is saved for this year. To make one, run: {command}", command=command)
        )
        return
    if changes := _changes_since(saved, fit):
        cause = _(
            "Since it ran, these have changed: {changes}. Run: {command}",
            changes=with_commas(changes),
            command=select_command(fit.inputs),
        )
        yield Message("warning", _("The model search is out of date"), cause)
    comparable = None if changes else _as_searched(saved, fit)
    text = paragraph(_count_verdict(saved), _best_verdict(best, comparable))
    yield Section(text, _best_table(best))
    rough = _(
        """The criteria do not count the first states of the random walks as parameters, so they
        compare kinds and groups of M only roughly; weigh them against the two biases."""
    )
    yield Section(paragraph(rough, _peels_verdict(best)), _bias_table(best))
    if (priors := saved.tables.get("priors")) is not None:
        yield Section(_priors_verdict(priors), _priors_table(priors))
    yield _beside_the_paper(fit)
    made_by = _("It was made by: {command}", command=as_code(saved.record["command"]))
    yield Section(
        paragraph(_("The search does not change the model that stock.yml names."), made_by)
    )


def model_selection(fit: CrabFit) -> Section:
    """The search that is saved for this year, with a warning if it is out of date."""
    return Section(parts=_saved_search(fit))


def _inputs_searched(saved: Saved, fit: CrabFit) -> Inputs[Assumptions]:
    return fit.inputs.assuming({"m_start": saved.record.get("m_start", "flat")}, _("a candidate"))


def _as_searched(saved: Saved, fit: CrabFit) -> CrabFit:
    """This report's model with the search's start for M, without which AICs do not compare."""
    return fit_inputs(_inputs_searched(saved, fit))


def _changes_since(saved: Saved, fit: CrabFit) -> list[str]:
    """The inputs that have changed or, if none has, the likelihood if one refit shows it has."""
    if saved.changed:
        return saved.changed
    log_likelihood = starting_fit(_inputs_searched(saved, fit), simplest("rw2")).log_likelihood
    if abs(log_likelihood - saved.record["check"]) > SAME_LOG_LIKELIHOOD:
        return [_("the model's likelihood")]
    return []


def _count_verdict(saved: Saved) -> str:
    models = saved.tables["models"]
    counts = {"fitted": number(len(models), 0), **status_counts(models)}
    if saved.record["exhaustive"]:
        return _(
            """The full grid fitted {fitted} of the 15,360 candidates: {converged} converged,
            {boundary} ended at a boundary and {failed} failed.""",
            **counts,
        )
    return _(
        """A stepwise search fitted {fitted} of the 15,360 candidates: {converged} converged,
        {boundary} ended at a boundary and {failed} failed.""",
        **counts,
    )


def _best_verdict(best: pd.DataFrame, comparable: CrabFit | None) -> str:
    """The lowest AIC, and this report's own if the search was of the same data."""
    winner = best.loc[best["aic"].idxmin()]
    lowest = _(
        "The lowest AIC is {aic} (kind of M: {kind}).",
        aic=number(winner["aic"], 1),
        kind=plain(_process(winner["m_process"])),
    )
    if comparable is None or comparable.status == "failed":
        return lowest
    own = _(
        "With the same start for M, this report's model has {aic}.",
        aic=number(comparable.statistics["aic"], 1),
    )
    return paragraph(lowest, own)


def _peels_verdict(best: pd.DataFrame) -> str:
    # A model that is best by both criteria counts once.
    distinct = best.drop(columns="criterion").drop_duplicates()
    failures = _(
        """Of the best models' {peels} peels, {failed} failed: a model that loses its peels is
        unstable, and its biases rest on few fits.""",
        peels=distinct["peels"].sum(),
        failed=distinct["failed_peels"].sum(),
    )
    if not (held := distinct["held_peels"].sum() if "held_peels" in distinct else 0):
        return failures
    second_try = _(
        """Another {held} could be fitted only with the SDs of M's walks held at the full fit's
        values, which may understate their bias.""",
        held=held,
    )
    return paragraph(failures, second_try)


def _process(name: str) -> str:
    return _(PROCESS_LABELS[name]) if name in PROCESS_LABELS else name


def _instars_together(groups: str) -> str:
    """From the group of each of instars 8 to 13: "001222" gives "8–9, 10, 11–13"."""
    digits = re.findall(r"\d", groups)
    if len(digits) != 6:
        return groups
    instars: dict[str, list[int]] = {}
    for instar, group in enumerate(digits, 8):
        instars.setdefault(group, []).append(instar)
    return with_commas(span((together[0], together[-1])) for together in instars.values())


def _paper_options(options: str) -> str:
    return with_commas(_(PAPER_SYMBOLS.get(option, option)) for option in options.split(", "))


def _options(model: Record) -> str:
    options = [_(SWITCH_LABELS[switch]) for switch in SWITCHES if model[switch]]
    if not model["molt_varies"]:
        options.append(_("constant molt"))
    options.append(_(TYING_LABELS[model["f_correlation"]]))
    return with_commas(options)


def _bias_columns(scores: Record) -> dict[str, float]:
    return {
        _("Past bias (%)"): 100 * scores["rho_past"],
        _("Forecast bias (%)"): 100 * scores["rho_future"],
        _("Boundary peels"): scores["boundary_peels"],
        **({_("Held peels"): scores["held_peels"]} if "held_peels" in scores else {}),
        _("Failed peels"): scores["failed_peels"],
    }


def _which(model: Record) -> dict[str, str]:
    return {_("Kind of M"): _process(model["m_process"]), _("Best by"): model["criterion"].upper()}


def _best_table(best: pd.DataFrame) -> Table:
    rows = [
        {
            **_which(model),
            _("Instars that share an M"): _instars_together(model["m_groups"]),
            _("Options"): _options(model),
            _("AIC"): model["aic"],
            _("BIC"): model["bic"],
            _("Status"): status_word(model["status"]),
        }
        for model in best.to_dict("records")
    ]
    caption = _(
        """The best model of each kind of M by each criterion. ρ1, ρ2 and ρ3 are the correlations
        between the fishing groups' steps in F."""
    )
    return Table(caption, pd.DataFrame(rows), decimals=1, stub=2)


def _bias_table(best: pd.DataFrame) -> Table:
    rows = [{**_which(model), **_bias_columns(model)} for model in best.to_dict("records")]
    caption = _(
        """The best models' retrospective bias of biomass and of its two-year forecast, from seven
        peels. Failed peels do not count."""
    )
    return Table(caption, pd.DataFrame(rows), decimals=1, stub=2)


def _priors_verdict(priors: pd.DataFrame) -> str:
    prior = _(
        """The search gives each walk of M a proper start: its first log M is normal about the log
        of 0.35 with an SD of 1, and a second-order walk's first step has an SD of 0.2. A wider
        prior costs each walk more, and so favours fewer groups of instars."""
    )
    others = priors[["aic_halved", "aic_doubled"]].astype(float)
    behind = (others.iloc[0] - others.min()).dropna()
    sentences = [prior]
    if len(behind) < 2:
        sentences.append(_("With those SDs halved or doubled, the best model can fail to fit."))
    if behind.any():
        moved = _(
            "With those SDs changed, another model leads by up to {gap} in AIC.",
            gap=number(behind.max(), 1),
        )
        sentences.append(moved)
    elif len(behind) == 2:
        sentences.append(_("The best model stays the best with those SDs halved or doubled."))
    return paragraph(*sentences)


def _priors_table(priors: pd.DataFrame) -> Table:
    frame = pd.DataFrame(
        {
            _("Kind of M"): priors["m_process"].map(_process),
            _("Instars that share an M"): priors["m_groups"].map(_instars_together),
        }
    )
    for column, label in PRIOR_LABELS.items():
        frame[_(label)] = priors[column] - priors[column].min()
    caption = _(
        """How the ranking depends on the start of M: AIC above the lowest in its column, for the
        leading kinds of M and numbers of groups, each by its best candidate. A dash is a fit that
        failed."""
    )
    return Table(caption, frame, decimals=1, stub=2)


def _papers_winners(fit: CrabFit) -> pd.DataFrame | None:
    paper = comparison_table(
        fit,
        "published/paper_selection",
        *labels("m_process", "criterion"),
        *(replace(column, key=False) for column in labels("m_groups", "options")),
        *numbers("value", "rho_past", "rho_future"),
    )
    if paper is None:
        return None
    options = paper["options"].map(_paper_options, na_action="ignore")
    return paper.assign(source=_("paper"), options=options)


def _our_winners(fit: CrabFit) -> pd.DataFrame | None:
    """Of the search that is saved for the paper's years, if it was of these data."""
    folder = fit.inputs.folder.path
    out = folder / "selection" / str(PAPERS_LAST_YEAR)
    if fit.year < PAPERS_LAST_YEAR or not out.is_dir():
        return None
    saved = saved_search(fit.inputs.until(PAPERS_LAST_YEAR), SHARED)
    if saved is None or (best := saved.tables.get("best")) is None or saved.changed:
        return None
    models = best.to_dict("records")
    return best.assign(
        source=_("ours"),
        criterion=best["criterion"].str.upper(),
        options=[_options(model) for model in models],
        value=[model[model["criterion"]] for model in models],
        rho_past=100 * best["rho_past"],
        rho_future=100 * best["rho_future"],
    )


def _beside_the_paper(fit: CrabFit) -> Section:
    if (paper := _papers_winners(fit)) is None:
        return Section()
    ours = _our_winners(fit)
    both = pd.concat([paper, ours]).sort_values(["m_process", "criterion"], kind="stable")
    both["m_process"] = both["m_process"].map(_process)
    both["m_groups"] = both["m_groups"].map(_instars_together, na_action="ignore")
    headings = {
        "m_process": _("Kind of M"),
        "criterion": _("Best by"),
        "source": _("Source"),
        "m_groups": _("Instars that share an M"),
        "options": _("Options"),
        "value": _("AIC or BIC"),
        "rho_past": _("Past bias (%)"),
        "rho_future": _("Forecast bias (%)"),
    }
    if ours is None:
        text = _("No search of these data to 2018 is saved, to set beside the paper's.")
    else:
        same = both.duplicated(["m_process", "criterion", "m_groups"]).sum()
        text = _(
            """On the paper's years, our search groups the instars as the paper does for {same} of
            its {all} winners. Its data and likelihood differ from the paper's, so compare the
            models and not their criteria.""",
            same=same,
            all=len(paper),
        )
    caption = _("The best models from data to 2018. The paper's are from its Table 3.")
    frame = both[list(headings)].rename(columns=headings).reset_index(drop=True)
    return Section(text, Table(caption, frame, decimals=1, stub=4, banded=True))


def _sensitivity_row(name: str, fit: CrabFit) -> dict[str, str | float]:
    row: dict[str, str | float] = {_("Survey CVs"): name, _("Status"): status_word(fit.status)}
    if fit.status != "failed":
        row[_("Biomass (t)")] = fit.last("biomass")
        row[_("M")] = spawner_m(fit)[-1]
        row |= _bias_columns(retrospective_scores(fit))
    return row


def _sensitivity_verdict(fit: CrabFit, refit: CrabFit, factor: float) -> str:
    if refit.status == "failed":
        return _("With survey CVs {factor:g} times as wide, the fit fails.", factor=factor)
    return _(
        """With survey CVs {factor:g} times as wide, as in the paper's test, the biomass of {year}
        is {wider} t in place of {tonnes} t.""",
        factor=factor,
        year=fit.year,
        wider=measure(refit.last("biomass")),
        tonnes=measure(fit.last("biomass")),
    )


def cv_sensitivity(fit: CrabFit, factor: float = 1.5) -> Section:
    """The paper's test of a refit with the survey's CVs `factor` times as wide."""
    wider = {"cv_multiplier": factor * fit.assumptions.cv_multiplier}
    refit = fit_inputs(fit.inputs.assuming(wider, _("a test")))
    rows = [
        _sensitivity_row(_("As assumed"), fit),
        _sensitivity_row(_("CVs times {factor:g}", factor=factor), refit),
    ]
    caption = _(
        "Sensitivity to the survey's CVs: estimates for {year}, and biases from seven peels.",
        year=fit.year,
    )
    table = Table(caption, pd.DataFrame(rows))
    return Section(_sensitivity_verdict(fit, refit, factor), table)
