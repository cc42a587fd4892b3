"""Which files a year's assessment reads, and that their layout does not matter."""

import pandas as pd
from helpers import copy_stock, edit_settings, replace_in

import stockbook
from stockbook.stocks.vintages import read_inputs


def test_a_year_takes_its_own_vintage_or_the_next_later_one(tmp_path):
    folder = copy_stock("snow-crab", tmp_path / "crab", years=[2018, 2019, 2020])
    (folder / "2019").mkdir()
    for name in ("survey.csv", "stock.yml"):
        (folder / "2019" / name).write_bytes((folder / name).read_bytes())
    replace_in(folder / "survey.csv", "1997,m8,166", "1997,m8,999")
    edit_settings(folder, assumptions={"m_process": "rw1"})
    inputs = [read_inputs(stockbook.load(folder).path, year) for year in (2018, 2019, 2020)]
    assert [one.tables["survey"]["number"][0] for one in inputs] == [166, 166, 999]
    assert [one.assumptions.m_process for one in inputs] == ["rw2", "rw2", "rw1"]
    assert [one.tables["survey"]["year"].max() for one in inputs] == [2018, 2019, 2020]


def test_the_agencys_layout_gives_the_same_assessment_inputs(tmp_path, crab):
    folder = copy_stock("snow-crab", tmp_path / "crab")
    survey, size = (pd.read_csv(folder / f"{name}.csv") for name in ("survey", "size"))
    (folder / "survey.csv").unlink()
    survey.pivot(index="class", columns="year", values="number").to_excel(folder / "Survey.xlsx")
    size.melt(["year", "class"]).pivot(
        index=["class", "variable"], columns="year", values="value"
    ).to_csv(folder / "size.csv", sep=";", decimal=",")
    assert (
        read_inputs(stockbook.load(folder).path, 2020).data_hashes
        == read_inputs(crab.path, 2020).data_hashes
    )
