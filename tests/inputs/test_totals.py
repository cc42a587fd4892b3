"""Totals and means are known by their labels or their values, and are never counted twice."""

import pytest
from sample_tables import ACROSS

from stockbook.inputs import InputError


def with_third_label(name, amounts):
    rows = [f"{2016 + i},福島,{10.5 + i}\n{2016 + i},茨城,{2 * i + 1}\n" for i in range(4)]
    rows += [f"{2016 + i},{name},{amount}\n" for i, amount in enumerate(amounts)]
    return "year,prefecture,tonnes\n" + "".join(rows)


@pytest.mark.parametrize("name", ["合　計", "Grand Total", "全体", "計(t)", "【合計】"])
def test_a_total_is_known_by_its_label(read, name):
    with pytest.raises(InputError, match="row 10: .* is 1, but its parts add up to 11.5"):
        read(with_third_label(name, [1]))


def test_a_total_is_known_by_its_values(read):
    with pytest.raises(InputError, match="row 10: prefecture '東北' is the sum"):
        read(with_third_label("東北", [11.5, 14.5, 17.5, 20.5]))
    with pytest.raises(InputError, match="'東北' is the sum"):
        read("年,福島,茨城,東北\n2018,10.2,1.3,11.6\n2019,20,3,23\n2020,7,7.5,14.5\n")


def test_one_year_that_adds_up_is_only_a_doubt(read):
    assert "equals the sum" in read(with_third_label("東北", [11.5])).attrs["warnings"][0]
    assert read(with_third_label("宮城", [11.5, 3, 4, 5])).attrs["warnings"] == []


def test_equal_series_are_not_totals(read):
    rows = "".join(f"{year},123.4,123.4,0\n" for year in range(2010, 2020))
    assert read("year,a,b,c\n" + rows).attrs["warnings"] == []


def test_a_row_of_means_is_not_a_prefecture(read):
    with pytest.raises(InputError, match="row 4: .*remove the means"):
        read(ACROSS + "平均,7.75,20.85\n")
