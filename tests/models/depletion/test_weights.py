"""Mean weights, filled in or fitted, and effort by the hour."""

import numpy as np
import pytest
from helpers import ROOT

import stockbook
from stockbook.models.depletion.data import arrange
from stockbook.models.depletion.season import fit_length_weight, mean_weights
from stockbook.sections.sheet import sheet_of_fit
from stockbook.stocks.vintages import read_inputs


def test_hours_multiply_effort_and_missing_weights_follow_the_trend(season_of):
    table = {
        "day": [1, 2, 4],
        "catch": 5,
        "effort": 10,
        "hours": [3.5, 7, 1.75],
        "mean_weight": [1, None, 8],
    }
    season = arrange(read_inputs(season_of(table, catch_unit_kg=30).path))
    assert list(season.landings["effort"]) == [10, 20, 5]
    assert mean_weights(season, None) == pytest.approx([1, 2, 8])


def test_one_weighed_day_does_not_stand_for_days_with_lengths(reference_inputs):
    season, curve = arrange(reference_inputs), reference_inputs.assumptions.length_weight
    season.landings["mean_weight"] = season.samples["mean_weight"] = np.nan
    from_lengths = mean_weights(season, curve)
    season.landings.loc[0, "mean_weight"] = from_lengths[0]
    assert mean_weights(season, curve) == pytest.approx(from_lengths)


def test_filled_weights_are_announced(season_of):
    table = {"day": [17, 18, 20, 21], "catch": [90, 50, 31, 14], "effort": 1}
    options = {"catch_unit_kg": 30, "estimator": "least-squares"}
    one = season_of(table | {"mean_weight": [1, None, None, None]}, **options).fit()
    two = season_of(table | {"mean_weight": [1, None, None, 2]}, **options).fit()
    assert "Only one day" in one.warnings[0] and "of 2 fished days" in two.notices[0]
    assert "to day 21" in sheet_of_fit(two).status


def test_length_weight_curve_is_recovered():
    curve, errors = fit_length_weight(
        arrange(read_inputs(stockbook.load(ROOT / "data/sand-lance-simulated").path, 2020))
    )
    assert (
        np.abs(np.array([curve.intercept, curve.slope, curve.sd]) - [-14.3, 3.46, 0.08])
        < 3 * errors
    ).all()
    assert errors[1] < 0.05
