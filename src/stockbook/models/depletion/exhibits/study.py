"""The saved simulation study, beside the paper's Table 4."""

import json

import pandas as pd

from stockbook.inputs import InputError
from stockbook.report import Table, number, percent, plain
from stockbook.report.page import Page
from stockbook.report.published import comparison_table, labels, numbers
from stockbook.stocks.fit import Fit

from ..simulation_study import design_hash
from ..simulator import FEW_RECRUITS, SCENARIOS
from .season import METHODS

_KEYS = ["quantity", "method", "scenario"]


def _table(caption: str, both: pd.DataFrame, measure: str) -> Table:
    scale, rows = 100 if measure == "coverage" else 1, []
    for (quantity, method), group in both.groupby(_KEYS[:2], sort=False):
        group = group.set_index("scenario").reindex(list(SCENARIOS))
        for source, column in (
            ("ours", measure),
            ("Monte Carlo error", f"{measure}_se"),
            ("paper", f"paper_{measure}"),
        ):
            if column in group:
                rows.append(
                    [quantity.partition("_")[0], METHODS[method], source, *(scale * group[column])]
                )
    frame = pd.DataFrame(rows, columns=["Abundance", "Method", "Source", *SCENARIOS])
    return Table(caption, frame, 0 if scale > 1 else 2, stub=3)


def _weakest(ours: pd.DataFrame) -> str:
    rows = ours[(ours["method"] == "integrated") & (ours["quantity"] == "final_abundance")]
    if rows.empty:
        return ""
    worst = rows.loc[rows["coverage"].idxmin()]
    return (
        f"The integrated model does worst in scenario {plain(worst['scenario'])}, where its "
        f"estimate of the stock left is a median {number(worst['ratio'])} times the truth, and its "
        f"interval holds the truth in {percent(worst['coverage'])} of seasons."
    )


def simulation_study(page: Page, fit: Fit) -> None:
    folder = fit.inputs.folder.path
    columns = numbers(
        "seasons", "estimated", "unconverged", "ratio", "ratio_se", "coverage", "coverage_se"
    )
    if (ours := comparison_table(fit, "study/summary", *labels(*_KEYS), *columns)) is None:
        command = f"stockbook study {folder.name} --out data/{folder.name}/study"
        return page.say(f"No study is saved. To make one, run: {plain(command)}")
    try:
        record = json.loads((folder / "study/study.json").read_text("utf-8"))
        command, design = record["command"], record["hashes"]["design"]
    except (OSError, ValueError, KeyError) as error:
        raise InputError(
            f"{folder / 'study/study.json'}: damaged ({error}); run the study again"
        ) from None
    if design != design_hash(fit.inputs.settings.seed):
        page.note(
            "The study is out of date",
            f"The simulator, the sampler's settings or the seed have changed. Run: {command}",
            warning=True,
        )
    both = ours.sort_values("quantity", ascending=False, kind="stable")
    paper = comparison_table(
        fit, "published/paper_study", *labels(*_KEYS), *numbers("ratio", "coverage")
    )
    if paper is not None:
        both = both.merge(
            paper.set_index(_KEYS).add_prefix("paper_").reset_index(), on=_KEYS, how="left"
        )
    final = ours[ours["quantity"] == "final_abundance"].set_index("scenario")
    design_rows = [
        [
            "Recruitment in the season",
            *("small" if s.composition == FEW_RECRUITS else "large" for s in SCENARIOS.values()),
        ],
        ["Gear efficiency", *("varies" if s.sd_eta else "steady" for s in SCENARIOS.values())],
        ["Season", *("long" if s.eta0 < -7 else "short" for s in SCENARIOS.values())],
    ]
    for method, group in final.groupby("method", sort=False):
        group = group.reindex(list(SCENARIOS))
        for words, column in (
            ("seasons", "seasons"),
            ("with an estimate", "estimated"),
            ("R-hat over 1.1", "unconverged"),
        ):
            design_rows.append(
                [f"{METHODS[method]}: {words}", *(number(value, 0) for value in group[column])]
            )
    typical = final.loc[final.index == "vii"].set_index("method")["ratio"]
    ratios = ", ".join(f"{METHODS[method]} {number(ratio)}" for method, ratio in typical.items())
    page.present(
        "S",
        f"""These results are from **simulated seasons** with a known truth, in the eight scenarios
        of @1. In the typical one, vii, the median estimate of the stock left over its truth is:
        {ratios} (@2). @3 says how often the 90% interval holds the truth.
        {_weakest(ours)}

        Every method is sampled by NUTS, in shorter runs than an assessment's: one chain of 100 to
        800 draws for the integrated model, and two of 500 to 2,000 for the others. Runs that did
        not converge are counted, and kept. In short seasons one chain covers the truth less often
        than an assessment's four do. A season with too few days or with rising CPUE gives
        DeLury and Phiri no estimate. Unlike the paper, we never let the stock be less than the
        catch. That raises their smallest estimates, and lowers their coverage: an interval that may
        reach below zero easily holds a small truth. The study was made by: {plain(command)}""",
        Table(
            "The simulated scenarios, and the seasons fitted in each.",
            pd.DataFrame(design_rows, columns=["Scenario", *SCENARIOS]),
        ),
        _table(
            "Simulated seasons: median of estimate over truth, beside the paper's Table 4.",
            both,
            "ratio",
        ),
        _table(
            "Simulated seasons: percentage of 90% intervals that hold the truth.", both, "coverage"
        ),
    )
