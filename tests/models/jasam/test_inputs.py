"""How the crab's tables become the model's data."""

import numpy as np
import pandas as pd
import pytest
from helpers import copy_stock, edit_settings

import stockbook
from stockbook.models.jasam.fit import prepare
from stockbook.stocks.vintages import read_inputs


def test_a_cv_column_overrides_taylors_law_except_at_one(tmp_path):
    folder = copy_stock("snow-crab", tmp_path / "crab")
    survey = pd.read_csv(folder / "survey.csv")
    survey.assign(cv=[0.3, 1, None] + [0.2] * (len(survey) - 3)).to_csv(
        folder / "survey.csv", index=False
    )
    cv = prepare(read_inputs(stockbook.load(folder).path, 2020)).problem.data.yearly["cv"][0]
    law = np.sqrt(np.exp(0.828) * np.array([434e3, 705e3]) ** 1.772) / [434e3, 705e3]
    assert cv[:4] == pytest.approx([0.3, *law, 0.2])


@pytest.mark.slow
@pytest.mark.usefixtures("quick_compiling")
def test_a_new_year_needs_only_its_rows_and_leaves_the_last_alone(tmp_path, crab_fit):
    folder = copy_stock("snow-crab", tmp_path / "crab")
    for name in ("survey", "catch", "size"):
        table = pd.read_csv(folder / f"{name}.csv")
        pd.concat([table, table.query("year == 2020").assign(year=2021)]).to_csv(
            folder / f"{name}.csv", index=False
        )
    edit_settings(folder, years=[2020, 2021])
    stock = stockbook.load(folder)
    assert stock.fit(2020).summary == crab_fit.summary
    new = stock.fit()
    assert new.status != "failed" and new.series("biomass").index[-1] == 2021
    assert new.last("exploitation_rate") * new.last("biomass") == pytest.approx(7.9, abs=0.01)
