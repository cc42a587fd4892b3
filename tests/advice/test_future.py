"""What stock.yml may say of the future: its recruits, biology, current F and β."""

import numpy as np
import pandas as pd
import pytest
from aged_stocks import MATURITY, SELECTIVITY, WEIGHT, YEARS, M, edit_table, exact_stock, long

import stockbook
from stockbook import sections
from stockbook.advice.curves import Curve
from stockbook.advice.dynamics import recruitment_errors
from stockbook.advice.recruitment import fit_curve
from stockbook.inputs import InputError
from stockbook.models.age_structured.advice import adviser_of

FLAT = {"form": "hockey-stick", "a": 1e5, "b": 1, "sd": 0}
"""It gives 100,000 recruits at any SSB that these stocks have."""
POINTS = {"target": 60, "limit": 2, "ban": 1, "f": (0.5 * SELECTIVITY).tolist()}
KNOWN = {"adopted_curve": FLAT, "adopted_points": POINTS, "msy_statistic": "deterministic"}


@pytest.fixture
def stock(tmp_path):
    return exact_stock(tmp_path, **KNOWN, forecast_runs=100)


def by_hand(stock, recruits=None, f=None, **biology):
    """The SSB and catch of twelve years. Each argument is a function of the year."""
    usual = {"weight": WEIGHT, "maturity": MATURITY, "m": M}
    alive, rows = stock.number[-1] * np.exp(-stock.f[-1] - M), {}
    for year in range(2021, 2033):
        weight, maturity, m = (biology.get(k, lambda year, v=v: v)(year) for k, v in usual.items())
        fishing = f(year) if f else stock.f[-3:].mean(axis=0)
        number = np.r_[recruits(year) if recruits else 1e5, alive[:-2], alive[-2:].sum()]
        caught = number * np.exp(-m / 2) * (1 - np.exp(-fishing))
        rows[year] = number @ (weight * maturity) / 1000, caught @ weight / 1000
        alive = number * np.exp(-fishing - m)
    return pytest.approx(np.array(list(rows.values())), rel=1e-6)


def forecast(fit, scenario="current_f"):
    return fit.assessment().forecast.scenarios[scenario].loc[:2032, ["size", "catch"]].to_numpy()


