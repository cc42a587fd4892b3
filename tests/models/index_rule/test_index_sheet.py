"""The index rule's summary sheet."""

import pandas as pd
import pytest
from helpers import edit_settings

import stockbook
from stockbook.report.small_charts import ON_SHEET, shrink
from stockbook.sections.sheet import sheet_of_fit


@pytest.fixture
def fit_of(tmp_path):
    def make(index, catch=(100, 110, 120, 130, 140)):
        for name, column, values in (("catch", "tonnes", catch), ("index", "value", index)):
            frame = pd.DataFrame({"year": range(2021 - len(values), 2021), column: values})
            frame.to_csv(tmp_path / f"{name}.csv", index=False)
        edit_settings(tmp_path, name="Test", model="index-rule", years=[2020])
        return stockbook.load(tmp_path).fit()

    return make


def test_its_numbers_are_the_advices(fit_of):
    """The last index is the mean, so its level is 50%."""
    fit = fit_of([1, 3, 2])
    summary, abc = sheet_of_fit(fit), fit.advice().stocks["total"]["abc"]
    assert "a level of 50%, against a target of 80% and a limit of 56%" in summary.status
    assert "and below the limit" in summary.status
    assert f"for 2022 is {abc:.3g} t. It is {abc / 120:.3f} times" in summary.advice
    assert summary.glance.advice == f"ABC for 2022: {abc:.3g} t"


@pytest.mark.parametrize(
    ("index", "said"),
    [
        ([9, 1, 2, 3, 4, 5], "and is increasing over 20"),
        ([1, 2, 3], "and is increasing over 20"),
        ([5, 0, 1, 2, 3, 4], "and is increasing over 20"),
        ([5, 4, 3, 2, 1, 0], "and is decreasing over 20"),
        ([5, 2, 2, 0, 2, 2], "and is stable over 20"),
        ([5, 0, 0, 0, 0, 0], "and is stable over 20"),
        ([90, 80, 1, None, 2, None, 3], "and is increasing over 20"),
        ([3, 2, 1, None, None], "and is decreasing over 20"),
        ([5, 4, 3, None, None, None, 2], "It has too few recent values to show a trend."),
    ],
)
def test_the_trend_is_of_the_last_five_years_whatever_their_zeros_or_gaps(fit_of, index, said):
    assert said in sheet_of_fit(fit_of(index)).status


def test_an_index_that_never_changes_has_no_abc(fit_of):
    summary = sheet_of_fit(fit_of([2, 2, 2]))
    assert (
        "no level" in summary.status
        and "no allowable" in summary.advice
        and summary.glance.advice == "No ABC"
    )


def test_no_catch_gives_an_abc_of_zero_and_charts_that_draw(fit_of):
    summary = sheet_of_fit(fit_of([0, 3, 0], catch=[0] * 5))
    assert "is 0 t" in summary.advice
    assert all(shrink(chart, ON_SHEET).svg for chart in summary.charts)
