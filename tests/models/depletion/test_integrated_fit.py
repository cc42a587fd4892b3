"""The integrated model's fit to a simulated season with a known truth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.slow


def test_reference_season(reference_fit):
    fit = reference_fit
    summary = fit.summary
    assert fit.last("initial_abundance") == pytest.approx(221, rel=0.03)
    assert fit.last("final_abundance") == pytest.approx(2.9, rel=0.25)
    assert fit.status == "converged" and not fit.warnings
    assert (
        max(summary["r_hat"].values()) <= 1.01
        and min(summary["effective_sample_size"].values()) >= 400
    )
    assert summary["divergences"] < 0.01 and summary["probability_below_reference_point"] > 0.99


def test_indices_balance_and_the_checks_pass_on_simulated_data(reference_fit):
    fit = reference_fit
    indices = replace(fit, inputs=fit.inputs.assuming({"ban_date": "2020/4/5"}, "")).indices()
    totals, daily = indices.totals(), indices.daily
    left = daily.stock[:, 0] - totals["catch"]
    np.testing.assert_allclose(
        totals["stock_at_ban"] - totals["catch_during_ban"],
        left,
    )
    assert np.median(left) == pytest.approx(fit.last("final_abundance"), rel=0.05)
    np.testing.assert_allclose(
        np.diff(daily.target), daily.recruits[:, 1:] - daily.catch[:, :-1], atol=1e-8
    )
    predictive = fit.predictive()
    checks = pd.DataFrame([*predictive.catch_errors().values(), predictive.length_errors()])
    assert checks[["mpe_p", "rmspe_p"]].stack().between(0.02, 0.98).all()
    assert list(checks["rmspe"][:2]) == pytest.approx([8, 8], abs=1.5)  # the simulator's error


def test_ten_days_give_a_probability_and_a_warning(reference_stock):
    fit = reference_stock.fit(first_fished_days=10, draws=200)
    assert 0 <= fit.summary["probability_below_reference_point"] <= 1
    assert 0 < fit.last("final_abundance") < fit.last("initial_abundance") < 1e4
    assert any("only 10 fished days" in warning for warning in fit.warnings)
