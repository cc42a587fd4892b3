"""Limits on change, unused quota and carry-over: against frasyr, by hand, and as properties."""

from dataclasses import replace

import numpy as np
import pytest
from aged_stocks import imported
from annual_stock import STEADY, catch_at, outlook_with
from helpers import copy_stock

import stockbook
from stockbook import sections
from stockbook.advice.projection import by_year_and_run
from stockbook.advice.quota import ChangeLimits, Quotas

EX2 = {
    "m": 0.5,
    "number_unit": 1e6,
    "weight_unit": "g",
    "adopted_curve": {"form": "hockey-stick", "a": 0.03, "b": 50_000, "sd": 0},
    "adopted_points": {"target": 126_000, "limit": 35_000, "ban": 5500, "f": [0.25, 0.6, 0.7, 0.7]},
    "forecast_runs": 100,
}
FRASYR = [  # the catch in 2019, 2020, 2021, 2024 and 2029, and the SSB in 2029
    ({}, [7887.8, 28389.3, 44674.5, 69292.5, 70855.9, 157835.6]),
    (
        {"quota_used": 0.9, "carry_over": 0.1},
        [7099.0, 26810.8, 43895.5, 68619.0, 70383.0, 167519.6],
    ),
    (
        {"quota_used": 0.7, "carry_over": 0.15},
        [5521.3, 21895.0, 38782.6, 66506.8, 67831.6, 196562.3],
    ),
    (
        {"catch_change_limit": {"up": 0.2, "down": 0.1}},
        [21682.7, 19514.7, 23417.9, 40465.3, 95043.4, 228761.2],
    ),
    (
        {"catch_change_limit": {"up": 0.2, "down": 0.2, "until": 2023}},
        [19273.5, 17703.8, 21244.3, 102922.5, 71122.4, 158633.7],
    ),
]


@pytest.mark.parametrize(("keys", "theirs"), FRASYR)
def test_the_forecast_is_frasyrs(tmp_path, keys, theirs):
    stock = imported("frasyr/ex2", tmp_path / "stock").fit(**EX2, **keys).assessment()
    rule = stock.forecast.scenarios["rule"]
    ours = [*rule["catch"][[2019, 2020, 2021, 2024, 2029]], rule["size"][2029]]
    assert ours == pytest.approx(theirs, rel=5e-4)
    assert stock.abc.value == pytest.approx(theirs[0] / keys.get("quota_used", 1), rel=5e-4)


def under(quotas, outlook=STEADY, name="catch", beta=0.8):
    return by_year_and_run(replace(outlook, quotas=quotas).under_rule(beta)[1:], name)


def test_the_carry_over_of_a_steady_abc_by_hand():
    """Half is taken. The rest is carried up to 30%, and then 1 - 0.5 × 1.3 is still above that."""
    assert under(Quotas(used=0.5, carry_over=0.3))[:3, 0] == pytest.approx(
        catch_at(0.8) * np.array([0.5, 0.65, 0.65])
    )
    assert under(Quotas(used=0.9, carry_over=0.3))[:3, 0] == pytest.approx(
        catch_at(0.8) * np.array([0.9, 0.99, 0.909])
    )


def test_a_limit_holds_one_way_alone_and_ends_with_its_year():
    falling = catch_at(0.5) * 0.9 ** np.arange(1, 3)
    found = under(Quotas(ChangeLimits(down=0.1, until=2023)), beta=0.1)[:4, 0]
    assert found == pytest.approx([*falling, catch_at(0.1), catch_at(0.1)])
    assert under(Quotas(ChangeLimits(up=0.1)), beta=0.1)[0] == pytest.approx(catch_at(0.1))
    assert under(Quotas(ChangeLimits(up=0.1)), beta=1)[0] == pytest.approx(1.1 * catch_at(0.5))


def test_a_year_with_a_given_catch_neither_takes_nor_leaves_a_carry_over():
    found = under(Quotas(used=0.5, carry_over=0.3), replace(STEADY, catch_given={2023: 100}))
    assert found[:3, 0] == pytest.approx([0.5 * catch_at(0.8), 100, 0.5 * catch_at(0.8)])


@pytest.mark.parametrize("seed", range(5))
def test_a_loose_limit_and_a_quota_that_is_all_used_are_exactly_the_plain_rule(seed):
    rng, outlook = np.random.default_rng(seed), outlook_with(0.05, seed)
    loose = ChangeLimits(*rng.uniform(0.9, 1, 2), until=int(rng.integers(2022, 2040)))
    for name in ("catch", "spawners"):
        plain = under(Quotas(), outlook, name)
        for quotas in (Quotas(loose), Quotas(carry_over=rng.uniform())):
            assert np.array_equal(under(quotas, outlook, name), plain)


