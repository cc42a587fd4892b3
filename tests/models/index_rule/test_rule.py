"""The index rule, against frasyr23 and a case worked by hand."""

import numpy as np
import pandas as pd
import pytest
from helpers import edit_settings, outside

import stockbook
from stockbook.publish.assumptions_cell import assumptions_lines
from stockbook.stocks.vintages import read_scenario

CATCH = [999, 100, 110, 120, 130, 140]


@pytest.fixture
def stock_of(tmp_path):
    def make(index, catch=CATCH, last=2020):
        for name, column, values in (("catch", "tonnes", catch), ("index", "value", index)):
            years = range(last - len(values) + 1, last + 1)
            pd.DataFrame({"year": years, column: values}).to_csv(
                tmp_path / f"{name}.csv", index=False
            )
        edit_settings(tmp_path, name="Test", model="index-rule", years=[last])
        return stockbook.load(tmp_path)

    return make


def total(fit):
    return fit.advice().stocks["total"]


@pytest.mark.parametrize(
    ("year", "level", "abc"), [(2017, 0.894078, 5257.496), (2003, 0.489316, 3043.134)]
)
def test_the_level_and_the_abc_are_frasyr23s(stock_of, year, level, abc):
    sole = pd.read_csv(outside("frasyr23") / "akagarei.csv")
    advice = total(stock_of(list(sole["cpue"]), list(sole["catch"]), last=2017).fit(year))
    assert (advice["level"], advice["abc"]) == pytest.approx((level, abc), rel=1e-6)
    assert advice["abc_year"] == year + 2


@pytest.mark.parametrize(
    ("year", "without", "changes", "abc"),
    [
        (2003, {}, {"target": 0.7, "delta": [0.4, 0.7, 1]}, 3326.002),
        (2003, {"cpue": 1999}, {}, 2746.916),
        (2017, {"catch": 2015}, {}, 5267.299),
    ],
)
def test_another_target_and_gaps_give_frasyr23s_abc(stock_of, year, without, changes, abc):
    sole = pd.read_csv(outside("frasyr23") / "akagarei.csv", index_col="year")
    for column, missing in without.items():
        sole[column] = sole[column].mask(sole.index == missing)
    stock = stock_of(list(sole["cpue"]), list(sole["catch"]), last=2017)
    assert total(stock.fit(year, **changes))["abc"] == pytest.approx(abc, rel=1e-6)


def test_all_three_conventions_together_give_the_abc_worked_by_hand(stock_of):
    """The last index is the mean. The changes that count are 0 to 3, 3 to 1, and 6 to 2."""
    fit = stock_of([0, 0, 3, 1, None, 6, 2], [100, None, 120, 130, 150]).fit(target=0.9)
    slope = 0.5 + 0.4 * (1 + (4 / 3) ** 2) ** 0.4 * (0.63 - 0.5) / 0.5
    assert total(fit)["abc"] == pytest.approx(125 * np.exp(slope * -0.4))
    assert "The catch of 2017 is not known" in " ".join(fit.advice().summary["warnings"])


def test_an_index_of_every_second_year_has_its_variation_across_the_gaps(stock_of):
    fit = stock_of([1, None, 3, None, 2]).fit()
    assert total(fit)["variation"] == pytest.approx(0.7)
    assert "taken across the gaps" in " ".join(fit.warnings) and not fit.notices


def test_the_limit_follows_the_target_wherever_that_is_changed(stock_of):
    stock = stock_of([1, 3, 2])
    edit_settings(stock.path, scenarios={"Lower": {"target": 0.5}})
    base = stock.fit()
    assert base.summary["assumptions"]["limit"] == 0.56
    assert read_scenario(base.inputs, "Lower").assumptions.limit == 0.35
    cell = {}
    exec(assumptions_lines(base.inputs), cell)
    assert stock.fit(**cell["assumptions"] | {"target": 0.5}).assumptions.limit == 0.35
    edit_settings(stock.path, assumptions={"limit": 0.3})
    assert stock.fit(target=0.5).assumptions.limit == 0.3


def test_each_limb_of_the_rule_is_the_one_worked_by_hand(stock_of):
    """The last index is the mean, so its level is 0.5. The steps are 2/2 and 2/5 of their sums."""
    fit = stock_of([1, 3, 2]).fit
    slope = 0.5 + 0.4 * (1 + 0.7**2) ** 0.4 * 0.06 / 0.5
    assert total(fit())["abc"] == pytest.approx(120 * np.exp(slope * -0.3))
    assert total(fit(limit=0.4, beta=0.9))["abc"] == pytest.approx(0.9 * 120 * np.exp(0.5 * -0.3))
    assert total(fit(target=0.5, limit=0.3, beta={2020: 2, 2022: 1}))["abc"] == pytest.approx(120)
    assert total(fit(ban=0.5))["abc"] == 0


@pytest.mark.parametrize("seed", range(3))
def test_the_abc_ignores_the_indexs_unit_and_follows_the_catchs(stock_of, seed):
    index, catch = np.random.default_rng(seed).lognormal(0, 0.4, (2, 15))
    abc = total(stock_of(index, catch).fit())["abc"]
    assert total(stock_of(1e4 * index, 3 * catch).fit())["abc"] == pytest.approx(3 * abc)


