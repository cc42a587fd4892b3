"""The rule applied to one assessment. Nothing is estimated."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from stockbook.advice.assessment import Absent, Assessment, Statement, TimeSeries, about_the_advice
from stockbook.advice.index_rule import Applied, IndexRule, yearly_changes
from stockbook.advice.index_rule import IndexRuleAssumptions as Assumptions
from stockbook.assessing.index_advice import by_index_rule, level_in_words
from stockbook.runtime.sentences import N_, _, with_commas
from stockbook.runtime.words import percent, trend_with_years
from stockbook.stocks.fit import ESTIMATE_COLUMNS, Fit, Headline
from stockbook.stocks.year import Inputs

from .data import arrange, rule_of

_NO_MODEL = N_("The index rule has no population model, and so no MSY, spawners or curve.")


@dataclass(frozen=True, repr=False)
class IndexFit(Fit[Assumptions]):
    """A stock under the index rule."""

    data: IndexRule = field(kw_only=True)
    """The catch and the index, with the rule."""
    applied: Applied | None = field(kw_only=True)
    """None if the index has no level."""

    def in_past_years(self) -> list[Applied]:
        """What today's rule would have given in each year, with any table as late as today."""
        years = range(self.data.abundance.index[0], self.year)
        earlier = [rule_of(self.inputs.until(year)).applied for year in years]
        return [one for one in (*earlier, self.applied) if one]

    @cached_property
    def past_abcs(self) -> pd.Series:
        """The ABCs of `in_past_years`, by the year that each is for."""
        abcs = {one.abc_year: one.abc for one in self.in_past_years()}
        return pd.Series(abcs).rename_axis("year")


def _estimates(data: IndexRule) -> pd.DataFrame:
    series = {
        "catch": (data.catch, N_("t")),
        "index": (data.abundance, N_("index")),
        "level": (data.levels, N_("proportion")),
    }
    frames = [
        values.rename("estimate").reset_index().assign(quantity=name, group="total", unit=unit)
        for name, (values, unit) in series.items()
    ]
    return pd.concat(frames, ignore_index=True).reindex(columns=ESTIMATE_COLUMNS)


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
    applied = data.applied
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
        data=data,
        applied=applied,
    ).with_messages(
        notices=_notices(data.abundance),
        warnings=[*data.about_the_index(), *data.about_the_catch()],
    )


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
    level = _("Index at a level of {level} (target {target})", **blanks)
    if applied.level < keys.limit:
        level = _("Index below the limit, at a level of {level} (target {target})", **blanks)
    brief = [level, trend_with_years(index)]
    limitation = _(
        """The rule knows nothing of the stock's size. It compares the index only with its own past,
        and the ABC follows the recent catch, even where the fishery has shrunk for other
        reasons."""
    )
    size = replace(TimeSeries.of(_("Abundance index"), N_("index"), index), name=_("The index"))
    state = Statement(level_in_words(fit.data), with_commas(filter(None, brief)))
    messages = about_the_advice(limitations=[limitation])
    return [
        by_index_rule(
            fit.data,
            size,
            none,
            lambda: messages,
            pressure=none,
            estimated_points=none,
            state=state,
        )
    ]
