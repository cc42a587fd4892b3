"""A slip in a user's own cell is named, and never publishes less than was meant."""

import altair as alt
import pandas as pd
import pytest
from helpers import ROOT

import stockbook
from stockbook import Figure, InputError, Table

SSB = pd.DataFrame({"estimate": [1.0, 2.0, 3.0]}, index=pd.Index([2018, 2019, 2020], name="year"))


def test_a_chart_of_a_column_that_its_data_lack_is_refused():
    line = alt.Chart(SSB.reset_index()).mark_line().encode(x="year:O", y="estimate:Q")
    with pytest.raises(InputError, match=r"no column 'year' .*reset_index"):
        Figure("", line.properties(data=SSB)).spec  # noqa: B018
    with pytest.raises(InputError, match="did you mean 'estimate'"):
        Figure("", line + line.encode(y="estimat:Q")).spec  # noqa: B018
    doubled = line.transform_calculate(twice="2 * datum.estimate").encode(y="twice:Q")
    assert "twice" in Figure("", doubled).svg


def test_a_caption_in_the_wrong_place_is_refused():
    report = stockbook.open_report(ROOT / "data/mantis-shrimp")
    for arguments in (("My caption", SSB), ("map.png", "Fishing grounds")):
        with pytest.raises(InputError, match="first, and then its caption"):
            report.add(*arguments)
    with pytest.raises(InputError, match="a caption, and then a DataFrame"):
        Table(SSB, "My caption")


def test_row_numbers_are_not_shown_but_years_are():
    assert list(Table.of("", SSB.reset_index().tail(2)).frame) == ["year", "estimate"]
    assert Table.of("", SSB.rename_axis(None)).frame.iloc[0, 0] == 2018
