"""MSY and the harvest rule, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from stockbook.advice.curves import Curve
from stockbook.advice.reference_points import (
    Averaging,
    deterministic_msy,
    highest_m,
    stochastic_msy,
)
from stockbook.advice.rule import ReferencePoints, harvest_rule
from stockbook.models.samuika.advice import Squid


def test_msy_does_not_depend_on_the_size_of_the_reference_f():
    curve = Curve("beverton-holt", 12.0, 3.0)
    usual, closed = (
        stochastic_msy(Squid(np.array([f]), 0.6, 100.0, "pope"), curve, 1, 1) for f in (0.5, 1e-5)
    )
    assert (closed.msy, closed.target) == pytest.approx((usual.msy, usual.target), rel=1e-3)


def test_msy_and_persistence_match_closed_forms_without_noise():
    """With Pope's equation an annual stock's catch is e^(M/2) times its surplus of spawners."""
    a, b, m = 12.0, 3.0, 0.6
    squid, curve = Squid(np.array([0.5]), m, 100.0, "pope"), Curve("beverton-holt", a, b)
    points, root = stochastic_msy(squid, curve, 1, seed=1), np.sqrt(a * np.exp(-m))
    assert (0.5 * points.multiplier, points.target) == pytest.approx(
        (np.log(root), b * (root - 1)), rel=1e-3
    )
    for spawners, share in ((points.target, 1), (points.limit, 0.6), (points.ban, 0.1)):
        surplus = curve(spawners) * np.exp(-m) - spawners
        assert 100 * np.exp(m / 2) * surplus == pytest.approx(share * points.msy, rel=2e-3)
    assert highest_m(lambda m: replace(squid, m=m), curve, 1, seed=1) == pytest.approx(
        np.log(a) - 0.5, abs=1e-3
    )
    assert stochastic_msy(replace(squid, m=2.6), curve, 1, seed=1) is None


def test_noise_lowers_a_hockey_sticks_msy_and_raises_its_target():
    squid, curve = (
        Squid(np.array([0.5]), 0.6, 100.0, "pope"),
        Curve("hockey-stick", 12.0, 3.0, sd=0.4),
    )
    steady = deterministic_msy(squid, curve)
    assert steady.msy == pytest.approx(100 * np.exp(0.3) * (36 * np.exp(-0.6) - 3), rel=1e-3)
    mean, median = (
        stochastic_msy(squid, curve, 1, 1, Averaging(60, 1, 20_000, by_mean))
        for by_mean in (True, False)
    )
    # Noise sends some runs under the break, and a lognormal's median is under its mean.
    assert median.msy < mean.msy < steady.msy
    assert mean.multiplier < steady.multiplier and mean.target > steady.target


def test_harvest_rule():
    points = ReferencePoints(multiplier=2, msy=1, target=100, limit=50, ban=10)
    assert list(
        points.multiplier * harvest_rule([5, 10, 30, 50, 500], points, 0.8)
    ) == pytest.approx([0, 0, 0.8, 1.6, 1.6])
