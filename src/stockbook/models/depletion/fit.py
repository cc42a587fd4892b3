"""A fitted season, or published estimates that stand in for a fit."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.inputs import InputError, where
from stockbook.runtime.cache import cached
from stockbook.runtime.sentences import N_, _, ngettext
from stockbook.stocks.fit import ESTIMATE_COLUMNS, Fit
from stockbook.stocks.year import Inputs

from .assumptions import EQUATIONS, Assumptions
from .data import Prepared, prepare
from .estimate import Effort, estimate, season_exploitation_rate
from .outcome import (
    ABUNDANCES,
    BELOW_REFERENCE_POINT,
    LEVEL,
    OKU,
    PARAMETERS,
    PROPORTION,
    UNITS_OF_CATCH,
    Outcome,
    headlines,
)
from .posterior import Indices, Predictive
from .season import Season, daily_weights

_UNITS = {"initial_abundance": OKU, "final_abundance": OKU, "exploitation_rate": PROPORTION}
_OTHER_UNIT = N_("as published")


def _checked_table(inputs: Inputs[Assumptions]) -> pd.DataFrame:
    table = inputs.tables.get("published/estimates")
    if table is None:
        raise inputs.refusal("method", _("published needs the table published/estimates.csv"))
    for name in ABUNDANCES.values():
        rows = table[table["quantity"] == name]
        if len(unusable := rows.index[~(rows["median"] > 0)]):
            place = where(table, unusable[0])
            raise InputError(_("{place}: an abundance must be above zero", place=place))
        if inputs.year not in rows["year"].to_numpy():
            raise InputError(
                _("{place}: no {name} for {year}", place=where(table), name=name, year=inputs.year)
            )
    return table


def _with_exploitation_rates(table: pd.DataFrame) -> pd.DataFrame:
    """A year without a published rate gets that of its median abundances."""
    medians = table.pivot(index="year", columns="quantity", values="estimate")
    rates = season_exploitation_rate(medians["initial_abundance"], medians["final_abundance"])
    added = pd.Series(rates, name="estimate")
    added = added.drop(table.loc[table["quantity"] == "exploitation_rate", "year"])
    return pd.concat([table, added.reset_index().assign(quantity="exploitation_rate")])


def published_fit(inputs: Inputs[Assumptions]) -> Fit[Assumptions]:
    """The table published/estimates.csv, in the form of a fit."""
    columns = {"median": "estimate", "lower_5": "lower", "upper_95": "upper"}
    table = _with_exploitation_rates(_checked_table(inputs).rename(columns=columns))
    units = table["quantity"].map(_UNITS).fillna(_OTHER_UNIT)
    table = table.assign(group="total", se=np.nan, unit=units)
    return Fit(
        inputs=inputs,
        status="converged",
        reason="",
        estimates=table.sort_values(["quantity", "year"], ignore_index=True)[ESTIMATE_COLUMNS],
        parameters=pd.DataFrame(columns=["parameter", "estimate", "se"]),
        statistics={"method": "published", "fitted": False, "interval": LEVEL},
        headlines=headlines(),
    ).with_messages(notices=[_("Nothing was fitted: these are published estimates.")])


# A fitted season.


@dataclass(frozen=True, repr=False)
class SeasonFit(Fit[Assumptions]):
    """One season, fitted by one of the three methods."""

    prepared: Prepared = field(kw_only=True)
    """The season's data, its method and its length-weight curve."""
    outcome: Outcome = field(kw_only=True)
    """What the method gave, with any draws from the posterior."""

    @property
    def unit(self) -> str:
        """Of abundance, as `estimates` names it."""
        return _abundance_unit(self.prepared.season)

    @property
    def has_daily_series(self) -> bool:
        """Whether the integrated model was sampled, which `indices` and `predictive` need."""
        return "numbers" in self.outcome.draws

    def describe(self, parameter: str) -> str:
        """A parameter's name in `parameters`, in words."""
        return _(PARAMETERS.get(parameter, parameter))

    def indices(self) -> Indices:
        """The stock, its recruits and its catch, day by day."""
        season = self.prepared.season.with_catches()
        return Indices(season, self.outcome.draws, self.assumptions.ban_date)

    def predictive(self) -> Predictive:
        """Data drawn from the fitted model, to compare with the real."""
        season, curve = self.prepared.season.with_catches(), self.prepared.curve
        assert curve is not None
        return Predictive(season, self.outcome.draws, curve, self.inputs.settings.seed)


