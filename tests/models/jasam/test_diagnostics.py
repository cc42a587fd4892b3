"""JASAM's retrospective analysis."""

from dataclasses import replace

import pytest

from stockbook.diagnostics.retrospective import Retrospective

pytestmark = pytest.mark.slow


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
