"""JASAM against TMB, and each of its options against the base model or a known truth."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import REFERENCE, copy_stock, edit_settings
from scipy.special import expit
from scipy.stats import norm

import stockbook
from stockbook.diagnostics.refits import simulate_observations
from stockbook.diagnostics.retrospective import Retrospective
from stockbook.inference.laplace import TIGHT, evaluate
from stockbook.models.jasam import exhibits, selection
from stockbook.models.jasam.likelihood import f_correlation_logits
from stockbook.models.jasam.population import Crabs, numbers_after
from stockbook.models.jasam.setup import TYINGS, prepare
from stockbook.stocks.vintages import read_inputs


def log_likelihood(fit, values=None, **assumptions):
    """Of a variation of the model, at the base fit's parameters."""
    problem = prepare(fit.inputs.assuming(assumptions, "a test")).problem
    known = fit.solution.optimum.values | (values or {})
    x = np.array([known[parameter.name] for parameter in problem.parameters.free])
    return -float(
        evaluate(
            problem.model, problem.parameters.theta(x), problem.effects, problem.data, TIGHT
        ).cost
    )


@pytest.mark.parametrize(
    ("year", "assumptions", "expected"),
    [
        (2020, {}, (-587.6969, 258.2, 57.8, 0.723)),
        (2018, {}, (-516.9575, 485.4, 117.6, 0.597)),
        (2020, {"cv_multiplier": 1.5}, (-585.8910, 269.0, 61.6, 0.698)),
    ],
)
def test_fits_match_tmb(crab, year, assumptions, expected):
    fit = crab.fit(year, **assumptions)
    assert (fit.status, fit.summary["n_parameters"]) == ("converged", 41)
    assert fit.summary["log_likelihood"] == pytest.approx(expected[0], abs=0.001)
    assert [fit.last(name) for name in ("biomass", "ssb", "m")] == pytest.approx(
        expected[1:], rel=0.005
    )


def test_series_and_parameters_match_tmb(crab_fit):
    theirs = pd.read_csv(REFERENCE / "snow-crab-2020-series.csv")
    ours = theirs[["quantity", "year"]].assign(group="total").merge(crab_fit.estimates)
    for ours_, theirs_ in (
        (ours, theirs),
        (crab_fit.parameters, pd.read_csv(REFERENCE / "snow-crab-2020-parameters.csv")),
    ):
        np.testing.assert_allclose(ours_["estimate"], theirs_["estimate"], rtol=0.005)
        np.testing.assert_allclose(ours_["se"], theirs_["se"], rtol=0.03)


def test_gradient_matches_finite_differences(crab_fit):
    options = {
        "hyperstability": True,
        "m_female": True,
        "f_correlation_change": True,
        "f_correlation": "free",
    }
    problem = prepare(crab_fit.inputs.assuming(options, "a test")).problem
    x = np.array([p.start for p in problem.parameters.free]) + 0.005

    def at(x):
        return evaluate(
            problem.model, problem.parameters.theta(x), problem.effects, problem.data, TIGHT
        )

    differences = [(at(x + 1e-5 * e).cost - at(x - 1e-5 * e).cost) / 2e-5 for e in np.eye(len(x))]
    np.testing.assert_allclose(
        at(x).gradient @ problem.parameters.spread, differences, rtol=1e-5, atol=1e-5
    )


@pytest.mark.parametrize(
    "options",
    [
        {"m_female": True, "fixed": {"m_female": 1}},
        {"hyperstability": True, "fixed": {"theta": 0, "theta[0]": 1}},
        {"f_correlation_change": True, "fixed": {"logit_rho_change": 0}},
        {"m_post_molt": True, "fixed": {"logit_phi": 30}},
    ],
    ids=lambda options: next(iter(options)),
)
def test_option_reduces_to_the_base_model(crab_fit, options):
    assert log_likelihood(crab_fit, **options) == pytest.approx(
        crab_fit.summary["log_likelihood"], abs=1e-6
    )


