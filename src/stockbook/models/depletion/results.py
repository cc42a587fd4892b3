"""The numbers that only this model's reports show, as pandas tables in the fit's units."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from stockbook.advice.curves import Curve
from stockbook.inputs import InputError
from stockbook.runtime.sentences import N_, _
from stockbook.stocks.fit import Fit

from . import days_left, years
from .advice import days_verdict as days_verdict
from .advice import no_last_day as no_last_day
from .advice import unusable as unusable
from .conventional import cpue_line, removals
from .estimate import R_HAT as R_HAT
from .fit import SeasonFit
from .posterior import quantiles
from .season import condition_factor, numbers_caught
from .simulation_study import analysis_of
from .simulator import FEW_RECRUITS, LONG, SCENARIOS, STEADY
from .years import FEWEST_YEARS as FEWEST_YEARS
from .years import TITLES as TITLES
from .years import Years
from .years import runs_test as runs_test

METHODS = {"integrated": N_("Integrated"), "delury": N_("DeLury"), "phiri": N_("Phiri")}


def label(name: str) -> str:
    """Return the words for a method or a quantity."""
    return _((METHODS | TITLES).get(name, name))


def season(fit: SeasonFit) -> dict[str, Any]:
    """Return the season's `method`, `unit`, `opening`, `days`, `fished_days`, `landings` and
    `counts` of lengths, whether it `has_catch` or `has_daily_series`, and any draws of the stock
    `left`."""
    names = "opening", "days", "fished_days", "landings", "counts", "has_catch"
    found = {name: getattr(fit.prepared.season, name) for name in names}
    found |= {
        "method": fit.prepared.method,
        "unit": fit.unit,
        "left": fit.outcome.draws.get("final"),
    }
    return found | {"has_daily_series": fit.has_daily_series, "is_bounded": fit.outcome.bounded}


def by_each_method(fit: SeasonFit) -> dict[str, Fit]:
    """Return the fit by each method that the season's data allow.

    Where the fullest model finds no bound, a simpler one's number would only mislead.
    """
    own, fits = fit.prepared.method, {}
    for method in [own] if own == "integrated" and not fit.outcome.bounded else METHODS:
        with suppress(InputError):  # this stock lacks what the integrated model needs
            fits[method] = fit if method == own else fit.refit(method=method, estimator="bayes")
    return fits


def fishing(fit: SeasonFit) -> pd.DataFrame:
    """Return the `catch` and `effort` of all fleets by fished `day`, from 1."""
    landings = fit.prepared.season.landings
    landings = landings.assign(catch=numbers_caught(fit.prepared.season, fit.prepared.curve))
    by_day = landings.groupby(landings["day"] + 1)
    effort = by_day["effort"].agg(lambda effort: effort.sum(skipna=False)).astype(float)
    return pd.DataFrame({"catch": by_day["catch"].sum(), "effort": effort})


def stock_by_day(fit: SeasonFit) -> pd.DataFrame:
    """Return the stock after each day's fishing, with its interval. Day 0 has the initial stock."""
    columns = ["estimate", "lower", "upper"]
    final = fit.series("final_abundance")[columns]
    if fit.has_daily_series:  # nothing but fishing removes fish, so a day ends as the next begins
        by_day = pd.concat([quantiles(fit.indices().daily.stock), final], ignore_index=True)
        return by_day.rename_axis("day")
    caught = pd.concat([pd.Series({0: 0.0}), fishing(fit)["catch"]]).cumsum()
    stock = final.to_numpy(float) + (caught.iloc[-1] - caught).to_numpy()[:, np.newaxis]
    return pd.DataFrame(stock, index=caught.index, columns=columns).rename_axis("day")


def projection(fit: SeasonFit) -> days_left.Projection | None:
    """Return the `days_left`, the `pace` of fishing, and `by_day` the stock and its chance of being
    `below` the reference point. None if there is no projection."""
    return fit.once(days_left.projection)


def depletion(fit: SeasonFit) -> tuple[pd.DataFrame, float | None]:
    """Return each day's `cpue` and the catch `before` it, with the least-squares `line`; and the
    p-value of that line's slope, or None if there are too few days."""
    one = fit.prepared.season
    data = removals(one, numbers_caught(one, fit.prepared.curve), zeros=True)
    rows = pd.DataFrame({"before": data.before, "cpue": data.cpue})
    if (line := cpue_line(data)) is None:
        return rows, None
    return rows.assign(line=line.intercept + line.slope * data.before), line.p_value


def _by_day(draws: np.ndarray) -> pd.DataFrame:
    return quantiles(draws).rename(lambda day: day + 1).rename_axis("day")