@pytest.mark.parametrize("late", [None, "catch", "index"])
def test_past_years_use_only_their_own_data(stock_of, tmp_path, late):
    stock = stock_of(*np.random.default_rng(1).lognormal(0, 0.4, (2, 12)))
    if late:
        pd.read_csv(tmp_path / f"{late}.csv")[:-1].to_csv(tmp_path / f"{late}.csv", index=False)
    past = {one.abc_year: one.abc for one in stock.fit().in_past_years()}
    assert past == pytest.approx(
        {year + 2: total(stock.fit(year))["abc"] for year in range(2013 + (late == "catch"), 2021)}
    )


def test_an_index_that_never_changes_gives_a_reason_and_no_abc(stock_of, cli, tmp_path):
    stock = stock_of([2, 2, 2, 2])
    assert total(stock.fit())["abc"] is None
    result = cli("advise", stock.path, "--out", tmp_path / "out")
    assert result.code == 3 and "never changes" in result.err


@pytest.mark.parametrize(
    ("index", "catch", "changes", "cause"),
    [
        ([1, 2], CATCH, {}, "index.csv: needs 3 years"),
        ([1, 3, 2], CATCH[:4], {}, "catch.csv: needs 5 years"),
        ([1, -3, 2], CATCH, {}, "index.csv, row 3"),
        ([1, 3, 2], CATCH, {"limit": 0.9}, "out of order"),
        ([1, 3, 2], CATCH, {"target": 80}, "target"),
        ([1, 3, 2], CATCH, {"delta": [0.5, 0.4, 1e5]}, "delta"),
    ],
)
def test_what_the_rule_cannot_use_is_refused(stock_of, index, catch, changes, cause):
    with pytest.raises(stockbook.InputError, match=cause):
        stock_of(index, catch).fit(**changes)


@pytest.mark.parametrize(
    ("index", "catch", "changes", "warning"),
    [
        ([1, 3, 2, 0], CATCH, {}, "value is 0. The rule takes that as a true zero"),
        ([1, 3, 2], [5, 5, 5, 5, 0], {}, "tonnes is 0. The rule takes that as a true zero"),
        ([1, 2, 9], CATCH[1:], {"beta": 2}, "far above the largest catch on record, 140 t"),
    ],
)
def test_a_last_zero_and_a_high_abc_get_a_warning(stock_of, index, catch, changes, warning):
    advice = stock_of(index, catch).fit(**changes).advice()
    assert warning in " ".join(advice.summary["warnings"])


def test_gaps_and_a_late_series_are_said(stock_of):
    fit = stock_of([1, None, 3, 2, None]).fit()
    assert "no value for 2017" in " ".join(fit.notices)
    assert "The level is that of 2019" in " ".join(fit.warnings)
    assert total(fit)["level"] == pytest.approx(0.5)
    slope = 0.5 + 0.4 * (1 + 0.4**2) ** 0.4 * 0.06 / 0.5  # only 3 and 2 are neighbours
    assert total(fit)["abc"] == pytest.approx(120 * np.exp(slope * -0.3))


def test_the_advice_says_that_the_index_has_a_gap(stock_of, cli, tmp_path):
    result = cli("advise", stock_of([1, None, 3, 2]).path, "--out", tmp_path / "out")
    saved = (tmp_path / "out/advice.json").read_text()
    assert "no value for 2018" in result.out and "no value for 2018" in saved


@pytest.mark.parametrize(
    ("year", "changes", "abc"),
    [
        (2017, {"catch_years": 3}, 4887.533),
        (2017, {"level_until": 2010}, 5510.076),
        (2017, {"index_years": 3}, 5219.033),
        (2003, {"catch_change_limit": 0.1}, 3177),
    ],
)
def test_the_further_keys_give_frasyr23s_abc(stock_of, year, changes, abc):
    sole = pd.read_csv(outside("frasyr23") / "akagarei.csv")
    stock = stock_of(list(sole["cpue"]), list(sole["catch"]), last=2017)
    assert total(stock.fit(year, **changes))["abc"] == pytest.approx(abc, rel=1e-6)


def test_the_further_keys_together_give_the_abc_worked_by_hand(stock_of):
    """The first three values have a mean of 2, and so have the last two. So the level is 50%."""
    stock = stock_of([1, 2, 3, 9, 0.5, 3.5])
    keys = {"target": 0.6, "catch_years": 2, "level_until": 2017, "index_years": 2}
    assert total(stock.fit(**keys))["abc"] == pytest.approx(135 * np.exp(-0.05))
    limited = stock.fit(**keys, catch_change_limit=0.05)
    assert total(limited)["abc"] == pytest.approx(0.95 * 140)
    assert (
        "within 5% of the last catch. Without the limit it would be 128 t"
        in stockbook.sections.own(limited, "rule").text
    )


@pytest.mark.parametrize("keys", [{"index_years": 7}, {"level_until": 2016}])
def test_a_key_that_needs_more_years_than_there_are_is_refused(stock_of, keys):
    with pytest.raises(stockbook.InputError, match=next(iter(keys))):
        stock_of([1, 2, 3, 9, 0.5, 3.5]).fit(**keys)
