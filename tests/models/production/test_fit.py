"""The equations against closed forms, and the fit against a simulated truth."""

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, copy_stock
from interval_coverage import intervals

import stockbook
from stockbook.diagnostics import refits
from stockbook.diagnostics.hindcast import hindcast
from stockbook.diagnostics.residuals import residuals_of
from stockbook.diagnostics.retrospective import Retrospective
from stockbook.models.production.data import series_of
from stockbook.models.production.model import growth, msy_points, shape_and_rate
from stockbook.models.production.results import changes_in_biomass
from stockbook.stocks.vintages import read_inputs

PRIORS = {"n": [2, 0.5], "index_to_process": [1, 0.5]}


@pytest.mark.parametrize("n", [0.3, 1 - 1e-9, 1, 1 + 1e-6, 2, 5])
def test_the_curve_peaks_at_m(n):
    p, r = shape_and_rate(np.log(30), np.log(200), np.log(n))
    biomass = np.linspace(1e-6, 200, 200_001)
    surplus = biomass * growth(np.log(biomass / 200), r, p)
    still = {"p": p, "log_m": np.log(30), "log_k": np.log(200), "log_sd_process": -30.0}
    still["corrects"] = True
    bmsy, fmsy, msy = map(float, msy_points(still)[0])
    assert (surplus.max(), msy, fmsy * bmsy) == pytest.approx((30, 30, 30))
    assert biomass[surplus.argmax()] == pytest.approx(bmsy, abs=0.001)
    if abs(n - 1) < 1e-5:  # Fox's curve
        assert bmsy == pytest.approx(200 / np.e, rel=1e-5)


def test_a_correction_that_goes_below_zero_is_not_used():
    noisy = {"p": 1.0, "log_m": np.log(10), "log_k": np.log(200), "log_sd_process": 0.0}
    noisy["corrects"] = True
    points, is_corrected = msy_points(noisy)
    assert not is_corrected and list(points) == pytest.approx([100, 0.1, 10])


def test_the_likelihood_is_smooth_through_an_n_of_one(example):
    below, at, above = (
        example.fit(fixed={"n": n}).summary["log_likelihood"] for n in (0.999, 1, 1.001)
    )
    assert at == pytest.approx((below + above) / 2, abs=1e-4) and abs(above - below) > 1e-4


def test_the_examples_tables_are_the_simulators(tmp_path):
    folder = copy_stock("production-simulated", tmp_path / "stock")
    for path in folder.glob("*.csv"):
        path.unlink()
    stockbook.load(folder).simulate()
    for stock, count in (("production-simulated", 3), ("index-rule-simulated", 2)):
        assert len(paths := list((ROOT / "data" / stock).glob("*.csv"))) == count
        for path in paths:
            pd.testing.assert_frame_equal(pd.read_csv(path), pd.read_csv(folder / path.name))


def test_other_units_and_another_order_change_only_the_scale(example, stock_of, catch, index):
    catch["tonnes"] *= 1e4
    index["value"] /= 1e5
    fit, base = (
        stock_of(catch[::-1], index.sample(frac=1, random_state=1), priors=PRIORS).fit(),
        example.fit(),
    )
    assert fit.last("b_over_bmsy") == pytest.approx(base.last("b_over_bmsy"), rel=1e-4)
    assert fit.assessment().abc.value == pytest.approx(1e4 * base.assessment().abc.value, rel=1e-4)


@pytest.mark.slow
def test_each_index_has_its_own_q_error_and_time(stock_of, catch, index):
    """The second is the true biomass at the end of the year. Both begin after the catch."""
    truth = pd.read_csv(ROOT / "data/production-simulated/truth.csv").query("quantity == 'biomass'")
    noise = np.random.default_rng(1).lognormal(0, 0.03, len(truth))
    late = pd.DataFrame({"year": truth["year"] - 1, "value": 7 * truth["value"] * noise})[11:]
    both = pd.concat([index[5:].assign(index="cpue"), late.assign(index="冬")])
    stock = stock_of(catch, both, steps_per_year=4, priors=PRIORS)
    fit = stock.fit(indices={"冬": {"time": 0.99}})
    assert fit.summary["log_likelihood"] > stock.fit().summary["log_likelihood"] + 2
    ratio = np.exp(fit.parameter("log_q[冬]") - fit.parameter("log_q[cpue]"))
    assert ratio == pytest.approx(7 / 0.0005, rel=0.08)
    assert fit.parameter("log_sd_index[冬]") < fit.parameter("log_sd_index[cpue]") - 0.7
    assert list(refits.leave_out(fit)["status"]) == ["converged"] * 2
    with pytest.raises(stockbook.InputError, match="names 'cpeu'.*cpue"):
        stock.fit(indices={"cpeu": {"time": 0.5}})


