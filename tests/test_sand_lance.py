"""The depletion models against the paper's plain density, published results and known truths."""

from dataclasses import replace
from datetime import date
from itertools import permutations

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
from helpers import REFERENCE, ROOT, copy_stock, edit_settings, outside
from scipy import integrate, stats
from scipy.special import expit, softmax

import stockbook
from stockbook.models.depletion import history, schools, simulator, start
from stockbook.models.depletion.data import LENGTHS, arrange
from stockbook.models.depletion.exhibits import History, headline
from stockbook.models.depletion.indices import Indices
from stockbook.models.depletion.integrated import Integrated
from stockbook.models.depletion.weights import fit_length_weight, mean_weights
from stockbook.stocks.vintages import read_inputs

SEASON = REFERENCE / "sand-lance-season"


@pytest.fixture(scope="module")
def fit():
    return stockbook.load(SEASON).fit()


def season_of(folder, table, **assumptions):
    pd.DataFrame(table).to_csv(folder / "catch.csv", index=False)
    edit_settings(
        folder,
        name="Test",
        model="depletion",
        years=[assumptions.pop("year", 2020)],
        assumptions=assumptions,
    )
    return stockbook.load(folder)


def test_reference_season(fit):
    summary = fit.summary
    assert fit.last("initial_abundance") == pytest.approx(221, rel=0.03)
    assert fit.last("final_abundance") == pytest.approx(2.9, rel=0.25)
    assert fit.status == "converged" and not fit.warnings
    assert (
        max(summary["r_hat"].values()) <= 1.01
        and min(summary["effective_sample_size"].values()) >= 400
    )
    assert summary["divergences"] < 0.01 and summary["probability_below_reference_point"] > 0.99


def test_indices_balance_and_the_checks_pass_on_simulated_data(fit):
    indices = Indices(replace(fit, inputs=fit.inputs.assuming({"ban_date": "2020/4/5"}, "")))
    totals, daily = indices.totals(), indices.daily
    left = daily["stock"][:, 0] - totals["Catch in the season (oku)"]
    np.testing.assert_allclose(
        totals["Stock when the partial ban began (oku)"]
        - totals["Catch during the partial ban (oku)"],
        left,
    )
    assert np.median(left) == pytest.approx(fit.last("final_abundance"), rel=0.05)
    np.testing.assert_allclose(
        np.diff(daily["target"]), daily["recruits"][:, 1:] - daily["catch"][:, :-1], atol=1e-8
    )
    checks = indices.checks
    assert checks[["p of MPE", "p of RMSPE"]].stack().between(0.02, 0.98).all()
    assert list(checks["RMSPE (%)"][:2]) == pytest.approx([8, 8], abs=1.5)  # the simulator's error


def plain_density(p, season, curve):
    """Equations 21-76 as the paper has them, without the samples, in the paper's parameters."""
    landings, weight = season.landings, np.exp(curve.intercept) * LENGTHS**curve.slope
    selected = expit(2 * np.log(3) * (LENGTHS - p["length_50"]) / p["length_range"])
    total = sum(
        stats.halfcauchy.logpdf(p[f"sd_{name}"], scale=10)
        for name in ("eta", "omega", "tau", "zeta")
    )
    total += sum(
        stats.norm.logpdf(p[name], scale=p[f"sd_{name}"]).sum() for name in ("eta", "omega", "tau")
    )
    numbers, shares = p["initial"] * p["phi"], []
    for day in range(season.days):
        rows = np.flatnonzero(landings["day"] == day)
        shares.append(numbers * selected / (numbers @ selected))
        f = p["effort"][rows] * np.exp(p["eta0"] + p["eta"][rows])
        caught = (1 - np.exp(-f.sum())) * selected * numbers
        for row, own in zip(rows, f, strict=True):
            kg, mean_weight = landings["kg"][row], shares[-1] @ weight
            buckets = mean_weight * caught.sum() * own / f.sum() * 1e5 / kg
            total += stats.norm.logpdf(
                landings["catch"][row],
                buckets,
                np.sqrt((buckets * curve.sd) ** 2 + buckets * mean_weight * 1e-3 / kg),
            )
        stay = np.r_[expit(p["omega0"] + p["omega"] + np.eye(11)[0] * p["tau"][day]), 1]
        numbers = (np.diag(stay) + np.diag(1 - stay[:-1], -1)) @ (numbers - caught)
    return total, np.array(shares)


