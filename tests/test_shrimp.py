"""The matrix against the supplement's formulas and published results."""

import numpy as np
import pytest
from helpers import ROOT, copy_stock

import stockbook
from stockbook.models.stage_matrix import exhibits, fitted, life_history, scenarios
from stockbook.models.stage_matrix.assumptions import Assumptions
from stockbook.models.stage_matrix.calibration import results, seasonal
from stockbook.models.stage_matrix.matrix import (
    eigenvectors,
    elasticities,
    growth_rate,
    projection,
    rates_of,
    two_lineages,
)

SHRIMP = ROOT / "data/mantis-shrimp"


@pytest.fixture(scope="module")
def fit():
    return stockbook.load(SHRIMP).fit()


def section_a1(SA, ED, EL, Sspr, Lspr, Ssum, Lsum, G):
    """The printed entries, counted from 1. Each fecundity stands for R times its larval
    survival."""
    a = np.zeros((11, 11))
    spring, summer = SA ** (6 / 12) * ED ** (4 / 12), SA ** (3 / 12) * ED ** (1 / 12)
    a[1, [1, 3, 5, 7, 9]] = ED ** (4 / 12) * SA ** (4 / 12) * Sspr * spring
    a[1, [4, 6, 8, 10]] = EL ** (4 / 12) * SA ** (4 / 12) * Lspr * spring
    for j, g in ((1, G["g0"]), (3, G["sprS1"]), (5, G["sumS1"]), (7, G["sprS2"]), (9, G["sumS2"])):
        a[2, j] = (
            (g * ED ** (5 / 12) * EL ** (2 / 12) * Lsum + (1 - g) * ED ** (7 / 12) * Ssum)
            * SA ** (7 / 12)
            * summer
        )
    a[2, 2] = ED ** (7 / 12) * SA ** (7 / 12) * Ssum * summer
    a[2, [4, 6, 8, 10]] = EL ** (7 / 12) * SA ** (7 / 12) * Lsum * summer
    for i, j, g in (
        (3, 1, "spr0"),
        (5, 2, "sum0"),
        (7, 3, "sprS1"),
        (7, 7, "sprS2"),
        (9, 5, "sumS1"),
        (9, 9, "sumS2"),
    ):
        a[i, j] = (1 - G[g]) * ED * SA
    for i, j, g in (
        (4, 1, "spr0"),
        (8, 3, "sprS1"),
        (8, 7, "sprS2"),
        (10, 5, "sumS1"),
        (10, 9, "sumS2"),
    ):
        a[i, j] = G[g] * ED ** (5 / 12) * EL ** (7 / 12) * SA
    a[6, 2] = G["sum0"] * ED ** (8 / 12) * EL ** (4 / 12) * SA
    a[[8, 8, 10, 10], [4, 8, 6, 10]] = EL * SA
    return a[1:, 1:]


@pytest.mark.parametrize("seed", range(5))
def test_every_entry_is_that_of_section_a1(seed):
    values = np.random.default_rng(seed).uniform(0.05, 0.95, 7)
    a = Assumptions(
        natural_survival=values[0], discard_survival=values[1], landing_survival=values[2]
    )
    expected = section_a1(*values, life_history.growth_shares(a.growth_curve))
    np.testing.assert_allclose(projection(rates_of(a, values[3:])), expected, rtol=1e-12)


def test_derived_parameters():
    shares = life_history.growth_shares(Assumptions().growth_curve)
    expected = {
        "g0": 0.559,
        "spr0": 0.778,
        "sum0": 0.662,
        "sprS1": 0.805,
        "sprS2": 0.723,
        "sumS1": 0.811,
        "sumS2": 0.753,
    }
    assert shares == pytest.approx(expected, abs=5e-4)
    assert life_history.clutch_sizes() == pytest.approx([23_437, 61_201], abs=0.5)
    assert life_history.derived_fishing_survivals() == pytest.approx((0.355, 0.107), abs=5e-4)


def test_calibration_meets_its_targets_and_the_results_it_did_not_use(fit):
    assert results(fit.rates.fecundity) == pytest.approx([0.98, 0.84, 0.94], abs=1e-8)
    assert fit.rates.fecundity == pytest.approx([0.268, 0.700, 2.74, 4.99], rel=2e-3)
    rates = [one.growth_rate for one in scenarios.outcomes(fit.inputs.assumptions, fit.rates)]
    assert [rates[0], *rates[5:9]] == pytest.approx([0.908, 1.240, 0.539, 1.119, 0.689], abs=6e-4)
    stock = stockbook.load(SHRIMP)
    assert stock.fit(natural_survival=[0.708, 0.472, 0.236]).last("growth_rate") == pytest.approx(
        rates[5]
    )
    moved = stock.fit(calibration_targets={"seasonal_growth_rate": 1.0})
    assert growth_rate(seasonal(moved.rates)) == pytest.approx(1)


