"""SAM against the R package, on its authors' test stocks."""

import pandas as pd
import pytest
from aged_stocks import imported
from helpers import REFERENCE

from stockbook.diagnostics.retrospective import Retrospective

pytestmark = pytest.mark.slow
EVERY_AGE = {"q_groups": [1, 2, 3, 4, 5, 6, 7]}
COD = {"fbar_ages": [2, 4]}
SCALED = {
    "f_groups": [1, 2, 3, 4, 5, 6],
    "f_sd_groups": [1, 2],
    "catch_sd_groups": [1, 2, 3],
    "catch_scaling": [1993, 2005],
}
SECOND_COD = {"f_groups": [3, 4, 5, 6, 7, 8, 9], "f_correlation": "none", "fbar_ages": [4, 8]}
# The source, the assumptions, further keys for the indices, the log-likelihood, the parameters.
CASES = {
    "cod": ("nscod", COD, {}, -279.76527, 14),
    "cod-ar1": ("nscod", COD, {"IBTS_Q3": {"correlation": "ar1"}}, -278.10672, 15),
    "cod-scaled": (
        "nscod",
        COD | SCALED,
        {"IBTS": EVERY_AGE | {"sd_groups": [1, 2]}},
        -145.51668,
        34,
    ),
    "herring": (
        "nsher",
        {"f_correlation": "equal", "fbar_ages": [2, 6]},
        {"HERAS": EVERY_AGE},
        -580.00003,
        17,
    ),
    "codIN3Ben": ("codIN3Ben", SECOND_COD, {"ungtorsk": EVERY_AGE}, -751.60517, 16),
}


def fitted(case, folder):
    source, assumptions, further, *_expected = CASES[case]
    stock = imported(f"sam/{source}", folder)
    indices = stock.settings.assumptions["indices"]
    for start, keys in further.items():
        for name in indices:
            if name.startswith(start):
                indices[name] |= keys
    return stock.fit(**assumptions, indices=indices)


@pytest.mark.parametrize("case", CASES)
def test_the_likelihood_the_series_and_their_errors_equal_sams(case, tmp_path):
    fit, (*_given, log_likelihood, parameters) = fitted(case, tmp_path / "stock"), CASES[case]
    assert fit.status == "converged" and fit.summary["n_parameters"] == parameters
    assert fit.summary["log_likelihood"] == pytest.approx(log_likelihood, abs=0.001)
    for quantity, theirs in (
        pd.read_csv(REFERENCE / "sam.csv").query("case == @case").groupby("quantity")
    ):
        ours = fit.series(quantity)
        assert list(ours.index) == list(theirs["year"])
        assert list(ours["estimate"]) == pytest.approx(list(theirs["estimate"]), rel=0.001)
        assert list(ours["se"] / ours["estimate"]) == pytest.approx(
            list(theirs["log_se"]), rel=0.02
        )


def test_mohns_rho_equals_sams(tmp_path):
    retro = Retrospective.of(fitted("cod", tmp_path / "stock"))
    rho = [retro.rho(quantity) for quantity in ("ssb", "fbar", "recruits")]
    assert rho == pytest.approx([0.0552, 0.1123, -0.0071], abs=1e-4)