def daily(fit: SeasonFit, name: str) -> pd.DataFrame:
    """Return the median and interval by `day` of the integrated model's `stock`, `target`,
    `recruits`, `catch`, `cpue`, `length` or `caught_length`."""
    return _by_day(getattr(fit.indices().daily, name))


def totals(fit: SeasonFit) -> pd.DataFrame:
    """Return the median and interval of each of the integrated model's indices of the season."""
    rows = pd.concat(
        {name: quantiles(one) for name, one in fit.indices().totals().items()}
    ).droplevel(1)
    assert (curve := fit.prepared.curve) is not None
    rows.loc["condition_factor", "estimate"] = condition_factor(curve.intercept, curve.slope)
    return rows


def by_landing(fit: SeasonFit, name: str) -> pd.DataFrame:
    """Return the gear `efficiency` or the predicted `buckets`, with each landing's `day`, `fleet`
    and `observed` catch."""
    draws = fit.indices().gear_efficiency if name == "efficiency" else fit.predictive().buckets
    landings = fit.prepared.season.landings
    return quantiles(draws).assign(
        day=landings["day"] + 1, fleet=landings["fleet"], observed=landings["catch"]
    )


def lengths(fit: SeasonFit) -> tuple[pd.DataFrame, pd.Series]:
    """Return by `day` the predicted mean length of a new school, and that of each sample."""
    predictive = fit.predictive()
    days = pd.Index(predictive.season.samples["day"] + 1, name="day")
    return _by_day(predictive.new_school_lengths), pd.Series(predictive.sample_lengths, days)


def errors(fit: SeasonFit) -> pd.DataFrame:
    """Return the `mpe` and `rmspe` (%), with their p-values, of each fleet's catch and the
    lengths."""
    predictive = fit.predictive()
    rows = {
        _("Catch, {fleet}", fleet=fleet): one for fleet, one in predictive.catch_errors().items()
    }
    rows[_("Mean length")] = predictive.length_errors()
    return pd.DataFrame(list(rows.values()), index=list(rows))


def across_years(fit: Fit) -> Years:
    """Return the estimates of every season up to the fit's: their `medians` by year and quantity,
    `series(quantity)`, `next_initial`, `pairs`, `efficiency`, `relative_efficiency`, `unit`, `fits`
    and those `failed`."""
    return fit.once(Years)


def curves(pairs: pd.DataFrame) -> tuple[list[Curve], Curve | None, Curve | None]:
    """Fit the `young` to the `adults`. Return every Ricker optimum, best first; the Beverton-Holt
    curve; and, if that does not level off, a proportional line in its place."""
    adults, young = pairs[["adults", "young"]].to_numpy().T
    holts = years.fit_curves("beverton-holt", adults, young)
    line = None if holts else years.proportional(adults, young)
    return years.fit_curves("ricker", adults, young), holts[0] if holts else None, line


def environment(fit: Fit) -> tuple[pd.DataFrame, pd.DataFrame] | None:
    """Return the environment's series by year; and for each, the p of a runs test, and the years, ρ
    and p of its correlation with the initial stock of the `same` year and of the `next`."""
    table, seasons = fit.inputs.tables.get("environment"), across_years(fit)
    if table is None or seasons.medians.empty or (series := years.environment_series(table)).empty:
        return None
    tests = {
        name: (
            runs_test(values.dropna().to_numpy()),
            *years.correlation(values, seasons.medians["initial_abundance"]),
            *years.correlation(values, seasons.next_initial),
        )
        for name, values in series.items()
    }
    columns = [f"{when}_{what}" for when in ("same", "next") for what in ("years", "rho", "p")]
    return series, pd.DataFrame.from_dict(tests, "index", columns=["trend_p", *columns])


def scenarios() -> pd.DataFrame:
    """Return whether each simulated scenario has `few_recruits`, is `steady` and is `long`."""
    rows = {
        name: (one.composition == FEW_RECRUITS, one.sd_eta == STEADY, one.eta0 == LONG)
        for name, one in SCENARIOS.items()
    }
    return pd.DataFrame.from_dict(rows, "index", columns=["few_recruits", "steady", "long"])


def stale_study(fit: Fit) -> str:
    """Return the command that renews the saved simulation study, or "" if that is up to date."""
    study = analysis_of(fit.inputs, fit.inputs.folder.path / "study")
    with study.reading():
        if (saved := study.saved(lambda _record: {})) is None:
            raise FileNotFoundError(study.record_name)
        return saved.record["command"] if saved.changed else ""