@pytest.mark.parametrize("by_catch", [True, False])
def test_sampled_density_is_the_papers_times_the_jacobian(by_catch):
    """They differ by one constant, the flat priors' heights, wherever they are evaluated."""
    inputs = read_inputs(stockbook.load(SEASON).path).assuming({"first_fished_days": 4}, "")
    season, curve = arrange(inputs), inputs.assumptions.length_weight
    season.landings.loc[2, "effort"] = np.nan
    season = replace(
        season, landings=season.landings.drop(5).reset_index(drop=True)
    )  # one fleet stays in port
    days, count, samples = season.days, len(season.landings), len(season.counts)
    data = start.lay_out(season, curve)[1]
    model = Integrated(days, count, 1, samples, by_catch)
    landing = ("real_landing", "day", "effort", "unknown_effort", "buckets", "bucket_kg")
    data = data._replace(
        real_day=data.real_day[:days],
        sample_day=data.sample_day[:samples],
        schools=schools.tabulate(season.counts, samples),
        **{name: getattr(data, name)[:count] for name in landing},
    )

    def natural(x):
        p = model.trajectory(x, data)
        names = (
            "initial eta0 sd_eta sd_omega sd_tau sd_zeta length_50 length_range omega0 omega "
            "tau eta scale"
        )
        return jnp.hstack([*(p[name] for name in names.split()), p["phi"][1:], p["effort"][2]])

    rng, gaps, largest_f = np.random.default_rng(0), [], 0
    jacobian, density = jax.jit(jax.jacfwd(natural)), jax.jit(model)
    for left, unrecruited in ((0.5, 0.1), (2, 0.3), (0.02, 0.01), (30, 0.5)):
        caught = start._caught(season, curve)
        x = start._guess(
            replace(model, by_catch=True), data, season, caught, (left, unrecruited, 3)
        )
        if not by_catch:
            initial, errors = (1 + left) * caught.sum(), rng.normal(size=count)
            x = start._changed(model, x, abundance=np.log(initial), eta0=-6.0, fishing=errors)
        x = x + rng.normal(0, 0.02, len(x))
        p = jax.device_get(start.trajectory(model, x, data))
        plain, shares = plain_density(p, season, curve)
        plain += schools.log_likelihood(
            np.log(shares)[data.sample_day], p["scale"], p["sd_zeta"], data.schools
        )
        gaps.append(float(density(x, data) - plain - np.linalg.slogdet(jacobian(x))[1]))
        largest_f = max(
            largest_f, np.bincount(data.day, p["effort"] * np.exp(p["eta0"] + p["eta"])).max()
        )
    assert np.ptp(gaps) < 1e-5
    assert largest_f > 2.4 or not by_catch  # the straight part of the map was reached too


@pytest.mark.parametrize("sd", [0.3, 1.23, 4.0])
def test_the_spline_is_the_poisson_lognormal(sd):
    table = schools.tabulate(np.array([[0, 1, 3, 20, 100, 350.0]]), 1)
    for shift in (-3, -0.4, 0, 1):
        log_mean = np.log(table.counts + 1) + shift
        found = schools.poisson_lognormal(
            log_mean, jnp.array(sd), table.counts, table.row, table.table
        )
        z = np.linspace(-14, 14, 400_001)[:, None]
        exact = np.trapezoid(
            stats.poisson.pmf(table.counts, np.exp(log_mean + sd * z)) * stats.norm.pdf(z),
            z,
            axis=0,
        )
        # The relative part matters only far in the tail, where the probability is below e^-40.
        allowed = 2e-3 + 5e-4 * np.where(exact < np.exp(-40), -np.log(exact), 0)
        assert (np.abs(found[0] - np.log(exact)) < allowed).all()


