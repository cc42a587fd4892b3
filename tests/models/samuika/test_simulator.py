"""Simulated stocks, and whether SAMUIKA recovers their truth."""

import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import ROOT, copy_stock, edit_settings

import stockbook


def simulated(folder, stocks, indices=1, years=(1979, 2018), seed=1):
    plan = yaml.safe_load((ROOT / "data/flying-squid-simulated/simulation.yml").read_text())
    one = plan["stocks"]["winter"] | {
        "indices": {f"net {i}": {"q": 1.0 + i, "sd": 0.15} for i in range(indices)}
    }
    folder.mkdir(exist_ok=True)
    plan |= {"stocks": {name: dict(one) for name in stocks}, "years": list(years), "seed": seed}
    (folder / "simulation.yml").write_text(yaml.safe_dump(plan))
    edit_settings(folder, name="Test", model="samuika", years=[years[1]], data="simulated")
    stock = stockbook.load(folder)
    stock.simulate()
    return stock


@pytest.mark.slow
@pytest.mark.parametrize(("stocks", "indices"), [("a", 2), ("abc", 1)])
def test_any_number_of_stocks_and_indices_recovers_the_truth(tmp_path, stocks, indices):
    # Where F drifts low, the data cannot tell the scale, so each stock's first q is known here.
    known = {f"log_q[{name}, net 0]": 0 for name in stocks}
    fit = simulated(tmp_path, stocks, indices).fit(fixed={"a": 34.7} | known)
    both = pd.read_csv(tmp_path / "truth.csv").merge(fit.estimates).query("quantity == 'recruits'")
    assert fit.status == "converged" and len(both) == 40 * len(stocks)
    assert np.abs(np.log(both["estimate"] / both["value"])).mean() < 0.15
    assert [stock["abc"] > 0 for stock in fit.advice().stocks.values()] == [True] * len(stocks)


def test_shipped_tables_are_what_their_seed_gives(tmp_path):
    for name in ("flying-squid-simulated", "sand-lance-simulated"):
        for path in stockbook.load(copy_stock(name, tmp_path / name)).simulate():
            pd.testing.assert_frame_equal(
                pd.read_csv(path), pd.read_csv(ROOT / "data" / name / path.name)
            )
