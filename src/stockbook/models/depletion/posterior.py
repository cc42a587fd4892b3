"""What the integrated model's draws say of the season, and how well data that are drawn from them
match the real ones. Equations are numbered as in the paper.

Arrays are draws by days unless they say otherwise, and `numbers` is draws by days by length
classes. Abundance is in oku (10^8 fish).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from . import processes, schools
from .assumptions import LengthWeight
from .outcome import MEDIAN_AND_ENDS
from .processes import bucket_sd
from .season import LENGTHS, Season


def quantiles(draws: np.ndarray) -> pd.DataFrame:
    """Median and 90% interval of each column."""
    values = np.nanquantile(draws, MEDIAN_AND_ENDS, axis=0)
    return pd.DataFrame(values.reshape(3, -1).T, columns=["estimate", "lower", "upper"])


def non_target(numbers: np.ndarray, selected: np.ndarray) -> np.ndarray:
    """Equation 78 and equation 79: the oku that are too small for the nets."""
    return (numbers * (1 - selected[:, None])).sum(axis=2)


def target_by_class(numbers: np.ndarray, selected: np.ndarray) -> np.ndarray:
    """Equation 80, for each length class: the oku that are open to the nets."""
    return numbers * selected[:, None]


def daily_recruits(non_target: np.ndarray) -> np.ndarray:
    """Equation 81: the oku that came into the nets' reach since the day before."""
    return -np.diff(non_target, axis=1, prepend=non_target[:, :1])


def cumulative_recruits(recruits: np.ndarray) -> np.ndarray:
    """Equation 82: the oku recruited up to each day. The last day's is the season's."""
    return recruits.cumsum(axis=1)


def recruitment_rate(non_target: np.ndarray, initial: np.ndarray) -> np.ndarray:
    """Equation 83: the season's recruits as a share of the initial stock, for each draw."""
    return (non_target[:, 0] - non_target[:, -1]) / initial


def mean_length(numbers: np.ndarray) -> np.ndarray:
    """Equation 84 for the whole stock, and equation 85 for the part open to the nets, in mm."""
    return numbers @ LENGTHS / numbers.sum(axis=2)


def over_fleets(by_landing: np.ndarray, season: Season) -> np.ndarray:
    """Equation 86: each day's catch, or its effort, from draws by landings."""
    return by_landing @ np.eye(season.days)[season.landings["day"]]


def season_catch(catch: np.ndarray) -> np.ndarray:
    """Equation 87: the oku caught in the season, for each draw."""
    return catch.sum(axis=1)


def cpue(catch: np.ndarray, vessels: np.ndarray) -> np.ndarray:
    """Equation 89: oku per vessel, and zero on a day without fishing."""
    return catch / np.where(vessels > 0, vessels, 1)


def stock_at_ban(stock: np.ndarray, ban_day: int) -> np.ndarray:
    """Equation 90: the oku when the partial ban began, for each draw."""
    return stock[:, ban_day]


def catch_during_ban(catch: np.ndarray, ban_day: int) -> np.ndarray:
    """Equation 91: the oku caught from then on, for each draw."""
    return catch[:, ban_day:].sum(axis=1)


class Daily(NamedTuple):
    """The season's series, each as draws by days."""

    stock: np.ndarray
    """Oku before the day's fishing."""
    target: np.ndarray
    """Those of them that are open to the nets."""
    recruits: np.ndarray
    """Oku."""
    length: np.ndarray
    """Mean mm in the stock."""
    caught_length: np.ndarray
    """Mean mm in the catch."""
    catch: np.ndarray
    """Oku."""
    cpue: np.ndarray
    """Oku per vessel."""


@dataclass(frozen=True)
class Indices:
    """The indices of one fit of the integrated model."""

    season: Season
    """As it was fitted, without landings of nothing."""
    draws: Mapping[str, np.ndarray]
    ban_dates: Sequence[date]
    """Of any season."""

    @cached_property
    def daily(self) -> Daily:
        """The stock, its lengths and its catch, day by day."""
        numbers = self.draws["numbers"]
        open_to_nets = target_by_class(numbers, self.draws["selected"])
        stock, target = numbers.sum(axis=2), open_to_nets.sum(axis=2)
        catch = over_fleets(self.draws["caught"], self.season)
        return Daily(
            stock=stock,
            target=target,
            recruits=daily_recruits(stock - target),
            length=mean_length(numbers),
            caught_length=mean_length(open_to_nets),
            catch=catch,
            cpue=cpue(catch, over_fleets(self.draws["effort"], self.season)),
        )

    @property
    def gear_efficiency(self) -> np.ndarray:
        """F per vessel, as draws by landings."""
        return processes.gear_efficiency(self.draws["thinned_eta0"][:, None], self.draws["eta"])

    @property
    def ban_day(self) -> int | None:
        """When the partial ban began, counting from 0. None if that was not in this season."""
        if self.season.opening is None:
            return None
        days = [(ban - self.season.opening).days for ban in self.ban_dates]
        return min((day for day in days if 0 <= day < self.season.days), default=None)

    def totals(self) -> dict[str, np.ndarray]:
        """One value for each draw, in oku, mm or mm a day. Days count from 1."""
        daily = self.daily
        recruited = cumulative_recruits(daily.recruits)
        mostly_recruited = recruited >= 0.95 * recruited[:, -1:]
        length_change = np.diff(daily.length, axis=1)
        totals = {
            "recruits": recruited[:, -1],
            "most_recruits": daily.recruits.max(axis=1),
            "day_of_most_recruits": daily.recruits.argmax(axis=1) + 1.0,
            "day_mostly_recruited": mostly_recruited.argmax(axis=1) + 1.0,
            "catch": season_catch(daily.catch),
            "largest_catch": daily.catch.max(axis=1),
            "first_length": daily.length[:, 0],
            "last_length": daily.length[:, -1],
            "fastest_change": length_change.max(axis=1),
            "day_of_fastest_change": length_change.argmax(axis=1) + 2.0,
        }
        if self.ban_day is not None:
            totals["stock_at_ban"] = stock_at_ban(daily.stock, self.ban_day)
            totals["catch_during_ban"] = catch_during_ban(daily.catch, self.ban_day)
        return totals


