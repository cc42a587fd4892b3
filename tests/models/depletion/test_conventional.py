"""DeLury's and Phiri's models against textbooks, direct integration and known truths."""

import numpy as np
import pandas as pd
import pytest
from helpers import outside


@pytest.mark.parametrize(
    ("file", "after", "expected"),
    [("SMBassLS.csv", 0, (1060.30, 0.014844)), ("LobsterPEI.csv", 16, (120.52, 0.0073655))],
)
def test_delury_matches_the_textbooks(season_of, file, after, expected):
    table = pd.read_csv(outside("depletion") / file)
    fit = season_of(table[table["day"] > after], method="delury", estimator="least-squares").fit()
    assert (fit.last("initial_abundance"), fit.outcome.table["q"].value) == pytest.approx(
        expected, rel=5e-5
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "columns", "year"),
    [
        ("lolgahi.csv", {"obscat": "catch", "obseff": "effort"}, 1990),
        ("twelver.csv", {"Catch.Ind": "catch", "Effort.Hour.Soak": "effort"}, 1984),
        ("BlueCrab.csv", {}, 1965),
    ],
)
def test_awkward_real_seasons_never_give_a_negative_stock(season_of, file, columns, year):
    stock = season_of(pd.read_csv(outside("depletion") / file).rename(columns=columns), year=year)
    for method, estimator in (
        ("delury", "least-squares"),
        ("delury", "bayes"),
        ("phiri", "likelihood"),
        ("phiri", "bayes"),
    ):
        fit = stock.fit(method=method, estimator=estimator)
        assert "no depletion shows" in fit.reason or 0 <= fit.last("final_abundance") < np.inf


@pytest.mark.slow
def test_delury_posterior_matches_direct_integration(season_of):
    catch = np.array([95, 88, 70, 74, 55, 57, 41, 44, 30, 33.0])
    fit = season_of({"catch": catch, "effort": 1}, method="delury", draws=2000).fit()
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


@pytest.mark.slow
@pytest.mark.parametrize("estimator", ["likelihood", "bayes"])
def test_phiri_recovers_a_simulated_truth(season_of, estimator):
    rng, left, catch = np.random.default_rng(1), 5000.0, []
    effort = rng.uniform(20, 60, 50)
    for x in effort:
        mean = left * (1 - np.exp(-0.001 * x))
        catch.append(rng.normal(mean, np.sqrt(0.5 * mean)))
        left -= catch[-1]
    fit = season_of({"catch": catch, "effort": effort}, method="phiri", estimator=estimator).fit()
    row = fit.series("initial_abundance").iloc[0]
    assert fit.status == "converged" and abs(row["estimate"] - 5000) < 3 * row["se"] < 500
    assert fit.outcome.table["q"].value == pytest.approx(0.001, rel=0.1)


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
def test_a_season_without_depletion_gets_a_plain_reason(season_of, catch, effort, cause, method):
    fit = season_of({"catch": catch, "effort": effort}, method=method).fit()
    assert fit.status == "failed" and cause in fit.reason and fit.estimates.empty


def test_least_squares_stops_at_an_empty_stock(season_of):
    fit = season_of(
        {"catch": [100, 10, 6, 1, 40], "effort": [1, 1, 1, 1, 400]},
        estimator="least-squares",
    ).fit()
    assert (fit.status, fit.last("final_abundance"), fit.last("initial_abundance")) == (
        "boundary",
        0,
        157,
    )
