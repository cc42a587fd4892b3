"""SAMUIKA's fits, against the paper and TMB where the authors' data are at hand."""

import numpy as np
import pandas as pd
import pytest
from helpers import REFERENCE, cell, copy_stock

import stockbook
from stockbook.models.samuika.advice import steepness

pytestmark = pytest.mark.slow


def test_best_model_matches_the_paper(squid):
    fit = squid.fit(2018)
    summary = fit.summary
    assert (fit.status, summary["n_parameters"], summary["n_observations"]) == (
        "converged",
        16,
        155,
    )
    assert (round(summary["log_likelihood"], 5), round(summary["aicc"], 3)) == (8.91167, 18.119)
    found = (
        steepness(fit.curve(0, 0), 0.6),
        np.tanh(fit.parameter("atanh_rho")),
        fit.derived("fmsy")[-1, 0],
    )
    assert [round(value, 3) for value in found] == [0.826, 0.691, 1.474]
    assert list(cell(fit, "regimes").exhibits[1].frame["MSY (thousand t)"].round(1)) == [
        167.5,
        305.3,
        85.4,
        236.9,
    ]
    assert "0.18 for recruits and 0.55 for spawners" in cell(fit, "abundance.precision").text
    assert round(squid.fit(2018, catch_equation="pope").summary["log_likelihood"], 5) == 8.75696

    theirs = pd.read_csv(REFERENCE / "flying-squid-2018-series.csv")
    ours = theirs[["quantity", "group", "year"]].merge(fit.estimates)
    for column, tolerance in (("estimate", 0.005), ("bias_corrected", 0.005), ("se", 0.03)):
        np.testing.assert_allclose(ours[column], theirs[column], rtol=tolerance)


def test_2019_needs_a_held_and_says_so(cli, squid, tmp_path):
    fit = squid.fit(2019)
    assert fit.status == "converged" and len(fit.data.indices) == 3
    assert "cannot estimate a" in fit.inputs.settings.assumptions_note
    result = cli("fit", squid.path, "--set", "fixed={}", "--out", tmp_path)
    assert result.code == 3 and "stockbook select" in result.err


def test_a_breakdown_on_the_way_does_not_hide_a_sound_optimum(tmp_path, simulated_squid_fit):
    # With this revision, the search from the default start runs into a singular Hessian.
    folder = copy_stock("flying-squid-simulated", tmp_path / "squid")
    index = pd.read_csv(folder / "index.csv")
    index.loc[index["year"] == 2016, "value"] *= 1.5
    index.to_csv(folder / "index.csv", index=False)
    fit = stockbook.load(folder).fit()
    guided = simulated_squid_fit.refit_to(fit.setup)
    assert fit.status == guided.status == "converged"
    assert fit.summary["log_likelihood"] == pytest.approx(guided.summary["log_likelihood"])