class _Remarks(NamedTuple):
    notices: list[str]
    warnings: list[str]


def _abundance_unit(season: Season) -> str:
    return OKU if season.in_oku else UNITS_OF_CATCH


def _about_weights(prepared: Prepared) -> _Remarks:
    """A notice or a warning, where catches become numbers through weights that were filled in."""
    season, remarks = prepared.season, _Remarks(notices=[], warnings=[])
    if prepared.method == "integrated" or not season.in_oku:
        return remarks
    known = daily_weights(season, prepared.curve)
    filled = len(set(season.landings["day"]) - set(known.index))
    if filled and len(known) == 1:
        remarks.warnings.append(
            _("Only one day has a mean weight, so the fish are taken not to grow at all.")
        )
    elif filled:
        remarks.notices.append(
            ngettext(
                "The mean weight of {count} fished day comes from the others' trend.",
                "The mean weight of {count} fished days comes from the others' trend.",
                filled,
            )
        )
    return remarks


def _units(season: Season) -> dict[str, str]:
    """Of the quantities in `estimates`. All else in an outcome's table is a parameter."""
    return {
        "initial_abundance": _abundance_unit(season),
        "final_abundance": _abundance_unit(season),
        "exploitation_rate": PROPORTION,
        "recruitment_rate": PROPORTION,
    }


def _estimates(outcome: Outcome, season: Season, year: int) -> pd.DataFrame:
    units = _units(season)
    rows = [
        (name, "total", year, one.value, one.se, one.lower, one.upper, units[name])
        for name, one in outcome.table.items()
        if name in units
    ]
    return pd.DataFrame(rows, columns=ESTIMATE_COLUMNS)


def _parameters(outcome: Outcome, prepared: Prepared) -> pd.DataFrame:
    units = _units(prepared.season)
    rows = [(name, one.value, one.se) for name, one in outcome.table.items() if name not in units]
    if prepared.curve and prepared.curve_errors is not None:
        values = prepared.curve.model_dump()
        for name, se in zip(values, prepared.curve_errors, strict=True):
            rows.append((f"length_weight_{name}", values[name], se))
    return pd.DataFrame(rows, columns=["parameter", "estimate", "se"])


def check(inputs: Inputs[Assumptions]) -> None:
    """Raise InputError for anything that would stop a fit."""
    keys = inputs.assumptions
    if keys.method == "published":
        published_fit(inputs)
    method = keys.method if keys.method == "published" else prepare(inputs).method
    usable = EQUATIONS.get(method, []) if keys.estimator == "bayes" else []
    for own in inputs.named_equations.own:
        if own.key not in [one.name for one in usable]:
            setting = f"method: {method}, estimator: {keys.estimator}"
            cause = _("has '{key}', which is not used with {setting}", key=own.key, setting=setting)
            raise inputs.refusal("equations", cause)


def fit(inputs: Inputs[Assumptions]) -> Fit[Assumptions]:
    """Fit the season, or take the published estimates that stand in for a fit."""
    assumptions = inputs.assumptions
    if inputs.named_equations:
        check(inputs)
    if assumptions.method == "published":
        return published_fit(inputs)
    prepared = prepare(inputs)
    season = prepared.season
    effort = Effort(assumptions.draws, inputs.settings.seed)
    arguments = (
        season,
        prepared.curve,
        prepared.method,
        assumptions.estimator,
        effort,
        inputs.equations,
    )
    outcome = cached("season", arguments, lambda: estimate(*arguments))
    outcome = outcome.reportable()

    statistics = {"method": prepared.method, "fished_days": season.fished_days, "interval": LEVEL}
    if assumptions.reference_point and "final" in outcome.draws:
        below = outcome.draws["final"] < assumptions.reference_point
        statistics[BELOW_REFERENCE_POINT] = float(below.mean())
    about_weights = _about_weights(prepared)
    return SeasonFit(
        inputs=inputs,
        status=outcome.status,
        reason=outcome.reason,
        estimates=_estimates(outcome, season, inputs.year),
        parameters=_parameters(outcome, prepared),
        statistics=statistics | outcome.statistics,
        headlines=headlines(),
        prepared=prepared,
        outcome=outcome,
    ).with_messages(
        notices=season.notices + about_weights.notices + outcome.notices,
        warnings=about_weights.warnings + outcome.warnings,
    )
