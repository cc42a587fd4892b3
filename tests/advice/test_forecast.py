"""Forecasts of a stock that lives for one year, whose catches have closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from stockbook.advice.curves import Curve
from stockbook.advice.forecast import Outlook
from stockbook.advice.population import Start
from stockbook.advice.rule import ReferencePoints
from stockbook.advice.simulation import recruitment_errors
from stockbook.models.samuika.advice import Squid

SQUID = Squid(m=0.6, spawner_f=0.5, grams=100.0, catch_equation="pope")
AVAILABLE = 100 * 10 * np.exp(-0.3)  # what an endless F takes of the ten recruits
STEADY = Outlook(
    last_year=2020,
    start=Start(np.zeros(1), [2.0]),
    curve=Curve("hockey-stick", 1e4, 1e-3),
    current=SQUID,
    managed=SQUID,
    points=ReferencePoints(multiplier=2, msy=1, target=3, limit=1e-3, ban=0),
    horizon=12,
    runs=200,
    seed=1,
)
NOISY = replace(STEADY, curve=replace(STEADY.curve, sd=0.3))


def catch_at(f):
    return AVAILABLE * (1 - np.exp(-np.asarray(f)))


def test_each_beta_holds_until_the_next_and_may_exceed_one():
    catch = STEADY.under_rule({2022: 1.3, 2024: 0.85}).catch[:6, 0]
    assert catch == pytest.approx(catch_at([0.5, 1.3, 1.3, 0.85, 0.85, 0.85]))
    assert STEADY.abc({2021: 0.1, 2022: 1.3, 2023: 0.2}) == pytest.approx(catch_at(1.3))


@pytest.mark.parametrize("year", [2021, 2023])
@pytest.mark.parametrize("tonnes", [0, 150])
def test_a_given_catch_is_taken_in_every_run_of_every_forecast(year, tonnes):
    outlook, row = replace(NOISY, catch_given={year: tonnes}), year - 2021
    for runs in (outlook.under_rule(0.8), outlook.at_current_f(), outlook.at_current_f(0.0)):
        assert runs.catch[row] == pytest.approx(tonnes) and not outlook.out_of_reach(runs)
        left = runs.recruits[row] * np.exp(-0.6) - tonnes / 100 * np.exp(-0.3)
        assert runs.spawners[row] == pytest.approx(left)


def test_a_catch_out_of_reach_takes_99_percent_of_the_most_and_gives_no_abc():
    outlook = replace(STEADY, catch_given={2021: 5000})
    runs = outlook.under_rule(0.8)
    assert runs.catch[0] == pytest.approx(0.99 * AVAILABLE)
    assert outlook.out_of_reach(runs) == {2021: 1} and np.isnan(outlook.abc(0.8))
    assert replace(STEADY, catch_given={2025: 5000}).abc(0.8) == pytest.approx(catch_at(0.8))


def test_a_limit_on_change_steps_the_catch_to_the_rules():
    catch = replace(STEADY, change_limit=0.2).under_rule(0.2).catch[:6, 0]
    assert catch == pytest.approx(np.maximum(catch_at(0.5) * 0.8 ** np.arange(6), catch_at(0.2)))


@pytest.mark.parametrize("seed", range(3))
def test_no_run_breaks_the_limit_on_change_unless_its_catch_cannot_be_taken(seed):
    outlook = replace(NOISY, change_limit=0.1, seed=seed)
    runs = outlook.under_rule(0.5)
    change = (runs.catch[1:] / runs.catch[:-1] - 1)[runs.fell_short[1:] == 0]
    assert (change.min(), change.max()) == pytest.approx((-0.1, 0.1))
    assert outlook.at_current_f().catch == pytest.approx(
        replace(NOISY, seed=seed).at_current_f().catch
    )


def test_resampled_errors_are_the_residuals_over_the_mean_of_their_exponentials():
    curve = replace(STEADY.curve, resampled=tuple(np.log([1, 2, 6])))
    errors = recruitment_errors(curve, 50, 200, seed=1)
    assert np.unique(errors) == pytest.approx([1 / 3, 2 / 3, 2])
    assert errors.mean() == pytest.approx(1, abs=0.02)
