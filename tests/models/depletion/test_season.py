"""Seasons are kept apart."""

from stockbook.models.depletion.data import arrange
from stockbook.stocks.vintages import read_inputs


def test_seasons_are_never_pooled(season_of, tmp_path):
    dates = ["2020-12-01", "2021-02-20", "2021-12-01", "2021-12-20"]
    table = {"date": dates, "catch": 5, "effort": 1}
    assert "row 4: after a gap" in season_of(table, year=2021).check()[0]
    named = season_of(table | {"year": [2021, 2021, 2022, 2022]}, year=2022)
    assert arrange(read_inputs(named.path)).days == 20

    (tmp_path / "lengths.csv").write_text("day,sample,length,count\n1,a,35,9\n")
    stock = season_of({"year": [2019, 2020], "day": 1, "catch": 5, "effort": 1})
    assert "lengths.csv: the catch has several seasons" in stock.check()[0]
    (tmp_path / "lengths.csv").write_text("year,day,sample,length,n\n2020,1,a,35,9\n")
    assert "unknown column 'n'; did you mean 'count'" in stock.check()[0]
