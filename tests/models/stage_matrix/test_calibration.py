"""The calibration against published results, and when it runs."""

from importlib import import_module

import numpy as np
import pytest
from helpers import copy_stock

import stockbook
from stockbook.models.stage_matrix import scenarios
from stockbook.models.stage_matrix.fit import results
from stockbook.models.stage_matrix.model import growth_rate
from stockbook.models.stage_matrix.rates import seasonal


def test_calibration_meets_its_targets_and_the_results_it_did_not_use(shrimp, fit):
    assert results(fit.rates.fecundity) == pytest.approx([0.98, 0.84, 0.94], abs=1e-8)
    assert fit.rates.fecundity == pytest.approx([0.268, 0.700, 2.74, 4.99], rel=2e-3)
    rates = [one.growth_rate for one in scenarios.outcomes(fit.inputs.assumptions, fit.rates)]
    assert [rates[0], *rates[5:9]] == pytest.approx([0.908, 1.240, 0.539, 1.119, 0.689], abs=6e-4)
    assert shrimp.fit(natural_survival=[0.708, 0.472, 0.236]).last("growth_rate") == pytest.approx(
        rates[5]
    )
    moved = shrimp.fit(calibration_targets={"seasonal_growth_rate": 1.0})
    assert growth_rate(seasonal(moved.rates)) == pytest.approx(1)


def test_entered_values_run_no_calibration(tmp_path, monkeypatch):
    monkeypatch.setattr(import_module("stockbook.models.stage_matrix.fit"), "calibrate", None)
    maturation = {
        "spring_small": 0.1,
        "spring_large": 0.2,
        "summer_small": 0.9,
        "summer_large": 0.8,
    }
    assumptions = {"maturation": maturation, "larval_survival": {"spring": 1e-4, "summer": 2e-4}}
    fit = stockbook.load(
        copy_stock("mantis-shrimp", tmp_path / "shrimp", assumptions=assumptions)
    ).fit()
    assert not fit.summary["calibrated"]
    expected = 0.5 * np.array(
        [0.1 * 23_437e-4, 0.2 * 61_201e-4, 0.9 * 2 * 23_437e-4, 0.8 * 2 * 61_201e-4]
    )
    assert fit.rates.fecundity == pytest.approx(expected, rel=1e-4)
