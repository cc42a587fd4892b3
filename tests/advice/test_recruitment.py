"""Fitting stock-recruit curves, and drawing their errors."""

import numpy as np
import pytest

from stockbook.advice.curves import Curve
from stockbook.advice.dynamics import expected_errors, recruitment_errors
from stockbook.advice.recruitment import FORMS, fit_curve


@pytest.mark.parametrize("robust", [False, True])
@pytest.mark.parametrize("form", FORMS)
def test_curves_are_recovered(form, robust):
    truth, spawners = (
        Curve(form, 4.0, 50.0, 0.1, 0.6),
        np.random.default_rng(1).uniform(5, 150, 600),
    )
    recruits = truth(spawners) * recruitment_errors(truth, 600, 1, seed=2)[:, 0]
    fits = {name: fit_curve(name, spawners, recruits, robust=robust) for name in FORMS}
    assert min(fits, key=lambda name: fits[name].aicc) == form
    found = fits[form].curve
    assert (found.a, found.b, found.sd, found.rho) == pytest.approx((4, 50, 0.1, 0.6), rel=0.12)


def test_least_absolute_deviation_ignores_an_outlier():
    spawners = np.linspace(10, 150, 21)
    recruits = Curve("ricker", 4, 50)(spawners) * np.where(spawners == 10, 30, 1)
    assert fit_curve("ricker", spawners, recruits, robust=True).curve.a == pytest.approx(
        4, rel=1e-3
    )
    assert fit_curve("ricker", spawners, recruits).curve.a > 5


def test_break_points_that_fit_alike_give_their_middle():
    """The rising limb is exact. The plateau fits alike anywhere between 100 and 140 recruits."""
    spawners = np.array([5.0, 10, 15, 20, 25, 200, 300])
    recruits = np.array([10.0, 20, 30, 40, 50, 100, 140])
    fitted = fit_curve("hockey-stick", spawners, recruits, robust=True)
    assert (*fitted.alike, fitted.curve.b, fitted.curve.a) == pytest.approx((50, 70, 60, 2))
    assert fit_curve("hockey-stick", spawners, recruits).alike is None
    single = fit_curve("hockey-stick", spawners[:-1], recruits[:-1], robust=True)
    assert single.alike is None and single.curve.b == pytest.approx(50)


def test_recruitment_errors_average_one():
    assert recruitment_errors(Curve("ricker", 1, 1, 0.275, 0.861), 60, 40_000, seed=1)[
        -1
    ].mean() == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("robust", [False, True])
def test_a_ricker_curve_is_recovered_from_spawners_that_vary_a_thousandfold(robust):
    spawners = np.geomspace(0.2, 200, 30)
    found = fit_curve("ricker", spawners, Curve("ricker", 4, 50)(spawners), robust=robust).curve
    assert (found.a, found.b) == pytest.approx((4, 50), rel=1e-4)


@pytest.mark.parametrize("block", [None, 0, 1, 5])
def test_expected_errors_are_the_means_of_the_drawn_ones(block):
    residuals = np.random.default_rng(1).normal(0, 0.5, 13)
    curve = Curve("ricker", 1, 1, 0.4, 0.7)
    if block is not None:
        curve = Curve("ricker", 1, 1, resampled=tuple(residuals), block=block)
    drawn = recruitment_errors(curve, 14, 100_000, 1, residuals[-1]).mean(axis=1)
    assert expected_errors(curve, 14, residuals[:, None])[:, 0] == pytest.approx(drawn, rel=0.01)
