"""A fitted season, or the published estimates that stand in for one."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stockbook.inputs import InputError, where
from stockbook.runtime.cache import cached
from stockbook.stocks.fit import ESTIMATE_COLUMNS, Fit, Headline
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions, LengthWeight
from .data import Season, arrange
from .doubts import look_like_cm
from .estimate import LEVEL, Effort, Outcome, estimate
from .weights import FEWEST_WEIGHED, daily_weights, fit_length_weight, numbers_caught

OKU = "oku"
HEADLINES = [
    Headline("initial_abundance", "total", "Initial abundance"),
    Headline("final_abundance", "total", "Final abundance"),
    Headline("exploitation_rate", "total", "Exploitation rate"),
]
RATES = ("exploitation_rate", "recruitment_rate")
_METHOD_OF = {"least-squares": "delury", "likelihood": "phiri"}


class Prepared(NamedTuple):
    season: Season
    method: str
    curve: LengthWeight | None
    curve_errors: np.ndarray | None
    """Standard errors, where the length-weight curve was estimated."""


@dataclass(frozen=True, repr=False)
class SeasonFit(Fit[Assumptions]):
    prepared: Prepared = field(kw_only=True)
    outcome: Outcome = field(kw_only=True)

    @property
    def unit(self) -> str:
        return _unit(self.prepared.season)


def _unit(season: Season) -> str:
    return OKU if season.in_oku else "units of catch"


def prepare(inputs: Inputs[Assumptions]) -> Prepared:
    a = inputs.assumptions
    season, catch = arrange(inputs), inputs.tables["catch"]
    fitted = None if a.length_weight else fit_length_weight(season)
    curve, errors = fitted or (a.length_weight, None)
    method = (
        a.method
        or _METHOD_OF.get(a.estimator)
        or ("integrated" if "lengths" in inputs.tables else "delury")
    )
    if _METHOD_OF.get(a.estimator, method) != method:
        raise inputs.refusal(
            "estimator", f"{a.estimator} goes only with method: {_METHOD_OF[a.estimator]}"
        )
    if a.ban_date and "date" not in catch:
        raise inputs.refusal("ban_date", f"needs a 'date' column in {where(catch)}")
    if season.landings["catch"].sum() > 0:
        if season.landings["effort"].isna().all():
            raise InputError(f"{where(catch)}: effort is missing on every fished day")
        if method == "integrated" and not (season.in_oku and "lengths" in inputs.tables):
            raise inputs.refusal(
                "method", "integrated needs lengths.csv and catch_unit_kg; else use delury"
            )
        if method == "integrated" and curve is None and season.fished_days > 2:
            if look_like_cm(lengths := inputs.tables["lengths"]):
                raise InputError(f"{where(lengths)}: the lengths look like cm, and must be in mm")
            cause = f"is needed, unless {FEWEST_WEIGHED} samples in lengths.csv have a mean_weight"
            raise inputs.refusal("length_weight", cause)
        if np.isnan(numbers_caught(season, curve)).any():
            raise InputError(
                f"{where(catch)}: no mean_weight, so catch_unit_kg cannot give numbers"
            )
    return Prepared(season, method, curve, errors)


def _published(inputs: Inputs[Assumptions]) -> Fit:
    if (table := inputs.tables.get("published/estimates")) is None:
        raise inputs.refusal("method", "published needs the table published/estimates.csv")
    for name in ("initial_abundance", "final_abundance"):
        rows = table[table["quantity"] == name]
        for row in rows.index[~(rows["median"] > 0)]:
            raise InputError(f"{where(table, row)}: an abundance must be above zero")
        if inputs.year not in rows["year"].to_numpy():
            raise InputError(f"{where(table)}: no {name} for {inputs.year}")
    table = table.rename(columns={"median": "estimate", "lower_5": "lower", "upper_95": "upper"})
    medians = table.pivot(index="year", columns="quantity", values="estimate")
    rate = (1 - medians["final_abundance"] / medians["initial_abundance"]).rename("estimate")
    rate = rate.drop(table.loc[table["quantity"] == "exploitation_rate", "year"])
    table = pd.concat([table, rate.reset_index().assign(quantity="exploitation_rate")])
    units = {"exploitation_rate": "proportion", "initial_abundance": OKU, "final_abundance": OKU}
    table = table.assign(
        group="total", se=np.nan, unit=table["quantity"].map(units).fillna("as published")
    )
    estimates = table.sort_values(["quantity", "year"], ignore_index=True)[ESTIMATE_COLUMNS]
    parameters = pd.DataFrame(columns=["parameter", "estimate", "se"])
    statistics = {"method": "published", "fitted": False, "interval": LEVEL}
    notices = ["Nothing was fitted: these are published estimates."]
    return Fit(
        inputs, "converged", "", estimates, parameters, statistics, HEADLINES, notices=notices
    )


def _about_weights(prepared: Prepared) -> tuple[list[str], list[str]]:
    """A notice or a warning, where catches become numbers through weights that were filled in."""
    season = prepared.season
    if prepared.method == "integrated" or not season.in_oku:
        return [], []
    known = daily_weights(season, prepared.curve)
    if not (filled := len(set(season.landings["day"]) - set(known.index))):
        return [], []
    if len(known) == 1:
        return [], ["Only one day has a mean weight, so the fish are taken not to grow at all."]
    return [f"The mean weight of {filled} fished days comes from the others' trend."], []


def check(inputs: Inputs[Assumptions]) -> None:
    (_published if inputs.assumptions.method == "published" else prepare)(inputs)


def fit(inputs: Inputs[Assumptions]) -> Fit:
    a = inputs.assumptions
    if a.method == "published":
        return _published(inputs)
    prepared = prepare(inputs)
    season, method, curve, errors = prepared
    arguments = (season, curve, method, a.estimator, Effort(a.draws, inputs.settings.seed))
    outcome = cached("season", (), (inputs.code_hash, arguments), lambda: estimate(*arguments))
    units = {line.quantity: _unit(season) for line in HEADLINES} | dict.fromkeys(
        RATES, "proportion"
    )
    estimates = [
        (name, "total", inputs.year, *row, units[name])
        for name, row in outcome.table.items()
        if name in units
    ]
    parameters = [(name, *row[:2]) for name, row in outcome.table.items() if name not in units]
    if curve and errors is not None:
        named = zip(curve.model_dump().items(), errors, strict=True)
        parameters += [(f"length_weight_{name}", value, se) for (name, value), se in named]
    statistics: dict[str, Any] = {
        "method": method,
        "fished_days": season.fished_days,
        "interval": LEVEL,
    }
    if a.reference_point and "final" in outcome.draws:
        statistics["probability_below_reference_point"] = float(
            (outcome.draws["final"] < a.reference_point).mean()
        )
    notices, warnings = _about_weights(prepared)
    return SeasonFit(
        inputs,
        outcome.status,
        outcome.reason,
        pd.DataFrame(estimates, columns=ESTIMATE_COLUMNS),
        pd.DataFrame(parameters, columns=["parameter", "estimate", "se"]),
        statistics | outcome.statistics,
        HEADLINES,
        notices=season.notices + notices + outcome.notices,
        warnings=warnings + outcome.warnings,
        prepared=prepared,
        outcome=outcome,
    )
