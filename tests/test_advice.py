"""Advice against the agency's printed values and closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from stockbook.advice import per_recruit
from stockbook.advice.curves import Curve
from stockbook.advice.forecast import harvest_rule
from stockbook.advice.population import recruitment_errors
from stockbook.advice.recruitment import FORMS, fit_curve
from stockbook.advice.reference_points import ReferencePoints, highest_m, stochastic_msy
from stockbook.models.jasam.advice import Advice
from stockbook.models.jasam.exhibits import Management
from stockbook.models.jasam.population import Crabs
from stockbook.models.samuika.advice import Squid


def test_per_recruit_values_hold_to_their_printed_digits(crab_fit):
    def crabs(sex, m=0.677):
        return replace(Crabs.current(crab_fit), m=np.full(17, m)).per_recruit(sex)

    assert round(100 * per_recruit.spawning_potential(crabs("female", 0.698), 0.013), 1) == 96.8
    assert round(100 * per_recruit.spawning_potential(crabs("female"), 0.0163), 1) == 96.0
    assert round(per_recruit.f_for_spawning_potential(crabs("female"), 0.3), 2) == 0.56
    for sex, expected in (("male", [0.35, 0.26]), ("female", [0.40, 0.30])):
        assert [round(f(crabs(sex)), 2) for f in (per_recruit.f_max, per_recruit.f_01)] == expected


def test_forecast_is_near_the_independent_one(crab_fit):
    outlook = Advice(crab_fit).outlook
    ssb = outlook.summarise(outlook.at_current_f().spawners)
    assert list(ssb["estimate"][[2021, 2022, 2023, 2028, 2032]]) == pytest.approx(
        [44, 38, 34, 20, 10], rel=0.15
    )
    assert list(ssb.loc[2032, ["lower", "upper"]]) == pytest.approx([5, 17], rel=0.15)


def test_no_fishing_is_finite_and_starts_in_the_second_year(crab_fit):
    outlook = Advice(crab_fit).outlook
    closed, fished = outlook.at_current_f(0.0), outlook.at_current_f()
    assert np.isfinite(closed).all()
    assert (closed.catch[0] == fished.catch[0]).all() and (closed.catch[0] > 0).all()
    assert not closed.catch[1:].any()
    assert (closed.spawners[1:] > fished.spawners[1:]).all()


def test_msy_exists_only_with_the_early_m(crab, crab_fit):
    today, early = Advice(crab_fit), Advice(crab.fit(future_m_years=[1997, 1999]))
    assert today.outlook.points is None and np.isnan(today.outlook.abc(0.8))
    assert today.status.isna().all(axis=None)
    assert today.highest_m == pytest.approx(0.432, abs=0.03)
    points = early.outlook.points
    assert 0 < points.ban < points.limit < points.target
    assert 300 < points.msy < 900  # the paper has 598
    assert 0 == early.outlook.abc(0) < early.outlook.abc(0.8) < early.outlook.abc(1)


def test_a_curve_that_does_not_level_off_gives_no_advice(crab):
    line = Management(crab.fit(future_m_years=[1997, 1999], stock_recruit="beverton-holt"))
    assert line.outlook.points is None and "MSY cannot be estimated" in line.headline()


def test_msy_does_not_depend_on_the_size_of_the_reference_f():
    curve = Curve("beverton-holt", 12.0, 3.0)
    usual, closed = (stochastic_msy(Squid(0.6, f, 100.0, "pope"), curve, 1, 1) for f in (0.5, 1e-5))
    assert (closed.msy, closed.target) == pytest.approx((usual.msy, usual.target), rel=1e-3)


def test_refit_of_the_2018_data_prefers_the_hockey_stick(crab):
    curve = Advice(crab.fit(2018)).fitted_curves[0].curve
    assert curve.form == "hockey-stick"
    assert (curve.a, curve.b, curve.rho) == pytest.approx((20.4, 281, 0.89), rel=0.005)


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


def test_the_crab_report_gives_the_break_points_that_fit_alike(crab):
    options = {"stock_recruit": "hockey-stick", "stock_recruit_loss": "least-absolute-deviation"}
    advice = Management(crab.fit(2020, **options))
    assert advice.curve.b == pytest.approx(238, abs=0.5)
    assert "from 227 to 249 t" in " ".join(advice.curve_table().frame["Remark"])
    assert "from 227 to 249 t" in advice.msy_verdict()


def test_recruitment_errors_average_one():
    assert recruitment_errors(Curve("ricker", 1, 1, 0.275, 0.861), 60, 40_000, seed=1)[
        -1
    ].mean() == pytest.approx(1, abs=0.01)


def test_msy_and_persistence_match_closed_forms_without_noise():
    """With Pope's equation an annual stock's catch is e^(M/2) times its surplus of spawners."""
    a, b, m = 12.0, 3.0, 0.6
    squid, curve = Squid(m, 0.5, 100.0, "pope"), Curve("beverton-holt", a, b)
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


def test_harvest_rule():
    points = ReferencePoints(multiplier=2, msy=1, target=100, limit=50, ban=10)
    assert list(harvest_rule(points, 0.8, [5, 10, 30, 50, 500])) == pytest.approx(
        [0, 0, 0.8, 1.6, 1.6]
    )
