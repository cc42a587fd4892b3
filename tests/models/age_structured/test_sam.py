"""SAM on simulated stocks: its intervals, and its diagnostics."""

import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import ROOT, copy_stock

import stockbook
from stockbook.diagnostics import refits
from stockbook.diagnostics.hindcast import hindcast
from stockbook.diagnostics.residuals import residual_tests, residuals_of
from stockbook.diagnostics.retrospective import Retrospective
from stockbook.stocks.fit import fit_inputs

pytestmark = pytest.mark.slow
EXAMPLE = "age-structured-simulated"


def test_the_examples_tables_are_those_that_its_plan_gives(tmp_path):
    for path in stockbook.load(copy_stock(EXAMPLE, tmp_path / "stock")).simulate():
        assert path.read_bytes() == (ROOT / "data" / EXAMPLE / path.name).read_bytes()


def test_intervals_cover_the_simulated_truth(tmp_path):
    folder = copy_stock(EXAMPLE, tmp_path / "stock")
    stock, plan, covered = (
        stockbook.load(folder),
        yaml.safe_load((folder / "simulation.yml").read_text()),
        [],
    )
    for seed in range(30):
        # With no trend, F is the random walk that the model takes it for.
        changed = {"seed": seed, "f": {1995: 0.6}, "sd_f": 0.15, "sd_survival": 0.15}
        (folder / "simulation.yml").write_text(yaml.safe_dump(plan | changed))
        stock.simulate()
        fit = stock.fit(method="sam", f_correlation="equal")
        assert fit.status != "failed"
        both = fit.estimates.merge(pd.read_csv(folder / "truth.csv"))
        covered.append(both.assign(covered=both["value"].between(both["lower"], both["upper"])))
    shares = pd.concat(covered).groupby("quantity")["covered"].mean()
    assert len(shares) == 4 and shares.between(0.9, 0.98).all(), shares


@pytest.fixture(scope="module")
def fit():
    return stockbook.load(ROOT / "data" / EXAMPLE).fit(method="sam", f_correlation="equal")


def test_the_six_diagnostics_find_nothing_wrong_with_a_sound_stock(fit):
    tests = residual_tests(residuals_of(fit))
    assert tests["count"] > 280 and abs(tests["mean"]) < 0.2 and 0.8 < tests["sd"] < 1.2
    best = fit.summary["log_likelihood"]
    assert list(refits.jitter(fit, 3)["log_likelihood"]) == pytest.approx([best] * 3, abs=1e-4)
    profile = refits.profile(fit).query("parameter == 'log_sd_recruit'")["drop"]
    assert profile.min() == pytest.approx(0, abs=1e-5) and profile.iloc[[0, -1]].min() > 1.92
    without = refits.leave_out(fit)
    assert list(without.index) == ["Index survey", "Index cpue"]
    assert list(without["SSB"] / fit.last("ssb")) == pytest.approx([1, 1], abs=0.35)
    assert abs(refits.median_bias(refits.self_test(fit, 4))["ssb", "total"]) < 0.05
    retro = Retrospective.of(fit)
    assert len(retro.usable) == 5 and hindcast(retro)["mase"].median() < 1


def test_correlated_errors_are_simulated_recovered_and_whitened(fit):
    indices = {
        "survey": {"time": 0.5, "correlation": "ar1"},
        "cpue": {"tracks": "biomass", "time": 0.5},
    }
    inputs = fit.inputs.assuming({"indices": indices}, "a test")
    held = fit_inputs(
        inputs.assuming({"fixed": {"rho_index": 0.85, "sd_index[survey]": 0.6}}, "a test")
    )
    drawn = refits.simulate_observations(held, np.random.default_rng(1)).problem.data.yearly
    refit = held.of(held.prepare(inputs).with_yearly(observed=drawn["observed"]))
    estimate, se = refit.solution.parameters["logit_rho_index[survey]"]
    assert abs(estimate - np.log(0.85 / 0.15)) < 3 * se < 1.7
    survey = residuals_of(refit)[3:, 6:10]
    neighbours = np.corrcoef(survey[:, :-1].ravel(), survey[:, 1:].ravel())[0, 1]
    assert abs(neighbours) < 0.3 and 0.75 < survey.std() < 1.25
