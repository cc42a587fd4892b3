"""The year-by-year factorisation, against dense linear algebra."""

import numpy as np
import pytest

from stockbook.inference import riccati


@pytest.mark.parametrize(("states", "effects"), [(2, 3), (13, 4)])
def test_the_yearly_recursion_equals_a_dense_cholesky(states, effects):
    rng, years, width = np.random.default_rng(states), 6, states + effects
    roots, jacobian = (
        rng.normal(size=(years, width, width)),
        rng.normal(0, 0.3, (years, states, width)),
    )
    curvature, gradient = roots @ roots.mT, rng.normal(size=(years, width))
    maps, state = [], np.zeros((states, years * effects))
    for t in range(years):
        maps.append(np.vstack([state, np.eye(years * effects)[t * effects : (t + 1) * effects]]))
        state = jacobian[t] @ maps[-1]
    maps = np.array(maps)
    dense, ridge = (maps.mT @ curvature @ maps).sum(axis=0), np.zeros((years, effects))
    factor = riccati.factorise(curvature, jacobian, ridge)
    assert factor.log_determinant == pytest.approx(np.linalg.slogdet(dense)[1])
    step = -np.linalg.solve(dense, np.einsum("tzu,tz->u", maps, gradient))
    np.testing.assert_allclose(
        riccati.solve(factor, gradient, np.zeros((years, states)))[0], maps @ step, atol=1e-9
    )
    np.testing.assert_allclose(
        riccati.covariances(factor), maps @ np.linalg.inv(dense) @ maps.mT, atol=1e-9
    )
    indefinite = ridge - 1.01 * np.linalg.eigvalsh(dense)[0]
    assert np.isnan(riccati.factorise(curvature, jacobian, indefinite).log_determinant)
