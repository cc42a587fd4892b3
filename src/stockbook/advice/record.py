"""The advice as programs read it: advice.json, forecast.csv, and the figures of a closed year."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from stockbook.runtime.sentences import _, paragraph
from stockbook.stocks.advice import FORECAST_COLUMNS, Advice, stock_entry
from stockbook.stocks.fit import Fit
from stockbook.stocks.model import KeyNumber

from .adviser import Adviser
from .assessment import Absent, Assessment, Forecast, TimeSeries
from .curves import Curve
from .forecast import ABC_AFTER, abc_of
from .rule import NO_POINTS, Beta, ReferencePoints


def _forecast_rows(
    stock: Assessment, size: TimeSeries, forecast: Forecast
) -> Iterator[pd.DataFrame]:
    quantities = {"size": size.quantity, "catch": "catch"}
    quantities |= {name: name for name in ("above_target", "above_limit")}
    for scenario, table in forecast.scenarios.items():
        for column in filter(table.__contains__, quantities):
            ends = {end: table.get(f"{column}_{end}", np.nan) for end in ("lower", "upper")}
            names = {"quantity": quantities[column], "group": stock.stock, "scenario": scenario}
            yield pd.DataFrame({**names, "year": table.index, "estimate": table[column], **ends})
    for scenario, table in forecast.by_age.items():
        rows = table.add_suffix("_at_age").reset_index()
        rows = rows.melt(["year", "age"], var_name="quantity", value_name="estimate")
        rows = rows.assign(group="age_" + rows["age"].astype(str), scenario=scenario)
        yield rows.reindex(columns=FORECAST_COLUMNS)


def levels_of(points: ReferencePoints | Absent) -> dict[str, object]:
    """By their names in advice.json."""
    levels = points or NO_POINTS
    return {
        "msy": levels.msy,
        "sb_target": levels.target,
        "sb_limit": levels.limit,
        "sb_ban": levels.ban,
        "f_msy": np.squeeze(points.f) if points else None,
    }


def _curve(curve: Curve) -> dict[str, object]:
    spread = {"sd": curve.sd, "marginal_sd": curve.stationary_sd, "rho": curve.rho}
    return {"form": curve.form, "a": curve.a, "b": curve.b, **spread}


def _outcome(forecast: Forecast, uncertainty: str) -> dict[str, object] | None:
    """Under the rule, or at current F where there is none."""
    if (table := forecast.by_uncertainty.get(uncertainty)) is None:
        return None
    has_rule, then = "rule" in forecast.scenarios, table.loc[forecast.judged_year]
    soon = table.loc[forecast.abc_year, ["size", "size_lower", "size_upper"]]
    return {
        "scenario": "rule" if has_rule else "current_f",
        "abc": abc_of(table) if has_rule else None,
        "spawners_in_abc_year": dict(zip(("estimate", "lower", "upper"), soon, strict=True)),
        "judged_year": forecast.judged_year,
        **{name: then[name] if has_rule else None for name in ("above_target", "above_limit")},
    }


def _entry(stock: Assessment, units: dict[str, str], beta: Beta) -> dict[str, Any]:
    adopted, ours = stock.adopted_points, stock.estimated_points
    values = levels_of(stock.points)
    values |= {"points": "adopted" if adopted else "proposed", "beta": beta}
    if adopted:
        values |= {"sb_target": adopted.target, "sb_limit": adopted.limit, "sb_ban": adopted.ban}
        values["estimated_points"] = levels_of(ours)
        lacks = {"msy": np.isnan(adopted.msy), "f_msy": not adopted.f}
        values["not_adopted"] = [name for name in lacks if lacks[name]]
        values |= {} if lacks["msy"] else {"msy": adopted.msy}
    if stock.management_target:
        values["management_target"] = stock.management_target._asdict()
    if forecast := stock.forecast:
        values["curve"] = stock.recruitment and _curve(stock.recruitment.future)
        values["by_uncertainty"] = {
            name: _outcome(forecast, name) for name in ("recruitment", "all")
        }
    no_msy, no_abc = (one.reason if isinstance(one, Absent) else "" for one in (ours, stock.abc))
    return stock_entry(
        units | ({"recruits": stock.recruitment.unit} if stock.recruitment else {}),
        no_abc if no_msy in no_abc else paragraph(no_msy, no_abc),
        abc=stock.abc.value if stock.abc else None,
        abc_year=stock.year + ABC_AFTER,
        **values,
    )


def advice_of(fit: Fit[Any]) -> Advice:
    """For `Model.advise`, from the assessments of a model that has the harvest rule."""
    entries, rows, warnings = {}, list[pd.DataFrame](), list[str]()
    for stock in fit.assessments():
        if not (stock.size and stock.catch):
            entries[stock.stock] = stock_entry({}, fit.why_failed, abc_year=fit.year + ABC_AFTER)
            continue
        units = {"spawners": stock.size.unit, "catch": stock.catch.unit}
        entries[stock.stock] = _entry(stock, units, fit.assumptions.beta)
        warnings += stock.warnings
        if stock.forecast:
            rows += _forecast_rows(stock, stock.size, stock.forecast)
    forecast = (
        pd.concat(rows, ignore_index=True) if rows else pd.DataFrame(columns=FORECAST_COLUMNS)
    )
    return Advice(entries, forecast, warnings)


def marked_as_ours(label: str) -> str:
    """The label of a figure that stands among adopted ones, but is this assessment's own."""
    return _("{label}, our estimate", label=label)


def chief_figures(adviser: Adviser) -> list[KeyNumber]:
    """MSY and the ABC, without the rest of an assessment's work."""
    name, unit = adviser.name, _(adviser.catches.unit)
    if name == "total":
        msy, abc = _("MSY ({unit})", unit=unit), _("ABC ({unit})", unit=unit)
    else:
        msy = _("MSY, {stock} ({unit})", stock=name, unit=unit)
        abc = _("ABC, {stock} ({unit})", stock=name, unit=unit)
    if adviser.adopted_points:
        msy = marked_as_ours(msy)
    return [
        KeyNumber(f"msy[{name}]", msy, (adviser.estimated_points or NO_POINTS).msy),
        KeyNumber(f"abc[{name}]", abc, adviser.abc),
    ]
