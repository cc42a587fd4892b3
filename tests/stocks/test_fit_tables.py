"""A fit's estimates by name."""

import pytest
from aged_stocks import exact_stock

import stockbook


@pytest.fixture(scope="module")
def stock(tmp_path_factory):
    return exact_stock(tmp_path_factory.mktemp("exact"))


def test_a_table_has_the_true_numbers_by_year_and_age(stock):
    table = stock.fit().table("number")
    assert table.to_numpy() == pytest.approx(stock.number, rel=1e-4)
    assert (table.index[-1], table.columns[0]) == (2020, "age_1")


@pytest.mark.parametrize(
    ("method", "names", "hint"),
    [
        ("last", ["sbb"], "did you mean 'ssb'"),
        ("series", ["SSB"], "did you mean 'ssb'"),
        ("table", ["numbers"], "did you mean 'number'"),
        ("series", ["f"], "expected one of: age_1, age_2"),
        ("last", ["f", "age1"], "did you mean 'age_1'"),
        ("last", ["f", 2], "expected one of: age_1"),
    ],
)
def test_an_unknown_name_is_an_error_that_gives_the_nearest(stock, method, names, hint):
    with pytest.raises(stockbook.InputError, match=hint):
        getattr(stock.fit(), method)(*names)
