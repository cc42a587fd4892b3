"""Closing a year, so that its report cannot move."""

import json
import shutil

import pandas as pd
import pytest
from helpers import copy_stock, edit_settings, replace_in
from quick_build import SHORT_TEMPLATE, saved_page

import stockbook
from stockbook.runtime.words import plain_digits

pytestmark = pytest.mark.slow


@pytest.fixture
def squid(tmp_path):
    return copy_stock("flying-squid-simulated", tmp_path / "squid")


def test_a_closed_year_takes_no_table_that_was_added_later(tmp_path):
    crab = stockbook.load(copy_stock("snow-crab", tmp_path / "crab"))
    later = (crab.path / "landings_by_sex.csv").rename(tmp_path / "later.csv")
    crab.close(2020)
    before = crab.fit(2020).summary["hashes"]["data"]
    later.rename(crab.path / "landings_by_sex.csv")
    assert crab.fit(2020).summary["hashes"]["data"] == before


def test_what_cannot_be_closed(cli, squid, tmp_path):
    assert "does not include 2017" in cli("close", squid, 2017).err
    assert cli("close", squid, 2018).code == 0
    assert "2018 is closed" in cli("close", squid, 2018).err
    (squid / "2018/closed.json").write_text("{")
    result = cli("check", squid)
    assert result.code == 2 and "closed.json: damaged" in result.err

    assumptions = {"method": "delury", "first_fished_days": 1}
    lance = copy_stock("sand-lance-simulated", tmp_path / "lance", assumptions=assumptions)
    assert cli("close", lance, 2020).code == 3 and not (lance / "2020").exists()


@pytest.mark.usefixtures("no_kernels", "unpublished")
def test_a_closed_report_stays_in_a_fresh_clone_and_any_move_is_said(cli, tmp_path, monkeypatch):
    book = stockbook.init(tmp_path / "book")
    shutil.rmtree(book / "data")
    squid = copy_stock("flying-squid-simulated", book / "data/squid", years=[2017], scenarios={})
    (squid / "template.py").write_text(SHORT_TEMPLATE)
    (squid / "text").mkdir()
    (squid / "text/summary.md").write_text("The words of the first year.")
    monkeypatch.chdir(book)
    published = stockbook.load("squid").fit().files()["estimates.csv"]
    assert cli("close", "squid", 2017).code == 0 and not (book / "_build").exists()

    replace_in(squid / "index.csv", "1979,autumn,survey,7.045", "1979,autumn,survey,4")
    (squid / "text/summary.md").write_text("The words of the next.")
    edit_settings(squid, years=[2017, 2018], assumptions={"m": 0.7})
    result, reports = cli("build"), book / "book/reports/squid"
    assert result.code == 0 and "closed" not in result.err
    assert (reports / "2017/estimates.csv").read_bytes() == published
    assert "words of the first year" in saved_page(book, "squid/2017")
    record = json.loads((squid / "2017/closed.json").read_text())
    abc = next(one["value"] for one in record["numbers"] if one["name"] == "abc[autumn]")
    past = pd.read_csv(max(reports.glob("2018/table-c-*.csv")))
    assert past["ABC, autumn (thousand t)"].tolist() == pytest.approx([abc])

    replace_in(squid / "2017/weight.csv", "2017,autumn,280", "2017,autumn,300")
    edit_settings(squid, years=[2016, 2017, 2018])
    for said in (cli("build", "squid:2017").err, cli("build", "squid:2017").err):
        assert f"ABC, autumn (thousand t) was {plain_digits(abc, 5)}, and is now" in said
        assert "squid:2016 is not closed" in said and "squid:2017 is not closed" not in said
    assert f"was {plain_digits(abc, 5)}, and is now" in saved_page(book, "squid/2017")
