"""The study of the forecasts' intervals, on a few simulated assessments."""

import pandas as pd
import pytest
from helpers import ROOT

pytestmark = pytest.mark.slow


def test_the_fits_uncertainty_brings_coverage_near_its_80_percent(cli, tmp_path):
    result = cli("study", ROOT / "data/age-structured-simulated", "--advice", 20, "--out", tmp_path)
    assert result.code == 0 and "coverage" in result.out
    coverage = (
        pd.read_csv(tmp_path / "summary.csv").groupby("forecast_uncertainty")["coverage"].mean()
    )
    # Two methods on the same 20 stocks: the standard error is under 0.09.
    assert coverage["all"] == pytest.approx(0.8, abs=0.18)
    assert coverage["recruitment"] < 0.5
