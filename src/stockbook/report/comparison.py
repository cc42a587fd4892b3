"""Fits side by side: scenarios against the base, and this year's assessment against the last."""

import json
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from stockbook.stocks.fit import Fit, Headline
from stockbook.stocks.year import Inputs

from .charts import layer, plot
from .exhibits import Figure, Table

MoreFigures = Callable[[Any], Mapping[str, float]]


def shown(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False).replace('"', "").replace("null", "none")


def changed_assumptions(before: Inputs, after: Inputs) -> str:
    old, new = (inputs.assumptions.model_dump(mode="json") for inputs in (before, after))
    return "; ".join(f"{key}: {shown(new[key])}" for key in new if new[key] != old.get(key))


def revisions(before: Inputs, after: Inputs) -> str:
    """How many rows of each table differ."""
    counts = {}
    for name in before.tables.keys() | after.tables.keys():
        old, new = (
            {repr(sorted(row.items())) for row in frame.drop(columns="row").to_dict("records")}
            if (frame := inputs.tables.get(name)) is not None
            else set()
            for inputs in (before, after)
        )
        counts[name] = max(len(new - old), len(old - new))
    return "; ".join(f"{n} row{'s' * (n > 1)} of {name}" for name, n in sorted(counts.items()) if n)


def _heading(fit: Fit, line: Headline) -> str:
    units = fit.series(line.quantity, line.group)["unit"]
    return line.label + (f" ({units.iloc[0]})" if len(units) else "")


def _value(fit: Fit, line: Headline, year: int) -> float:
    if fit.status == "failed":
        return np.nan
    return fit.series(line.quantity, line.group)["estimate"].get(year, np.nan)


def scenario_table(fits: Mapping[str, Fit], more: MoreFigures | None = None) -> Table:
    """The first fit is the base. AIC compares only likelihoods of the same observations."""
    base, rows = next(iter(fits.values())), []
    for name, fit in fits.items():
        same = fit.statistics.get("observations_hash") == base.statistics.get("observations_hash")
        aic = fit.statistics.get("aic", np.nan) if same and fit.status != "failed" else np.nan
        rows.append(
            {
                "Scenario": name,
                "Changed": changed_assumptions(base.inputs, fit.inputs),
                "Status": fit.status,
            }
            | {_heading(base, line): _value(fit, line, base.year) for line in base.headlines}
            | (dict(more(fit)) if more and fit.status != "failed" else {})
            | ({"AIC": aic} if "aic" in base.statistics else {})
        )
    caption = f"Estimates for {base.year} under other assumptions."
    if "aic" in base.statistics:
        caption += " AIC is given only where the observations are the same as the base's."
    return Table(caption, pd.DataFrame(rows), {"AIC": 1})


def overlay(caption: str, fits: Mapping[str, Fit], base: Fit) -> Figure | None:
    frames = [
        fit.series(line.quantity, line.group).assign(name=name, heading=_heading(base, line))
        for name, fit in fits.items()
        if fit.status != "failed"
        for line in base.headlines
    ]
    if not frames or (series := pd.concat(frames).reset_index()).empty:
        return None
    if series.groupby(["name", "heading"]).size().max() == 1:  # one season: nothing runs over years
        points = layer("point", series, x="name", group="name", panel="heading")
        return Figure(caption, plot(points, x="Fit", y="Estimate", height=130))
    lines = layer("line", series, group="name", panel="heading", band=False)
    curves = series.groupby("name", sort=False)["estimate"].agg(
        lambda v: repr(v.map("{:.3g}".format).tolist())
    )
    if curves.duplicated().any():
        caption += " Fits with the same estimates are drawn on top of each other."
    return Figure(caption, plot(lines, y="Estimate", height=130))


def step_table(
    steps: Mapping[str, tuple[Fit, str]], current: Fit, caption: str, year: int | None = None
) -> Table:
    """`steps` gives each step's fit and what it changed. Without `year`, each is at its own."""
    rows = [
        {"Step": name, "What changed": change, "Status": fit.status}
        | {
            _heading(current, line): _value(fit, line, year or fit.year)
            for line in current.headlines
        }
        for name, (fit, change) in steps.items()
    ]
    return Table(caption, pd.DataFrame(rows))
