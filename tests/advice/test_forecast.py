"""Forecasts of a stock that lives for one year, whose catches have closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from annual_stock import AVAILABLE, CURVE, NOISY, SQUID, STEADY, catch_at, outlook_with
from made_up import runs_of

from stockbook.advice.dynamics import recruitment_errors
from stockbook.advice.forecast import Outlook
from stockbook.advice.projection import Decision, Year, constant, project
from stockbook.advice.quota import ChangeLimits, Quotas
from stockbook.advice.rule import ReferencePoints


def test_each_beta_holds_until_the_next_and_may_exceed_one():
    catch = runs_of(STEADY.under_rule({2022: 1.3, 2024: 0.85})).catch[:6, 0]
    assert catch == pytest.approx(catch_at([0.5, 1.3, 1.3, 0.85, 0.85, 0.85]))
    assert STEADY.abc({2021: 0.1, 2022: 1.3, 2023: 0.2}) == pytest.approx(catch_at(1.3))


@pytest.mark.parametrize("year", [2021, 2023])
@pytest.mark.parametrize("tonnes", [0, 150])
def test_a_given_catch_is_taken_in_every_run_of_every_forecast(year, tonnes):
    outlook, row = replace(NOISY, catch_given={year: tonnes}), year - 2021
    for years in (outlook.under_rule(0.8), outlook.at_current_f(), outlook.at_current_f(0.0)):
        runs = runs_of(years)
        assert runs.catch[row] == pytest.approx(tonnes) and not runs.fell_short.any()
        left = runs.biomass[row] / 100 * np.exp(-0.6) - tonnes / 100 * np.exp(-0.3)
        assert runs.spawners[row] == pytest.approx(left)


def test_a_catch_out_of_reach_takes_99_percent_of_the_most_and_gives_no_abc():
    outlook = replace(STEADY, catch_given={2021: 5000})
    runs = runs_of(outlook.under_rule(0.8))
    assert runs.catch[0] == pytest.approx(0.99 * AVAILABLE)
    assert list(runs.fell_short.mean(axis=1)) == [1] + 11 * [0] and np.isnan(outlook.abc(0.8))
    assert replace(STEADY, catch_given={2025: 5000}).abc(0.8) == pytest.approx(catch_at(0.8))


def test_a_limit_on_change_steps_the_catch_to_the_rules():
    catch = runs_of(replace(STEADY, quotas=Quotas(ChangeLimits.of(0.2))).under_rule(0.2)).catch[
        :6, 0
    ]
    assert catch == pytest.approx(np.maximum(catch_at(0.5) * 0.8 ** np.arange(6), catch_at(0.2)))


@pytest.mark.parametrize("seed", range(3))
def test_no_run_breaks_the_limit_on_change_unless_its_catch_cannot_be_taken(seed):
    outlook = outlook_with(0.3, seed, quotas=Quotas(ChangeLimits.of(0.1)))
    runs = runs_of(outlook.under_rule(0.5))
    change = (runs.catch[1:] / runs.catch[:-1] - 1)[runs.fell_short[1:] == 0]
    assert (change.min(), change.max()) == pytest.approx((-0.1, 0.1))
    assert runs_of(outlook.at_current_f()).catch == pytest.approx(
        runs_of(outlook_with(0.3, seed).at_current_f()).catch
    )


def test_resampled_errors_are_the_residuals_over_the_mean_of_their_exponentials():
    curve = replace(CURVE, resampled=tuple(np.log([1, 2, 6])))
    errors = recruitment_errors(curve, 50, 200, seed=1)
    assert np.unique(errors) == pytest.approx([1 / 3, 2 / 3, 2])
    assert errors.mean() == pytest.approx(1, abs=0.02)


def test_biology_may_change_from_year_to_year():
    heavier = [SQUID] * 3 + [replace(SQUID, weight=200.0)] * 9
    catch = runs_of(outlook_with(populations=heavier).at_current_f()).catch[:5, 0]
    assert catch == pytest.approx(catch_at(0.5) * np.array([1, 1, 1, 2, 2]))


class Schaefer:
    """Dynamics without recruits: r is 0.4, K is 1,000, and F takes its share of the biomass."""

    def advance(self, past, fishing):
        biomass = past[-1].state if past else np.full(3, 100.0)
        multiplier = fishing(biomass)
        catch = biomass * -np.expm1(-0.1 * multiplier)
        following = biomass + 0.4 * biomass * (1 - biomass / 1000) - catch
        return Year(biomass, catch, biomass, multiplier, 0.1 * multiplier, following)


def test_a_surplus_production_model_settles_at_its_msy_under_the_rule():
    points = ReferencePoints(-10 * np.log(0.8), msy=100, target=500, limit=50, ban=0)
    stock = {"current": Schaefer(), "managed": Schaefer(), "current_f": 0.1}
    outlook = Outlook(last_year=2020, points=points, horizon=200, **stock)
    assert list(outlook.as_advised(1.0).iloc[-1][["size", "catch"]]) == pytest.approx([500, 100])


def test_a_rule_may_set_a_quota_from_an_estimate_and_never_see_the_truth():
    def twice_too_high(past):
        estimate = 2 * (past[-1].biomass if past else np.full(3, 100.0))
        return Decision(constant(1.0), lambda catch: (0.1 * estimate,) * 2)

    runs = runs_of(project(Schaefer(), twice_too_high, 5))
    assert runs.catch[1:] == pytest.approx(0.2 * runs.biomass[:-1])
