"""The parameters and equations of the supplement's sections A2 and A3."""

import pytest

from stockbook.models.stage_matrix import rates
from stockbook.models.stage_matrix.assumptions import Assumptions


def test_derived_parameters():
    shares = rates.growth_shares(Assumptions().growth_curve)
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
    assert rates.clutch_sizes() == pytest.approx([23_437, 61_201], abs=0.5)
    assert rates.derived_fishing_survivals() == pytest.approx((0.355, 0.107), abs=5e-4)


def test_popes_population_satisfies_s4_and_s5():
    large = rates.popes_population(1000, 0.472, 0.104)
    assert large * 0.104 * 0.472 == pytest.approx(large * 0.472 - 1000 * 0.472**0.5)
    assert rates.share_landed(1.0, 0.104) == pytest.approx(1 - 0.104)
