"""The VPA's penalties, weights, oldest age and accepted F, on a stock whose truth is known."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml
from aged_stocks import SELECTIVITY, YEARS, M, edit_table, exact_stock, with_noise
from helpers import ROOT, edit_settings
from scipy.optimize import minimize

import stockbook
from stockbook import sections
from stockbook.diagnostics.retrospective import Retrospective
from stockbook.models.age_structured.quantities import at_age

STEADY = np.linspace(0.3, 0.9, len(YEARS)).clip(max=0.7)


@pytest.mark.parametrize("rule", ["selectivity", "free"])
@pytest.mark.parametrize("weights", [None, [0.9, 0.1, 0.1, 0]])
def test_a_ridge_on_the_change_leaves_a_steady_f_as_it_is(tmp_path, rule, weights):
    keys = {"terminal_f": rule, "ridge": 0.9, "ridge_penalty": "f-change", "ridge_weights": weights}
    stock = exact_stock(tmp_path, level=STEADY, **keys)
    assert at_age(stock.fit(), "f") == pytest.approx(stock.f, rel=1e-6)
    on_f = stock.fit(ridge_penalty="f", ridge_weights=None)
    assert at_age(on_f, "f")[-1].max() < 0.9 * stock.f[-1].max()


def test_only_the_ages_that_have_a_weight_are_held_down(tmp_path):
    stock = exact_stock(tmp_path, terminal_f="free", ridge=0.9)
    assert at_age(stock.fit(ridge_weights=[0] * 4), "f") == pytest.approx(stock.f, rel=1e-6)
    shares = at_age(stock.fit(ridge_weights=[0, 0, 1, 0]), "f")[-1] / stock.f[-1]
    assert shares.argmin() == 2 and shares[2] < 0.8


def plain_objective(log_f, catch, index, keys):
    """Pope's recursion, the loss and the penalty, written out apart from the package."""
    ratio, number = keys["oldest_f_ratio"], np.zeros(catch.shape)
    last = np.exp([*log_f, log_f[-1] + np.log(ratio)])
    number[-1] = catch[-1] * np.exp(M / 2) / (1 - np.exp(-last))
    for t in reversed(range(len(catch) - 1)):
        shares = catch[t, -2:] / [1, ratio]
        survivors = np.r_[number[t + 1, 1:-1], number[t + 1, -1] * shares / shares.sum()]
        number[t] = survivors * np.exp(M) + catch[t] * np.exp(M / 2)
    f = -np.log(1 - catch * np.exp(M / 2) / number)[:, :-1]
    logs = np.log(index["value"] / number[index["year"] - YEARS[0], index["age"] - 1])
    squares = (logs - logs.groupby([index["index"], index["age"]]).transform("mean")) ** 2
    weight = index["index"].map(lambda name: keys["indices"][name].get("weight", 1))
    loss = (weight * squares).sum()
    if keys["tuning_loss"] == "likelihood":
        group = index["index"].map(lambda name: keys["indices"][name].get("sd_group", name))
        count, total = weight.groupby(group).sum(), (weight * squares).groupby(group).sum()
        loss = (count * (np.log(2 * np.pi * total / count) + 1) / 2).sum()
    roots = f[-1] - (f[-4:-1].mean(axis=0) if keys["ridge_penalty"] == "f-change" else 0)
    return (1 - keys["ridge"]) * loss + keys["ridge"] * roots**2 @ keys["ridge_weights"]


