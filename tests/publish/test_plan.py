"""Which reports a change makes out of date."""

import shutil

import pytest
from helpers import replace_in

import stockbook
from stockbook.publish import plan
from stockbook.runtime import cache


@pytest.mark.slow
def test_each_change_reruns_just_what_depends_on_it(tmp_path, monkeypatch):
    book = stockbook.init(tmp_path / "book")
    monkeypatch.setattr(cache, "PACKAGE", shutil.copytree(cache.PACKAGE, tmp_path / "package"))

    def keys():
        cache.code_hash.cache_clear()
        stocks = [stockbook.load(book / "data" / name) for name in ("snow-crab", "mantis-shrimp")]
        return {str(one.slot): one.key for stock in stocks for one in plan.plan(book, stock)}

    crab, shrimp = {"snow-crab:2019", "snow-crab:2020"}, {"mantis-shrimp:2003"}
    changes = [
        ("book/data/snow-crab/survey.csv", "2020,m8,191", "2020,m8,192", {"snow-crab:2020"}),
        ("book/data/snow-crab/survey.csv", "1997,m8,166", "1997,m8,167", crab),
        ("book/data/snow-crab/survey.csv", "1997,m8,167", "1997, M8 ,167.0", set()),
        ("book/data/snow-crab/stock.yml", "rw2", "rw1", crab),
        ("book/data/snow-crab/stock.yml", "# The curve", "# A curve", set()),
        ("book/data/snow-crab/text/ecology.md", "Pacific", "north", crab),
        ("book/data/snow-crab/published/series.csv", "985", "986", crab),
        ("book/data/snow-crab/selection/2020/best.csv", "aic", "AIC", {"snow-crab:2020"}),
        ("book/book/templates/stage-matrix.py", "Summary", "Overview", shrimp),
        ("book/book/methods/jasam.md", "JASAM", "Jasam", set()),
        ("package/models/jasam/observations.py", "SEASON = 2", "SEASON = 3", crab),
        ("package/models/samuika/likelihood.py", "/ 2", "/ 3", set()),
        ("package/report/review/peels.py", "0.20", "0.25", crab | shrimp),
        ("package/report/charts.py", "540", "500", crab | shrimp),
    ]
    try:
        before = keys()
        for file, old, new, expected in changes:
            replace_in(tmp_path / file, old, new)
            after = keys()
            assert {name for name in after if after[name] != before[name]} == expected, new
            before = after
    finally:
        cache.code_hash.cache_clear()
