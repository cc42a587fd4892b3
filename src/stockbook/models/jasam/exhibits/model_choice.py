"""The saved model search (the paper's Table 3), and the sensitivity to the survey's CVs."""

from dataclasses import replace

import pandas as pd

from stockbook.report import Table, number, plain
from stockbook.report.page import Page
from stockbook.report.published import comparison_table, labels, numbers
from stockbook.report.words import status_word
from stockbook.runtime.ledger import Record
from stockbook.runtime.sentences import N_, _, paragraph
from stockbook.stocks.search import Saved, Search

from ..fitted import CrabFit
from ..fitted import fit as fit_inputs
from ..selection import SHARED, SWITCHES, retrospective_scores, starting_fit
from .series import spawner_m

SWITCH_LABELS = {
    "m_post_molt": N_("φ"),
    "m_female": N_("female M"),
    "f_correlation_change": N_("ρ change"),
    "hyperstability": N_("θ"),
}
TYING_LABELS = {
    "rho1=rho2": N_("ρ1=ρ2"),
    "rho1=rho3": N_("ρ1=ρ3"),
    "rho2=rho3": N_("ρ2=ρ3"),
    "equal": N_("ρ equal"),
    "free": N_("ρ free"),
}
SAME_LOG_LIKELIHOOD = 1e-3


def model_selection(page: Page, fit: CrabFit) -> None:
    """Add the search that is saved for this year, with a warning if it is out of date."""
    search = Search(fit.inputs, fit.inputs.folder.path / "selection" / str(fit.year), SHARED)
    saved = search.saved()
    if saved is None or saved.best is None:
        command = plain(search.book_command)
        page.say(
            _("No search is saved for this year. To make one, run: {command}", command=command)
        )
        return
    if changes := _changes_since(saved, fit):
        cause = _(
            "Since it ran, these have changed: {changes}. Run: {command}",
            changes=", ".join(changes),
            command=search.book_command,
        )
        page.note(_("The model search is out of date"), cause, warning=True)
    paper = _paper_table(fit)
    text = paragraph(
        _count_verdict(saved),
        _("@1 gives the best.") if paper is None else _("@1 gives the best, and @2 the paper's."),
        _(
            """The criteria do not count the flat first states of the random walks, so they compare
            kinds and groups of M only roughly; weigh them against the two biases."""
        ),
        _peels_verdict(saved.best),
        _("The search does not change the model that stock.yml names."),
        _("It was made by: {command}", command=plain(saved.command)),
    )
    page.present("M", text, _best_table(saved.best), paper)


def _changes_since(saved: Saved, fit: CrabFit) -> list[str]:
    """The inputs that have changed or, if none has, the likelihood if one refit shows it has."""
    if saved.changed:
        return saved.changed
    log_likelihood = starting_fit(fit.inputs, "rw2").log_likelihood
    if abs(log_likelihood - saved.record["check"]) > SAME_LOG_LIKELIHOOD:
        return [_("the model's likelihood")]
    return []


def _count_verdict(saved: Saved) -> str:
    statuses = list(saved.models["status"])
    counts = {
        "fitted": number(len(statuses), 0),
        "converged": statuses.count("converged"),
        "boundary": statuses.count("boundary"),
        "failed": statuses.count("failed"),
    }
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


def _peels_verdict(best: pd.DataFrame) -> str:
    # A model that is best by both criteria counts once.
    distinct = best.drop(columns="criterion").drop_duplicates()
    return _(
        """Of the best models' {peels} peels, {failed} failed: a model that loses its peels is
        unstable, and its biases rest on few fits.""",
        peels=distinct["peels"].sum(),
        failed=distinct["failed_peels"].sum(),
    )


def _options(model: Record) -> str:
    options = [_(SWITCH_LABELS[switch]) for switch in SWITCHES if model[switch]]
    if not model["molt_varies"]:
        options.append(_("constant molt"))
    options.append(_(TYING_LABELS[model["f_correlation"]]))
    return ", ".join(options)


def _bias_columns(scores: Record) -> dict[str, float]:
    return {
        _("ρ past (%)"): 100 * scores["rho_past"],
        _("ρ future (%)"): 100 * scores["rho_future"],
        _("Boundary peels"): scores["boundary_peels"],
        _("Failed peels"): scores["failed_peels"],
    }


def _best_table(best: pd.DataFrame) -> Table:
    rows = [
        {
            _("M"): model["m_process"],
            _("By"): model["criterion"].upper(),
            _("Groups of M"): model["m_groups"].replace(", ", "").strip("[]"),
            _("Options"): _options(model),
            _("AIC"): model["aic"],
            _("BIC"): model["bic"],
            _("Status"): status_word(model["status"]),
            **_bias_columns(model),
        }
        for model in best.to_dict("records")
    ]
    caption = _(
        """The best model of each kind of M by each criterion, with the retrospective bias of
        biomass (past) and of its two-year forecast (future), from seven peels. Failed peels do not
        count."""
    )
    return Table(caption, pd.DataFrame(rows), decimals=1, stub=2)


def _paper_table(fit: CrabFit) -> Table | None:
    paper = comparison_table(
        fit,
        "published/paper_selection",
        *labels("m_process", "criterion"),
        *(replace(column, key=False) for column in labels("m_groups", "options")),
        *numbers("value", "rho_past", "rho_future"),
    )
    if paper is None:
        return None
    headings = {
        "m_process": _("M"),
        "criterion": _("By"),
        "m_groups": _("Groups of M"),
        "options": _("Options"),
        "value": _("AIC or BIC"),
        "rho_past": _("ρ past (%)"),
        "rho_future": _("ρ future (%)"),
    }
    caption = _("The paper's own selection (its Table 3), from data to 2018.")
    return Table(caption, paper.rename(columns=headings), decimals=1, stub=2)


def _sensitivity_row(name: str, fit: CrabFit) -> dict[str, str | float]:
    row: dict[str, str | float] = {_("Survey CVs"): name, _("Status"): status_word(fit.status)}
    if fit.status != "failed":
        row[_("Biomass (t)")] = fit.last("biomass")
        row[_("M")] = spawner_m(fit)[-1]
        row |= _bias_columns(retrospective_scores(fit))
    return row


def cv_sensitivity(page: Page, fit: CrabFit, factor: float = 1.5) -> None:
    """Add the paper's test of a refit with the survey's CVs `factor` times as wide."""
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
    page.present("M", _("@1 repeats the paper's test of wider survey CVs."), table)