@pytest.mark.parametrize("seed", range(6))
def test_any_mixture_of_the_keys_has_the_minimum_of_a_plain_search(tmp_path, seed):
    rng, stock = np.random.default_rng(seed), exact_stock(tmp_path, indices={})
    survey = pd.read_csv(tmp_path / "index.csv")
    sds = {"a": 0.1, "b": 0.3, "c": 0.6}
    index = [
        with_noise(sd, i)(survey).assign(index=name) for i, (name, sd) in enumerate(sds.items())
    ]
    index = pd.concat(index, ignore_index=True)
    index.to_csv(tmp_path / "index.csv", index=False)
    indices = {name: {"weight": float(rng.uniform(0.5, 3))} for name in sds}
    for name in ("a", "c") if seed % 2 else ():
        indices[name]["sd_group"] = "surveys"
    keys = {
        "terminal_f": "free",
        "tuning_loss": "likelihood" if seed % 2 else "least-squares",
        "ridge": rng.uniform(0.1, 0.95),
        "ridge_penalty": "f-change" if seed % 3 else "f",
        "ridge_weights": rng.uniform(0, 2, 4).tolist(),
        "oldest_f_ratio": rng.uniform(0.5, 1.5),
        "indices": indices,
    }
    fit = stock.fit(**keys)
    found = minimize(plain_objective, np.log(stock.f[-1, :-1]), (stock.catch, index, keys))
    assert fit.summary["objective"] == pytest.approx(found.fun, abs=1e-6) and not fit.warnings
    assert at_age(fit, "f")[-1, :-1] == pytest.approx(np.exp(found.x), rel=2e-4)


@pytest.mark.parametrize("ratio", [0.4, 1.5])
@pytest.mark.parametrize("rule", ["mean", "selectivity", "free"])
def test_another_f_at_the_oldest_age_is_recovered_by_baranovs_equation(tmp_path, rule, ratio):
    selectivity = SELECTIVITY * [1, 1, 1, 1, ratio]
    stock = exact_stock(tmp_path, "baranov", STEADY, selectivity, terminal_f=rule)
    fit = stock.fit(oldest_f_ratio=ratio)
    assert at_age(fit, "number") == pytest.approx(stock.number, rel=1e-6)
    assert at_age(fit, "f") == pytest.approx(stock.f, rel=1e-6)


def test_by_popes_equation_it_is_recovered_as_f_becomes_small(tmp_path):
    """Sharing the plus group by the catches takes exp(F) - 1 for F."""
    selectivity = SELECTIVITY * [1, 1, 1, 1, 0.5]
    stock = exact_stock(tmp_path, "pope", STEADY / 1000, selectivity, oldest_f_ratio=0.5)
    fit = stock.fit(terminal_f="given", last_f=stock.f[-1].tolist())
    assert at_age(fit, "number") == pytest.approx(stock.number, rel=1e-3)


@pytest.mark.parametrize("equation", ["pope", "baranov"])
def test_an_accepted_vpa_is_rebuilt_whatever_the_index_says(tmp_path, equation):
    stock = exact_stock(tmp_path, equation)
    edit_table(tmp_path, "index", with_noise(1, 1))
    fit = stock.fit(terminal_f="given", last_f=stock.f[-1].tolist())
    assert at_age(fit, "number") == pytest.approx(stock.number, rel=1e-7) and not fit.warnings
    assert len(fit.observations().dropna()) == 100 and not Retrospective.of(fit).peels
    assert "there are no peels" in sections.review(fit)._repr_markdown_()
    assert not sections.retrospective(fit, "ssb").exhibits


def test_a_last_f_that_two_assessments_share_is_doubted(tmp_path):
    stock = exact_stock(tmp_path, terminal_f="given", last_f=[0.16, 0.48, 0.8, 0.64, 0.64])
    assert not stock.fit().warnings
    assert "not in the oldest_f_ratio" in stock.fit(last_f=[0.2, 0.5, 0.8, 0.6, 0.3]).warnings[0]
    edit_settings(tmp_path, years=[2019, 2020])
    assert "the assessment of 2020 has the same" in stock.fit(2019).warnings[0]
    assert "the assessment of 2019 has the same" in stock.fit(2020).warnings[0]


