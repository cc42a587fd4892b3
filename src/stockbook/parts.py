"""The sentences, tables and figures from which several models' cells are made."""

from stockbook.advice.forecast import chance_of
from stockbook.advice.rule import beta_in_words
from stockbook.diagnostics.refits import self_test
from stockbook.report.comparison import overlay
from stockbook.report.published import published, truth
from stockbook.report.review.refits import self_test_figure
from stockbook.report.section import Listing
from stockbook.report.tables import across_years, facts, in_columns
from stockbook.runtime.messages import Message
from stockbook.sections.agency import (
    forecasts_compared,
    official_abc,
    official_f,
    other_years,
    series_compared,
)
from stockbook.sections.data_sets import data_sets
from stockbook.sections.estimates import (
    against_the_truth,
    leading_index,
    median_miss,
    observed_and_fitted,
    parameter_table,
    series_in_words,
    with_bands,
)
from stockbook.sections.forecasts import size_by_year
from stockbook.sections.highlights import strong_years_in_words
from stockbook.sections.past_years import estimates_of
from stockbook.sections.per_recruit import curves_figure, rates_table
from stockbook.sections.state import kobe_plot, kobe_section
from stockbook.sections.wording import (
    abc_in_words,
    abc_range,
    basis_of_chances,
    state_in_words,
    ten_years_on,
)

__all__ = [
    "Listing", "Message", "abc_in_words", "abc_range", "across_years", "against_the_truth",
    "basis_of_chances", "beta_in_words", "chance_of", "curves_figure", "data_sets", "estimates_of",
    "facts", "forecasts_compared", "in_columns", "kobe_plot", "kobe_section", "leading_index",
    "median_miss", "observed_and_fitted", "official_abc", "official_f", "other_years", "overlay",
    "parameter_table", "published", "rates_table", "self_test", "self_test_figure",
    "series_compared", "series_in_words", "size_by_year", "state_in_words", "strong_years_in_words",
    "ten_years_on", "truth", "with_bands",
]  # fmt: skip
