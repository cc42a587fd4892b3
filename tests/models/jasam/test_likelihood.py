"""JASAM's gradient, and the correlations between its fishing mortalities."""

import numpy as np
import pytest
from scipy.special import expit

from stockbook.inference.laplace import evaluate
from stockbook.inference.mode import TIGHT
from stockbook.models.jasam.fit import TYINGS, prepare
from stockbook.models.jasam.model import f_correlation_logits


@pytest.mark.slow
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
            problem.model,
            problem.parameters.theta(x),
            problem.starting_at(problem.effects),
            problem.data,
            TIGHT,
        )

    differences = [(at(x + 1e-5 * e).cost - at(x - 1e-5 * e).cost) / 2e-5 for e in np.eye(len(x))]
    np.testing.assert_allclose(
        at(x).gradient @ problem.parameters.spread, differences, rtol=1e-5, atol=1e-5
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


@pytest.mark.slow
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
