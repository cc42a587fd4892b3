"""How many more days can be fished: the posterior, projected forwards at recent effort."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from stockbook.inputs.equations import USUAL, Equations

from .outcome import MEDIAN_AND_ENDS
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
