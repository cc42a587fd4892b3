"""The shared sections, on assessments that are made up."""

import inspect
import re
from dataclasses import replace

import pytest
from made_up import made_up, series, without_points

from stockbook import sections
from stockbook.advice.assessment import Absent, Assessment, Statement, Target
from stockbook.report.small_charts import ON_SHEET, shrink
from stockbook.sections.sheet import sheet_of

OF_AN_ASSESSMENT = [
    function
    for name in sections.__all__
    if "assessment" in inspect.signature(function := getattr(sections, name)).parameters
]


def items(section):
    frame = section.exhibits[0].frame
    return dict(zip(frame["Item"], frame["Value"], strict=True))


def test_the_sheet_gives_the_state_the_abc_and_four_charts():
    sheet = sheet_of([made_up()])
    assert sheet.status == (
        "SSB is 600 t in 2020, the lowest since the series began in 2011, and is decreasing "
        "over 2016–2020. It is "
        "0.50 times the target, but not below the limit. Fishing pressure in 2020 was 2.00 times "
        "the level set for maximum sustainable yield (Fmsy)."
    )
    assert sheet.advice == (
        "The allowable biological catch (ABC) for 2022 is 120 t. The catch of 2020 was 180 t. "
        "The ABC has no interval. "
        "Under the harvest rule, the chance of being above the target in 2032 is 36%. If fishing "
        "stays as it is, that chance is 10%. The fit's error is not known, so chances hold only if "
        "this year's estimates are exact."
    )
    assert sheet.glance[:2] == (
        "SSB 0.50 times the target, decreasing over 2016–2020",
        "ABC for 2022: 120 t",
    )
    assert len({shrink(chart, ON_SHEET).svg for chart in sheet.charts}) == 4


@pytest.mark.parametrize(
    ("last", "changes", "verdict"),
    [
        (2400, {}, "meets the target, at 2.00 times"),
        (1200, {}, "meets the target, at 1.00 times"),
        (300, {}, "0.25 times the target, and below the limit"),
        (24, {}, "0.02 times the target, so low that the rule bans fishing"),
        (24, {"has_own_rule": True}, "0.02 times the target, and below the limit"),
    ],
)
def test_the_verdict_follows_the_levels(last, changes, verdict):
    stock = made_up(size=series("SSB", "t", [1000] * 9 + [last]), **changes)
    assert verdict in sheet_of([stock]).status and verdict.split(",")[1] in sections.status(
        stock
    ).text.replace("\\", "")


def test_every_place_gives_the_one_reason_for_no_abc():
    stock = without_points("It is made so")
    shown = [sections.abc, sections.forecast, sections.conclusion, sections.reference_points]
    texts = [sheet_of([stock]).advice, *(section(stock).text for section in shown)]
    assert all("It is made so" in text for text in texts)
    assert items(sections.abc(stock))["ABC"] == "–" and not sections.kobe(stock).exhibits
    assert set(items(sections.reference_points(stock)).values()) == {"–"}
    assert sheet_of([stock]).glance.advice == "No ABC"


def test_the_tables_have_the_assessments_numbers():
    stock = made_up()
    status, points = items(sections.status(stock)), items(sections.reference_points(stock))
    assert (status["U2020"], status["SB2020 / SBtarget"], status["Level of F"]) == (
        "30.0%",
        "0.500",
        "above Fmsy",
    )
    assert (points["SBlimit"], points["Fmsy"], points["Fmsy / current F"]) == (
        "400 t",
        "0.200",
        "0.500",
    )
    assert items(sections.abc(stock))["Catch at current F"] == "170 t"
    recent = sections.summary(stock).exhibits[0].frame.set_index("Year")
    assert list(recent["Catch (t)"].loc[2019:]) == [200, 180, 170, 170]
    assert "in 2032 is 0.6 (@2)" in sections.harvest_rule(stock).text
    assert (
        "below the target in 6 of 10 years, and F was above Fmsy in 10" in sections.kobe(stock).text
    )


def test_several_stocks_are_named_and_one_may_lack_an_abc():
    stocks = [made_up(stock="north"), replace(without_points("None."), stock="south")]
    sheet = sheet_of(stocks)
    assert re.search(r"north stock: .* is 120 t.*south stock: There is no .* None\.", sheet.advice)
    assert sheet.glance.advice == "ABC for 2022: north 120 t, south none" and len(sheet.charts) == 4
    assert list(sections.summary(*stocks).exhibits[0].frame["ABC for 2022 (t)"].fillna(0)) == [
        120,
        0,
    ]


def test_a_managers_target_has_its_own_verdict_and_chances():
    section = sections.harvest_rule(
        made_up(management_target=Target("ssb", 2011, 1500, 600))
    ).parts[0]
    assert "60% below" in section.text.replace("\\", "") and "is 25% under the rule" in section.text


@pytest.mark.parametrize("section", OF_AN_ASSESSMENT, ids=lambda section: section.__name__)
def test_any_section_takes_any_assessment_and_shows_nothing(section, capsys):
    days = Statement("Fish for five more days.", "Five days")
    stocks = [
        made_up(),
        without_points("None."),
        made_up(forecast=Absent("None."), abc=Absent("None.")),
        Assessment.failed(2020, series("Catch", "t", [1, 2])),
        Assessment(year=2020, size=series("Stock left", "oku", [30]), measure=days),
    ]
    for stock in stocks:
        made = section(stock)
        words = " ".join(
            [
                made.text,
                *(one.html("", "", "a.svg").partition("<script")[0] for one in made.exhibits),
            ]
        )
        assert not re.search(r"\bnan\b|Absent|None\b(?!\\?\.)", words)
    assert not capsys.readouterr().out


def test_what_is_absent_says_why_when_it_is_used():
    with pytest.raises(AttributeError, match="absent: It is made so"):
        without_points("It is made so").abc.value  # noqa: B018
