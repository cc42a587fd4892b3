"""The rule applied to one assessment. Nothing is estimated."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from stockbook.advice.assessment import Abc, Absent, Assessment, Statement, TimeSeries
from stockbook.advice.forecast import ABC_AFTER
from stockbook.advice.history import high_abc
from stockbook.advice.rule import ReferencePoints, beta_in, early_beta_warning
from stockbook.runtime.sentences import N_, _, with_commas
from stockbook.runtime.words import number, percent, trend
from stockbook.stocks.advice import FORECAST_COLUMNS, Advice, stock_entry
from stockbook.stocks.fit import ESTIMATE_COLUMNS, Fit, Headline
from stockbook.stocks.model import KeyNumber
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .data import Series, arrange
from .rule import Applied, apply, index_at, levels, yearly_changes

SHORT_SERIES = 10
_NO_MODEL = N_("The index rule has no population model, and so no MSY, spawners or curve.")


@dataclass(frozen=True, repr=False)
class IndexFit(Fit[Assumptions]):
    """A stock under the index rule."""

    data: Series = field(kw_only=True)
    """The catch and the index."""
    applied: Applied | None = field(kw_only=True)
    """None if the index has no level."""

    def in_past_years(self) -> list[Applied]:
        """What today's rule would have given in each year, with any table as late as today."""
        earlier = [
            apply(
                Series.of(self.inputs.until(year).tables),
                self.assumptions,
                year,
                self.inputs.equations,
            )
            for year in range(self.data.abundance.index[0], self.year)
        ]
        return [one for one in (*earlier, self.applied) if one]

    @cached_property
    def past_abcs(self) -> pd.Series:
        """The ABCs of `in_past_years`, by the year that each is for."""
        abcs = {one.abc_year: one.abc for one in self.in_past_years()}
        return pd.Series(abcs).rename_axis("year")


def _estimates(data: Series) -> pd.DataFrame:
    series = {
        "catch": (data.catch, N_("t")),
        "index": (data.abundance, N_("index")),
        "level": (levels(data.abundance), N_("proportion")),
    }
    frames = [
        values.rename("estimate").reset_index().assign(quantity=name, group="total", unit=unit)
        for name, (values, unit) in series.items()
    ]
    return pd.concat(frames, ignore_index=True).reindex(columns=ESTIMATE_COLUMNS)


def _warnings(data: Series, year: int) -> list[str]:
    warnings, index = [], data.abundance
    if index.index[-1] < year:
        warnings.append(
            _("The level is that of {year}, when the index ends.", year=index.index[-1])
        )
    if data.catch.index[-1] < year:
        warnings.append(
            _(
                "The recent catch is that of the five years to {year}, when it ends.",
                year=data.catch.index[-1],
            )
        )
    if len(missing := data.recent_catch.index[data.recent_catch.isna()]):
        warnings.append(
            _(
                """The catch of {years} is not known, so the recent catch is the mean of the rest of
                the last five years.""",
                years=with_commas(missing),
            )
        )
    if index.any() and yearly_changes(index).empty:
        warnings.append(
            _(
                """No two years in a row give a change in the index, so the agency's rule has no
                annual variation. Here it is taken across the gaps."""
            )
        )
    if len(index) < SHORT_SERIES:
        warnings.append(
            _(
                "The index has only {count} values, so its level says little of the stock.",
                count=len(index),
            )
        )
    if not data.recent_catch.any():
        warnings.append(
            _("Nothing was caught in the last five years, so the rule can only give zero.")
        )
    return warnings


def _notices(index: pd.Series) -> list[str]:
    gaps = sorted(set(range(index.index[0], index.index[-1])) - set(index.index))
    if not gaps or yearly_changes(index).empty:  # which has a warning of its own
        return []
    notice = _(
        "The index has no value for {years}. Its variation leaves out the changes across a gap.",
        years=with_commas(gaps),
    )
    return [notice]


