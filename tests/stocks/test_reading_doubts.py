"""What doubts about the data do to a fit and its report."""

import json

import pytest
from helpers import copy_stock, replace_in
from slips import CRAB, SQUID, scale, warnings_of

import stockbook


@pytest.mark.slow
def test_warnings_reach_the_summary_and_the_first_screen(cli, tmp_path, monkeypatch):
    folder = copy_stock(SQUID, tmp_path / "squid")
    replace_in(folder / "weight.csv", "2018,autumn,280", "2018,autumn,280000")
    [warning] = warnings_of(cli, folder)
    assert warning in cli("fit", folder, "--out", tmp_path / "out").out
    assert json.loads((tmp_path / "out/summary.json").read_text())["warnings"] == [warning]
    shown = []
    monkeypatch.setattr("stockbook.report.page.display", lambda data, raw: shown.append(data))
    report = stockbook.open_report(folder)
    report.add(stockbook.sections.summary_sheet(report.fit))
    assert warning in "".join(one.get("text/markdown", "") for one in shown).replace("\\", "")


@pytest.mark.slow
def test_a_failed_fit_names_the_data_first(tmp_path):
    folder = copy_stock(CRAB, tmp_path / "crab")
    scale(folder, "catch", "tonnes", 1000)
    fit = stockbook.load(folder).fit()
    assert fit.status == "failed" and fit.reason.startswith("the data are in doubt. catch.csv, row")


@pytest.mark.slow
def test_with_a_catch_limit_a_closed_season_brings_squid_f_down(tmp_path):
    folder = copy_stock(SQUID, tmp_path / "squid")
    scale(folder, "catch", "thousand_tonnes", 0, "year >= 2016 and stock == 'winter'")
    unknown, closed = (stockbook.load(folder).fit(catch_limit=limit) for limit in (0, 0.5))
    assert unknown.warnings and not closed.warnings and closed.status != "failed"
    assert unknown.series("catch", "winter")["estimate"][2017] > 10
    assert closed.series("catch", "winter")["estimate"][2017] < 0.5


@pytest.mark.slow
def test_a_catch_limit_that_cannot_bind_changes_nothing(tmp_path):
    folder = copy_stock(SQUID, tmp_path / "squid")
    scale(folder, "catch", "thousand_tonnes", 0, "year == 2000")
    left_out, vast = (stockbook.load(folder).fit(catch_limit=limit) for limit in (0, 1e12))
    assert vast.summary["log_likelihood"] == pytest.approx(left_out.summary["log_likelihood"])
