"""Five fits by spict 1.3.9, from our default starting values."""

import numpy as np
import pandas as pd
import pytest
from helpers import REFERENCE, SPICT_PRIORS, copy_stock, outside

import stockbook

pytestmark = pytest.mark.slow

YEARLY = {"catch_to_f": "none", "n": [2, 0.5], "index_to_process": [1, 0.5], "r": [0.4, 0.5]}
CASES = {
    "albacore": ({"steps_per_year": 16}, 4.40834),
    "hake": ({"steps_per_year": 16}, 2.06190),
    "hake-yearly": ({"fixed": {"sd_catch": 0.01}, "priors": YEARLY}, 4.16325),
    "lobster-schaefer": (
        {"steps_per_year": 4, "fixed": {"n": 2}, "priors": {"n": "none"}},
        25.79355,
    ),
}
PARAMETERS = {"K": "k", "m": "m", "n": "n", "q": "q[index]", "sdb": "sd_process", "sdf": "sd_f"}
PARAMETERS |= {"sdi": "sd_index[index]", "sdc": "sd_catch"}
SERIES = {"B": "biomass", "BBmsy": "b_over_bmsy", "Bmsy": "bmsy", "Fmsy": "fmsy", "MSY": "msy"}


def agrees(fit, case, log_likelihood):
    assert fit.status == "converged"
    assert fit.summary["log_likelihood"] == pytest.approx(log_likelihood, abs=0.001)
    # spict's F is that of a year's first step, and its biomass runs a year beyond the data.
    series = SERIES | (
        {"F": "f", "FFmsy": "f_over_fmsy"} if fit.assumptions.steps_per_year == 1 else {}
    )
    rows = pd.read_csv(REFERENCE / "spict.csv").fillna({"year": fit.year})
    rows = rows[(rows["case"] == case) & (rows["year"] <= fit.year)]
    for name, ours in series.items():
        theirs = rows[rows["quantity"] == name]
        found = fit.series(ours).loc[theirs["year"].astype(int)]
        assert len(found) and list(found["estimate"]) == pytest.approx(
            list(theirs["estimate"]), rel=0.001
        )
        assert list(found["se"] / found["estimate"]) == pytest.approx(
            list(theirs["se_log"]), rel=0.02
        )
    parameters = fit.parameters.set_index("parameter")
    for name, ours in PARAMETERS.items():
        [theirs], found = rows[rows["quantity"] == name].itertuples(), parameters.loc[f"log_{ours}"]
        assert np.exp(found["estimate"]) == pytest.approx(theirs.estimate, rel=0.001)
        assert found["se"] == pytest.approx(theirs.se_log, rel=0.02, nan_ok=True)


@pytest.mark.parametrize("case", CASES)
def test_spicts_own_examples(stock_of, case):
    table = pd.read_csv(outside("spict") / f"{case.partition('-')[0]}.csv")
    table.columns = ["year", "tonnes", "value"]
    assumptions, log_likelihood = CASES[case]
    assumptions = {"steps_per_year": 1} | assumptions
    assumptions["priors"] = SPICT_PRIORS | assumptions.get("priors", {})
    stock = stock_of(table[["year", "tonnes"]], table[["year", "value"]], **assumptions)
    agrees(stock.fit(), case, log_likelihood)


def test_the_flounder_as_it_is_fetched(cli, tmp_path):
    folder = copy_stock("flathead-flounder", tmp_path / "flounder")
    assert cli("fetch", folder, "--from", outside("frasyr23")).code == 0
    stock = stockbook.load(folder)
    priors = SPICT_PRIORS | YEARLY | stock.fit().assumptions.priors.model_dump(exclude_unset=True)
    agrees(stock.fit(steps_per_year=1, priors=priors), "flounder", 37.69855)
