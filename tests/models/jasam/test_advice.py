"""The population that the crab's advice projects."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from made_up import runs_of

from stockbook import sections
from stockbook.advice import per_recruit
from stockbook.models.jasam.advice import Crabs, adviser_of, highest_spawner_m, numbers_after
from stockbook.sections.forecasts import size_by_year
from stockbook.sections.sheet import sheet_of_fit

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("options", [{}, {"m_post_molt": True, "fixed": {"phi": 0.5}}])
def test_the_forecasts_dynamics_are_the_likelihoods(crab, options):
    fit = crab.fit(**options)
    cut = replace(
        fit, inputs=fit.inputs.until(2019), setup=replace(fit.setup, years=fit.setup.years[:-1])
    )
    numbers = numbers_after(cut) + Crabs.current(fit).recruit_classes * fit.last("recruits")
    season = Crabs.during(fit, 2020, 2020).fish(numbers[:, None], 1.0)
    expected = np.exp(fit.derived("expected")[-1, 17:]).sum(), fit.last("ssb"), fit.last("biomass")
    assert (season.catch.item(), season.spawners.item(), season.biomass.item()) == pytest.approx(
        expected
    )


@pytest.mark.slow
def test_per_recruit_values_hold_to_their_printed_digits(crab_fit):
    def crabs(sex, m=0.677):
        return replace(Crabs.current(crab_fit), m=np.full(17, m)).per_recruit(sex)

    assert round(100 * per_recruit.spawning_potential(crabs("female", 0.698), 0.013), 1) == 96.8
    assert round(100 * per_recruit.spawning_potential(crabs("female"), 0.0163), 1) == 96.0
    spr = partial(per_recruit.spawning_potential, crabs("female"))
    assert round(per_recruit.multiplier_for(spr, 0.3), 2) == 0.56
    for sex, expected in (("male", [0.35, 0.26]), ("female", [0.40, 0.30])):
        assert [round(f(crabs(sex)), 2) for f in (per_recruit.f_max, per_recruit.f_01)] == expected


@pytest.mark.slow
def test_forecast_is_near_the_independent_one(crab_fit):
    ssb = size_by_year(crab_fit.assessment().forecast.by_uncertainty["recruitment"])  # at current F
    assert list(ssb["estimate"][[2021, 2022, 2023, 2028, 2032]]) == pytest.approx(
        [44, 38, 34, 20, 10], rel=0.15
    )
    assert list(ssb.loc[2032, ["lower", "upper"]]) == pytest.approx([5, 17], rel=0.15)


@pytest.mark.slow
def test_no_fishing_is_finite_and_starts_in_the_second_year(crab_fit):
    outlook = adviser_of(crab_fit).outlook
    closed, fished = runs_of(outlook.at_current_f(0.0)), runs_of(outlook.at_current_f())
    assert np.isfinite(list(vars(closed).values())).all()
    assert (closed.catch[0] == fished.catch[0]).all() and (closed.catch[0] > 0).all()
    assert not closed.catch[1:].any()
    assert (closed.spawners[1:] > fished.spawners[1:]).all()


@pytest.mark.slow
def test_msy_exists_only_with_the_early_m(crab, crab_fit):
    today, early = adviser_of(crab_fit), adviser_of(crab.fit(future_m_years=[1997, 1999]))
    assert not today.outlook.points and np.isnan(today.outlook.abc(0.8))
    assert crab_fit.assessment().by_year[["spawners", "f"]].isna().all(axis=None)
    assert highest_spawner_m(crab_fit) == pytest.approx(0.432, abs=0.03)
    points = early.outlook.points
    assert 0 < points.ban < points.limit < points.target
    assert 300 < points.msy < 900  # the paper has 598
    assert 0 == early.outlook.abc(0) < early.outlook.abc(0.8) < early.outlook.abc(1)


@pytest.mark.slow
def test_a_curve_that_does_not_level_off_gives_no_advice(crab):
    stock = crab.fit(future_m_years=[1997, 1999], stock_recruit="beverton-holt").assessment()
    assert not stock.points and "does not level off" in sections.conclusion(stock).text


@pytest.mark.slow
def test_refit_of_the_2018_data_prefers_the_hockey_stick(crab):
    curve = adviser_of(crab.fit(2018)).recruitment.fitted[0].curve
    assert curve.form == "hockey-stick"
    assert (curve.a, curve.b, curve.rho) == pytest.approx((20.4, 281, 0.89), rel=0.005)


@pytest.mark.slow
def test_the_crab_report_gives_the_break_points_that_fit_alike(crab):
    options = {"stock_recruit": "hockey-stick", "stock_recruit_loss": "least-absolute-deviation"}
    stock = crab.fit(2020, **options).assessment()
    assert stock.recruitment.curve.b == pytest.approx(238, abs=0.5)
    assert "from 227 to 249 t" in " ".join(sections.curves(stock).exhibits[0].frame["Remark"])
    assert "from 227 to 249 t" in sections.reference_points(stock).text


def test_draws_of_the_fit_have_its_standard_errors_and_centre_on_its_forecast(crab_fit):
    advice, ssb = adviser_of(crab_fit), crab_fit.series("ssb")
    drawn = advice.draw(1000, np.random.default_rng(1))
    assert np.log(drawn.spawners).std(axis=1) == pytest.approx(
        (ssb["se"] / ssb["estimate"]).to_numpy(), rel=0.1
    )
    known, wide = (
        one.at_current_f()[0].spawners for one in (advice.from_estimates, advice.from_draws)
    )
    assert np.median(wide) == pytest.approx(np.median(known), rel=0.1)
    assert known.std() < 0.1 * wide.std()


def test_the_report_judges_the_stock_by_the_managers_target(crab_fit):
    before, now = crab_fit.series("biomass")["estimate"][[2019, 2020]]
    target = crab_fit.advice().stocks["total"]["management_target"]
    assert target == {"quantity": "biomass", "year": 2019, "level": before, "latest": now}
    assert f"{1 - now / before:.0%} below the management target" in sheet_of_fit(crab_fit).status


def test_the_proxy_gives_advice_where_there_is_no_msy(crab, crab_fit):
    none = crab_fit.advice().stocks["total"]
    assert none["abc"] is none["msy"] is none["sb_target"] is None
    assert "declines even with no fishing" in none["reason"]
    proxy = crab.fit(f_proxy=30).advice().stocks["total"]
    assert proxy["abc"] > 0 and proxy["f_msy"][-1] == pytest.approx(0.56, abs=0.02)
