"""The search among SAMUIKA's candidate models."""

import numpy as np
import pandas as pd
import pytest
from helpers import REFERENCE

from stockbook.models.samuika import selection

pytestmark = pytest.mark.slow


def test_selection_matches_tmb(squid, tmp_path):
    squid.select(tmp_path, 2018)
    ours, theirs = (
        pd.read_csv(tmp_path / "models.csv"),
        pd.read_csv(REFERENCE / "flying-squid-2018-grid.csv"),
    )
    assert list(ours)[:10] == [*list(theirs)[:7], "aicc", "delta_aicc", "status"]
    assert list(ours.iloc[0, :6]) == ["ABA", 1991, 2015, "b", "b", 16]
    both = theirs.merge(ours, on=list(theirs)[:6], suffixes=("_tmb", ""))
    interior = both[both["tmb_outcome"] == "interior"]
    assert (len(both), len(interior)) == (223, 148)
    assert (interior["log_likelihood"] > interior["log_likelihood_tmb"] - 0.01).sum() >= 145
    # Where the stocks share a and b there is a better optimum, which TMB's search misses.
    apart = interior[interior["per_stock"] != "none"]
    np.testing.assert_allclose(apart["log_likelihood"], apart["log_likelihood_tmb"], atol=0.01)
    assert not (ours["status"] == "failed").any()
    # The paper's fourth model, 5.8 behind its first.
    fourth = ours.set_index(list(ours)[:5]).loc[("ABC", 1991, 2016, "b", "b")]
    assert fourth["status"] == "boundary" and fourth["delta_aicc"] == pytest.approx(5.8, abs=0.5)
    assert (
        ours.loc[ours["status"] == "boundary", "reason"]
        .str.contains(r"^(?:log|atanh)_.* is at its limit")
        .all()
    )


def test_a_held_parameter_is_not_varied_by_the_candidates(simulated_squid_fit):
    fit = simulated_squid_fit
    tasks = selection.candidates(fit.inputs.assuming({"fixed": {"a": 30}}, ""), fit.data)
    assert len(tasks) == 2 + 2 * 55 and not any("a" in task.values() for task in tasks)
