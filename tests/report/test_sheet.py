"""What the summary sheet says of the checks."""

import pandas as pd
from bs4 import BeautifulSoup
from helpers import ROOT

import stockbook
from stockbook import sections
from stockbook.report.sheet import Glance, Sheet, doubts_in_order, sheet_html
from stockbook.runtime.messages import (
    Message,
)

CHECKS = [
    Message.of_check("Residuals", False, "they trend", "Look at them."),
    Message.of_check("Converged", True, "", "", consequence="Never shown.", major=True),
    Message.of_check("Peels", False, "", "", consequence="The stock may be <smaller>.", major=True),
]


def test_every_check_that_warns_is_listed_with_the_major_one_as_the_main_doubt():
    sheet = Sheet(status="Low.", advice="Less.", charts=[], glance=Glance("", "", None))
    doubts = doubts_in_order(CHECKS, ["", "M is assumed.", "M is assumed."])
    page = BeautifulSoup(sheet_html(sheet, [], CHECKS, doubts), "html.parser")
    assert "Of 3 checks, 2 warn." in page.text
    assert [item.text for item in page.select("li")] == [
        "Main doubt: The stock may be <smaller>.",
        "M is assumed.",
        "Residuals: they trend. Look at them.",
    ]


def test_the_index_rules_sheet_names_its_mean_catch_and_the_cut_from_the_last():
    fit = stockbook.load(ROOT / "data/index-rule-simulated").fit()
    catch = pd.read_csv(ROOT / "data/index-rule-simulated/catch.csv")["tonnes"]
    abc, advice = fit.assessment().abc.value, sections.summary_sheet(fit).advice
    assert f"{abc / catch.tail(5).mean():.3f} times the mean catch of 2020–2024" in advice
    assert f"a cut of {1 - abc / catch.iloc[-1]:.0%} from the last catch" in advice
