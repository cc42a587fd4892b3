"""The cuts and the mesh that a report advises on."""

import pytest
from helpers import cell

from stockbook.models.stage_matrix.model import Lever, cut_to_stop_decline


@pytest.mark.parametrize("lever", ["discard", "landing"])
def test_the_advised_cut_stops_the_decline(shrimp, fit, lever):
    cut = cut_to_stop_decline(
        fit.rates, Lever(discard=lever == "discard", landing=lever == "landing")
    )
    survival = getattr(fit.rates, lever) ** (1 - cut)
    assert shrimp.fit(**{f"{lever}_survival": survival}).last("growth_rate") == pytest.approx(1)


def test_a_mesh_that_beats_no_fishing_is_not_believed(shrimp, fit):
    mesh = shrimp.fit(size_dependent_escape=True)
    closed = shrimp.fit(discard_survival=1, landing_survival=1)
    assert f"λ = {closed.last('growth_rate'):.3f}" in mesh.warnings[0]
    assert "not credible" in cell(mesh, "options").text and not fit.warnings + closed.warnings
