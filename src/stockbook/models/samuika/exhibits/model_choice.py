"""The ranking of the candidates (the paper's Table 2), and the model without regimes."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.diagnostics.refits import self_test
from stockbook.report import Figure, Table, number, plain
from stockbook.report.comparison import overlay
from stockbook.report.page import Page
from stockbook.report.review import self_test_figure

from ..advice import scale_is_known, steepness
from ..fitted import SquidFit
from ..fitted import fit as fit_inputs
from ..selection import held, ranking
from .status import curve_figure, kobe_figure

SHOWN = 10


def _table(caption: str, rows: pd.DataFrame, last: str) -> Table:
    frame = pd.DataFrame(
        {
            "Regimes": rows["pattern"].map("→".join),
            "Shifts": [
                ", ".join(str(y) for y in pair if pd.notna(y)) or None
                for pair in zip(rows["shift1"], rows["shift2"], strict=True)
            ],
            "Per regime": rows["per_regime"],
            "Per stock": rows["per_stock"],
            "Parameters": rows["n_parameters"].astype(int),
            "Log-likelihood": rows["log_likelihood"],
            "AICc": rows["aicc"],
            "ΔAICc": rows["delta_aicc"],
            last.capitalize(): rows[last],
        }
    )
    frame.insert(0, "Rank", rows.index + 1)
    if last == "reason":  # which needs the room
        frame = frame.drop(columns=["Rank", "Parameters", "Log-likelihood", "AICc"])
    return Table(caption, frame, 2)


def model_selection(page: Page, fit: SquidFit) -> None:
    table = ranking(fit.inputs)
    counts, usable = table["status"].value_counts(), table[table["status"] != "failed"]
    if usable.empty:
        return page.say(f"All {len(table)} candidates failed.")
    simplest = (
        usable[usable["pattern"].isin(["A", "AB"])].sort_values("aicc").drop_duplicates("pattern")
    )
    shown = usable.loc[sorted({*usable.index[:SHOWN], *simplest.index})]
    exhibits = [
        _table(
            f"The best {SHOWN} models, and the best with one shift and with none.", shown, "status"
        )
    ]
    boundary = table[table["status"] == "boundary"].head(5)
    if len(boundary):
        exhibits.append(
            _table(
                "The best boundary fits, which rank beneath all converged ones.", boundary, "reason"
            )
        )
    gap = fit.statistics["aicc"] - table["aicc"].iloc[0]
    standing = (
        "is the best of them"
        if abs(gap) < 0.01
        else f"has an AICc {number(abs(gap), 2)} {'above' if gap > 0 else 'below'} the best"
    )
    apart = "A boundary fit can gain by taking an SD to zero, so those are listed apart (@2)."
    untried = "".join(
        f" Since {key} is held, models in which it differs by regime or stock are not tried."
        for key in sorted(held(fit.inputs))
    )
    page.present(
        "2",
        f"""Of {len(table)} candidates, {counts.get("converged", 0)} converged,
        {counts.get("boundary", 0)} ended at a boundary and {counts.get("failed", 0)} failed. The
        model of this report {standing} (@1).
        {apart * bool(len(boundary))} `stockbook select` writes the whole table.{untried}""",
        *exhibits,
    )


def without_regimes(fit: SquidFit) -> SquidFit:
    """The paper's model for comparison: no shift, and a by stock."""
    changes: dict = {
        "shifts": [],
        "regimes": [0],
        "per_regime": None,
        "per_stock": "a",
        "fixed": {},
    }
    return fit_inputs(fit.inputs.assuming(changes, "the model without regimes"))


def no_regime_comparison(page: Page, fit: SquidFit) -> None:
    other = without_regimes(fit)
    if other.status == "failed":
        return page.say(f"The model without regimes failed: {plain(other.reason)}.")
    fits = {"This report": fit, "No regimes": other}
    rows = [
        (
            name,
            one.status,
            one.statistics["n_parameters"],
            one.statistics["log_likelihood"],
            one.statistics["aicc"],
        )
        + tuple(
            steepness(one.curve(i, one.regime[-1]), one.assumptions.m)
            for i in range(len(one.data.stocks))
        )
        for name, one in fits.items()
    ]
    columns = [
        "Model",
        "Status",
        "Parameters",
        "Log-likelihood",
        "AICc",
        *(f"Steepness, {s}" for s in fit.data.stocks),
    ]
    exhibits: list[Table | Figure | None] = [
        Table("With and without regimes.", pd.DataFrame(rows, columns=columns), 2)
    ]
    text = f"""Without regimes, with a for each stock and nothing held, AICc changes by
    {number(other.statistics["aicc"] - fit.statistics["aicc"], 1)} (@1)."""
    if other.reason:
        text += f" That fit is at a boundary: {plain(other.reason)}."
    if scale_is_known(other):
        exhibits.append(overlay("Estimates with and without regimes.", fits, fit))
        exhibits += [
            figure and replace(figure, caption=f"The model without regimes. {figure.caption}")
            for figure in (curve_figure(other), kobe_figure(other))
        ]
        text += (
            " @2 compares the estimates, and @3 has its curves"
            + " and @4 its Kobe plot" * bool(exhibits[-1])
            + "."
        )
    else:
        relative = {name: _relative(one) for name, one in fits.items()}
        exhibits.append(
            overlay(
                "Estimates with and without regimes, each over its own mean.",
                relative,
                relative["This report"],
            )
        )
        text += (
            " Its numbers and reference points then mean nothing, so @2 compares only the courses "
            "of the estimates."
        )
    page.present("6", text, *filter(None, exhibits))


def _relative(fit: SquidFit) -> SquidFit:
    means = fit.estimates.groupby(["quantity", "group"])["estimate"].transform("mean")
    return replace(
        fit,
        estimates=fit.estimates.assign(estimate=fit.estimates["estimate"] / means, unit="relative"),
    )


def bootstrap(page: Page, fit: SquidFit) -> None:
    labels = {line[:2]: line.label for line in fit.headlines}
    for name, one in (
        ("This report's model", fit),
        ("The model without regimes", without_regimes(fit)),
    ):
        if one.status == "failed":
            continue
        runs = self_test(one, fit.assumptions.bootstrap_runs)
        usable = runs[(runs["status"] != "failed") & (runs["quantity"] == "recruits")]
        if usable.empty:
            page.say(f"{name}: every refit failed.")
            continue
        ratio = np.median(usable["estimate"] / usable["truth"])
        page.present(
            "6",
            (
                f"{name}: the refits' recruits are a median {number(ratio)} times those that the "
                "data came from (@1)."
                + " It cannot tell the stocks' size, so its refits stray."
                * (not scale_is_known(one))
            ),
            self_test_figure(runs, labels, name),
        )