@pytest.mark.slow
def test_an_automatic_ridge_makes_least_the_rho_that_it_is_asked_to(tmp_path):
    stock = exact_stock(tmp_path, terminal_f="free")
    edit_table(tmp_path, "index", with_noise(0.4, 3))
    fit = stock.fit(ridge="auto", ridge_criterion="recruits")
    drawn = sections.own(fit, "method").exhibits[0].chart.data.set_index("ridge")["estimate"]
    for ridge in (0, 0.5, fit.summary["ridge"]):
        rho = Retrospective.of(stock.fit(ridge=ridge)).rho("recruits")
        assert drawn[ridge] == pytest.approx(100 * rho, rel=1e-5)
    assert drawn.abs().idxmin() == fit.summary["ridge"]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"ridge": 0.5, "terminal_f": "free", "ridge_weights": [1, 1]}, "has 2 values of weight"),
        ({"ridge": 0.5, "ridge_weights": [1] * 4}, "this ridge is on the highest F alone"),
        ({"terminal_f": "given"}, "needs last_f"),
        ({"terminal_f": "given", "last_f": [1] * 4}, "has 4 values of F, and needs one for each"),
        ({"terminal_f": "given", "last_f": [0, 1, 1, 1, 1]}, "above 0 and at most 10 at age 1"),
        ({"oldest_f_ratio": 0}, "'oldest_f_ratio' should be greater"),
    ],
)
def test_keys_that_do_not_suit_are_refused(tmp_path, keys, cause):
    exact_stock(tmp_path, **keys)
    (said,) = stockbook.load(tmp_path).check()
    assert cause in said and "stock.yml, line" in said


@pytest.mark.parametrize(
    ("keys", "unused"),
    [
        ({"ridge_penalty": "f-change"}, "'ridge_penalty' is not used with ridge: 0"),
        (
            {"ridge": 0.1, "ridge_criterion": "fbar"},
            "'ridge_criterion' is not used with ridge: 0.1",
        ),
        ({"last_f": [1] * 5}, "'last_f' is not used"),
        ({"indices": {"survey": {"sd_group": "a"}}}, "not used with tuning_loss: least-squares"),
        ({"resample_block": 3}, "not used with recruitment_errors: lognormal"),
    ],
)
def test_keys_without_effect_are_named(tmp_path, keys, unused):
    assert unused in exact_stock(tmp_path).fit(**keys).warnings[0]


def test_the_manuals_own_equations_do_what_they_say(tmp_path):
    manual = (ROOT / "docs/age-structured.md").read_text("utf-8").partition("### What only")[2]
    keys, code = re.findall(r"```\w+\n(.*?)```", manual, re.DOTALL)[:2]
    keys = yaml.safe_load(keys)
    curve = {"form": "hockey-stick", "a": 1e5, "b": 1, "sd": 0}
    advice = {"adopted_curve": curve, "msy_statistic": "deterministic", "forecast_runs": 100}
    stock = exact_stock(tmp_path, **keys["assumptions"], **advice)
    (tmp_path / "rules.py").write_text(code)
    edit_settings(tmp_path, equations=keys["equations"])
    fit, index = stock.fit(indices={}), pd.read_csv(tmp_path / "index.csv")
    loss = {"oldest_f_ratio": 1, "indices": {"survey": {}}, "tuning_loss": "", "ridge_penalty": ""}

    def objective(log_f):
        steps = np.diff(np.exp(log_f - log_f.max()))
        squares = plain_objective(
            log_f, stock.catch, index, loss | {"ridge": 0, "ridge_weights": [0] * 4}
        )
        return (squares + steps @ steps) / 2

    found = minimize(
        objective,
        np.log(stock.f[-1, :-1]),
        method="Nelder-Mead",
        tol=1e-10,
        options={"maxiter": 5000},
    )
    assert fit.summary["objective"] == pytest.approx(found.fun, abs=1e-6)
    alive = (at_age(fit, "number") * np.exp(-at_age(fit, "f") - M))[-1]
    usual = stock.fit(indices={}, equations={"future_weight": None})
    sizes = [one.assessment().forecast.scenarios["current_f"]["size"][2021] for one in (fit, usual)]
    assert sizes[0] / sizes[1] == pytest.approx((alive.sum() / 100_000) ** -0.1)
