"""Which reports a change makes out of date."""

import shutil

import pytest
from helpers import ROOT, edit_settings, replace_in

import stockbook
from stockbook.publish import plan


@pytest.mark.slow
def test_each_change_to_the_inputs_changes_just_the_keys_that_depend_on_it(tmp_path):
    book = stockbook.init(tmp_path / "book")

    def keys():
        stocks = [stockbook.load(book / "data" / name) for name in ("snow-crab", "mantis-shrimp")]
        return {str(one.slot): one.key for stock in stocks for one in plan.plan(book, stock)}

    crab, shrimp = {"snow-crab:2019", "snow-crab:2020"}, {"mantis-shrimp:2003"}
    first = "  Wider survey CVs: {cv_multiplier: 1.5}\n"
    second = "  M as a first-order walk: {m_process: rw1}\n"
    changes = [
        ("data/snow-crab/survey.csv", "2020,m8,191", "2020,m8,192", crab),
        ("data/snow-crab/survey.csv", "1997,m8,166", "1997,m8,167", crab),
        ("data/snow-crab/survey.csv", "1997,m8,167", "1997, M8 ,167.0", set()),
        ("data/snow-crab/stock.yml", first + second, second + first, crab),
        ("data/snow-crab/stock.yml", "rw2", "rw1", crab),
        ("data/snow-crab/stock.yml", "# The curve", "# A curve", set()),
        ("data/snow-crab/text/ecology.md", "Pacific", "north", crab),
        ("data/snow-crab/published/series.csv", "985", "986", crab),
        ("data/snow-crab/selection/2020/best.csv", "aic", "AIC", {"snow-crab:2020"}),
        ("data/snow-crab/selection/2018/best.csv", "aic", "AIC", crab),
        ("book/templates/stage-matrix.py", "Summary", "Overview", shrimp),
        ("book/methods/jasam.md", "JASAM", "Jasam", set()),
    ]
    shutil.copytree(ROOT / "book/templates", book / "book/templates")
    before = keys()
    for file, old, new, expected in changes:
        replace_in(book / file, old, new)
        after = keys()
        assert {name for name in after if after[name] != before[name]} == expected, new
        before = after


def test_a_closed_years_key_stays_when_a_year_is_added_and_then_closed(tmp_path):
    book = stockbook.init(tmp_path / "book")
    stock = stockbook.load(book / "data/index-rule-simulated")
    edit_settings(stock.path, years=[2023])
    stock.close(2023)
    [before] = (one.key for one in plan.plan(book, stock))
    edit_settings(stock.path, years=[2023, 2024], assumptions={"beta": 0.5})
    assert plan.plan(book, stock)[0].key == before
    stock.close(2024)
    assert plan.plan(book, stock)[0].key == before