def test_integrating_the_scale_gives_the_multinomial_with_school_effects():
    counts = np.array([[1, 0, 3, 5, 1, 0, 0, 0, 0, 0, 0, 0.0]])
    logs, table = (
        np.log(softmax([1, 0.5, 2, 3, 1, -1, -3, -5, -8, -9, -12, -15]))[None],
        schools.tabulate(counts, 1),
    )
    density = jax.jit(
        lambda scale: jnp.exp(schools.log_likelihood(logs, scale[None], jnp.array(1.23), table))
    )
    ours = integrate.quad(lambda scale: float(density(jnp.array(scale))), -12, 8)[0]
    effects = 1.23 * np.random.default_rng(0).normal(size=(1_000_000, 12)) * (np.arange(12) > 0)
    plain = (
        np.exp(np.log(softmax(logs + effects, axis=1)) @ counts[0]).mean() * 5040
    )  # 10! / (3! 5!)
    assert ours == pytest.approx(plain, rel=0.015)


def test_ten_days_give_a_probability_and_a_warning():
    fit = stockbook.load(SEASON).fit(first_fished_days=10, draws=200)
    assert 0 <= fit.summary["probability_below_reference_point"] <= 1
    assert 0 < fit.last("final_abundance") < fit.last("initial_abundance") < 1e4
    assert any("only 10 fished days" in warning for warning in fit.warnings)


@pytest.mark.parametrize(
    ("file", "after", "expected"),
    [("SMBassLS.csv", 0, (1060.30, 0.014844)), ("LobsterPEI.csv", 16, (120.52, 0.0073655))],
)
def test_delury_matches_the_textbooks(tmp_path, file, after, expected):
    table = pd.read_csv(outside("depletion") / file)
    fit = season_of(
        tmp_path, table[table["day"] > after], method="delury", estimator="least-squares"
    ).fit()
    assert (fit.last("initial_abundance"), fit.outcome.table["q"][0]) == pytest.approx(
        expected, rel=5e-5
    )


@pytest.mark.parametrize(
    ("file", "columns", "year"),
    [
        ("lolgahi.csv", {"obscat": "catch", "obseff": "effort"}, 1990),
        ("twelver.csv", {"Catch.Ind": "catch", "Effort.Hour.Soak": "effort"}, 1984),
        ("BlueCrab.csv", {}, 1965),
    ],
)
def test_awkward_real_seasons_never_give_a_negative_stock(tmp_path, file, columns, year):
    stock = season_of(
        tmp_path, pd.read_csv(outside("depletion") / file).rename(columns=columns), year=year
    )
    for method, estimator in (
        ("delury", "least-squares"),
        ("delury", "bayes"),
        ("phiri", "likelihood"),
        ("phiri", "bayes"),
    ):
        fit = stock.fit(method=method, estimator=estimator)
        assert "no depletion shows" in fit.reason or 0 <= fit.last("final_abundance") < np.inf


def test_delury_posterior_matches_direct_integration(tmp_path):
    catch = np.array([95, 88, 70, 74, 55, 57, 41, 44, 30, 33.0])
    fit = season_of(tmp_path, {"catch": catch, "effort": 1}, method="delury", draws=2000).fit()
    initial, q = np.meshgrid(
        np.arange(catch.sum(), 3000, 0.5), np.arange(0.002, 0.25, 0.0005), indexing="ij"
    )
    squares = ((catch - q[..., None] * (initial[..., None] - catch.cumsum() + catch)) ** 2).sum(
        axis=2
    )
    mass = (q * squares ** (-(len(catch) - 1) / 2)).sum(axis=1).cumsum()
    expected = np.interp([0.5, 0.05, 0.95], mass / mass[-1], initial[:, 0])
    assert list(
        fit.series("initial_abundance").iloc[0][["estimate", "lower", "upper"]]
    ) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("estimator", ["likelihood", "bayes"])
def test_phiri_recovers_a_simulated_truth(tmp_path, estimator):
    rng, left, catch = np.random.default_rng(1), 5000.0, []
    effort = rng.uniform(20, 60, 50)
    for x in effort:
        mean = left * (1 - np.exp(-0.001 * x))
        catch.append(rng.normal(mean, np.sqrt(0.5 * mean)))
        left -= catch[-1]
    fit = season_of(
        tmp_path, {"catch": catch, "effort": effort}, method="phiri", estimator=estimator
    ).fit()
    row = fit.series("initial_abundance").iloc[0]
    assert fit.status == "converged" and abs(row["estimate"] - 5000) < 3 * row["se"] < 500
    assert fit.outcome.table["q"][0] == pytest.approx(0.001, rel=0.1)


