"""The days that can still be fished, against closed forms and a simulated truth."""

from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT

from stockbook.inputs.equations import USUAL
from stockbook.models.depletion.closing_study import follow, summarise
from stockbook.models.depletion.data import arrange
from stockbook.models.depletion.days_left import Pace, _integrated, project, recent_pace
from stockbook.models.depletion.season import CLASSES
from stockbook.stocks.vintages import read_inputs

CATCH = 100 * 0.9 ** np.arange(12)  # a tenth of 1,000 a day, which leaves 282
NOISE = np.random.default_rng(1).normal(1, 0.02, 12)


@pytest.fixture
def season(season_of):
    table = {"day": [1, 2, 3, 5, 7, 9, 11, 13], "effort": [9, 9, 9, 1, 2, 3, 2, 2], "catch": 5}
    return arrange(read_inputs(season_of(table).path))


def test_the_pace_is_that_of_the_last_five_fished_days(season):
    pace = recent_pace(season, season.landings["effort"].to_numpy(float))
    assert (pace.effort.sum(), pace.days_apart) == (2, 2)


@pytest.mark.parametrize(("method", "surviving"), [("delury", 0.8), ("phiri", np.exp(-0.2))])
@pytest.mark.parametrize("risk", [0.01, 0.1, 0.5])
def test_the_last_day_is_that_of_the_posteriors_quantile(season, method, surviving, risk):
    draws = {"final": np.linspace(50, 250, 2001), "q": np.full(2001, 0.1)}
    future = project(season, method, draws, reference_point=20, risk=risk, seed=1)
    assert future.days_left == int(np.log(20 / (50 + 200 * risk)) / np.log(surviving))
    chances = ((20 / surviving ** np.arange(20) - 50) / 200).clip(0, 1)
    assert list(future.by_day["below"][:20]) == pytest.approx(chances, abs=0.001)


def test_only_fish_that_have_grown_into_the_net_are_taken():
    """Half are too small and grow one class a day, into a net that takes half of the rest."""
    one = np.ones(1)
    draws = {
        "left": np.eye(CLASSES)[[1]] * 50 + np.eye(CLASSES)[[-1]] * 50,
        "selected": 1.0 * (np.arange(CLASSES) >= 3)[None],
        "omega": np.zeros((1, CLASSES - 1)),
        "thinned_omega0": -50 * one,
        "thinned_eta0": np.log(np.log(2) / 10) * one,
        "thinned_sd_eta": 0 * one,
        "thinned_sd_tau": 0 * one,
    }
    stocks = list(
        _integrated(draws, Pace(np.array([4.0, 6.0]), 1.0), np.random.default_rng(1), USUAL)
    )
    assert [day.mean() for day in stocks[:5]] == pytest.approx([100, 75, 62.5, 31.25, 15.625])


@pytest.mark.slow
def test_the_advice_on_a_clear_depletion_is_the_true_last_day(season_of):
    keys = {"method": "delury", "reference_point": 120, "days_left_by_any_method": True}
    fit = season_of({"catch": CATCH * NOISE, "effort": 1}, **keys).fit
    advice = fit(accepted_risk=0.5).advice()
    total = advice.stocks["total"]
    assert (total["days_left"], total["last_fished_day"], total["abc"]) == (8, 20, None)
    assert "often too late" in advice.warnings[0]
    assert fit(accepted_risk=0.001).advice().stocks["total"]["days_left"] < 8
    chances = advice.forecast.query("quantity == 'below_reference_point'").set_index("day")[
        "estimate"
    ]
    assert chances.is_monotonic_increasing and chances[8] <= 0.5 < chances[9]
    assert fit(reference_point=500).advice().stocks["total"]["days_left"] == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"estimator": "least-squares"}, "need a posterior"),
        ({"days_left_by_any_method": False}, "name no last day"),
        ({"reference_point": None}, "need a 'reference_point'"),
        ({"catch": 100 * 0.98 ** np.arange(12) * NOISE**0.1}, "No last day can be named yet"),
    ],
)
def test_a_season_that_cannot_be_projected_has_a_reason(season_of, changes, reason):
    keys = {"method": "delury", "reference_point": 120, "catch": CATCH * NOISE}
    keys |= {"days_left_by_any_method": True} | changes
    total = (
        season_of({"catch": keys.pop("catch"), "effort": 1}, **keys).fit().advice().stocks["total"]
    )
    assert total["days_left"] is None and reason in total["reason"]


def test_the_study_follows_the_advice_and_counts_why_a_season_ran_too_long():
    left = 100 - 6 * np.arange(1, 17)  # 22 after day 13, and then under the 20
    advisers = {
        "exact": lambda fished: 13 - fished,
        "cautious": lambda fished: max(11 - fished, 0),
        "bold": lambda fished: 14 - fished,
        "silent": lambda fished: None,
    }
    seasons = [follow(ask, left) for ask in advisers.values()]
    assert [season["days_fished"] for season in seasons] == [13, 11, 14, 14]
    over_unasked, ends_itself = (follow(advisers["silent"], days) for days in (left[6:], left[:9]))
    row = summarise(pd.DataFrame([*seasons, over_unasked, ends_itself]).assign(method="any")).iloc[
        0
    ]
    assert (row["seasons"], row["too_late"]) == (5, 0.4)
    assert (row["late_on_a_named_day"], row["late_with_no_day"]) == (1, 1)


@pytest.mark.slow
def test_the_study_runs_from_its_command_and_resumes(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(import_module(follow.__module__), "METHODS", ["phiri"])
    for count in (1, 2):
        result = cli(
            "study", ROOT / "data/sand-lance-simulated", "--advice", count, "--out", tmp_path
        )
        assert result.code == 0, result.err
        assert len((tmp_path / "progress.jsonl").read_text().splitlines()) == count
    seasons, summary = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("seasons", "summary"))
    assert list(seasons["scenario"]) == ["i", "iii"] and (seasons["times_asked"] > 0).all()
    assert summary["too_late"].item() == (seasons["days_fished"] > seasons["true_last_day"]).mean()
