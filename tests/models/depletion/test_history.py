"""The analysis across years, against the paper's results."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, cell, copy_stock

import stockbook
from stockbook.models.depletion import years as history
from stockbook.models.depletion.years import Years


def test_published_years():
    years = Years(stockbook.load(ROOT / "data/sand-lance").fit())
    assert "in 3 of 23 years, and in 2 by the lower limit" in cell(years.fit, "abundance").text
    assert list(years.medians.index[years.relative_efficiency > 1]) == [
        1993,
        1995,
        2001,
        2003,
        2005,
        2009,
    ]
    p_values = [
        history.runs_test(years.medians[name].to_numpy())
        for name in ("initial_abundance", "final_abundance", "gear_efficiency")
    ]
    assert p_values == pytest.approx([0.507, 0.901, 0.959], abs=5e-4)
    adults, young = (
        years.medians["final_abundance"].to_numpy()[:-1],
        years.next_initial.to_numpy()[:-1],
    )
    peaks = [
        (round(curve(curve.b), 1), round(curve.b, 1))
        for curve in history.fit_curves("ricker", adults, young)
    ]
    assert (416.6, 50.8) in peaks
    assert history.fit_curves("beverton-holt", adults, young) == []


def test_a_published_exploitation_rate_is_kept(tmp_path):
    folder = copy_stock("sand-lance", tmp_path / "lance")
    path = folder / "published/estimates.csv"
    row = {"year": [2015], "quantity": "exploitation_rate", "median": 0.5}
    pd.concat([pd.read_csv(path), pd.DataFrame(row)]).to_csv(path, index=False)
    rates = Years(stockbook.load(folder).fit()).medians["exploitation_rate"]
    assert rates[2015] == 0.5 and rates.count() == 23


def test_a_stock_in_proportion_to_its_adults_is_a_relationship():
    adults = np.array([1, 2, 3, 5, 8, 12.0])
    assert history.proportional(adults, 10 * adults)(4.0) == pytest.approx(40)
    assert history.proportional(adults, np.array([50, 48, 52, 49, 51, 50.0])) is None


def test_runs_test_is_exact():
    def runs(values):
        return 1 + np.count_nonzero(np.diff(np.array(values) > 3))

    values = [0, 1, 5, 6, 4, 2, 3]
    assert history.runs_test(np.array(values)) == pytest.approx(
        np.mean([runs(p) <= runs(values) for p in permutations(values)])
    )
