"""The simulator, and the study that is built on it."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT

from stockbook.models.depletion import simulator


def test_the_typical_simulated_season_is_of_the_papers_length():
    seasons = [
        simulator.simulate_season(
            simulator.SCENARIOS["vii"], np.random.default_rng(i), date(2000, 3, 6)
        )
        for i in range(20)
    ]
    assert 23 <= np.median([season.catch["date"].nunique() for season in seasons]) <= 40
    assert all(0 < season.truth["final_abundance"] < 2.2 for season in seasons)


@pytest.mark.slow
def test_study_resumes_and_summarises(cli, tmp_path):
    command = ["study", ROOT / "data/sand-lance", "--out", tmp_path, "--integrated", 0, "--seasons"]
    assert cli(*command, 1).code == 0
    first = pd.read_csv(tmp_path / "seasons.csv")
    assert "16 already saved" in cli(*command, 2).err
    seasons = pd.read_csv(tmp_path / "seasons.csv")
    pd.testing.assert_frame_equal(seasons[seasons["season"] == 0].reset_index(drop=True), first)
    summary = pd.read_csv(tmp_path / "summary.csv").set_index(["method", "scenario", "quantity"])
    assert summary.loc[("phiri", "i", "initial_abundance"), "ratio"] == pytest.approx(
        0.98, abs=0.03
    )
