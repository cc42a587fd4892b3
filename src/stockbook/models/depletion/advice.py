"""A season's advice: the days that can still be fished."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockbook.advice.assessment import KeyNumber, OtherAdvice
from stockbook.advice.record import FORECAST_COLUMNS
from stockbook.inputs.plausibility import out_of_scale
from stockbook.runtime.sentences import N_, _, paragraph
from stockbook.stocks.fit import Fit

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


def days_left_advice(fit: Fit[Assumptions]) -> OtherAdvice:
    """Return the days left as programs read them. The forecast counts further days in `day`."""
    future = fit.once(projection)
    days = KeyNumber("days_left[total]", _("Days left"), future.days_left if future else np.nan)
    if future is None or not isinstance(fit, SeasonFit):
        reason = paragraph(_(NO_ABC), why_no_projection(fit))
        entry: dict[str, object] = {
            "units": {},
            "reason": reason,
            "days_left": None,
            "last_fished_day": None,
        }
        return OtherAdvice(entry, None, [days] if isinstance(fit, SeasonFit) else [])
    entry = {
        "units": {"abundance": fit.unit},
        "reason": _(NO_ABC),
        "days_left": future.days_left,
        "last_fished_day": fit.prepared.season.fished_days + future.days_left,
        "reference_point": fit.assumptions.reference_point,
        "accepted_risk": fit.assumptions.accepted_risk,
        "effort": future.pace.effort.sum(),
    }
    by_day = future.by_day.reset_index()
    chances = by_day[["day"]].assign(estimate=by_day["below"], quantity="below_reference_point")
    rows = pd.concat([by_day.assign(quantity="abundance"), chances], ignore_index=True)
    rows = rows.assign(group="total", scenario="recent_effort", year=fit.year)
    return OtherAdvice(entry, rows[[*FORECAST_COLUMNS, "day"]], [days])


def advice_warnings(fit: Fit[Assumptions]) -> Iterator[str]:
    """Yield the reasons to distrust the days left, or the levels in stock.yml."""
    yield from _doubtful_amounts(fit)
    if (future := fit.once(projection)) is None or not isinstance(fit, SeasonFit):
        return
    if future.days_left and fit.prepared.method != "integrated":
        yield _("""DeLury's and Phiri's models overestimate the stock left while fish are growing
        into the nets. In such simulated seasons their last day was often too late.""")
    if future.days_left == MOST_DAYS:
        yield _(
            "The risk is still acceptable after {days} more days, where the projection ends.",
            days=MOST_DAYS,
        )
