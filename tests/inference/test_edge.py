"""Coming up to a breakdown, on a model whose optimum is known."""

import numpy as np
import pytest
from linear_model import problem_of, simulate

from stockbook.inference.optimise import optimise, short_of_breakdown


@pytest.fixture(scope="module")
def case():
    problem = problem_of(simulate(1))
    best = optimise(problem)
    name = next(iter(best.values))
    return problem, best, name, best.values[name] + np.array([-0.5, -0.3, -0.1, 0.1, 0.3])


def test_a_ladder_that_passes_an_optimum_ends_at_it(case):
    problem, best, name, ladder = case
    found = short_of_breakdown(problem, name, ladder, 1)
    assert (found.status, found.held) == ("converged", "")
    assert found.log_likelihood == pytest.approx(best.log_likelihood, abs=1e-6)


def test_one_that_stops_short_is_a_boundary_that_names_its_last_rung(case):
    problem, best, name, ladder = case
    found = short_of_breakdown(problem, name, ladder[:2], 0)
    assert (found.status, found.held) == ("boundary", name)
    assert f"{name} is at its limit: beyond {ladder[1]:.1f}" in found.reason
    assert found.log_likelihood < best.log_likelihood