def test_a_years_production_is_that_of_the_curve(example):
    fit = example.fit(fixed={"n": 2, "sd_process": 0.06}, steps_per_year=1)
    parts, biomass = changes_in_biomass(fit), fit.derived("biomass")
    k, r, _p = fit.curve
    rate = r * (1 - biomass / k) - fit.derived("f") - 0.06**2 / 2
    assert list(parts["production"] + parts["catch"]) == pytest.approx(
        (biomass * np.expm1(rate))[:-1]
    )
    assert list(parts.sum(axis=1)) == pytest.approx(np.diff(biomass))
    assert list(-parts["catch"]) == pytest.approx((fit.derived("f") * biomass)[:-1])


def test_a_priors_pull_is_as_for_two_normal_measurements(example):
    """Precisions add, so the prior's weight in ln q is the estimate's variance over its own."""
    wide, narrow = (example.fit(priors=PRIORS | {"q": [0.00045, sd]}) for sd in (1, 0.02))
    for fit, sd in ((wide, 1), (narrow, 0.02)):
        weight = (fit.priors.loc["q[index]", "se"] / sd) ** 2
        assert fit.pulls["q[index]"] == pytest.approx(weight, rel=0.2)
    assert "Catchability q" in narrow.size_by_priors and not wide.size_by_priors


@pytest.mark.slow
def test_the_shared_diagnostics_work(example):
    fit = example.fit()
    best = fit.summary["log_likelihood"]
    assert np.nanstd(residuals_of(fit)) == pytest.approx(1, abs=0.2)
    retro = Retrospective.of(fit)
    assert len(retro.usable) == 5 and abs(retro.rho("b_over_bmsy", "total")) < 0.1
    assert retro.peels[1].last("biomass") == pytest.approx(
        example.fit(2022).last("biomass"), rel=1e-3
    )
    assert 0 < hindcast(retro)["mase"].item() < 2
    assert list(refits.jitter(fit, 3)["log_likelihood"]) == pytest.approx([best] * 3, abs=1e-4)
    drop = refits.profile(fit).query("parameter == 'log_k'")["drop"].to_numpy()
    assert (drop[3] + drop[5]) / 2 == pytest.approx(0.75**2 / 2, abs=0.05)
    assert refits.median_bias(refits.self_test(fit, 8)).abs().max() < 0.15


@pytest.mark.slow
def test_the_intervals_hold_the_truth_in_most_stocks():
    found = intervals("production", "medium, recovering", 40).groupby(["when", "quantity"])["held"]
    held = found.sum()
    assert (found.size() == 40).all()
    # At 95% and 80%, fewer has a chance of under 2%.
    assert (held.drop("abc") >= 35).all() and held["abc", "biomass"] >= 27


@pytest.mark.parametrize(
    ("headers", "names"),
    [(["index"], ["index"]), (["CPUE"], ["index"]), (["春", "秋"], ["春", "秋"])],
)
def test_indices_may_stand_in_columns(stock_of, catch, index, headers, names):
    table = index[["year"]].assign(**dict.fromkeys(headers, index["value"]))
    indices = series_of(read_inputs(stock_of(catch, table).path))[1]
    assert indices.to_dict("list") == dict.fromkeys(names, list(index["value"]))


def test_a_column_beside_the_values_is_not_dropped_unsaid(stock_of, catch, index, cli):
    assert "survey" in cli("check", stock_of(catch, index.assign(survey=2.0)).path).out
