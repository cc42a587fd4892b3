"""A CV or an SE beside an index: every layout of it, and how each model uses it."""

import numpy as np
import pandas as pd
import pytest
from helpers import copy_stock, edit_settings

import stockbook
from stockbook.stocks.index_weights import with_sd_factors
from stockbook.stocks.vintages import read_inputs

YEARS = range(2018, 2024)
COLUMNS = {
    "Y": YEARS,
    "A": [10, 12, 8, 9, 11, 20],
    "B": [3, 5, 4, 7, 6, 2],
    "CV": [0.1, 0.1, 0.1, 0.2, 0.05, 0.4],
    "PCT": [10, 10, 10, 20, 5, 40],
    "SE": [1, 1.2, 0.8, 1.8, 0.55, 8],
    "FLAT": [0.3] * 6,
    "NAME": ["IBTS"] * 6,
}
FACTORS = [1, 1, 1, 2, 0.5, 4]


def inputs_of(folder, header, columns, across=False, **changed):
    table = pd.DataFrame([(COLUMNS | changed)[name] for name in columns.split()], dtype=object)
    table.insert(0, "heading", header.split(","))
    (table if across else table.T).to_csv(folder / "index.csv", index=False, header=False)
    pd.DataFrame({"year": YEARS, "tonnes": COLUMNS["A"]}).to_csv(folder / "catch.csv", index=False)
    edit_settings(folder, name="Test", model="production", years=[2023])
    return read_inputs(folder)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("year,value,cv", "Y A CV"),
        ("year,cv,value", "Y CV A"),
        ("year,value,CV (%)", "Y A PCT"),
        ("year,value,cv", "Y A PCT"),
        ("year,CPUE,se", "Y A SE"),
        ("year,CPUE,CPUE_SE", "Y A SE"),
        ("year,value,log_se", "Y A CV"),
        ("year,value,se,cv", "Y A FLAT CV"),
        ("year,index,value,C.V.", "Y NAME A CV"),
        ("year,IBTS,Std. Error", "Y A SE"),
        ("年,資源量指標値,変動係数", "Y A CV"),
        ("年,CPUE,CPUEの標準誤差", "Y A SE"),
        ("year,IBTS,BTS,BTS_cv,IBTS_cv", "Y A B FLAT CV"),
        ("year,IBTS,cv,BTS,cv", "Y A CV B FLAT"),
        ("year,catch,catch_cv,cpue,cv", "Y B PCT A CV"),
    ],
)
def test_every_layout_gives_the_same_weights(tmp_path, header, columns):
    table = with_sd_factors(inputs_of(tmp_path, header, columns))
    is_other = table.get("index", pd.Series("", table.index)) == "BTS"
    assert list(table["sd_factor"][~is_other]) == pytest.approx(FACTORS)
    assert (table["sd_factor"][is_other] == 1).all()


@pytest.mark.parametrize("header", ["year,CPUE,CV", "年,CPUE,変動係数", "year,IBTS,IBTS_cv"])
def test_with_years_across_the_cv_is_a_row(tmp_path, header):
    table = with_sd_factors(inputs_of(tmp_path, header, "Y A CV", across=True))
    assert list(table["sd_factor"]) == pytest.approx(FACTORS)


@pytest.mark.parametrize(
    ("header", "columns", "warns"),
    [
        ("year,IBTS,BTS,cv", "Y A B CV", True),
        ("year,cpue,catch,catch_cv", "Y A B CV", False),
        ("year,cpue,catch,cv", "Y A B CV", False),
        ("year,cpue,effort_cv", "Y A CV", False),
    ],
)
def test_an_error_that_may_be_anothers_is_not_used(tmp_path, header, columns, warns):
    inputs = inputs_of(tmp_path, header, columns)
    assert (with_sd_factors(inputs)["sd_factor"] == 1).all()
    assert any("could belong to any index" in one for one in inputs.warnings) == warns


@pytest.mark.parametrize(
    ("header", "values", "message"),
    [
        ("cv", [0.1, 0, 0.1, 0.2, 0.1, 0.4], "row 3: cv is 0, but must be above zero"),
        ("cv", [0.1, 0.1, 0.1, 0.2, 0.1, 40], "row 7: cv is 40, which gives 400 times"),
        ("se", [0.01] * 6, "row 2: se is usually .* head the column 'cv'"),
    ],
)
def test_an_impossible_error_is_refused_with_its_row(tmp_path, header, values, message):
    inputs = inputs_of(tmp_path, f"year,value,{header}", "Y A CV", CV=values)
    with pytest.raises(stockbook.InputError, match=f"index.csv, {message}"):
        inputs.model.check(inputs)
    assert (with_sd_factors(inputs.assuming({"use_cv": False}, ""))["sd_factor"] == 1).all()


def test_a_blank_has_the_usual_weight_and_percent_signs_are_read(tmp_path):
    cells = ["10%", "", "10%", "20%", "5%", "40%"]
    table = with_sd_factors(inputs_of(tmp_path, "year,value,cv", "Y A CV", CV=cells))
    assert list(table["sd_factor"]) == pytest.approx(FACTORS)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "keys", "quantity"),
    [
        ("age-structured-simulated", {"bootstrap_runs": 0}, ("ssb",)),
        ("age-structured-simulated", {"method": "sam"}, ("ssb",)),
        ("production-simulated", {}, ("b_over_bmsy",)),
        ("flying-squid-simulated", {}, ("recruits", "autumn")),
    ],
)
def test_a_year_with_a_huge_cv_counts_as_good_as_missing(tmp_path, name, keys, quantity):
    folder = copy_stock(name, tmp_path / "stock")
    index = pd.read_csv(folder / "index.csv", dtype={"age": "Int64"})
    is_odd = index["year"] == index["year"].max() - 1

    def estimate(table, **more):
        table.to_csv(folder / "index.csv", index=False)
        return stockbook.load(folder).fit(**keys, **more).series(*quantity)["estimate"].iloc[-2]

    without = estimate(index[~is_odd])
    index = index.assign(
        value=index["value"] * np.where(is_odd, 2, 1), cv=np.where(is_odd, 1.9, 0.1)
    )
    assert estimate(index) == pytest.approx(without, rel=0.02)
    assert estimate(index, use_cv=False) > 1.03 * without
