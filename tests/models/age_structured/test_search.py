"""The search that tunes many VPAs at once, against SciPy's for one at a time."""

import numpy as np
import pytest
from helpers import ROOT
from scipy.optimize import minimize

import stockbook
from stockbook.models.age_structured.vpa.tuning import LIMITS, Tuning


@pytest.mark.parametrize(
    "keys", [{}, {"terminal_f": "free", "tuning_loss": "likelihood", "ridge": 0.3}]
)
def test_each_run_reaches_its_own_minimum_in_any_company(keys):
    fit = stockbook.load(ROOT / "data/age-structured-simulated").fit(bootstrap_runs=0, **keys)
    rng, vpa, runs = np.random.default_rng(1), fit.vpa, np.arange(4)
    catch = vpa.recursion.catch * rng.lognormal(0, 0.2, (4, *vpa.data.catch.shape))
    tuning = Tuning.of(vpa.with_catch(catch), fit.solution.ridge)
    tuning = tuning.with_indices(tuning.observed + rng.normal(0, 0.2, (4, *tuning.used.shape)))
    start = np.tile(fit.solution.log_tuned, (4, 1))
    together = tuning.descend(start)
    assert np.ptp(together, axis=0).min() > 0.05
    for run in runs:
        alone = tuning.of_runs(runs[[run]])
        assert alone.descend(start[:1])[0] == pytest.approx(together[run], abs=1e-6)
        scipys = minimize(
            lambda x, alone=alone: alone.objectives(x[None, None]).item(),
            start[0],
            bounds=[LIMITS] * start.shape[1],
            options={"ftol": 1e-13},
        )
        assert scipys.x == pytest.approx(together[run], abs=1e-3)
