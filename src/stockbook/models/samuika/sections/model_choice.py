"""The ranking of the candidates: the paper's Table 2."""

import re

import pandas as pd

from stockbook.report import Table
from stockbook.report.section import Section
from stockbook.report.words import status_word
from stockbook.runtime.sentences import _, paragraph, with_commas
from stockbook.runtime.words import number
from stockbook.stocks.search import status_counts

from ..fit import SquidFit, in_words
from ..selection import held, ranking

BEST_SHOWN, BOUNDARY_SHOWN = 10, 5
SAME_AICC = 0.01


def model_selection(fit: SquidFit) -> Section:
    """Fit every candidate, and give the best of them and this report's place among them."""
    ranked = ranking(fit.inputs)
    usable = ranked[ranked["status"] != "failed"]
    if usable.empty:
        return Section(_("All {count} candidates failed.", count=len(ranked)))
    tables = [_best_table(usable)]
    sentences = [_count_verdict(ranked), _standing_verdict(fit, ranked)]
    boundary = ranked[ranked["status"] == "boundary"]
    if len(boundary):
        tables.append(_boundary_table(fit, boundary.head(BOUNDARY_SHOWN)))
        sentences.append(
            _("A boundary fit can gain by taking an SD to zero, so those are listed apart (@2).")
        )
    sentences.append(_("The command `stockbook select` ranks every candidate."))
    sentences += [
        _(
            """Since {parameter} is held, models in which it differs by regime or stock are not
            tried.""",
            parameter=parameter,
        )
        for parameter in sorted(held(fit.inputs))
    ]
    return Section(paragraph(*sentences), *tables)


def _count_verdict(ranked: pd.DataFrame) -> str:
    return _(
        """Of {count} candidates, {converged} converged, {boundary} ended at a boundary and {failed}
        failed.""",
        count=len(ranked),
        **status_counts(ranked),
    )


def _standing_verdict(fit: SquidFit, ranked: pd.DataFrame) -> str:
    gap = fit.statistics["aicc"] - ranked["aicc"].iloc[0]
    if abs(gap) < SAME_AICC:
        return _("The model of this report is the best of them (@1).")
    size = number(abs(gap), 2)
    if gap > 0:
        return _("The model of this report has an AICc {gap} above the best (@1).", gap=size)
    return _("The model of this report has an AICc {gap} below the best (@1).", gap=size)


def _shift_years(model: pd.Series) -> str | None:
    years = [str(year) for year in (model["shift1"], model["shift2"]) if pd.notna(year)]
    return with_commas(years) if years else None


def _structure_columns(models: pd.DataFrame) -> dict[str, pd.Series]:
    """The columns that tell one candidate from another."""
    return {
        _("Regimes"): models["pattern"].map("→".join),
        _("Shifts"): models.apply(_shift_years, axis=1),
        _("Per regime"): models["per_regime"].replace("none", _("none")),
        _("Per stock"): models["per_stock"].replace("none", _("none")),
    }


def _best_table(usable: pd.DataFrame) -> Table:
    at_most_one_shift = usable[usable["pattern"].isin(["A", "AB"])]
    best_simple = at_most_one_shift.sort_values("aicc").drop_duplicates("pattern")
    models = usable.loc[sorted({*usable.index[:BEST_SHOWN], *best_simple.index})]
    columns = {
        _("Rank"): models.index + 1,
        **_structure_columns(models),
        "k": models["n_parameters"].astype(int),
        "ln L": models["log_likelihood"],
        _("AICc"): models["aicc"],
        _("ΔAICc"): models["delta_aicc"],
        _("Status"): models["status"].map(status_word),
    }
    caption = _(
        """The best {count} models, and the best with one shift and with none. Each has k parameters
        and the log-likelihood ln L.""",
        count=BEST_SHOWN,
    )
    return Table(caption, pd.DataFrame(columns), decimals=2)


def _reason(fit: SquidFit, model: pd.Series) -> str:
    """A candidate's, with its own parameters in words."""

    def described(name: re.Match[str]) -> str:
        return _("“{words}”", words=in_words(name[0], fit.data.stocks, model["per_stock"]))

    return re.sub(r"(?:log|atanh)_[a-z_]+(?:\[.*?\])?", described, model["reason"])


def _boundary_table(fit: SquidFit, models: pd.DataFrame) -> Table:
    """With few columns, since the reasons need the room."""
    columns = {
        **_structure_columns(models),
        _("ΔAICc"): models["delta_aicc"],
        _("Reason"): models.apply(lambda model: _reason(fit, model), axis=1),
    }
    caption = _("The best boundary fits, which rank beneath all converged ones.")
    return Table(caption, pd.DataFrame(columns), decimals=2)
