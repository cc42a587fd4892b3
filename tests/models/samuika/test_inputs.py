"""Gaps, zeros, lags and mistakes in the squid's tables."""

import numpy as np
import pandas as pd
import pytest
from helpers import cell, copy_stock, drawn_rows, replace_in

import stockbook


@pytest.mark.slow
def test_gaps_zeros_and_an_unknown_last_catch(tmp_path, simulated_squid_fit):
    folder = copy_stock("flying-squid-simulated", tmp_path / "squid")
    index = pd.read_csv(folder / "index.csv")
    index.loc[index["year"].eq(2000) & index["stock"].eq("winter"), "value"] = 0
    index[~index["year"].isin([1995, 1996])].to_csv(folder / "index.csv", index=False)
    fit = stockbook.load(folder).fit()
    assert fit.status != "failed"
    assert fit.summary["n_observations"] == simulated_squid_fit.summary["n_observations"] - 5
    assert "winter, survey is zero in 2000" in fit.notices[0]
    assert fit.last("f", "winter") == pytest.approx(fit.series("f", "winter")["estimate"][2017])
    rows = drawn_rows(cell(fit, "abundance").exhibits[0])
    drawn = rows.query("series == 'Observed'")
    assert drawn["year"].max() == 2017 and drawn["estimate"].min() > 0


@pytest.mark.slow
def test_an_earlier_year_keeps_each_series_lag(simulated_squid):
    data = simulated_squid.fit(2016).data
    assert data.years[-1] == 2016
    assert (
        np.isfinite(data.abundance[-1]).all()
        and np.isnan(data.catch[-1]).all()
        and np.isfinite(data.catch[-2]).all()
    )


def test_a_stock_without_catch_is_named(cli, tmp_path):
    folder = copy_stock("flying-squid-simulated", tmp_path / "squid")
    replace_in(folder / "index.csv", "1980,winter", "1980,wintre")
    result = cli("check", folder)
    assert result.code == 2 and "index.csv, row 5: stock 'wintre'" in result.err
