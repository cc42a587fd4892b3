"""Numbers, years and dates, as people type them."""

from datetime import date, datetime

import numpy as np
import pytest

from stockbook.inputs import values


def test_numbers_survive_any_convention():
    rng = np.random.default_rng(0)
    for number in (rng.lognormal(5, 4, 300)).round(2):
        english = f"{number:,.2f}"
        german = english.translate(str.maketrans(",.", ".,"))
        for text in (english, german, german.replace(".", "\u202f"), f"{number:.12e}"):
            assert values.number(text, values.decimal_mark([text], ";"), ";") == number


@pytest.mark.parametrize(
    "text", ["1997年漁期", "H.9", "平成9年度", "1997/98", "1997/1998", "H9(1997)", "H9/10"]
)
def test_years(text):
    assert values.year(text) == 1997


@pytest.mark.parametrize("text", ["1997/99", "H9(1998)", "1997-2001"])
def test_years_that_disagree(text):
    with pytest.raises(ValueError, match="not a year"):
        values.year(text)


@pytest.mark.parametrize(
    "text",
    [
        "2020-03-06",
        "2020/3/6",
        "2020.3.6",
        "20200306",
        "2020年3月6日",
        "２０２０年３月６日(金)",
        "令和2年3月6日",
        "R2.3.6",
        "2020-03-06 00:00:00",
        "6 Mar 2020",
        datetime(2020, 3, 6),
    ],
)
def test_dates(text):
    assert values.day(text) == date(2020, 3, 6)


def test_a_date_with_the_year_last_is_ambiguous():
    with pytest.raises(ValueError, match="ambiguous"):
        values.day("03/06/2020")
