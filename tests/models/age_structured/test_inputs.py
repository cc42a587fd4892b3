"""Tables by age as people save them, and those that no method can use."""

import pandas as pd
import pytest
from aged_stocks import edit_table, exact_stock, setting
from helpers import edit_settings

import stockbook
from stockbook.models.age_structured.sam.fit import prepare
from stockbook.stocks.vintages import read_inputs


def without(**cell):
    return lambda table: table.query(
        " or ".join(f"{key} != {value}" for key, value in cell.items())
    )


def years_across(table):
    wide = table.pivot(index="age", columns="year", values="number")
    return (
        wide.rename(index=lambda age: "5歳以上" if age == 5 else f"{age}歳")
        .rename_axis("")
        .reset_index()
    )


def ages_across(table):
    keys = [key for key in ("year", "index") if key in table]
    wide = table.pivot(index=keys, columns="age", values=table.columns.drop([*keys, "age"])[0])
    return wide.rename(columns=lambda age: "age5+" if age == 5 else f"age{age}").reset_index()


def in_thousands(table):
    return table.assign(**{"漁獲尾数（千尾）": table.pop("number") / 1000})


def in_grams_for_each_year(table):
    by_year = {f"X{year}": 1000 * table["weight"] for year in range(2001, 2021)}
    return pd.DataFrame({"年齢 (g)": table["age"], **by_year})


def in_percent(table):
    return table.assign(**{"proportion (%)": 100 * table.pop("proportion")})


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("catch", years_across),
        ("catch", ages_across),
        ("index", ages_across),
        ("catch", in_thousands),
        ("weight", in_grams_for_each_year),
        ("maturity", in_percent),
        ("catch", lambda table: table[::-1]),
    ],
)
def test_another_layout_or_unit_gives_the_same_estimates(tmp_path, name, change):
    stock = exact_stock(tmp_path)
    clean = stock.fit().estimates
    edit_table(tmp_path, name, change)
    pd.testing.assert_frame_equal(stock.fit().estimates, clean, rtol=1e-7)


@pytest.mark.parametrize(
    ("name", "change", "said"),
    [
        ("catch", without(age=3), "catch.csv: has no row for age 3"),
        ("catch", without(year=2007), "every age in 2007 is missing"),
        ("catch", without(year=2007, age=2), "age 2 in 2007 is missing"),
        ("catch", setting("number", -1, year=2007, age=2), "age 2 in 2007 is missing or negative"),
        ("catch", setting("number", 0, year=2020), "age 4 in 2020; age 5 in 2020 is zero"),
        ("catch", setting("age", "2+", year=2001, age=2), "row 3: age 2 is marked as a plus group"),
        ("catch", setting("age", "two", year=2001, age=2), "row 3: age 'two' is not an age"),
        ("catch", setting("age", 1995, year=2001, age=2), "row 3: age '1995' is not an age"),
        ("catch", setting("age", "合計", year=2001, age=2), "but its parts add up to"),
        (
            "catch",
            lambda table: table.rename(columns={"number": "number (t)"}),
            "unit 't' of 'number'",
        ),
        ("catch", lambda table: table[table["year"] < 2019], "the catch ends in 2018"),
        ("weight", without(age=5), "weight.csv: lacks age 5; the catch has ages 1 to 5"),
        (
            "weight",
            lambda table: table.assign(age=table["age"] - 1),
            "weight.csv, row 2: has age 0",
        ),
        (
            "weight",
            lambda table: table.assign(year=2001),
            "has no value for every age in 2002–2020",
        ),
        ("maturity", setting("proportion", 50, age=2), "row 3: proportion is 50"),
        ("maturity", lambda table: table.assign(proportion=0), "no age is both mature"),
        (
            "index",
            lambda table: table.assign(year=table["year"] - 30),
            "no value above zero in the years",
        ),
        (
            "index",
            lambda table: table.assign(year=table["year"] + 30),
            "no value above zero in the years",
        ),
        ("index", lambda table: table.assign(age=table["age"] + 1), "index.csv, row 6: has age 6"),
        (
            "index",
            lambda table: table[table["age"] == 1].drop(columns="age"),
            "must say what 'survey'",
        ),
        (
            "index",
            setting("age", None, year=2001, age=1),
            "row 2: index 'survey' has an age in other rows",
        ),
    ],
)
def test_a_table_that_cannot_be_used_is_refused_with_its_cause(cli, tmp_path, name, change, said):
    exact_stock(tmp_path)
    edit_table(tmp_path, name, change)
    result = cli("check", tmp_path)
    assert result.code == 2 and said in result.err


@pytest.mark.parametrize(
    ("assumptions", "said"),
    [
        ({"m": None}, "'m' is needed"),
        ({"indices": {"survy": {}}}, "did you mean 'survey'"),
        ({"indices": {"survey": {"tiem": 1}}}, "did you mean 'time'"),
        ({"fbar_ages": [0, 3]}, "the stock's are 1 to 5"),
        ({"untuned_ages": {5: 2}}, "may have only ages 1 to 4"),
        ({"terminal_years": 20}, "needs 20 years before the last"),
        ({"ridge": 1}, "must be auto, or a number"),
        ({"ridge": 0.1, "terminal_f": "mean"}, "needs a tuned VPA"),
        ({"method": "sam", "f_groups": [1, 9]}, "must keep to the stock's ages"),
        ({"method": "sam", "f_groups": [1, 3], "f_sd_groups": [1, 2]}, "starts none of f_groups"),
        ({"method": "sam", "catch_sd_groups": [2, 3]}, "leaves age 1 in no group"),
        ({"method": "sam", "catch_scaling": [1980, 1990]}, "lies outside the years"),
    ],
)
def test_an_assumption_that_does_not_suit_the_data_is_refused(tmp_path, assumptions, said):
    exact_stock(tmp_path, **assumptions)
    assert said in " ".join(stockbook.load(tmp_path).check())


def test_sam_leaves_out_what_a_vpa_refuses_and_says_so(tmp_path):
    exact_stock(tmp_path, method="sam")
    edit_table(tmp_path, "catch", without(year=2007))
    edit_table(tmp_path, "catch", setting("number", 0, year=2020, age=5))
    setup = prepare(read_inputs(tmp_path))
    assert setup.used[:, :5].sum() == 94
    assert setup.notices == [
        "Zero and negative catches are left out: age 5 in 2020.",
        "The catch has no record of: every age in 2007.",
    ]


def test_slips_of_a_unit_are_doubted(tmp_path):
    stock = exact_stock(tmp_path, number_unit=1e6)
    edit_table(tmp_path, "catch", setting("number", 12.0, year=2007, age=2))
    doubts = " ".join(stock.fit().inputs.warnings)
    assert (
        "catch.csv, row 33 (2007, 2): number is 12" in doubts
        and "number_unit is in doubt" in doubts
    )


def test_an_earlier_assessment_is_the_same_as_a_peel(tmp_path):
    stock = exact_stock(tmp_path, terminal_f="mean")
    edit_settings(tmp_path, years=[2018, 2020])
    pd.testing.assert_frame_equal(stock.fit().peel(2).estimates, stock.fit(2018).estimates)
