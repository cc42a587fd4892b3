"""The advice as programs read it: advice.json, forecast.csv, and the figures of a closed year."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.storage import to_csv, write_files

from .assessment import Absent, Assessment, Forecast, KeyNumber, TimeSeries
from .curves import Curve
from .forecast import ABC_AFTER, FIT_ERROR, abc_of
from .index_rule import Applied, IndexRule
from .rule import NO_POINTS, ReferencePoints

FORECAST_COLUMNS = ["quantity", "group", "scenario", "year", "estimate", "lower", "upper"]
NUMBERS = ("abc", "abc_year", "msy", "sb_target", "sb_limit", "sb_ban", "f_msy", "curve")


def stock_entry(units: Mapping[str, str], reason: str = "", **values: object) -> dict[str, Any]:
    """One stock's part of advice.json. Whatever is not given, or is NaN, is null."""
    return _as_json(dict.fromkeys(NUMBERS) | values | {"units": units, "reason": reason})


def _as_json(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_json(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


@dataclass(frozen=True, repr=False)
class Advice:
    """Made by `Fit.advice`."""

    stocks: dict[str, dict[str, Any]]
    """By name, or as `total`: the ABC and the reference points, with the `reason` for any None."""
    forecast: pd.DataFrame
    """A row for each quantity, stock, scenario and year: its mean and 80% interval."""
    warnings: list[str]
    """Reasons to distrust the advice, beyond those of the fit."""
    about: Mapping[str, Any]
    """The stock's name, the year, and the status, warnings, notices and assumptions of the fit."""

    def __repr__(self) -> str:
        abcs = ", ".join(f"{name}: {stock['abc']}" for name, stock in self.stocks.items())
        return f"<Advice of {self.about.get('name')}, {self.about.get('year')}. ABC {abcs}>"

    @property
    def summary(self) -> dict[str, Any]:
        """What advice.json holds."""
        warnings = [*self.about["warnings"], *self.warnings]
        return {**self.about, "warnings": warnings, "stocks": self.stocks}

    def files(self) -> dict[str, bytes]:
        """The content of each file that `save` writes, by its name."""
        return {
            "advice.json": (json.dumps(self.summary, indent=2) + "\n").encode(),
            "forecast.csv": to_csv(self.forecast),
        }

    def save(self, directory: str | Path) -> None:
        """Write advice.json and forecast.csv."""
        write_files({Path(directory, name): content for name, content in self.files().items()})


def _forecast_rows(
    stock: Assessment, size: TimeSeries, forecast: Forecast
) -> Iterator[pd.DataFrame]:
    quantities = {"size": size.quantity, "catch": "catch"}
    chances = [name + end for end in ("", FIT_ERROR) for name in ("above_target", "above_limit")]
    quantities |= {name: name for name in chances}
    if forecast.quotas.used < 1:  # otherwise it is the catch
        quantities["abc"] = "abc"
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
    """Return reference points by their names in advice.json."""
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


def _by_harvest_rule(stock: Assessment, units: dict[str, str]) -> dict[str, Any]:
    adopted, ours = stock.adopted_points, stock.estimated_points
    values = levels_of(stock.points)
    values |= {"points": "adopted" if adopted else "proposed", "beta": stock.beta}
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


def _by_index_rule(stock: Assessment, rule: IndexRule, applied: Applied) -> dict[str, Any]:
    """A stock that also has a population model has that model's reference points."""
    points = stock.estimated_points
    return stock_entry(
        {"spawners": "t", "catch": "t"} if points else {"catch": "t"},
        points.reason if isinstance(points, Absent) else "",
        abc=applied.abc,
        **applied._asdict(),
        beta=stock.beta,
        index_target=rule.index_at(rule.keys.target),
        index_limit=rule.index_at(rule.keys.limit),
        **(levels_of(points) if points else {}),
    )


def advice_of(stocks: Sequence[Assessment], why_failed: str, about: Mapping[str, Any]) -> Advice:
    """Return the advice of a fit's stocks. A fit that failed gives the reason, and no numbers."""
    entries, rows = {}, list[pd.DataFrame]()
    for stock in stocks:
        if other := stock.other_advice:
            entry = stock_entry(**other.entry)
            rows += [] if other.forecast is None else [other.forecast]
        elif not (stock.size and stock.catch):
            entry = stock_entry({}, why_failed, abc_year=stock.year + ABC_AFTER)
        elif (rule := stock.index_rule) and (applied := rule.applied):
            entry = _by_index_rule(stock, rule, applied)
            abc = ("catch", "total", "rule", applied.abc_year, applied.abc, np.nan, np.nan)
            rows.append(pd.DataFrame([abc], columns=FORECAST_COLUMNS))
        else:
            units = {"spawners": stock.size.unit, "catch": stock.catch.unit}
            entry = _by_harvest_rule(stock, units)
            rows += _forecast_rows(stock, stock.size, stock.forecast) if stock.forecast else []
        entries[stock.stock] = entry
    forecast = pd.concat(rows or [pd.DataFrame(columns=FORECAST_COLUMNS)], ignore_index=True)
    return Advice(entries, forecast, [one for stock in stocks for one in stock.warnings], about)


def marked_as_ours(label: str) -> str:
    """The label of a figure that stands among adopted ones, but is this assessment's own."""
    return _("{label}, our estimate", label=label)


def key_numbers_of(stock: Assessment) -> Sequence[KeyNumber]:
    """Return a stock's MSY and ABC, or the figures of its other advice."""
    if stock.beta is None or not stock.catch:
        return stock.other_advice.numbers if stock.other_advice else []
    name, unit = stock.stock, _(stock.catch.unit)
    if name == "total":
        msy, abc = _("MSY ({unit})", unit=unit), _("ABC ({unit})", unit=unit)
    else:
        msy = _("MSY, {stock} ({unit})", stock=name, unit=unit)
        abc = _("ABC, {stock} ({unit})", stock=name, unit=unit)
    if stock.adopted_points:
        msy = marked_as_ours(msy)
    values = stock.abc.value if stock.abc else np.nan, (stock.estimated_points or NO_POINTS).msy
    numbers = [KeyNumber(f"abc[{name}]", abc, values[0], stock.catch.unit)]
    if stock.index_rule and not stock.estimated_points:  # it has no population model
        return numbers
    return [KeyNumber(f"msy[{name}]", msy, values[1], stock.catch.unit), *numbers]
