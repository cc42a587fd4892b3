"""SAMUIKA's reference points."""

import numpy as np
import pytest

from stockbook.models.samuika.advice import outlook

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("form", "a"), [("beverton-holt", 12), ("ricker", 6), ("hockey-stick", 6)])
def test_reference_points_maximise_the_surplus(simulated_squid, form, a):
    fit = simulated_squid.fit(stock_recruit=form, fixed={"a": a})
    assert fit.status != "failed"
    curve = fit.curve(1, 0)
    spawners = np.geomspace(1e-3, 10, 200_001) * curve.b
    best = spawners[np.argmax(curve(spawners) * np.exp(-0.6) - spawners)]
    assert fit.derived("smsy")[-1, 1] == pytest.approx(best, rel=1e-3)
    points = outlook(fit, 1).points
    assert (points.target, points.msy) == pytest.approx((best, fit.derived("msy")[-1, 1]), rel=1e-3)