@pytest.mark.parametrize("seed", range(12))
def test_no_run_takes_more_than_its_quota_and_nothing_is_carried_twice(seed):
    rng = np.random.default_rng(seed)
    limits = ChangeLimits(*rng.uniform(0.05, 0.5, 2)) if seed % 2 else ChangeLimits()
    quotas, outlook = Quotas(limits, *rng.uniform(0.05, 1, 2)), outlook_with(0.5, seed)
    abc, catch, short = (under(quotas, outlook, name) for name in ("abc", "catch", "fell_short"))
    # Only last year's own ABC can be carried, so the quota follows from two years alone.
    unused = np.minimum(abc - catch, quotas.carry_over * abc).clip(0)
    quota = abc + np.vstack([0 * abc[0], unused[:-1]])
    assert (catch <= quota * (1 + 1e-9)).all()
    assert catch[short == 0] == pytest.approx(quotas.used * quota[short == 0])
    assert (catch.cumsum(axis=0) <= abc.cumsum(axis=0) * (1 + 1e-9)).all()


FORECASTS = {
    "age-structured-simulated": {"msy_statistic": "deterministic", "bootstrap_runs": 50},
    "production-simulated": {"advice_rule": "model"},
    "flying-squid-simulated": {},
    "snow-crab": {"adopted_points": {"target": 300, "limit": 100, "ban": 10, "f": [0.1, 0.1, 0.1]}},
}


@pytest.mark.slow
@pytest.mark.parametrize("name", FORECASTS)
def test_every_model_keeps_its_abc_and_forecasts_the_share_that_is_used(name):
    stock, keys = stockbook.load(name), FORECASTS[name] | {"forecast_runs": 100}
    plain = stock.fit(**keys).assessments()[0]
    fit = stock.fit(**keys, quota_used=0.8, carry_over=0.125)
    ours = fit.assessments()[0]
    assert ours.abc == plain.abc
    rule = ours.forecast.scenarios["rule"]
    assert rule["catch"][ours.abc.year] == pytest.approx(0.8 * plain.abc.value)
    assert ours.forecast.scenarios["current_f"].equals(plain.forecast.scenarios["current_f"])
    shown = [sections.abc(one).exhibits[0].frame.iloc[0, 1] for one in (ours, plain)]
    assert shown[0] == shown[1]
    ranges = [sections.wording.abc_range(one) for one in (ours, plain)]
    assert ranges[0] == ranges[1]
    caption = sections.forecast_by_year(ours).exhibits[0].caption
    assert "80% is taken" in caption and "up to 12.5% of it" in caption
    rows = fit.advice().forecast.query("quantity == 'abc' and scenario == 'rule'")
    assert rows["estimate"].iloc[1] == plain.abc.value


def test_an_own_rule_may_ask_for_the_year_and_the_last_catch():
    seen = {}

    def rule(spawners, points, beta, last_catch, year):
        seen.setdefault(year, []).append(last_catch.mean())
        return 0.5 if year < 2028 else 0.0

    keys = FORECASTS["age-structured-simulated"] | {"bootstrap_runs": 0, "forecast_runs": 100}
    fit = stockbook.load("age-structured-simulated").fit(**keys, equations={"harvest_rule": rule})
    forecast = fit.assessment().forecast
    catch = forecast.scenarios["rule"]["catch"]
    assert catch[2027] > 0 == catch[2028] and (forecast.rule["f"] == 0.5).all()
    assert all(seen[year][0] == pytest.approx(catch[year - 1]) for year in (2026, 2027, 2028))


def test_the_index_rule_has_the_same_limits_and_own_arguments():
    stock = stockbook.load("index-rule-simulated")
    last = stock.fit().assessment().catch.last
    for keys, abc in (
        ({"beta": 2, "catch_change_limit": {"up": 0.05}}, 1.05 * last),
        ({"beta": 0.1, "catch_change_limit": {"down": 0.2, "until": 2026}}, 0.8 * last),
        ({"beta": 0, "catch_change_limit": {"up": 0.05}}, 0),
    ):
        assert stock.fit(**keys).assessment().abc.value == pytest.approx(abc)
    own = {"harvest_rule": lambda level, points, beta, year, last_catch: last_catch / year}
    assert stock.fit(equations=own).assessment().index_rule.applied.multiplier == last / 2026


@pytest.mark.parametrize(
    ("name", "keys", "cause"),
    [
        ("age-structured-simulated", {"quota_used": 90}, "less than or equal to 1"),
        ("age-structured-simulated", {"carry_over": 1.1}, "less than or equal to 1"),
        ("age-structured-simulated", {"catch_change_limit": -0.1}, "a share from 0 to 1"),
        ("age-structured-simulated", {"catch_change_limit": {"down": -0.1}}, "a share from 0 to 1"),
        ("age-structured-simulated", {"catch_change_limit": {"upp": 0.1}}, "up: 0.2"),
        ("age-structured-simulated", {"catch_change_limit": {"until": 2025}}, "ABC's year, 2026"),
        ("index-rule-simulated", {"catch_change_limit": {"up": 0.1, "until": 2020}}, "until: 2020"),
        ("production-simulated", {"catch_change_limit": {"up": 0.1, "until": 2020}}, "until: 2020"),
    ],
)
def test_a_bad_value_is_named_with_its_line(tmp_path, cli, name, keys, cause):
    usual = stockbook.load(name).settings.assumptions
    folder = copy_stock(name, tmp_path / "stock", assumptions={**usual, **keys})
    result = cli("check", folder)
    assert result.code == 2 and "stock.yml, line" in result.err
    assert f"'{next(iter(keys))}'" in result.err and cause in result.err