def test_seasonal_and_escape_entries_are_the_printed_ones(fit):
    low, high, SA, EL, G = 0.115, 0.466, 0.472, 0.104, fit.rates.grows
    matrix = projection(seasonal(fit.rates))
    assert matrix[5, 1] == pytest.approx(
        G[1] * low ** (2 / 12) * high ** (6 / 12) * EL ** (4 / 12) * SA
    )  # S20b
    assert matrix[1, 1] == pytest.approx(
        low ** (1 / 12) * high ** (7 / 12) * SA ** (10 / 12) * fit.rates.fecundity[2]
    )  # S24, S26
    ratio = projection(
        rates_of(Assumptions(size_dependent_escape=True), fit.rates.fecundity)
    ) / projection(fit.rates)
    printed = {
        (3, 0): 1.669 * 1.284,
        (4, 1): 1.838,
        (9, 5): 1.047,
        (0, 3): 1.032 * 1.841,
        (1, 1): 1.752 * 1.882,
        (7, 7): 1,
    }
    assert {entry: float(ratio[entry]) for entry in printed} == pytest.approx(printed)


def test_two_identical_lineages_grow_as_one(fit):
    assert eigenvectors(two_lineages(fit.rates, fit.rates))[0] == pytest.approx(
        fit.last("growth_rate")
    )


def test_elasticities_by_autodiff_match_the_eigenvector_formula(fit):
    matrix, (by_rate, by_entry) = np.asarray(projection(fit.rates)), elasticities(fit.rates)
    values, right = np.linalg.eig(matrix)
    left = np.linalg.eig(matrix.T)
    v, w = left[1][:, left[0].real.argmax()].real, right[:, values.real.argmax()].real
    np.testing.assert_allclose(
        by_entry, np.outer(v, w) * matrix / (v @ w) / values.real.max(), atol=1e-10
    )
    assert by_entry.sum() == pytest.approx(1)
    nudged = growth_rate(fit.rates._replace(landing=fit.rates.landing * 1.000001)) / growth_rate(
        fit.rates
    )
    assert by_rate.landing == pytest.approx(float(nudged - 1) * 1e6, rel=1e-4)


@pytest.mark.parametrize("lever", ["discard", "landing"])
def test_the_advised_cut_stops_the_decline(fit, lever):
    cut = scenarios.cut_to_stop_decline(
        fit.rates, discard=lever == "discard", landing=lever == "landing"
    )
    survival = getattr(fit.rates, lever) ** (1 - cut)
    assert stockbook.load(SHRIMP).fit(**{f"{lever}_survival": survival}).last(
        "growth_rate"
    ) == pytest.approx(1)


def test_a_mesh_that_beats_no_fishing_is_not_believed(fit):
    mesh = stockbook.load(SHRIMP).fit(size_dependent_escape=True)
    closed = stockbook.load(SHRIMP).fit(discard_survival=1, landing_survival=1)
    assert f"λ = {closed.last('growth_rate'):.3f}" in mesh.warnings[0]
    assert "not credible" in exhibits.headline(mesh) and not fit.warnings + closed.warnings


def test_popes_population_satisfies_s4_and_s5():
    large = life_history.popes_population(1000, 0.472, 0.104)
    assert large * 0.104 * 0.472 == pytest.approx(large * 0.472 - 1000 * 0.472**0.5)
    assert life_history.share_landed(1.0, 0.104) == pytest.approx(1 - 0.104)


def test_entered_values_run_no_calibration(tmp_path, monkeypatch):
    monkeypatch.setattr(fitted, "calibrate", None)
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


@pytest.mark.parametrize(
    "setting",
    [
        "natural_survival=1.2",
        "natural_survival=[0.5,-0.1,0.5]",
        "discard_survival=2",
        "larval_survival={spring: 3, summer: 0.1}",
    ],
)
def test_a_survival_outside_0_to_1_is_refused_by_name(cli, tmp_path, setting):
    result = cli("fit", SHRIMP, "--set", setting, "--out", tmp_path / "out")
    assert result.code == 2 and setting.partition("=")[0] in result.err
    assert not (tmp_path / "out").exists()