def fit(inputs: Inputs[Assumptions]) -> IndexFit:
    """Apply the rule."""
    data = arrange(inputs)
    applied = apply(data, inputs.assumptions, inputs.year, inputs.equations)
    parameters = applied._asdict() if applied else {}
    parameters.pop("abc_year", None)
    return IndexFit(
        inputs=inputs,
        status="converged" if applied else "failed",
        reason="" if applied else _("the index never changes, so it has no level"),
        estimates=_estimates(data),
        parameters=pd.DataFrame(
            {"parameter": list(parameters), "estimate": list(parameters.values()), "se": np.nan}
        ),
        statistics={"fitted": False},
        headlines=[Headline("level", "total", _("Level of the index"))],
        notices=_notices(data.abundance),
        warnings=_warnings(data, inputs.year),
        data=data,
        applied=applied,
    )


def advise(fit: IndexFit) -> Advice:
    """For `Fit.advice`. The forecast is the ABC alone."""
    keys, applied, abc_year = fit.assumptions, fit.applied, fit.year + ABC_AFTER
    if applied is None:
        return Advice({"total": stock_entry({}, fit.why_failed, abc_year=abc_year)})
    entry = stock_entry(
        {"catch": "t"},
        _(_NO_MODEL),
        abc=applied.abc,
        **applied._asdict(),
        beta=beta_in(keys.beta, abc_year),
        index_target=index_at(keys.target, fit.data.abundance),
        index_limit=index_at(keys.limit, fit.data.abundance),
    )
    row = ("catch", "total", "rule", abc_year, applied.abc, np.nan, np.nan)
    forecast = pd.DataFrame([row], columns=FORECAST_COLUMNS)
    return Advice({"total": entry}, forecast, list(fit.assessment().warnings))


def advice_numbers(fit: IndexFit) -> list[KeyNumber]:
    """What comparisons show of the advice, and a closed year records."""
    abc = fit.applied.abc if fit.applied else np.nan
    return [KeyNumber("abc[total]", _("ABC ({unit})", unit=_("t")), abc)]


def assess(fit: IndexFit) -> list[Assessment]:
    """For `Fit.assessments`. Its points are the values that the rule's levels stand for."""
    catch, index = TimeSeries.of(_("Catch"), N_("t"), fit.data.catch), fit.data.abundance
    if (applied := fit.applied) is None:
        none = Absent(
            _("The index never changes, so it has no level."), _("The index has no level")
        )
        return [Assessment(year=fit.year, catch=catch, size=none, abc=Absent(none.reason))]
    keys, none = fit.assumptions, Absent(_(_NO_MODEL))
    blanks = {"level": percent(applied.level), "target": percent(keys.target)}
    state = _(
        """The index is at a level of {level}, against a target of {target} and a limit of {limit}.
        A level of 50% is the mean of the series.""",
        limit=percent(keys.limit),
        **blanks,
    )
    brief = [_("Index at a level of {level} (target {target})", **blanks), trend(index)]
    limitation = _(
        """The rule knows nothing of the stock's size. It compares the index only with its own past,
        and the ABC follows the recent catch, even where the fishery has shrunk for other
        reasons."""
    )
    target, limit, ban = (index_at(one, index) for one in (keys.target, keys.limit, keys.ban))
    warnings = (
        high_abc(applied.abc, fit.data.catch, "t"),
        early_beta_warning(keys.beta, applied.abc_year),
    )
    assessment = Assessment(
        year=fit.year,
        size=replace(TimeSeries.of(_("Abundance index"), N_("index"), index), name=_("The index")),
        pressure=none,
        catch=catch,
        points=ReferencePoints(np.nan, np.nan, target, limit, ban),
        forecast=none,
        abc=Abc(applied.abc_year, applied.abc),
        warnings=list(filter(None, warnings)),
        has_own_rule=bool(fit.inputs.equations),
        state=Statement(state, with_commas(filter(None, brief))),
        measure=Statement(
            _("It is {ratio} times the recent catch.", ratio=number(applied.multiplier))
        ),
        limitations=[limitation],
    )
    return [assessment]