def test_backward_resampling_has_its_expected_values():
    residuals = np.random.default_rng(1).normal(0, 0.7, 17)
    curve = Curve("ricker", 1, 1, resampled=tuple(residuals), block=5)
    errors, factors = recruitment_errors(curve, 22, 200_000, seed=1), np.exp(residuals)
    latest = np.repeat([5, 10, 17, 17, 17], 5)[:22]  # the oldest block has seven years
    expected = [factors[-count:].mean() / factors.mean() for count in latest]
    assert errors.mean(axis=1) == pytest.approx(expected, rel=0.006)
    year_drawn = np.argsort(factors)[
        np.searchsorted(np.sort(factors / factors.mean()), errors - 1e-9)
    ]
    block = np.minimum((16 - year_drawn) // 5, 2)
    assert (block[:5] == 0).all() and (block[10:15] == block[10]).all()
    assert np.bincount(block[10]) / 200_000 == pytest.approx(np.array([5, 5, 7]) / 17, abs=0.005)
    assert abs(np.corrcoef(block[10], block[15])[0, 1]) < 0.01
    long_run = recruitment_errors(curve, 10, 200_000, seed=1, long_run=True)
    assert long_run.mean(axis=1) == pytest.approx(1, rel=0.006)


def test_a_stocks_forecast_draws_the_years_that_it_is_given(stock):
    keys = {"recruitment_errors": "backward", "resample_years": [2005, 2018], "resample_block": 4}
    recruits = pd.Series(stock.number[:, 0], YEARS).loc[2005:2018]

    def expected(year):
        return 1e5 * recruits.tail([4, 8, 14][(year - 2021) // 4]).mean() / recruits.mean()

    found = forecast(stock.fit(**keys, forecast_runs=100_000))
    assert found == pytest.approx(by_hand(stock, expected).expected, rel=0.005)
    same = stock.fit(recruitment_errors="resampled", resample_years=[2005, 2018])
    assert sorted(same.assessment().recruitment.future.resampled) == pytest.approx(
        sorted(np.log(recruits / 1e5))
    )


def test_a_curve_is_fitted_to_its_years_alone(stock):
    keys = {"stock_recruit": "ricker", "stock_recruit_years": [[2002, 2006], [2014, 2020]]}
    assessment = stock.fit(**keys).assessment()
    rows = np.flatnonzero(np.isin(YEARS, [*range(2002, 2007), *range(2014, 2021)]))
    ssb, recruits = (stock.number @ (WEIGHT * MATURITY) / 1000)[rows - 1], stock.number[rows, 0]
    slope, log_a = np.polyfit(ssb, np.log(recruits / ssb), 1)
    curve = assessment.recruitment.curve
    assert (curve.a, curve.b) == pytest.approx((np.exp(log_a), -1 / slope), rel=1e-5)
    section = sections.stock_recruit(assessment)
    assert "2002–2006, 2014–2020" in section.text and "grey" in section.exhibits[0].caption


def test_the_autocorrelation_does_not_reach_across_a_gap():
    residuals = np.array([1, 1, 1, -1, -1, -1]) / 10
    spawners, years = np.array([1, 2, 3.0] * 2), np.array([1, 2, 3, 11, 12, 13])
    recruits = Curve("ricker", 4, 5)(spawners) * np.exp(residuals)
    assert fit_curve("ricker", spawners, recruits, years=years).curve.rho == 0.99
    assert fit_curve("ricker", spawners, recruits).curve.rho == pytest.approx(0.6)


def test_given_recruits_replace_the_curves(stock):
    fit = stock.fit(recruits_given={2021: 3e5, 2023: 0, 2050: 1e5})
    assert forecast(fit) == by_hand(stock, lambda year: {2021: 3e5, 2023: 0}.get(year, 1e5))
    assert "recruits given for 2050 are not used" in " ".join(fit.assessment().warnings)


@pytest.mark.parametrize("seed", range(12))
def test_the_forecast_by_age_adds_up_to_its_totals_under_random_keys(stock, seed):
    rng = np.random.default_rng(seed)

    def year():
        return int(rng.integers(2021, 2026))

    keys = {
        "recruits_given": {year(): rng.uniform(0, 3e5), year(): rng.uniform(0, 3e5)},
        "catch_given": {year(): rng.uniform(1, 15)},
        "catch_change_limit": rng.uniform(0.05, 0.5),
        "beta": {2022: rng.uniform(0.5, 1.3), 2024: rng.uniform(0.3, 1)},
        "future_biology": {year(): {"weight": (rng.uniform(0.5, 2) * WEIGHT).tolist(), "m": 0.5}},
        "future_releases": rng.uniform(0, 2e4),
        "adopted_curve": FLAT | {"sd": 0.4, "rho": rng.uniform(0, 0.8)},
        "catch_equation": "baranov",
    }
    keys = {key: value for key, value in keys.items() if rng.random() < 0.7}
    outlook = stock.fit(**keys).once(adviser_of).outlook
    years = outlook.under_rule(keys.get("beta", 0.8))
    by_age, totals = outlook.by_age(years), outlook.summary(years)
    for name in ("catch", "biomass"):
        assert list(by_age[name].groupby("year").sum()) == pytest.approx(list(totals[name]))
    for given_year, recruits in keys.get("recruits_given", {}).items():
        assert by_age["number"][given_year, 0] == pytest.approx(recruits)


def test_autocorrelated_recruits_go_on_from_the_last_estimated_or_given_year(stock):
    def recruits(**keys):
        outlook = stock.fit(adopted_curve=FLAT | {"rho": 0.5}, **keys).once(adviser_of).outlook
        return outlook.by_age(outlook.at_current_f())["number"].xs(0, level="age").to_numpy()[:4]

    last = stock.number[-1, 0] / 1e5
    from_the_last = 1e5 * last ** (0.5 ** np.arange(1, 5))
    assert recruits(stock_recruit_years=[2002, 2015]) == pytest.approx(from_the_last)
    after_given = [from_the_last[0], 16e5, 4e5, 2e5]
    assert recruits(recruits_given={2022: 16e5}) == pytest.approx(after_given)


def test_each_future_biology_holds_from_its_year_on(stock):
    mature = np.array([0, 1, 1, 1, 1])
    given = {2023: {"weight": (2 * WEIGHT).tolist()}, 2026: {"maturity": mature.tolist(), "m": 0.5}}
    assert forecast(stock.fit(future_biology=given)) == by_hand(
        stock,
        weight=lambda year: WEIGHT * (2 if year >= 2023 else 1),
        maturity=lambda year: mature if year >= 2026 else MATURITY,
        m=lambda year: 0.5 if year >= 2026 else M,
    )


def test_the_reference_points_have_the_last_biology_however_late(stock):
    usual, doubled = stock.fit(), stock.fit(future_biology={2090: {"weight": list(2 * WEIGHT)}})
    ours = [fit.assessment().estimated_points for fit in (usual, doubled)]
    assert ours[1].msy == pytest.approx(2 * ours[0].msy, rel=1e-4)
    assert forecast(doubled) == pytest.approx(forecast(usual))


def test_future_weights_are_in_the_unit_that_the_table_states(stock):
    edit_table(stock.folder, "weight", lambda t: t.assign(**{"weight (g)": 1000 * t.pop("weight")}))
    fit = stock.fit(future_biology={2021: {"weight": list(2000 * WEIGHT)}})
    assert forecast(fit) == by_hand(stock, weight=lambda year: 2 * WEIGHT)
    slip = stock.fit(future_biology={2021: {"weight": list(WEIGHT)}})
    assert "is on average 0.001 times" in slip.assessment().warnings[0]


def test_current_f_and_biology_are_the_means_of_so_many_years(stock):
    weights = np.outer(np.linspace(2, 1, len(YEARS)), WEIGHT)
    long(weights, "weight").to_csv(stock.folder / "weight.csv", index=False)
    assert forecast(stock.fit(current_f_years=1, biology_years=6)) == by_hand(
        stock, f=lambda year: stock.f[-1], weight=lambda year: weights[-6:].mean(axis=0)
    )


def test_current_f_takes_another_pattern_at_the_same_spr(stock):
    edit_table(
        stock.folder,
        "catch",
        lambda t: t.assign(
            number=t["number"] * np.where((t["age"] == 1) & (t["year"] < 2017), 3, 1)
        ),
    )
    usual, fit = stock.fit(), stock.fit(selectivity_years=10, bootstrap_runs=20)
    before, after = (adviser_of(one).current for one in (usual, fit))
    pattern = fit.table("f").tail(10).mean().to_numpy()
    assert after.f / after.f.max() == pytest.approx(pattern / pattern.max())
    assert after.spawning_potential() == pytest.approx(before.spawning_potential())
    assert after.f[0] > 1.3 * before.f[0]
    drawn = adviser_of(fit).draw(20, np.random.default_rng(1)).current.f
    assert np.median(drawn, axis=1) == pytest.approx(after.f, rel=0.1)


def with_releases(stock, column, values, years=YEARS):
    pd.DataFrame({"year": years, column: values}).to_csv(stock.folder / "releases.csv", index=False)


@pytest.mark.parametrize("column", ["share", "share (%)", "number", "number (thousands)"])
def test_the_curve_has_the_wild_recruits_and_the_forecast_adds_the_rest(stock, column):
    share = np.linspace(0.1, 0.5, len(YEARS))
    hatchery, usual = share * stock.number[:, 0], stock.fit().assessment()
    values = {"share": share, "share (%)": 100 * share, "number": hatchery}
    with_releases(stock, column, values.get(column, hatchery / 1000))
    fit = stock.fit()
    assessment = fit.assessment()
    assert assessment.recruitment.recruits.tolist() == pytest.approx(stock.number[:, 0] - hatchery)
    assert forecast(fit) == by_hand(stock, lambda year: 1e5 + hatchery[-5:].mean())
    assert forecast(fit, "no_releases") == pytest.approx(
        usual.forecast.scenarios["rule"][["size", "catch"]].to_numpy()
    )
    assert assessment.estimated_points == usual.estimated_points
    assert "without releases" in sections.forecast(assessment)._repr_markdown_()
    assert forecast(stock.fit(future_releases=0)) == by_hand(stock)


def test_years_without_a_record_of_releases_are_named(stock):
    with_releases(stock, "share", 0.2, range(1999, 2019))
    said = " ".join(stock.fit().assessment().warnings)
    assert "No releases are given for 2019–2020" in said and "of 1999–2000 are not used" in said


@pytest.mark.parametrize(
    ("column", "value", "cause"),
    [
        ("number", 1e6, "row 2: the releases of 2001, 1,000,000, are not below all of its"),
        ("share", 20, "row 2: the share is 20, so the releases are not below the recruits"),
        ("released", 20, "needs a column 'share' or 'number'"),
    ],
)
def test_releases_that_cannot_be_right_are_refused(stock, column, value, cause):
    with_releases(stock, column, value)
    with pytest.raises(InputError, match=f"releases.csv.*{cause}"):
        stock.fit().advice()


def test_the_tables_by_beta_keep_the_earlier_years(stock):
    fit, fmsy = stock.fit(beta={2022: 1.3, 2024: 0.85}), np.array(POINTS["f"])

    def f(last):
        current = stock.f[-3:].mean(axis=0)
        return lambda year: current if year == 2021 else fmsy * (1.3 if year < 2024 else last)

    for name, last in {"beta_0.0": 0, "beta_0.5": 0.5, "beta_0.85": 0.85, "rule": 0.85}.items():
        assert forecast(fit, name) == by_hand(stock, f=f(last))
    caption = sections.harvest_rule(fit.assessment()).exhibits[-1].caption
    assert "β is 1.3 in 2022–2023, and each row's own from 2024" in caption


@pytest.mark.parametrize(("year", "last"), [(2025, 2032), (2040, 2040)])
def test_chances_are_quoted_for_the_judged_year(stock, year, last):
    assessment = stock.fit(judged_year=year).assessment()
    assert f"above the target in {year} is" in sections.forecast(assessment).text
    assert sections.harvest_rule(assessment).exhibits[1].frame.columns[-1] == last


def test_an_agreed_msy_stands_beside_ours(stock):
    entry = stock.fit(adopted_points=POINTS | {"msy": 33}).advice().stocks["total"]
    ours = stock.fit().advice().stocks["total"]["msy"]
    assert (entry["msy"], entry["estimated_points"]["msy"], entry["not_adopted"]) == (33, ours, [])


def test_weight_may_depend_on_the_numbers(stock):
    def crowded(weight, number):
        return weight * np.where(number[..., :1] > 2e5, 0.5, 1)

    fit = stock.fit(recruits_given={2023: 3e5}, equations={"future_weight": crowded})
    assert forecast(fit) == by_hand(
        stock,
        lambda year: 3e5 if year == 2023 else 1e5,
        weight=lambda year: WEIGHT * (0.5 if year == 2023 else 1),
    )
    assert "have the usual weights" in " ".join(fit.assessment().warnings)


@pytest.mark.slow
def test_the_runs_that_find_msy_have_those_weights_too(stock):
    own = {"future_weight": lambda weight, number: 2 * weight}
    keys = {"msy_statistic": "mean", "adopted_curve": FLAT | {"sd": 0.3}}
    heavy = stock.fit(**keys, future_biology={2021: {"weight": list(2 * WEIGHT)}})
    ours, expected = (
        adviser_of(fit).estimated_points for fit in (stock.fit(**keys, equations=own), heavy)
    )
    assert (ours.msy, ours.target) == pytest.approx((expected.msy, expected.target), rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (
            {"future_biology": {2023: {"weight": [1, 2]}}},
            "has 2 values of weight (2023), and needs",
        ),
        ({"future_biology": {2023: {"maturity": [0] * 5}}}, "needs a value of maturity above zero"),
        ({"stock_recruit_years": [1990, 2010]}, "must lie within the years of data, 2001-2020"),
        ({"stock_recruit_years": [[2002, 2010], [2015, 2030]]}, "must lie within the years"),
        ({"recruitment_errors": "backward", "resample_years": [2002, 2025]}, "must lie within"),
        ({"recruitment_errors": "backward", "resample_years": [2018, 2020]}, "too few years for a"),
        ({"current_f_years": 21}, "is 21, but the data have only 20 years"),
        ({"judged_year": 2021}, "must be from the ABC's year, 2022"),
    ],
)
def test_keys_that_do_not_suit_are_refused(tmp_path, keys, cause):
    exact_stock(tmp_path, **keys)
    (said,) = stockbook.load(tmp_path).check()
    assert cause in said and "stock.yml, line" in said


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"recruitment_errors": "backward", "resample_block": 30}, "19 years, too few for a block"),
        (
            {"adopted_curve": None, "stock_recruit_years": [2018, 2020]},
            "stock_recruit_years leaves 3",
        ),
    ],
)
def test_too_few_years_leave_no_abc(stock, keys, reason):
    assert reason in stock.fit(**keys).assessment().abc.reason