@pytest.mark.parametrize(
    ("catch", "effort", "cause"),
    [
        ([0], [0], "nothing was caught"),
        ([0, 0, 0], [5, 5, 5], "nothing was caught"),
        ([9, 5], [1, 1], "season has 2"),
        ([1, 2, 4, 5, 7, 9], 1, "does not fall"),
        ([3] * 6, 1, "does not fall"),
    ],
)
@pytest.mark.parametrize("method", ["delury", "phiri"])
def test_a_season_without_depletion_gets_a_plain_reason(tmp_path, catch, effort, cause, method):
    fit = season_of(tmp_path, {"catch": catch, "effort": effort}, method=method).fit()
    assert fit.status == "failed" and cause in fit.reason and fit.estimates.empty


def test_least_squares_stops_at_an_empty_stock(tmp_path):
    fit = season_of(
        tmp_path,
        {"catch": [100, 10, 6, 1, 40], "effort": [1, 1, 1, 1, 400]},
        estimator="least-squares",
    ).fit()
    assert (fit.status, fit.last("final_abundance"), fit.last("initial_abundance")) == (
        "boundary",
        0,
        157,
    )


def test_hours_multiply_effort_and_missing_weights_follow_the_trend(tmp_path):
    table = {
        "day": [1, 2, 4],
        "catch": 5,
        "effort": 10,
        "hours": [3.5, 7, 1.75],
        "mean_weight": [1, None, 8],
    }
    season = arrange(read_inputs(season_of(tmp_path, table, catch_unit_kg=30).path))
    assert list(season.landings["effort"]) == [10, 20, 5]
    assert mean_weights(season, None) == pytest.approx([1, 2, 8])


def test_one_weighed_day_does_not_stand_for_days_with_lengths():
    inputs = read_inputs(stockbook.load(SEASON).path)
    season, curve = arrange(inputs), inputs.assumptions.length_weight
    season.landings["mean_weight"] = season.samples["mean_weight"] = np.nan
    from_lengths = mean_weights(season, curve)
    season.landings.loc[0, "mean_weight"] = from_lengths[0]
    assert mean_weights(season, curve) == pytest.approx(from_lengths)


def test_filled_weights_are_announced(tmp_path):
    table = {"day": [17, 18, 20, 21], "catch": [90, 50, 31, 14], "effort": 1}
    options = {"catch_unit_kg": 30, "estimator": "least-squares"}
    one = season_of(tmp_path, table | {"mean_weight": [1, None, None, None]}, **options).fit()
    two = season_of(tmp_path, table | {"mean_weight": [1, None, None, 2]}, **options).fit()
    assert "Only one day" in one.warnings[0] and "of 2 fished days" in two.notices[0]
    assert "to day 21" in headline(two)


def test_seasons_are_never_pooled(tmp_path):
    dates = ["2020-12-01", "2021-02-20", "2021-12-01", "2021-12-20"]
    table = {"date": dates, "catch": 5, "effort": 1}
    assert "row 4: after a gap" in season_of(tmp_path, table, year=2021).check()[0]
    named = season_of(tmp_path, table | {"year": [2021, 2021, 2022, 2022]}, year=2022)
    assert arrange(read_inputs(named.path)).days == 20

    (tmp_path / "lengths.csv").write_text("day,sample,length,count\n1,a,35,9\n")
    stock = season_of(tmp_path, {"year": [2019, 2020], "day": 1, "catch": 5, "effort": 1})
    assert "lengths.csv: the catch has several seasons" in stock.check()[0]
    (tmp_path / "lengths.csv").write_text("year,day,sample,length,n\n2020,1,a,35,9\n")
    assert "unknown column 'n'; did you mean 'count'" in stock.check()[0]


def test_a_stock_in_proportion_to_its_adults_is_a_relationship():
    adults = np.array([1, 2, 3, 5, 8, 12.0])
    assert history.proportional(adults, 10 * adults)(4.0) == pytest.approx(40)
    assert history.proportional(adults, np.array([50, 48, 52, 49, 51, 50.0])) is None


