"""From a population's adviser to its `Assessment`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, cast

import numpy as np
import pandas as pd

from stockbook.advice.assessment import (
    Abc,
    Absent,
    Assessment,
    Forecast,
    Rates,
    TimeSeries,
    UnderCurve,
    about_the_advice,
)
from stockbook.advice.forecast import ABC_AFTER, JUDGED_AFTER, OUT_OF_REACH, Outlook, with_fit_error
from stockbook.advice.population import Population, spawners_per_recruit, yield_per_recruit
from stockbook.advice.rule import Beta, ReferencePoints
from stockbook.runtime.messages import Message, texts
from stockbook.runtime.sentences import _, paragraph

from .adviser import Adviser
from .warnings import catches_missed, warnings_about


def _rule_curve(adviser: Adviser, outlook: Outlook, points: ReferencePoints) -> pd.DataFrame:
    """Return the harvest rule's F and catch by stock size, with the age structure of the long
    run."""
    (size, f), stock = outlook.rule_by_size(adviser.assumptions.beta), adviser.managed

    @cache
    def per_spawner(of_fmsy: float) -> float:
        multiplier = of_fmsy * points.multiplier
        return yield_per_recruit(stock, multiplier) / spawners_per_recruit(stock, multiplier)

    catches = {"catch": size * list(map(per_spawner, f)), "catch_at_fmsy": size * per_spawner(1.0)}
    return pd.DataFrame({"size": size, "f": f, **catches})


def _by_age(adviser: Adviser, outlook: Outlook) -> dict[str, pd.DataFrame]:
    if (first := adviser.first_age) is None:
        return {}
    runs = {"rule": outlook.under_rule(adviser.assumptions.beta)} if adviser.points else {}
    runs["current_f"] = outlook.at_current_f()
    return {
        name: outlook.by_age(years).rename(lambda age: age + first, level="age")
        for name, years in runs.items()
    }


def _under_each_form(adviser: Adviser) -> list[UnderCurve]:
    """Return the advice under each fitted curve.

    Adopted points are not used, as they would not move.
    """
    found = []
    for fitted in adviser.recruitment.fitted:
        recruitment = replace(adviser.recruitment, curve=fitted.curve, source="named")
        other = replace(adviser, recruitment=recruitment, adopted_points=None)
        found.append(UnderCurve(fitted, other.points, other.abc))
    return found


def forecast_of(
    outlooks: Mapping[str, Outlook | None],
    uncertainty: str,
    keys: Any,
    over_fmsy: Callable[[float], float],
    **more: Any,
) -> Forecast:
    """Run every scenario, for its means in the outlook that `uncertainty` names, and for its
    intervals in `all`, which is None if the fit cannot be drawn.

    `keys` are the stock's assumptions. `over_fmsy` turns a multiple of current F into one of Fmsy,
    and `more` are further fields of `Forecast`.
    """
    outlook = cast(Outlook, outlooks[uncertainty])
    runs = {
        name: one.scenarios(keys.beta) for name in {uncertainty, "all"} if (one := outlooks[name])
    }
    scenarios = {
        name: with_fit_error(means, runs.get("all", {}).get(name))
        for name, means in runs[uncertainty].items()
    }
    at_current_f = scenarios["current_f"]
    at_current_f["f_over_fmsy"] = at_current_f["multiplier"].head(ABC_AFTER).map(over_fmsy)
    advised = "rule" if outlook.points else "current_f"
    return Forecast(
        scenarios=scenarios,
        by_uncertainty={
            name: runs[name][advised] if name in runs else one.as_advised(keys.beta)
            for name, one in outlooks.items()
            if one
        },
        uncertainty=uncertainty,
        runs=keys.forecast_runs,
        abc_year=outlook.last_year + ABC_AFTER,
        judged_year=keys.judged_year or outlook.last_year + JUDGED_AFTER,
        beta=keys.beta,
        catch_given=outlook.catch_given,
        quotas=outlook.quotas,
        **more,
    )


def _over_fmsy(adviser: Adviser, stock: Population) -> float:
    points = adviser.points
    return stock.f_over(adviser.managed.fished_at(np.array(points.f))) if points else np.nan


def _forecast(adviser: Adviser) -> Forecast | Absent:
    if isinstance(outlook := adviser.outlook, Absent):
        return outlook
    keys, points, current = adviser.assumptions, adviser.points, adviser.current
    forecast = forecast_of(
        {"recruitment": adviser.from_estimates, "all": adviser.from_draws},
        keys.forecast_uncertainty,
        keys,
        lambda multiplier: _over_fmsy(adviser, current.fished_at(current.group_f * multiplier)),
        by_age=_by_age(adviser, outlook),
        recruits_given=adviser.recruits_given,
        rule=_rule_curve(adviser, outlook, points) if points else None,
    )
    if (releases := adviser.recruitment.releases) and releases.future:
        runs = {name: one.as_advised(keys.beta) for name, one in adviser.without_releases.items()}
        without = {"no_releases": with_fit_error(runs[keys.forecast_uncertainty], runs.get("all"))}
        return replace(forecast, scenarios={**forecast.scenarios, **without})
    return forecast


def abc_from(outlook: Outlook | Absent, beta: Beta, unit: str) -> Abc | Absent:
    """Return the ABC of any stock that has the harvest rule, or the reason why it has none."""
    if isinstance(outlook, Absent):
        return outlook
    if isinstance(outlook.points, Absent):
        return outlook.points
    if not np.isnan(value := outlook.abc(beta)):
        return Abc(outlook.last_year + ABC_AFTER, value)
    refusal = _(
        "No ABC rests on a catch that over {share} of the runs cannot take.",
        share=f"{OUT_OF_REACH:.0%}",
    )
    runs = outlook.summary(outlook.under_rule(beta, ABC_AFTER))
    return Absent(paragraph(*catches_missed(runs, outlook.catch_given, unit), refusal))


def _messages(adviser: Adviser, stock: Assessment, own: Sequence[Message]) -> list[Message]:
    warnings = warnings_about(adviser, stock.forecast, texts(own, "warning"))
    return [*about_the_advice(warnings), *(one for one in own if not one.warns)]


def assessment_of(
    adviser: Adviser,
    *,
    pressure: TimeSeries,
    quoted_f: Mapping[str, np.ndarray],
    now: Population | None = None,
    messages: Sequence[Message] = (),
    **more: Any,
) -> Assessment:
    """All that follows from an adviser, with any `more` fields of `Assessment` from its model.

    `quoted_f` has each F that the report gives, by its label, as weights of the ages or fishing
    groups. `now` is the stock in the current years, if the future's biology is another.
    """
    points, ours, adopted = adviser.points, adviser.estimated_points, adviser.adopted_points
    at_msy = adviser.managed.fished_at(np.array(points.f)) if points else None

    def rates(stock: Population) -> Rates:
        f = {label: float(weights @ stock.group_f) for label, weights in quoted_f.items()}
        return Rates(f, stock.spawning_potential(), _over_fmsy(adviser, stock))

    by_year = pd.DataFrame(map(rates, adviser.history.values()), adviser.size.rows.index)
    relative = adviser.size.values / (points.target if points else np.nan)
    levels = {"last": adviser.history[pressure.rows.index[-1]], "current": now or adviser.current}
    if at_msy:
        levels["msy"] = at_msy
    if ours:
        levels["estimated_msy"] = adviser.selected.fished_at(np.array(ours.f))
    stock = Assessment(
        year=adviser.fit.year,
        stock=adviser.name,
        pressure=pressure,
        points=points,
        forecast=partial(_forecast, adviser),
        abc=abc_from(adviser.outlook, adviser.assumptions.beta, adviser.catches.unit),
        beta=adviser.assumptions.beta,
        messages=lambda: _messages(adviser, stock, messages),
        recruitment=adviser.recruitment,
        under_each_form=partial(_under_each_form, adviser),
        adopted_points=adopted.points() if adopted else None,
        estimated_points=ours,
        f_proxy=adviser.assumptions.f_proxy,
        yield_curve=partial(adviser.yield_curve, ours) if ours else None,
        by_year=pd.DataFrame(
            {"spawners": relative, "f": by_year["over_fmsy"], "spr": by_year["spr"]}
        ),
        rates={name: rates(one) for name, one in levels.items()},
        management_target=adviser.management_target,
        has_own_rule=bool(adviser.fit.inputs.equations.get("harvest_rule")),
        size=more.pop("size", adviser.size),
        catch=more.pop("catch", adviser.catches),
        **more,
    )
    return stock
