"""A season's data as the arrays that the integrated model's compiled density takes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from . import schools
from .assumptions import LengthWeight
from .season import LENGTHS, Season, class_weights, numbers_caught

WELL_SAMPLED = 0.002  # of all the fish measured


class Observations(NamedTuple):
    """Padded to the model's sizes. A landing is one fleet's catch on one day."""

    real_day: np.ndarray
    """1 for a day of the season, and 0 for padding."""
    real_landing: np.ndarray
    """1 for a landing of the season, and 0 for padding."""
    day: np.ndarray
    """Of each landing."""
    effort: np.ndarray
    """Vessels in each landing. The fleet's largest, where it is unknown."""
    unknown_effort: np.ndarray
    """Landings by unknown efforts: 1 where the effort is that landing's."""
    buckets: np.ndarray
    """The catch of each landing, as it was recorded."""
    bucket_kg: np.ndarray
    """The kilograms in one bucket of each landing."""
    weight: np.ndarray
    """Grams of one fish in each length class."""
    weight_sd: np.ndarray
    """The SD of a log mean weight."""
    smallest: np.ndarray
    """Length of the smallest class that the samples show well, in mm."""
    last_catch: np.ndarray
    """In oku, roughly: the scale below which the stock left is sampled linearly, not by its log."""
    sample_day: np.ndarray
    """Of each length sample."""
    schools: schools.Schools
    """The length samples."""


def round_up(count: int, step: int) -> int:
    """The least multiple of `step` that holds `count`."""
    return -(-count // step) * step


def rough_catches(season: Season, curve: LengthWeight) -> np.ndarray:
    """Oku in each landing, by the weights that the model itself gives the sampled lengths."""
    unweighed = replace(
        season,
        landings=season.landings.assign(mean_weight=np.nan),
        samples=season.samples.assign(mean_weight=np.nan),
    )
    return numbers_caught(unweighed, curve)


def observe(season: Season, curve: LengthWeight) -> Observations:
    """Sizes are rounded up, so that a season's next day seldom needs compiling again."""
    landings = season.landings
    days = round_up(season.days, 32)
    landing_room = round_up(max(len(landings), days), 32)
    sample_room = round_up(len(season.counts), 128)
    rows = np.arange(landing_room).clip(max=len(landings) - 1)  # padding repeats the last landing
    real = np.arange(landing_room) < len(landings)

    largest = landings.groupby("fleet")["effort"].transform("max").fillna(landings["effort"].max())
    unknown = real & landings["effort"].isna().to_numpy()[rows]
    length_shares = season.counts.sum(axis=0) / season.counts.sum()
    sample_day = season.samples["day"].to_numpy(int)
    return Observations(
        real_day=(np.arange(days) < season.days).astype(float),
        real_landing=real.astype(float),
        day=landings["day"].to_numpy(int)[rows],
        effort=landings["effort"].fillna(largest).to_numpy()[rows],
        unknown_effort=np.eye(landing_room)[:, unknown],
        buckets=landings["catch"].to_numpy()[rows],
        bucket_kg=landings["kg"].to_numpy()[rows],
        weight=class_weights(curve.intercept, curve.slope),
        weight_sd=np.array(curve.sd),
        smallest=np.array(LENGTHS[np.argmax(length_shares > WELL_SAMPLED)]),
        last_catch=rough_catches(season, curve)[landings["day"] == season.days - 1].sum(),
        sample_day=np.pad(sample_day, (0, sample_room - len(sample_day))),
        schools=schools.tabulate(season.counts, sample_room),
    )