def test_a_published_exploitation_rate_is_kept(tmp_path):
    folder = copy_stock("sand-lance", tmp_path / "lance")
    path = folder / "published/estimates.csv"
    row = {"year": [2015], "quantity": "exploitation_rate", "median": 0.5}
    pd.concat([pd.read_csv(path), pd.DataFrame(row)]).to_csv(path, index=False)
    rates = History(stockbook.load(folder).fit()).medians["exploitation_rate"]
    assert rates[2015] == 0.5 and rates.count() == 23


def test_length_weight_curve_is_recovered():
    curve, errors = fit_length_weight(
        arrange(read_inputs(stockbook.load(ROOT / "data/sand-lance-simulated").path, 2020))
    )
    assert (
        np.abs(np.array([curve.intercept, curve.slope, curve.sd]) - [-14.3, 3.46, 0.08])
        < 3 * errors
    ).all()
    assert errors[1] < 0.05


def test_the_typical_simulated_season_is_of_the_papers_length():
    seasons = [
        simulator.simulate_season(
            simulator.SCENARIOS["vii"], np.random.default_rng(i), date(2000, 3, 6)
        )
        for i in range(20)
    ]
    assert 23 <= np.median([season.catch["date"].nunique() for season in seasons]) <= 40
    assert all(0 < season.truth["final_abundance"] < 2.2 for season in seasons)


def test_study_resumes_and_summarises(cli, tmp_path):
    command = ["study", ROOT / "data/sand-lance", "--out", tmp_path, "--integrated", 0, "--seasons"]
    assert cli(*command, 1).code == 0
    first = pd.read_csv(tmp_path / "seasons.csv")
    assert "16 already saved" in cli(*command, 2).err
    seasons = pd.read_csv(tmp_path / "seasons.csv")
    pd.testing.assert_frame_equal(seasons[seasons["season"] == 0].reset_index(drop=True), first)
    summary = pd.read_csv(tmp_path / "summary.csv").set_index(["method", "scenario", "quantity"])
    assert summary.loc[("phiri", "i", "initial_abundance"), "ratio"] == pytest.approx(
        0.98, abs=0.03
    )


def test_published_years():
    years = History(stockbook.load(ROOT / "data/sand-lance").fit())
    assert "in 3 of 23 years, and in 2 by the lower limit" in years.headline()
    assert list(years.medians.index[years.relative_efficiency > 1]) == [
        1993,
        1995,
        2001,
        2003,
        2005,
        2009,
    ]
    p_values = [
        history.runs_test(years.medians[name].to_numpy())
        for name in ("initial_abundance", "final_abundance", "gear_efficiency")
    ]
    assert p_values == pytest.approx([0.507, 0.901, 0.959], abs=5e-4)
    adults, young = (
        years.medians["final_abundance"].to_numpy()[:-1],
        years.next_initial.to_numpy()[:-1],
    )
    peaks = [
        (round(curve(curve.b), 1), round(curve.b, 1))
        for curve in history.fit_curves("ricker", adults, young)
    ]
    assert (416.6, 50.8) in peaks
    assert history.fit_curves("beverton-holt", adults, young) == []


def test_runs_test_is_exact():
    def runs(values):
        return 1 + np.count_nonzero(np.diff(np.array(values) > 3))

    values = [0, 1, 5, 6, 4, 2, 3]
    assert history.runs_test(np.array(values)) == pytest.approx(
        np.mean([runs(p) <= runs(values) for p in permutations(values)])
    )


def test_a_missing_downcast_is_filled_from_the_upcast(tmp_path):
    rng = np.random.default_rng(0)
    up = pd.DataFrame(
        {
            "year": range(1993, 2016),
            "variable": "oxygen",
            "month": 7,
            "depth": 10,
            "cast": "up",
            "value": rng.normal(5, 1, 23),
        }
    )
    down = up.assign(cast="down", value=up["value"] + 0.5 + rng.normal(0, 0.01, 23))
    folder = copy_stock("sand-lance", tmp_path / "lance")
    pd.concat([up, down[5:]]).to_csv(folder / "environment.csv", index=False)
    series = history.environment_series(
        read_inputs(stockbook.load(folder).path).tables["environment"]
    )
    assert list(series["oxygen, month 7, 10 m"]) == pytest.approx(list(down["value"]), abs=0.05)