@pytest.mark.slow
def test_crab_has_the_same_keys(crab, crab_fit):
    keys = {"forecast_runs": 100, "f_proxy": 30}
    usual = crab.fit(2020, **keys).assessment()
    weights = crab_fit.data.weight[-3:].mean(axis=0)
    heavy = crab.fit(
        2020, **keys, future_biology={2021: {"weight": list(2 * weights)}}
    ).assessment()
    first = [
        one.forecast.scenarios["current_f"].loc[2021, ["size", "catch"]] for one in (usual, heavy)
    ]
    assert first[1].tolist() == pytest.approx(2 * first[0])
    last = crab.fit(2020, **keys, current_f_years=1, recruitment_errors="backward").assessment()
    assert last.rates["current"].f == pytest.approx(last.rates["last"].f)
    assert last.recruitment.future.block == 5


@pytest.mark.slow
def test_squid_has_them_by_stock(simulated_squid):
    keys = {"recruits_given": {"autumn": {2019: 2}}, "current_f_years": 1, "forecast_runs": 100}
    fit = simulated_squid.fit(**keys, future_biology={"autumn": {2019: {"weight": 100, "m": 1}}})
    first = fit.assessment("autumn").forecast.scenarios["current_f"].loc[2019]
    assert first["biomass"] == pytest.approx(200)
    assert first["size"] == pytest.approx(2 * np.exp(-1 - fit.last("f", "autumn")))
    with pytest.raises(InputError, match="gives maturity in 2019, which this model lacks"):
        simulated_squid.fit(future_biology={"autumn": {2019: {"maturity": 1}}}).advice()
