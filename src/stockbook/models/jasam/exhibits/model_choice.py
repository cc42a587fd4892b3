"""The saved model search (the paper's Table 3), and the sensitivity to the survey's CVs."""

from dataclasses import replace

import pandas as pd

from stockbook.report import Table, plain
from stockbook.report.page import Page
from stockbook.report.published import comparison_table, labels, numbers
from stockbook.stocks.search import Search

from ..classes import SPAWNER
from ..fitted import CrabFit
from ..fitted import fit as fit_inputs
from ..selection import SHARED, SWITCHES, retrospective_scores, starting_fit

_SHORT = dict(zip(SWITCHES, ("φ", "female M", "ρ change", "θ"), strict=True))


def _best_table(best: pd.DataFrame) -> Table:
    rows = [
        {
            "M": row["m_process"],
            "By": row["criterion"].upper(),
            "Groups of M": row["m_groups"].replace(", ", "").strip("[]"),
            "Options": ", ".join(
                [name for key, name in _SHORT.items() if row[key]]
                + ["constant molt"] * (not row["molt_varies"])
                + [
                    row["f_correlation"]
                    .replace("rho", "ρ")
                    .replace("equal", "ρ equal")
                    .replace("free", "ρ free")
                ]
            ),
            "AIC": row["aic"],
            "BIC": row["bic"],
            "Status": row["status"],
            "ρ past (%)": 100 * row["rho_past"],
            "ρ future (%)": 100 * row["rho_future"],
            "Boundary peels": row["boundary_peels"],
            "Failed peels": row["failed_peels"],
        }
        for row in best.to_dict("records")
    ]
    caption = (
        "The best model of each kind of M by each criterion, with the retrospective bias "
        "of biomass "
        "(past) and of its two-year forecast (future), from seven peels. Failed peels do not count."
    )
    return Table(caption, pd.DataFrame(rows), 1, stub=2)


def model_selection(page: Page, fit: CrabFit) -> None:
    folder = fit.inputs.folder.path / "selection" / str(fit.year)
    search = Search(fit.inputs, folder, SHARED)
    if (saved := search.saved()) is None or saved.best is None:
        return page.say(
            f"No search is saved for this year. To make one, run: {plain(search.book_command)}"
        )
    changed = saved.changed
    if (
        not changed
        and abs(starting_fit(fit.inputs, "rw2").log_likelihood - saved.record["check"]) > 1e-3
    ):
        changed = ["the model's likelihood"]
    if changed:
        cause = (
            f"Since it ran, these have changed: {', '.join(changed)}. Run: {search.book_command}"
        )
        page.note("The model search is out of date", cause, warning=True)
    counts = saved.models["status"].value_counts()
    exhibits = [_best_table(saved.best)]
    distinct = saved.best.drop(columns="criterion").drop_duplicates()
    columns = [
        *labels("m_process", "criterion"),
        *(replace(c, key=False) for c in labels("m_groups", "options")),
    ]
    paper = comparison_table(
        fit, "published/paper_selection", *columns, *numbers("value", "rho_past", "rho_future")
    )
    if paper is not None:
        paper.columns = [
            "M",
            "By",
            "Groups of M",
            "Options",
            "AIC or BIC",
            "ρ past (%)",
            "ρ future (%)",
        ]
        exhibits.append(
            Table("The paper's own selection (its Table 3), from data to 2018.", paper, 1, stub=2)
        )
    page.present(
        "M",
        f"""{"The full grid" if saved.record["exhaustive"] else "A stepwise search"} fitted
        {len(saved.models):,} of the 15,360 candidates: {counts.get("converged", 0)} converged,
        {counts.get("boundary", 0)} ended at a boundary and {counts.get("failed", 0)} failed. @1
        gives the best{", and @2 the paper's" * (paper is not None)}. The criteria do not count the
        flat first states of the random walks, so they compare kinds and groups of M only roughly;
        weigh them against the two biases. Of the best models' {distinct["peels"].sum()} peels,
        {distinct["failed_peels"].sum()} failed: a model that loses its peels is unstable, and its
        biases rest on few fits. The search does not change the model that stock.yml names. It was
        made by: {plain(saved.command)}""",
        *exhibits,
    )


def cv_sensitivity(page: Page, fit: CrabFit, factor: float = 1.5) -> None:
    wider = {"cv_multiplier": factor * fit.assumptions.cv_multiplier}
    fits = {
        "As assumed": fit,
        f"CVs times {factor:g}": fit_inputs(fit.inputs.assuming(wider, "a test")),
    }
    rows: list[dict] = []
    for name, one in fits.items():
        rows.append({"Survey CVs": name, "Status": one.status})
        if one.status != "failed":
            scores = retrospective_scores(one)
            rows[-1] |= {
                "Biomass (t)": one.last("biomass"),
                "M": one.derived("m_by_class")[-1, SPAWNER],
                "ρ past (%)": 100 * scores["rho_past"],
                "ρ future (%)": 100 * scores["rho_future"],
                "Boundary peels": scores["boundary_peels"],
                "Failed peels": scores["failed_peels"],
            }
    caption = (
        f"Sensitivity to the survey's CVs: estimates for {fit.year}, and biases from seven peels."
    )
    page.present(
        "M", "@1 repeats the paper's test of wider survey CVs.", Table(caption, pd.DataFrame(rows))
    )
