"""The population that the crab's advice projects."""

from dataclasses import replace

import numpy as np
import pytest

from stockbook.models.jasam.population import Crabs, numbers_after

pytestmark = pytest.mark.slow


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
