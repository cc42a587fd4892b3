"""SAMUIKA's reference points, and its advice by stock."""

import numpy as np
import pytest
from made_up import runs_of

from stockbook import InputError
from stockbook.models.samuika.advice import advisers_of

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("form", "a"), [("beverton-holt", 12), ("ricker", 6), ("hockey-stick", 6)])
def test_reference_points_maximise_the_surplus(simulated_squid, form, a):
    fit = simulated_squid.fit(stock_recruit=form, fixed={"a": a})
    assert fit.status != "failed"
    curve = fit.curve(1, 0)
    spawners = np.geomspace(1e-3, 10, 200_001) * curve.b
    best = spawners[np.argmax(curve(spawners) * np.exp(-0.6) - spawners)]
    assert fit.derived("smsy")[-1, 1] == pytest.approx(best, rel=1e-3)
    points = advisers_of(fit)[1].points
    assert (points.target, points.msy) == pytest.approx((best, fit.derived("msy")[-1, 1]), rel=1e-3)


def test_each_stock_takes_its_own_adopted_points_and_catches(simulated_squid, simulated_squid_fit):
    first, second = simulated_squid_fit.data.stocks
    points = {"target": 0.5, "limit": 1e-6, "ban": 0, "f": 0.4}
    fit = simulated_squid.fit(adopted_points={first: points}, catch_given={first: {2019: 5}})
    base, advice = simulated_squid_fit.advice(), fit.advice()
    assert advice.stocks[second] == base.stocks[second]
    stock = advice.stocks[first]
    assert (stock["points"], stock["sb_target"], stock["f_msy"]) == ("adopted", 0.5, 0.4)
    assert stock["estimated_points"]["sb_target"] == base.stocks[first]["sb_target"]
    runs = runs_of(advisers_of(fit)[0].outlook.under_rule(0.8))
    assert runs.catch[0] == pytest.approx(5)
    share = 0.32 / 0.92 * -np.expm1(-0.92)  # Baranov's, at 0.8 times the adopted F
    assert stock["abc"] == pytest.approx(share * runs.biomass[1].mean())


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"catch_given": {"nowhere": {2019: 5}}}, "'nowhere', which is no stock"),
        ({"catch_given": {2019: 5}}, "must name each stock"),
        ({"adopted_points": {"target": 3, "limit": 2, "ban": 1}}, "must name each stock"),
        ({"management_target": {"quantity": "spawners", "value": 1}}, "several stocks"),
    ],
)
def test_advice_that_names_no_stock_is_refused(simulated_squid, changes, cause):
    with pytest.raises(InputError, match=cause):
        simulated_squid.fit(**changes).advice()


def test_draws_of_the_fit_have_its_standard_errors(simulated_squid_fit):
    advice = advisers_of(simulated_squid_fit)[1]
    drawn = advice.draw(1000, np.random.default_rng(1))
    series = simulated_squid_fit.series("spawners", advice.name)
    assert np.log(drawn.spawners).std(axis=1) == pytest.approx(
        (series["se"] / series["estimate"]).to_numpy(), rel=0.1
    )
    assert np.median(drawn.curve.b) == pytest.approx(advice.recruitment.curve.b, rel=0.05)
