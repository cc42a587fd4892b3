"""The saved simulation study, beside the paper's Table 4."""

import pandas as pd

from stockbook.inputs import Column
from stockbook.report import Table
from stockbook.report.published import comparison_table, labels, numbers
from stockbook.report.section import Section
from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import N_, _, paragraph, with_commas
from stockbook.runtime.words import as_code, number, percent, plain
from stockbook.stocks.fit import Fit

from ..simulation_study import analysis_of
from ..simulator import FEW_RECRUITS, LONG, SCENARIOS, STEADY
from .season import METHODS

_KEYS = ["quantity", "method", "scenario"]
_MEASURES = ["seasons", "estimated", "unconverged", "ratio", "ratio_se", "coverage", "coverage_se"]
_ABUNDANCES = {"initial_abundance": N_("initial"), "final_abundance": N_("final")}
_COUNTS = {
    "seasons": N_("{method}: seasons"),
    "estimated": N_("{method}: with an estimate"),
    "unconverged": N_("{method}: not converged"),
    "unbounded": N_("{method}: stock not bounded"),
}


def _beside_paper(ours: pd.DataFrame, fit: Fit) -> pd.DataFrame:
    """Initial abundance first, with the paper's results where the stock has them."""
    ours = ours.sort_values("quantity", ascending=False, kind="stable")
    columns = [*labels(*_KEYS), *numbers("ratio", "coverage")]
    paper = comparison_table(fit, "published/paper_study", *columns)
    if paper is None:
        return ours
    paper = paper.set_index(_KEYS).add_prefix("paper_").reset_index()
    return ours.merge(paper, on=_KEYS, how="left")


def _design_table(final: pd.DataFrame) -> Table:
    recruitment, efficiency, length = [], [], []
    for scenario in SCENARIOS.values():
        recruitment.append(_("small") if scenario.composition == FEW_RECRUITS else _("large"))
        efficiency.append(_("steady") if scenario.sd_eta == STEADY else _("varies"))
        length.append(_("long") if scenario.eta0 == LONG else _("short"))
    rows = [
        [_("Recruitment in the season"), *recruitment],
        [_("Gear efficiency"), *efficiency],
        [_("Season"), *length],
    ]
    for method, group in final.groupby("method", sort=False):
        by_scenario = group.set_index("scenario").reindex(list(SCENARIOS))
        for column, label in _COUNTS.items():
            if column in by_scenario and by_scenario[column].notna().any():
                counts = [number(count, 0) for count in by_scenario[column]]
                rows.append([_(label, method=_(METHODS[method])), *counts])
    frame = pd.DataFrame(rows, columns=[_("Scenario"), *SCENARIOS])
    return Table(_("The simulated scenarios, and the seasons fitted in each."), frame)


def _by_scenario(both: pd.DataFrame, measure: str, scale: int) -> pd.DataFrame:
    sources = {
        measure: _("ours"),
        f"{measure}_se": _("Monte Carlo error"),
        f"paper_{measure}": _("paper"),
    }
    rows = []
    for (quantity, method), group in both.groupby(["quantity", "method"], sort=False):
        by_scenario = group.set_index("scenario").reindex(list(SCENARIOS))
        for column, source in sources.items():
            if column in by_scenario:
                values = scale * by_scenario[column]
                rows.append([_(_ABUNDANCES[quantity]), _(METHODS[method]), source, *values])
    return pd.DataFrame(rows, columns=[_("Abundance"), _("Method"), _("Source"), *SCENARIOS])


def _ratio_table(both: pd.DataFrame) -> Table:
    caption = _("Simulated seasons: median of estimate over truth, beside the paper's Table 4.")
    return Table(caption, _by_scenario(both, "ratio", scale=1), decimals=2, stub=3)


def _coverage_table(both: pd.DataFrame) -> Table:
    caption = _("Simulated seasons: percentage of 90% intervals that hold the truth.")
    return Table(caption, _by_scenario(both, "coverage", scale=100), decimals=0, stub=3)


def _typical(final: pd.DataFrame) -> str:
    typical = final[final["scenario"] == "vii"].set_index("method")

    def by_method(values: pd.Series) -> str:
        return with_commas(
            _("{method} {value}", method=_(METHODS[method]), value=value)
            for method, value in values.items()
        )

    return _(
        """These results are from **simulated seasons** with a known truth, in eight scenarios
        (@1). In the typical one, vii, the median estimate of the stock left over its truth is:
        {ratios} (@2). The 90% interval holds the truth in this share of its seasons: {shares}
        (@3).""",
        ratios=by_method(typical["ratio"].map(number)),
        shares=by_method(typical["coverage"].map(percent)),
    )


def _weakest(final: pd.DataFrame) -> str:
    rows = final[final["method"] == "integrated"]
    if rows.empty:
        return ""
    worst = rows.loc[rows["coverage"].idxmin()]
    return _(
        """The integrated model does worst in scenario {scenario}, where its estimate of the stock
        left is a median {ratio} times the truth, and its interval holds the truth in {share} of
        seasons.""",
        scenario=plain(worst["scenario"]),
        ratio=number(worst["ratio"]),
        share=percent(worst["coverage"]),
    )


def _how_it_was_made(command: str) -> str:
    return _(
        """Every method is sampled exactly as in an assessment. A report gives no number where the
        chains have not converged or the data do not bound the stock; here such seasons are counted
        and kept, so that leaving them out cannot flatter a method. A season with too few days or
        with rising CPUE gives DeLury and Phiri no estimate. Unlike the paper, we never let the
        stock be less than the catch. That raises their smallest estimates, and lowers Phiri's
        coverage. DeLury's intervals are those of least squares, cut at zero. The study was made by
        {command}.""",
        command=as_code(command),
    )


def simulation_study(fit: Fit) -> Section:
    """The study saved in the stock's folder, if it has one."""
    folder = fit.inputs.folder.path
    unbounded = Column("unbounded", "number", optional=True)  # which older studies did not count
    ours = comparison_table(fit, "study/summary", *labels(*_KEYS), *numbers(*_MEASURES), unbounded)
    if ours is None:
        return Section()
    study = analysis_of(fit.inputs, folder / "study")
    with study.reading():
        if (saved := study.saved(lambda _record: {})) is None:
            raise FileNotFoundError(study.record_name)
        command, is_current = saved.record["command"], not saved.changed
    notes = []
    if not is_current:
        why = _(
            "The simulator, the sampler's settings or the seed have changed. Run: {command}",
            command=command,
        )
        notes.append(Message("warning", _("The study is out of date"), why))
    both, final = _beside_paper(ours, fit), ours[ours["quantity"] == "final_abundance"]
    paragraphs = [paragraph(_typical(final), _weakest(final))]
    if is_current:
        paragraphs.append(_how_it_was_made(command))
    tables = _design_table(final), _ratio_table(both), _coverage_table(both)
    return Section(parts=[*notes, Section("\n\n".join(paragraphs), *tables)])