@pytest.mark.parametrize(
    ("options", "name", "truth", "null"),
    [
        ({"m_female": True}, "log_m_female", 0.5, 0),
        ({"m_post_molt": True}, "logit_phi", -0.5, 8),
        ({"hyperstability": True, "fixed": {"theta[1]": 0, "theta[2]": 0}}, "theta[0]", 0.8, 1),
        (
            {"m_process": "constant", "m_groups": [0, 0, 0, 1, 1, 1]},
            "log_m[instar_11-13]",
            -0.2,
            -1,
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_option_is_recovered_from_simulated_data(crab, options, name, truth, null):
    held = crab.fit(**options | {"fixed": options.get("fixed", {}) | {name: truth}})
    free = prepare(held.inputs.assuming({"fixed": options.get("fixed", {})}, "a test"))
    observed = simulate_observations(held, np.random.default_rng(1)).problem.data.yearly["observed"]
    estimate, se = held.of(free.with_yearly(observed=observed)).solution.parameters[name]
    assert abs(estimate - truth) < 3 * se < abs(null - truth)


@pytest.mark.parametrize("tying", TYINGS)
def test_every_tying_reduces_to_equal_correlations(crab_fit, tying):
    equal = log_likelihood(crab_fit, {"logit_rho[all]": 0.4}, f_correlation="equal")
    assert log_likelihood(crab_fit, f_correlation=tying, fixed={"logit_rho": 0.4}) == pytest.approx(
        equal, abs=1e-8
    )


def test_correlations_are_always_a_valid_matrix_before_and_after_the_shock():
    rng = np.random.default_rng(0)
    for labels, dependent in [*TYINGS.values()] * 30:
        drawn, change = {label: rng.normal(0, 3) for label in labels}, rng.normal(0, 2)
        p = {"logit_rho": np.array([drawn[label] for label in labels]), "logit_rho_change": change}
        logits = np.asarray(f_correlation_logits(p, np.array(labels) == dependent))
        assert len(set(logits)) == len(set(labels))
        for r1, r2, r3 in (expit(logits), expit(logits + change)):
            assert np.linalg.eigvalsh([[1, r1, r3], [r1, 1, r2], [r3, r2, 1]])[0] > 0


def test_a_correlation_change_acts_only_after_the_shock(crab_fit):
    setup = prepare(
        crab_fit.inputs.assuming(
            {"f_correlation_change": True, "fixed": {"logit_rho_change": -2, "logit_rho": 1}}, ""
        )
    )
    problem = setup.problem
    theta = problem.parameters.theta(np.array([p.start for p in problem.parameters.free]))
    whiten = np.asarray(problem.model.yearly_coefficients(theta, problem.data)["whiten"])[
        :, 3:6, 3:6
    ]
    for year, rho in ((2011, expit(1)), (2012, expit(-1))):
        covariance = np.linalg.inv(whiten[year - 1997].T @ whiten[year - 1997])
        assert covariance[0, 2] / np.sqrt(covariance[0, 0] * covariance[2, 2]) == pytest.approx(rho)


@pytest.mark.parametrize(
    ("walking", "constant", "name"),
    [
        ({"m_process": "rw1", "fixed": {"sd_m": 1e-5}}, {"m_process": "constant"}, "log_m"),
        ({"fixed": {"sd_molt": 1e-5}}, {"molt_varies": False}, "molt_intercept"),
    ],
)
def test_a_walk_without_steps_is_a_constant(crab, crab_fit, walking, constant, name):
    """The walk's flat first value is integrated out, so it matches the constant's integral."""
    grid = {"log_m": np.linspace(-1.4, -0.4, 41), "molt_intercept": np.linspace(-11.3, -9.5, 41)}[
        name
    ]
    values = np.array([log_likelihood(crab_fit, {name: value}, **constant) for value in grid])
    assert values.max() - max(values[0], values[-1]) > 8
    integral = values.max() + np.log(np.trapezoid(np.exp(values - values.max()), grid))
    assert log_likelihood(crab_fit, **walking) == pytest.approx(integral, abs=0.05)


def test_groups_with_the_same_m_are_one_group(crab_fit):
    one, two = (
        log_likelihood(crab_fit, m_process="constant", m_groups=g, fixed={"m": 0.4})
        for g in ([0] * 6, [0, 0, 0, 1, 1, 1])
    )
    assert one == pytest.approx(two, abs=1e-8)


def test_no_shock_is_a_shock_of_nothing(crab_fit):
    nothing = log_likelihood(crab_fit, fixed={"quake": 0, "log_sd_f_change": 0})
    assert log_likelihood(crab_fit, shock_year="none") == pytest.approx(nothing, abs=1e-8)


def test_zero_catches_are_listed_or_count_as_below_a_limit(crab, crab_fit):
    assert "f11_mature in 2014" in " ".join(crab_fit.notices)
    # A limit that every catch is under says nothing, just as leaving the zeros out does.
    assert log_likelihood(crab_fit, catch_limit=1e9) == pytest.approx(
        crab_fit.summary["log_likelihood"], abs=1e-6
    )
    limited = crab.fit(catch_limit=0.05)
    assert limited.summary["n_observations"] == crab_fit.summary["n_observations"] + 7
    assert (
        limited.series("f", "female")["estimate"][2014]
        < crab_fit.series("f", "female")["estimate"][2014]
    )
    assert limited.summary["log_likelihood"] == pytest.approx(-595.7046, abs=0.001)  # from TMB


def test_a_cv_column_overrides_taylors_law_except_at_one(tmp_path, crab_fit):
    folder = copy_stock("snow-crab", tmp_path / "crab")
    survey = pd.read_csv(folder / "survey.csv")
    survey.assign(cv=[0.3, 1, None] + [0.2] * (len(survey) - 3)).to_csv(
        folder / "survey.csv", index=False
    )
    cv = prepare(read_inputs(stockbook.load(folder).path, 2020)).problem.data.yearly["cv"][0]
    law = np.sqrt(np.exp(0.828) * np.array([434e3, 705e3]) ** 1.772) / [434e3, 705e3]
    assert cv[:4] == pytest.approx([0.3, *law, 0.2])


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


def test_the_males_m_is_not_called_everyones(crab):
    fit = crab.fit(m_female=True, fixed={"m_female": 1.5})
    table = exhibits.m_table(fit).frame.set_index("Crabs")
    assert fit.series("m").empty and table.loc["male", 2020] == fit.last("m", "male")
    assert table.loc["mature female", 2020] == pytest.approx(1.5 * fit.last("m", "male"))


def test_peels_are_compared_in_their_own_last_year(crab, crab_fit):
    retro = Retrospective.of(crab_fit)
    assert [peel.status for peel in retro.peels] == ["converged"] * 3 + ["boundary"] * 2
    assert all("logit_rho[3]" in peel.reason for peel in retro.peels[3:])
    assert retro.peels[1].summary["log_likelihood"] == pytest.approx(-516.9575, abs=0.001)
    assert retro.error(retro.peels[1], "biomass") == pytest.approx(
        485.4 / crab_fit.series("biomass")["estimate"][2018] - 1, abs=0.001
    )
    assert (retro.rho("biomass"), retro.rho("m")) == pytest.approx((0.21, -0.42), abs=0.01)
    broken = Retrospective(crab_fit, [replace(retro.peels[0], status="failed"), retro.peels[1]])
    assert broken.rho("biomass") == retro.error(retro.peels[1], "biomass")


def test_a_new_year_needs_only_its_rows_and_leaves_the_last_alone(tmp_path, crab_fit):
    folder = copy_stock("snow-crab", tmp_path / "crab")
    for name in ("survey", "catch", "size"):
        table = pd.read_csv(folder / f"{name}.csv")
        pd.concat([table, table.query("year == 2020").assign(year=2021)]).to_csv(
            folder / f"{name}.csv", index=False
        )
    edit_settings(folder, years=[2020, 2021])
    stock = stockbook.load(folder)
    assert stock.fit(2020).summary == crab_fit.summary
    new = stock.fit()
    assert new.status != "failed" and new.series("biomass").index[-1] == 2021
    assert new.last("exploitation_rate") * new.last("biomass") == pytest.approx(7.9, abs=0.01)


def test_fit_command_writes_results_and_compares_with_the_base(cli, crab, tmp_path):
    assert cli("fit", crab.path, "--set", "cv_multiplier=1.5", "--out", tmp_path).code == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["assumptions"]["cv_multiplier"] == 1.5
    assert summary["aic"] == pytest.approx(2 * 41 + 2 * 585.8910, abs=0.002)
    assert summary["bic"] - summary["aic"] == pytest.approx(41 * (np.log(590) - 2))
    estimates = pd.read_csv(tmp_path / "estimates.csv")
    assert list(estimates) == [
        "quantity",
        "group",
        "year",
        "estimate",
        "se",
        "lower",
        "upper",
        "unit",
    ]
    assert set(estimates["quantity"]) == {
        "biomass",
        "number",
        "ssb",
        "m",
        "f",
        "recruits",
        "exploitation_rate",
        "terminal_molt",
    }
    row = estimates.iloc[0]
    assert row["upper"] == pytest.approx(
        row["estimate"] * np.exp(norm.ppf(0.975) * row["se"] / row["estimate"])
    )
    assert list(pd.read_csv(tmp_path / "comparison.csv")["Biomass (t)"]) == pytest.approx(
        [258.2, 269.0], abs=0.06
    )


def test_there_are_15360_candidates_and_each_has_14_neighbours():
    candidates = selection.all_candidates()
    assert len({json.dumps(candidate) for candidate in candidates}) == 15_360
    assert len(list(selection.neighbours(candidates[7000]))) == 14


def test_stepwise_search_finds_each_criterions_best():
    def run(tasks, _):
        gains = [
            5 * t["m_female"]
            + 1.5 * t["hyperstability"]
            - abs(t["m_groups"][2] - 1) * 9
            - t["m_groups"][5]
            for t in tasks
        ]
        counts = [t["m_female"] + t["hyperstability"] for t in tasks]
        return [
            t | {"status": "converged", "aic": 2 * k - 2 * g, "bic": 6 * k - 2 * g}
            for t, g, k in zip(tasks, gains, counts, strict=True)
        ]

    found, whole = selection.stepwise(run), run(selection.all_candidates(), "")
    assert len(found) < 400
    for criterion in ("aic", "bic"):
        assert min(row[criterion] for row in found) == min(row[criterion] for row in whole)


def test_select_ranks_saves_and_knows_when_it_is_out_of_date(cli, tmp_path, monkeypatch, crab_fit):
    options = {key: values[:1] for key, values in selection.OPTIONS.items()} | {
        "m_female": [False, True]
    }
    monkeypatch.setattr(selection, "OPTIONS", options)
    monkeypatch.setattr(selection, "PROCESSES", ("rw2",))
    folder = copy_stock("snow-crab", tmp_path / "crab")
    assert cli("select", folder, "--all", "--out", tmp_path / "out").code == 0
    models = pd.read_csv(tmp_path / "out/models.csv").set_index("m_female")
    assert models.loc[False, "aic"] == pytest.approx(crab_fit.summary["aic"], abs=1e-4)
    assert models.loc[True, "log_likelihood"] >= models.loc[False, "log_likelihood"]
    assert pd.read_csv(tmp_path / "out/best.csv").set_index("criterion").loc[
        "bic", "rho_past"
    ] == pytest.approx(0.21, abs=0.01)

    def changed():
        return (
            selection.Search(
                read_inputs(stockbook.load(folder).path, 2020), tmp_path / "out", selection.SHARED
            )
            .saved()
            .changed
        )

    assert changed() == []
    (folder / "survey.csv").write_text(
        (folder / "survey.csv").read_text().replace("1997,m8,166", "1997,m8,167")
    )
    assert changed() == ["survey"]