# Posterior predictive checks: data drawn from the fitted integrated model, beside the real.


CHECK_DRAWS = 200


class Errors(NamedTuple):
    """Percentage errors. Each p-value is the share of replicates whose error exceeds the data's."""

    mpe: float
    """The mean percentage error, at its posterior median."""
    mpe_p: float
    rmspe: float
    """The root mean square percentage error, at its posterior median."""
    rmspe_p: float


def percentage_errors(observed: np.ndarray, expected: np.ndarray, replicated: np.ndarray) -> Errors:
    """`expected` and `replicated` are draws by observations."""
    real = 100 * (observed - expected) / observed
    again = 100 * (replicated - expected) / replicated
    mpe, mpe_again = real.mean(axis=1), again.mean(axis=1)
    rmspe, rmspe_again = np.sqrt((real**2).mean(axis=1)), np.sqrt((again**2).mean(axis=1))
    return Errors(
        mpe=np.median(mpe),
        mpe_p=(mpe_again > mpe).mean(),
        rmspe=np.median(rmspe),
        rmspe_p=(rmspe_again > rmspe).mean(),
    )


@dataclass(frozen=True)
class Predictive:
    """What one fit of the integrated model predicts of its own data."""

    season: Season
    """As it was fitted, without landings of nothing."""
    draws: Mapping[str, np.ndarray]
    curve: LengthWeight
    seed: int

    @cached_property
    def buckets(self) -> np.ndarray:
        """Replicated buckets, as draws by landings."""
        expected, bucket_kg = self.draws["buckets"], self.season.landings["kg"].to_numpy()
        sd = bucket_sd(expected, self.draws["mean_weight"], bucket_kg, self.curve.sd)
        return np.random.default_rng(self.seed).normal(expected, sd)

    @cached_property
    def new_school_lengths(self) -> np.ndarray:
        """Mean mm in a sample of the usual size from a school not yet seen, as draws by days."""
        rng, log_shares = np.random.default_rng(self.seed), self.draws["log_shares"]
        sd = self.draws["thinned_sd_zeta"][:, None, None]
        effects = rng.standard_normal(log_shares.shape) * sd * schools.HAS_EFFECT
        fish = int(np.median(self.season.counts.sum(axis=1)))
        counts = rng.multinomial(fish, schools.school_composition(log_shares, effects))
        return counts @ LENGTHS / fish

    @property
    def sample_lengths(self) -> np.ndarray:
        """The observed mean mm of each sample."""
        return self.season.counts @ LENGTHS / self.season.counts.sum(axis=1)

    def catch_errors(self) -> dict[str, Errors]:
        """Of the buckets, for each fleet."""
        landings = self.season.landings
        observed, expected = landings["catch"].to_numpy(), self.draws["buckets"]
        return {
            fleet: percentage_errors(observed[rows], expected[:, rows], self.buckets[:, rows])
            for fleet, rows in landings.groupby("fleet").indices.items()
        }

    def length_errors(self) -> Errors:
        """Of the samples' mean lengths, given the school that each came from."""
        rng, counts = np.random.default_rng(self.seed), self.season.counts
        fish, draw_count = counts.sum(axis=1), len(self.draws["scale"])
        compositions = []
        for draw in range(0, draw_count, max(draw_count // CHECK_DRAWS, 1)):
            log_shares = self.draws["log_shares"][draw, self.season.samples["day"]]
            log_mean = log_shares + (np.log(fish) + self.draws["scale"][draw])[:, None]
            sd = self.draws["thinned_sd_zeta"][draw]
            effects = schools.draw_effects(log_mean, sd, counts, rng)
            compositions.append(schools.school_composition(log_shares, effects))
        replicated = rng.multinomial(fish.astype(int), compositions) @ LENGTHS / fish
        return percentage_errors(self.sample_lengths, np.array(compositions) @ LENGTHS, replicated)
