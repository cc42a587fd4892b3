"""How many more days can be fished: the posterior, projected forwards at recent effort."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from stockbook.advice.assessment import KeyNumber, OtherAdvice
from stockbook.advice.record import FORECAST_COLUMNS
from stockbook.inputs.equations import USUAL, Equations
from stockbook.inputs.plausibility import out_of_scale
from stockbook.runtime.sentences import N_, _, paragraph
from stockbook.stocks.fit import Fit

from .assumptions import Assumptions
from .fit import SeasonFit
from .outcome import MEDIAN_AND_ENDS, OKU
from .processes import own_growth
from .season import Season

RECENT_DAYS, MOST_DAYS = 5, 60  # fished days
PATHS = 4000
LEAST_TAKEN = 0.3
"""Of the stock. Until so much is gone, depletion says little of what is left."""


class Pace(NamedTuple):
    """How the last five fished days were fished."""

    effort: np.ndarray
    """Each fleet's mean on those days, with none for a day that it stayed in."""
    days_apart: float
    """Calendar days from one fished day to the next."""


class Projection(NamedTuple):
    """The stock after each further fished day, from none."""

    pace: Pace
    by_day: pd.DataFrame
    """Its median `estimate`, 90% interval, and chance of being `below` the reference point."""
    days_left: int
    """The most days within the accepted risk. Zero if the risk is already greater."""


def share_taken(draws: Mapping[str, np.ndarray]) -> float:
    """The median estimate of how much of the stock the season has taken so far."""
    return float(np.median(1 - draws["final"] / draws["initial"]))


def recent_pace(season: Season, effort: np.ndarray) -> Pace:
    """`effort` is that of each landing. A day on which any is unknown is passed over."""
    landings = season.landings.assign(effort=effort)
    unknown = landings.loc[landings["effort"].isna(), "day"]
    known = landings[~landings["day"].isin(unknown) & (landings["effort"] > 0)]
    by_fleet = known.pivot_table("effort", "day", "fleet", "sum", fill_value=0).tail(RECENT_DAYS)
    days = np.unique(landings["day"])[-RECENT_DAYS - 1 :]
    return Pace(by_fleet.mean().to_numpy(), float(np.diff(days).mean()))


def _integrated(
    draws: Mapping[str, np.ndarray], pace: Pace, rng: np.random.Generator, own: Equations
) -> Iterator[np.ndarray]:
    """Equations 26 to 32 and 45 to 47, with new daily efficiencies η and drifts τ."""
    rows = np.arange(PATHS) % len(draws["left"])
    numbers, selected = draws["left"][rows], draws["selected"][rows]
    eta0, sd_eta, omega0, sd_tau = (
        draws[f"thinned_{name}"][rows, None] for name in ("eta0", "sd_eta", "omega0", "sd_tau")
    )
    staying = np.pad(omega0 + draws["omega"][rows], ((0, 0), (0, 1)), constant_values=np.inf)
    usual_f = own.use("mortality", np.exp(eta0) * pace.effort, np.exp(eta0), pace.effort)
    # `left` has had the growth of the last fished day.
    grown = 1
    for day in range(MOST_DAYS + 1):
        yield numbers.sum(axis=1)
        while grown < round((day + 1) * pace.days_apart):
            logits = staying.copy()
            logits[:, :1] += sd_tau * rng.standard_normal((PATHS, 1))
            leaving = numbers * own_growth(expit(-logits), own)
            numbers = numbers - leaving + np.roll(leaving, 1, axis=1)
            grown += 1
        daily = np.exp(sd_eta * rng.standard_normal((PATHS, len(pace.effort))))
        numbers = numbers * (1 + np.expm1(-(usual_f * daily).sum(axis=1))[:, None] * selected)


def _conventional(
    draws: Mapping[str, np.ndarray], pace: Pace, method: str, own: Equations
) -> Iterator[np.ndarray]:
    """A day takes the share q x (DeLury, equation 4), or 1 - exp(-q x) (Phiri, equation 15)."""
    q, stock, effort = draws["q"], draws["final"], pace.effort.sum()
    for _day in range(MOST_DAYS + 1):
        yield stock
        if method == "phiri":
            caught = own.use("catch", stock * -np.expm1(-q * effort), q, stock, effort)
        else:
            caught = effort * own.use("index", q * stock, q, stock)
        stock = (stock - caught).clip(min=0)


def project(
    season: Season,
    method: str,
    draws: Mapping[str, np.ndarray],
    *,
    reference_point: float,
    risk: float,
    seed: int,
    own: Equations = USUAL,
) -> Projection:
    """`draws` are the posterior's, by that method."""
    if method == "integrated":
        pace = recent_pace(season.with_catches(), np.median(draws["effort"], axis=0))
        stocks = list(_integrated(draws, pace, np.random.default_rng(seed), own))
    else:
        pace = recent_pace(season, season.landings["effort"].to_numpy(float))
        stocks = list(_conventional(draws, pace, method, own))
    stocks[0] = draws["final"]  # all of the draws, so that it is the figure that the fit gives
    by_day = pd.DataFrame(
        [np.quantile(stock, MEDIAN_AND_ENDS) for stock in stocks],
        columns=["estimate", "lower", "upper"],
    )
    by_day["below"] = [(stock < reference_point).mean() for stock in stocks]
    within = int((by_day["below"].iloc[1:] <= risk).sum())  # the stock only falls
    return Projection(pace, by_day.rename_axis("day"), within)


# A season's advice: the days that can still be fished.


NO_ABC = N_("A season is managed by its days, and has no ABC or MSY.")
LOWEST, HIGHEST = 1 / 300, 10
"""Times the initial abundance. A poor season can begin under its reference point."""


def why_no_projection(fit: Fit[Assumptions]) -> str:
    """A whole sentence, or nothing if the season can be projected."""
    if fit.why_failed:
        return fit.why_failed
    if not isinstance(fit, SeasonFit):
        return _("Published estimates have no season to project.")
    if fit.prepared.method != "integrated" and not fit.assumptions.days_left_by_any_method:
        return _(
            """DeLury's and Phiri's models name no last day, since they closed about half of the
            simulated seasons too late. The integrated model does, and needs length samples."""
        )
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
