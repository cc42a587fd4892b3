"""A season's advice: the days that can still be fished."""

import numpy as np
import pandas as pd

from stockbook.inputs.plausibility import out_of_scale
from stockbook.runtime.sentences import N_, _, paragraph
from stockbook.stocks.advice import FORECAST_COLUMNS, Advice, stock_entry
from stockbook.stocks.fit import Fit
from stockbook.stocks.model import KeyNumber

from .assumptions import Assumptions
from .days_left import LEAST_TAKEN, MOST_DAYS, Projection, project, share_taken
from .fitted import SeasonFit
from .quantities import OKU

NO_ABC = N_("A season is managed by its days, and has no ABC or MSY.")
LOWEST, HIGHEST = 1 / 300, 10
"""Times the initial abundance. A poor season can begin under its reference point."""


def why_no_projection(fit: Fit[Assumptions]) -> str:
    """A whole sentence, or nothing if the season can be projected."""
    if fit.why_failed:
        return fit.why_failed
    if not isinstance(fit, SeasonFit):
        return _("Published estimates have no season to project.")
    if "final" not in fit.outcome.draws:
        return _("The days left need a posterior, which only 'estimator: bayes' gives.")
    if not fit.assumptions.reference_point:
        return _("The days left need a 'reference_point' in stock.yml.")
    if (taken := share_taken(fit.outcome.draws)) < LEAST_TAKEN:
        return _(
            """No last day can be named yet. The season has taken an estimated {taken} of the stock,
            and until that is {least} the stock left may be far smaller than its estimate.""",
            taken=f"{taken:.0%}",
            least=f"{LEAST_TAKEN:.0%}",
        )
    return ""


def projection(fit: Fit[Assumptions]) -> Projection | None:
    """None if there is a reason why not."""
    keys = fit.assumptions
    if why_no_projection(fit) or not isinstance(fit, SeasonFit) or not keys.reference_point:
        return None
    return project(
        fit.prepared.season,
        fit.prepared.method,
        fit.outcome.draws,
        reference_point=keys.reference_point,
        risk=keys.accepted_risk,
        seed=fit.inputs.settings.seed,
        own=fit.inputs.equations,
    )


def _doubtful_amounts(fit: Fit[Assumptions]) -> list[str]:
    """A warning for each abundance in stock.yml that is out of scale with the stock's own."""
    rows, keys = fit.series("initial_abundance").dropna(subset="estimate"), fit.assumptions
    if fit.why_failed or rows.empty:
        return []
    own, unit = rows["estimate"], rows["unit"].iloc[0]
    amounts = {"reference_point": keys.reference_point or 0}
    if unit == OKU and keys.expected_initial != Assumptions().expected_initial:
        amounts["expected_initial"] = keys.expected_initial
    ends = LOWEST * own.median(), HIGHEST * own.max()
    found = (out_of_scale(key, value, own, unit, *ends) for key, value in amounts.items())
    return [warning for warning in found if warning]


def advise(fit: Fit[Assumptions]) -> Advice:
    """For `Fit.advice`. The forecast has one more column, `day`: the further days fished."""
    no_abc = _(NO_ABC)
    warnings = _doubtful_amounts(fit)
    if (future := projection(fit)) is None or not isinstance(fit, SeasonFit):
        reason = paragraph(no_abc, why_no_projection(fit))
        entry = stock_entry({}, reason, days_left=None, last_fished_day=None)
        return Advice({"total": entry}, warnings=warnings)
    entry = stock_entry(
        {"abundance": fit.unit},
        no_abc,
        days_left=future.days_left,
        last_fished_day=fit.prepared.season.fished_days + future.days_left,
        reference_point=fit.assumptions.reference_point,
        accepted_risk=fit.assumptions.accepted_risk,
        effort=future.pace.effort.sum(),
    )
    by_day = future.by_day.reset_index()
    chances = by_day[["day"]].assign(estimate=by_day["below"], quantity="below_reference_point")
    rows = pd.concat([by_day.assign(quantity="abundance"), chances], ignore_index=True)
    rows = rows.assign(group="total", scenario="recent_effort", year=fit.year)
    if future.days_left and fit.prepared.method != "integrated":
        warnings.append(
            _("""DeLury's and Phiri's models overestimate the stock left while fish are growing into
            the nets. In such simulated seasons their last day was often too late.""")
        )
    if future.days_left == MOST_DAYS:
        warnings.append(
            _(
                "The risk is still acceptable after {days} more days, where the projection ends.",
                days=MOST_DAYS,
            )
        )
    return Advice({"total": entry}, rows[[*FORECAST_COLUMNS, "day"]], warnings)


def advice_numbers(fit: Fit[Assumptions]) -> list[KeyNumber]:
    """What comparisons show of the advice, and a closed year records."""
    if not isinstance(fit, SeasonFit):
        return []
    future = projection(fit)
    return [KeyNumber("days_left[total]", _("Days left"), future.days_left if future else np.nan)]
