"""The matrix and its elasticities against the supplement's formulas."""

import numpy as np
import pytest

from stockbook.models.stage_matrix import rates
from stockbook.models.stage_matrix.assumptions import Assumptions
from stockbook.models.stage_matrix.model import (
    elasticities,
    growth_rate,
    projection,
    stable_state,
    two_lineages,
)
from stockbook.models.stage_matrix.rates import rates_of, seasonal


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
    expected = section_a1(*values, rates.growth_shares(a.growth_curve))
    np.testing.assert_allclose(projection(rates_of(a, values[3:])), expected, rtol=1e-12)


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
    assert stable_state(two_lineages(fit.rates, fit.rates)).growth_rate == pytest.approx(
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
