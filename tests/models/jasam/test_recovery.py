"""JASAM's options against a known truth."""

import numpy as np
import pytest

from stockbook.diagnostics.refits import simulate_observations
from stockbook.models.jasam.fit import prepare

pytestmark = pytest.mark.slow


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
