"""The squid's summary sheet, its findings, and the words for its stocks and parameters."""

import re
from dataclasses import replace

import pandas as pd
import pytest
from helpers import cell, copy_stock

import stockbook
from stockbook.models.samuika.results import without_regimes
from stockbook.report.review import Review
from stockbook.report.small_charts import ON_SHEET, shrink
from stockbook.runtime.words import number
from stockbook.sections.sheet import sheet_of_fit


def drawn(sheet):
    return [shrink(chart, ON_SHEET).description for chart in sheet.charts]


@pytest.mark.slow
def test_each_stock_has_its_own_numbers(simulated_squid_fit):
    fit = simulated_squid_fit
    sheet = sheet_of_fit(fit)
    for stock, advice in fit.advice().stocks.items():
        spawners = fit.last("spawners", stock) / advice["sb_target"]
        f = fit.last("f", stock) / advice["f_msy"]
        status = sheet.status.split(f"The {stock} stock: ")[1].split(" stock: ")[0]
        assert f"{spawners:.2f} times th" in status and f"in 2018 was {f:.2f} times" in status
        said = sheet.advice.split(f"The {stock} stock: ")[1].split(" stock: ")[0]
        assert f"for 2020 is {number(advice['abc'])} thousand t" in said
        assert f"{stock} {number(advice['abc'])} thousand t" in sheet.glance.advice
        chance = advice["by_uncertainty"]["all"]["above_target"]
        assert f"in 2030 is {chance:.0%}" in said
    assert len(drawn(sheet)) == 4 and "caught in 2020" in sheet.doubts[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("levels", "verdict"),
    [
        ((0.5, 0.2, 0.1), "meets the target"),
        ((2, 0.5, 0.1), "not below the limit"),
        ((4, 2, 0.1), "and below the limit"),
        ((5, 4, 2), "so low that the rule bans fishing"),
    ],
)
def test_the_verdict_follows_the_adopted_levels(
    simulated_squid, simulated_squid_fit, levels, verdict
):
    spawners = float(simulated_squid_fit.last("spawners", "winter"))
    points = {
        name: spawners * x for name, x in zip(("target", "limit", "ban"), levels, strict=True)
    }
    sheet = sheet_of_fit(simulated_squid.fit(adopted_points={"winter": points}))
    assert verdict in sheet.status.partition("The winter stock")[2]


@pytest.mark.slow
def test_one_stock_may_lack_an_abc(simulated_squid):
    fit = simulated_squid.fit(catch_given={"autumn": {2019: 1e5}})
    sheet, abc = sheet_of_fit(fit), fit.advice().stocks["winter"]["abc"]
    assert f"2020 is {number(abc)} thousand t." in sheet.advice.partition("The winter stock")[2]
    assert re.match("The autumn stock: There is no .* The catch given for 2019", sheet.advice)
    assert "autumn none" in sheet.glance.advice


@pytest.mark.slow
def test_a_single_stock(tmp_path):
    folder = copy_stock("flying-squid-simulated", tmp_path / "squid")
    for path in (folder / f"{name}.csv" for name in ("catch", "index", "weight")):
        pd.read_csv(path).query("stock == 'winter'").to_csv(path, index=False)
    fit = stockbook.load(folder).fit(fixed={"a": 12})
    sheet, abc = sheet_of_fit(fit), fit.advice().stocks["winter"]["abc"]
    assert re.match(f"The winter stock: .* is {number(abc)} thousand t.", sheet.advice)
    assert "autumn" not in sheet.status + sheet.advice and len(drawn(sheet)) == 4


@pytest.mark.slow
def test_a_missing_last_catch_is_a_doubt_for_that_stock_alone(tmp_path):
    folder = copy_stock("flying-squid-simulated", tmp_path / "squid")
    with (folder / "catch.csv").open("a") as catches:
        catches.write("2018,autumn,50\n")
    fit = stockbook.load(folder).fit()
    sheet = sheet_of_fit(fit)
    assert "No catch of 2018 is fitted for the winter stock," in sheet.doubts[1]
    assert re.search("2018 was 50.0 thousand t.*winter.*2017 was 13.0 thousand t", sheet.advice)
    assert re.search(
        r"autumn\S* in 2018.*winter\S* in 2017", cell(fit, "abundance").text.split("Recruits")[0]
    )


@pytest.mark.slow
def test_a_fit_that_cannot_tell_the_stocks_size_gives_no_amount(squid):
    sheet = sheet_of_fit(without_regimes(squid.fit(2018)))
    assert "no bound" in sheet.advice and sheet.glance.advice == "No ABC"
    assert not re.search(
        r"\d", (sheet.status + sheet.advice + sheet.glance.status).replace("2014–2018", "")
    )
    assert ["its mean" in chart for chart in drawn(sheet)] == [False, True, True]


@pytest.mark.slow
def test_a_failed_fit_shows_only_the_catch(simulated_squid_fit):
    failed = replace(simulated_squid_fit, status="failed", reason="it did not converge")
    sheet = sheet_of_fit(failed)
    assert not re.search(
        r"\d", (sheet.status + sheet.advice + sheet.glance.status).replace("2014–2018", "")
    )
    assert len(drawn(sheet)) == 1 and not Review(failed).findings()


@pytest.mark.slow
def test_the_findings_count_the_fits_own_years(simulated_squid_fit):
    fit = simulated_squid_fit
    low = (fit.derived("spawners") < fit.derived("smsy")).sum(axis=0)
    high = (fit.derived("f") > fit.derived("fmsy")).sum(axis=0)
    for position, stock in enumerate(fit.data.stocks):
        counts = f"in {low[position]} of 40 years, and F was above Fmsy in {high[position]}."
        assert (
            cell(fit, "kobe_by_regime")
            .text.split(f"{stock} stock.")[1]
            .split(" The winter")[0]
            .endswith(counts)
        )
    assert "in regime A since 2015" in cell(fit, "regimes").text
    words = {fit.describe(name) for name in fit.parameters["parameter"]}
    assert len(words) == len(fit.parameters) and not re.search(r"[_\[]", " ".join(words))


@pytest.mark.slow
def test_refits_that_lose_a_stocks_size_are_counted(simulated_squid_fit, monkeypatch):
    def self_test(fit, runs):
        ratios = pd.DataFrame({"autumn": [1, 2, 0.5, 9], "winter": [1, 1, 1, 500]})
        rows = ratios.rename_axis(index="run", columns="group").stack().reset_index(name="estimate")
        return rows.assign(quantity="recruits", year=2018, true=1.0, truth=1.0, status="converged")

    monkeypatch.setattr("stockbook.parts.self_test", self_test)
    said = cell(simulated_squid_fit, "bootstrap").text.split("The model without")[0]
    assert "a median 1.00 times" in said and "autumn" not in said
    assert "But 25% of the refits make the winter stock over 10 times too large." in said
