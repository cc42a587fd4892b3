"""The advice as programs read it: advice.json, forecast.csv, and the figures of a closed year."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from stockbook.runtime.sentences import _, paragraph
from stockbook.stocks.advice import FORECAST_COLUMNS, Advice, stock_entry
from stockbook.stocks.fit import Fit
from stockbook.stocks.model import KeyNumber

from .adviser import Adviser
from .cautions import cautions, why_no_abc
from .forecast import ABC_AFTER, JUDGED_AFTER, Outlook, usual_betas
from .management_target import management_target
from .population import Trajectories
from .rule import NO_POINTS, Beta, ReferencePoints


def _scenarios(outlook: Outlook, beta: Beta) -> Iterator[tuple[str, Trajectories]]:
    yield "current_f", outlook.at_current_f()
    yield "no_fishing", outlook.at_current_f(0.0)
    if outlook.points:
        yield "rule", outlook.under_rule(beta)
        for one in usual_betas(beta):
            yield (
                f"beta_{one:.1f}" if one == round(one, 1) else f"beta_{one:g}",
                outlook.under_rule(one),
            )


def _forecast_rows(adviser: Adviser) -> Iterator[pd.DataFrame]:
    outlook = adviser.outlook
    for scenario, runs in _scenarios(outlook, adviser.assumptions.beta):
        frames = {
            adviser.spawners_quantity: outlook.summarise(runs.spawners),
            "catch": outlook.summarise(runs.catch),
        }
        if points := outlook.points or adviser.adopted_points:
            for name, level in (("above_target", points.target), ("above_limit", points.limit)):
                shares = (runs.spawners > level).mean(axis=1)
                frames[name] = pd.DataFrame({"estimate": shares}, frames["catch"].index)
        for quantity, frame in frames.items():
            yield frame.reset_index().assign(
                quantity=quantity, group=adviser.name, scenario=scenario
            )


def _levels(points: ReferencePoints | None, group_f: np.ndarray) -> dict[str, object]:
    levels = points or NO_POINTS
    f_msy = (group_f * levels.multiplier).squeeze()
    return {
        "msy": levels.msy,
        "sb_target": levels.target,
        "sb_limit": levels.limit,
        "sb_ban": levels.ban,
        "f_msy": f_msy if points else None,
    }


def _curve(adviser: Adviser) -> dict[str, object]:
    curve = adviser.future_curve
    return {
        "form": curve.form,
        "a": curve.a,
        "b": curve.b,
        "sd": curve.sd,
        "marginal_sd": curve.stationary_sd,
        "rho": curve.rho,
    }


def _outcome(outlook: Outlook | None, beta: Beta) -> dict[str, object] | None:
    """Under the rule, or at current F where there is none."""
    if outlook is None:
        return None
    runs = outlook.under_rule(beta) if outlook.points else outlook.at_current_f()
    in_abc_year = outlook.summarise(runs.spawners).iloc[ABC_AFTER - 1]
    chances = outlook.chances(runs)
    return {
        "scenario": "rule" if outlook.points else "current_f",
        "abc": outlook.abc(beta),
        "spawners_in_abc_year": in_abc_year.to_dict(),
        "judged_year": outlook.last_year + JUDGED_AFTER,
        "above_target": chances.target,
        "above_limit": chances.limit,
    }


def _entry(adviser: Adviser) -> dict[str, Any]:
    beta, adopted = adviser.assumptions.beta, adviser.adopted_points
    values = _levels(adviser.points, adviser.managed.group_f)
    values |= {"points": "adopted" if adopted else "proposed", "beta": beta}
    if adopted:
        values |= {"sb_target": adopted.target, "sb_limit": adopted.limit, "sb_ban": adopted.ban}
        values["estimated_points"] = _levels(adviser.estimated_points, adviser.selected.group_f)
        values["not_adopted"] = ["msy"] if adopted.f else ["msy", "f_msy"]
    if target := management_target(adviser):
        values["management_target"] = target._asdict()
    if not adviser.why_no_forecast:
        values["curve"] = _curve(adviser)
        values["by_uncertainty"] = {
            "recruitment": _outcome(adviser.from_estimates, beta),
            "all": _outcome(adviser.from_draws, beta),
        }
    no_abc = why_no_abc(adviser)
    reason = no_abc if adviser.why_no_msy in no_abc else paragraph(adviser.why_no_msy, no_abc)
    abc_year = adviser.assessment.year + ABC_AFTER
    return stock_entry(
        adviser.units._asdict(), reason, abc=adviser.abc, abc_year=abc_year, **values
    )


def whole_advice(
    fit: Fit, advisers: Callable[[], Sequence[Adviser]], stocks: Sequence[str] = ("total",)
) -> Advice:
    """`advisers` gives one for each of the stocks, and is not called if the fit failed."""
    if fit.why_failed:
        entry = stock_entry({}, fit.why_failed, abc_year=fit.year + ABC_AFTER)
        return Advice({name: dict(entry) for name in stocks})
    entries, rows, warnings = {}, [pd.DataFrame(columns=FORECAST_COLUMNS)], []
    for adviser in advisers():
        entries[adviser.name] = _entry(adviser)
        warnings += cautions(adviser)
        if not adviser.why_no_forecast:
            rows += _forecast_rows(adviser)
    return Advice(
        entries, pd.concat(rows[1:] or rows, ignore_index=True)[FORECAST_COLUMNS], warnings
    )


def marked_as_ours(label: str) -> str:
    """The label of a figure that stands among adopted ones, but is this assessment's own."""
    return _("{label}, our estimate", label=label)


def chief_figures(adviser: Adviser) -> list[KeyNumber]:
    """MSY and the ABC."""
    name, unit = adviser.name, _(adviser.units.catch)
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
