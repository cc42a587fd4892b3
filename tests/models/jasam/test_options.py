"""Each of JASAM's options against a simpler model that it must reduce to."""

import jax
import numpy as np
import pytest
from scipy.stats import norm

from stockbook.inference.descent import Surface
from stockbook.inference.laplace import evaluate
from stockbook.inference.mode import TIGHT
from stockbook.inference.state_space import by_year, unpack
from stockbook.models.jasam.fit import TYINGS, prepare
from stockbook.models.jasam.model import Jasam

pytestmark = pytest.mark.slow


def log_likelihood(fit, values=None, **assumptions):
    """Of a variation of the model, at the base fit's parameters."""
    problem = prepare(fit.inputs.assuming(assumptions, "a test")).problem
    known = fit.solution.optimum.values | (values or {})
    x = np.array([known[parameter.name] for parameter in problem.parameters.free])
    return -float(
        evaluate(
            problem.model,
            problem.parameters.theta(x),
            problem.starting_at(problem.effects),
            problem.data,
            TIGHT,
        ).cost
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


@pytest.mark.parametrize("tying", TYINGS)
def test_every_tying_reduces_to_equal_correlations(crab_fit, tying):
    equal = log_likelihood(crab_fit, {"logit_rho[all]": 0.4}, f_correlation="equal")
    assert log_likelihood(crab_fit, f_correlation=tying, fixed={"logit_rho": 0.4}) == pytest.approx(
        equal, abs=1e-8
    )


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


@pytest.mark.usefixtures("quick_compiling")
def test_groups_with_the_same_m_are_one_group(crab_fit):
    one, two = (
        log_likelihood(crab_fit, m_process="constant", m_groups=g, fixed={"m": 0.4})
        for g in ([0] * 6, [0, 0, 0, 1, 1, 1])
    )
    assert one == pytest.approx(two, abs=1e-8)


def test_no_shock_is_a_shock_of_nothing(crab_fit):
    nothing = log_likelihood(crab_fit, fixed={"quake": 0, "log_sd_f_change": 0})
    assert log_likelihood(crab_fit, shock_year="none") == pytest.approx(nothing, abs=1e-8)


@pytest.mark.usefixtures("quick_compiling")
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


@pytest.mark.parametrize("process", ["rw1", "rw2"])
def test_a_proper_start_adds_its_normal_densities_and_nothing_else(crab_fit, process):
    def joint(m_start):
        changes = {"m_process": process, "m_start": m_start}
        problem = prepare(crab_fit.inputs.assuming(changes, "a test")).problem
        model, data = problem.model, problem.data
        theta = problem.parameters.theta(crab_fit.solution.optimum.x)
        years = by_year(model.yearly_coefficients(theta, data), data)
        state, total = model.initial(unpack(model.parameter_shapes, theta)), 0.0
        for i, effects in enumerate(crab_fit.solution.optimum.mode.effects[:4]):
            year = data.with_constants({name: values[i] for name, values in years.items()})
            state, log_density = step(model, year, state, unpack(model.effect_shapes, effects))
            total += log_density
        return total

    step = jax.jit(Jasam.step, static_argnums=0)
    first, second = np.log(crab_fit.series("m")["estimate"].iloc[:2])
    expected = norm.logpdf(first, np.log(0.35), 1)
    if process == "rw2":
        expected += norm.logpdf(second - first, 0, 0.2)
    assert joint("proper") - joint("flat") == pytest.approx(expected, abs=1e-8)


def test_a_proper_start_hardly_moves_the_base_fit(crab):
    assert crab.fit(2020, m_start="proper").last("biomass") == pytest.approx(258.7, abs=0.05)


def test_the_gradient_is_not_lost_in_rounding_where_several_sds_are_zero(crab_fit):
    problem, optimum = crab_fit.setup.problem, crab_fit.solution.optimum
    surface, values, near = Surface(problem), dict(optimum.values), optimum.mode.near
    for log_sd in np.linspace(-2, np.log(0.001), 12):
        for name in ("m12_immature", "m13_mature", "f11_mature"):
            values[f"log_sd_catch[{name}]"] = log_sd
        point = surface.at(np.array(list(values.values())), near)
        near = point.mode.near
    noise = np.random.default_rng(0).normal(0, 1e-10, (4, len(point.x)))
    gradients = [surface.at(point.x + one, near).gradient for one in noise]
    assert np.isfinite(point.cost) and np.ptp(gradients, axis=0).max() < 1e-4
