"""Both kinds of advice, and the data that should give neither with confidence."""

import json

import numpy as np
import pytest
from helpers import edit_settings

import stockbook
from stockbook import sections
from stockbook.models.production.advice import Biomass, reference_points

SCHAEFER = {
    "advice_rule": "model",
    "fixed": {"n": 2, "sd_process": 0.001},
    "priors": {"n": "none", "index_to_process": "none", "q": [0.0005, 0.2]},
}


def test_the_default_is_the_index_rule_on_the_estimated_biomass(example, stock_of, catch):
    keys = {"catch_years": 3, "index_years": 2, "level_until": 2015}
    fit = example.fit(**keys)
    biomass = fit.series("biomass")["estimate"].rename("value").reset_index()
    folder = stock_of(catch, biomass, **keys).path
    edit_settings(folder, model="index-rule")
    assert fit.assessment().abc == pytest.approx(stockbook.load(folder).fit().assessment().abc)


def test_a_still_schaefer_stock_has_the_points_and_the_abc_worked_by_hand(example):
    fit = example.fit(**SCHAEFER, steps_per_year=1)
    (k, r, _p), stock = fit.curve, fit.assessment()
    points = stock.points
    roots = k / 2 * (1 - np.sqrt([0, 0.4, 0.9]))
    assert [points.target, points.limit, points.ban] == pytest.approx(roots, rel=1e-4)
    biomass, f = fit.last("biomass"), fit.derived("f")
    for fished in (f[-1], f[-3:].mean()):
        biomass *= np.exp(r * (1 - biomass / k) - fished)
    assert stock.abc == pytest.approx((2026, 0.8 * r / 2 * biomass), rel=1e-3)
    assert not fit.inputs.warnings and not stock.warnings
    given = example.fit(**SCHAEFER, catch_given={2025: 6000}).assessment()
    assert given.forecast.scenarios["rule"]["catch"][2025] == pytest.approx(6000)
    assert given.abc.value < stock.abc.value


def test_fishing_a_noisy_stock_at_fmsy_yields_msy(example):
    """The forecast's dynamics and the reference points' formulas are written apart."""
    fit = example.fit(fixed={"n": 2, "sd_process": 0.15}, steps_per_year=1)
    points, years = reference_points(fit), []
    logs = map(fit.parameter, ("log_m", "log_k", "log_n", "log_sd_process"))
    stock = Biomass(*logs, points.target, False, points.multiplier, 1, steps=1, runs=4000, seed=1)
    for _year in range(100):
        years.append(stock.advance(years, lambda size: 1.0))
    assert np.mean([year.catch for year in years[50:]]) == pytest.approx(points.msy, rel=0.015)
    assert points.msy < 0.96 * np.exp(fit.parameter("log_m"))


def test_the_fits_uncertainty_widens_the_forecast_and_an_unknown_scale_warns(example):
    stock = example.fit(advice_rule="model").assessment()
    known, drawn = (table.loc[2026] for table in stock.forecast.by_uncertainty.values())
    assert drawn["size_lower"] < known["size_lower"] < known["size_upper"] < drawn["size_upper"]
    assert "No prior on q or k" in stock.warnings[0]
    for write in (sections.forecast, sections.abc, sections.harvest_rule, sections.uncertainty):
        assert "spawn" not in write(stock).text.lower()


def test_aic_is_not_compared_across_priors(example):
    [table, _figure] = sections.scenarios(example.fit()).exhibits
    assert list(table.frame["AIC"].notna()) == [True, False, False]
    assert table.frame["Changed"][1] == "priors: {n: none}; fixed: {n: 2.0}"


NOISE, RISING = np.random.default_rng(0).lognormal(0, 0.08, (2, 35)), np.linspace(1, 3, 35)
WEAK = {
    "level": lambda catch, index: (catch, index.assign(value=5), {}, "index is flat"),
    "noise": lambda catch, index: (catch, index.assign(value=NOISE[0]), {}, "index is flat"),
    "short": lambda catch, index: (catch[6:15], index[6:15], {}, "only 9 years"),
    "rising": lambda catch, index: (
        catch.assign(tonnes=1000 * RISING * NOISE[0]),
        index.assign(value=RISING * NOISE[1]),
        {},
        "rises with the catch",
    ),
    "thousand tonnes": lambda *tables: (*tables, {"k": [40, 0.3]}, "puts k at 40,"),
    "kilograms": lambda *tables: (*tables, {"k": [4e7, 0.3]}, "puts k at 40,000,000"),
    "q": lambda *tables: (*tables, {"q": [0.5, 0.2]}, "puts q[index] at"),
    "percent": lambda *tables: (*tables, {"r": [40, 0.5]}, "puts r at"),
    "sd in tonnes": lambda *tables: (*tables, {"k": [4e4, 8000]}, "SD of k"),
    "slip": lambda catch, index: (
        catch,
        index.assign(index=["a"] * 34 + ["b"]),
        {},
        "only for 2024",
    ),
    "blank": lambda catch, index: (catch.drop(9), index, {}, "1999 is not known"),
}


@pytest.mark.parametrize("rule", ["index", "model"])
@pytest.mark.parametrize("case", WEAK)
def test_weak_data_or_a_wrong_prior_give_no_confident_abc(stock_of, catch, index, cli, case, rule):
    catch, index, priors, said = WEAK[case](catch, index)
    folder = stock_of(catch, index, priors=priors, advice_rule=rule).path
    result = cli("advise", folder, "--out", folder / "out")
    assert said in result.out + result.err and result.code in (0, 3)
    if result.code == 0:
        saved = json.loads((folder / "out/advice.json").read_bytes())
        assert said in " ".join(saved["warnings"])


def test_the_example_has_none_of_those_warnings(example):
    fit = example.fit()
    assert not [*fit.inputs.warnings, *fit.warnings, *fit.assessment().warnings]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"priors": {"k": [60_000, 0.02]}, "fixed": {"sd_index": 0.12}}, "sets the stock's size"),
        ({"priors": {"index_to_process": [10, 0.1]}}, "hardly any process error"),
        ({"priors": {"first_depletion": [0.8, 10], "n": [0.5, 0.01]}}, "n is below 1"),
        ({"fixed": {"sd_process": 1.2, "m": 3000, "k": 40_000, "n": 2}}, "without noise"),
        ({"level_until": 1995}, "Only 6 years up to 1995"),
        ({"indices": {"index": {"time": 0.4}}, "steps_per_year": 1}, "counts as 0,"),
    ],
)
def test_a_doubtful_fit_says_why(example, changes, said):
    fit = example.fit(**changes)
    assert said in " ".join([*fit.warnings, *fit.notices, *fit.assessment().warnings])


@pytest.mark.parametrize(
    "fixed", [{"k": 40}, {"log_k": 3.7}, {"q": 0.5}, {"q[index]": 0.5}, {"m": 4}]
)
def test_a_held_value_in_the_wrong_unit_is_doubted(example, fixed):
    assert "would suit these data" in str(example.fit(fixed=fixed).inputs.warnings)


def test_a_given_catch_that_exceeds_the_stock_gives_no_abc(example):
    biomass = example.fit(**SCHAEFER).last("biomass")
    stock = example.fit(**SCHAEFER, catch_given={2025: 3 * biomass}).assessment()
    assert not stock.abc and stock.forecast.scenarios["rule"]["catch"][2025] < 1.2 * biomass


def test_a_zero_that_lowers_the_recent_catch_is_named(stock_of, catch, index):
    catch.loc[catch["year"] == 2023, "tonnes"] = 0
    assert "closure of 2023" in " ".join(stock_of(catch, index).fit().assessment().warnings)
