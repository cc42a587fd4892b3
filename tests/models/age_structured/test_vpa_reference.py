"""VPA against frasyr, on real data and that package's examples."""

import pandas as pd
import pytest
from aged_stocks import imported
from helpers import REFERENCE

from stockbook.models.age_structured.quantities import at_age

EX2 = {"m": 0.5, "terminal_years": 2, "number_unit": 1e6, "weight_unit": "g"}
CASES = {
    "puffer": ("tiger-puffer", {"untuned_ages": {0: 2}}, 80.468),
    "ex2": ("frasyr/ex2", EX2, 21728.5),
    "ex2-baranov": ("frasyr/ex2", EX2 | {"catch_equation": "baranov"}, 20436.4),
    "ex1-selectivity": ("frasyr/ex1", {}, None),
    "ex1-ridge": ("frasyr/ex1", {"terminal_f": "free", "ridge": 0.01}, None),
}


@pytest.mark.parametrize("case", CASES)
def test_every_number_and_f_equals_frasyrs(case, tmp_path):
    source, assumptions, ssb = CASES[case]
    fit = imported(source, tmp_path / "stock").fit(**assumptions, bootstrap_runs=0)
    theirs = pd.read_csv(REFERENCE / "frasyr-vpa.csv").query("case == @case")
    assert fit.status == "converged"
    for quantity in ("number", "f"):
        expected = theirs.pivot(index="year", columns="age", values=quantity).to_numpy()
        assert at_age(fit, quantity) == pytest.approx(expected, rel=1e-4)
    if ssb:
        assert fit.last("ssb") == pytest.approx(ssb, rel=1e-5)
    if case == "ex1-ridge":
        assert fit.summary["objective"] == pytest.approx(0.171282, abs=1e-6)
