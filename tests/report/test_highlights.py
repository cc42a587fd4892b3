"""What a sentence says stands out in a series."""

import numpy as np
import pandas as pd
import pytest

from stockbook.advice.assessment import TimeSeries
from stockbook.sections.highlights import in_words, last_turn, strong_years


def by_year(*values):
    return pd.Series(values, range(2000, 2000 + len(values)), dtype=float)


@pytest.mark.parametrize(
    ("values", "year"),
    [
        ((10, 8, 4, 5, 7, 9), 2002),
        ((4, 8, 10, 9, 6), 2002),
        ((10, 4, 9, 3, 4), 2002),  # the last rise is still too small to be a turn
        ((10, 8, 6, 4, 2), None),
        ((10, 9, 10, 11, 10), None),
        ((0, 0), None),
    ],
)
def test_the_last_turning_point(values, year):
    assert last_turn(by_year(*values)) == year


@pytest.mark.parametrize("seed", range(20))
def test_a_year_class_stands_out_from_noise_and_from_a_trend(seed):
    rng = np.random.default_rng(seed)
    recruits = by_year(*np.exp(0.02 * np.arange(30) + rng.normal(0, 0.15, 30)))
    assert strong_years(recruits).empty
    recruits[year := int(rng.integers(2003, 2027))] *= 6
    assert strong_years(recruits).to_dict() == {year: pytest.approx(6, rel=0.5)}


def test_nothing_is_said_where_nothing_stands_out():
    ssb = TimeSeries.of("SSB", "t", by_year(10, 9, 11, 10))
    assert "".join(in_words(ssb, is_size=True)) == "SSB in 2003 is 10.0 t."
    ssb = TimeSeries.of("SSB", "t", by_year(10, 4, 8, 12))
    assert in_words(ssb, is_size=True) == [
        "SSB in 2003 is 12.0 t, the highest since the series began in 2000.",
        "It last turned in 2001, at a low of 4.00 t.",
    ]
