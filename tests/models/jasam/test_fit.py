"""JASAM's estimates against TMB's, and the files that a fit writes."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import REFERENCE
from scipy.stats import norm

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("year", "assumptions", "expected"),
    [
        (2020, {}, (-587.6969, 258.2, 57.8, 0.723)),
        (2018, {}, (-516.9575, 485.4, 117.6, 0.597)),
        (2020, {"cv_multiplier": 1.5}, (-585.8910, 269.0, 61.6, 0.698)),
    ],
)
def test_fits_match_tmb(crab, year, assumptions, expected):
    fit = crab.fit(year, **assumptions)
    assert (fit.status, fit.summary["n_parameters"]) == ("converged", 41)
    assert fit.summary["log_likelihood"] == pytest.approx(expected[0], abs=0.001)
    assert [fit.last(name) for name in ("biomass", "ssb", "m")] == pytest.approx(
        expected[1:], rel=0.005
    )


def test_series_and_parameters_match_tmb(crab_fit):
    theirs = pd.read_csv(REFERENCE / "snow-crab-2020-series.csv")
    ours = theirs[["quantity", "year"]].assign(group="total").merge(crab_fit.estimates)
    for ours_, theirs_ in (
        (ours, theirs),
        (crab_fit.parameters, pd.read_csv(REFERENCE / "snow-crab-2020-parameters.csv")),
    ):
        np.testing.assert_allclose(ours_["estimate"], theirs_["estimate"], rtol=0.005)
        np.testing.assert_allclose(ours_["se"], theirs_["se"], rtol=0.03)


def test_fit_command_writes_results_and_compares_with_the_base(cli, crab, tmp_path):
    assert cli("fit", crab.path, "--set", "cv_multiplier=1.5", "--out", tmp_path).code == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["assumptions"]["cv_multiplier"] == 1.5
    assert summary["aic"] == pytest.approx(2 * 41 + 2 * 585.8910, abs=0.002)
    assert summary["bic"] - summary["aic"] == pytest.approx(41 * (np.log(590) - 2))
    estimates = pd.read_csv(tmp_path / "estimates.csv")
    assert list(estimates) == [
        "quantity",
        "group",
        "year",
        "estimate",
        "se",
        "lower",
        "upper",
        "unit",
    ]
    assert set(estimates["quantity"]) == {
        "biomass",
        "number",
        "ssb",
        "m",
        "f",
        "recruits",
        "exploitation_rate",
        "terminal_molt",
    }
    row = estimates.iloc[0]
    assert row["upper"] == pytest.approx(
        row["estimate"] * np.exp(norm.ppf(0.975) * row["se"] / row["estimate"])
    )
    assert list(pd.read_csv(tmp_path / "comparison.csv")["Biomass (t)"]) == pytest.approx(
        [258.2, 269.0], abs=0.06
    )
