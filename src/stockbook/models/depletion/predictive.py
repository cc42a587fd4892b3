"""Posterior predictive checks: data drawn from the fitted integrated model, beside the real."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from . import schools
from .assumptions import LengthWeight
from .processes import bucket_sd
from .season import LENGTHS, Season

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
