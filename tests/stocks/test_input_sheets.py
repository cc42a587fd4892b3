"""A report's workbook carries its inputs, and `import` reads them back."""

import json

import openpyxl
import pandas as pd
import pytest
from aged_stocks import edit_table, exact_stock
from helpers import ROOT, edit_settings

import stockbook
from stockbook.publish.workbook import xlsx
from stockbook.stocks.input_sheets import INPUTS_FILE, as_sheets
from stockbook.stocks.vintages import read_inputs


def workbook_of(inputs, folder):
    (folder / INPUTS_FILE).write_text(json.dumps(as_sheets(inputs)))
    (folder / "book.xlsx").write_bytes(
        xlsx(folder, {"title": "", "data": "", "language": "en", "wording": {}}, None)
    )
    return folder / "book.xlsx"


@pytest.mark.parametrize(
    "name",
    [
        "age-structured-simulated",
        "flying-squid-simulated",
        "mantis-shrimp",
        "sand-lance",
        "sand-lance-simulated",
        "snow-crab-ja",
        "index-rule-simulated",
        "production-simulated",
    ],
)
def test_every_models_inputs_come_back(name, tmp_path, cli):
    before = read_inputs(ROOT / "data" / name)
    result = cli("import", workbook_of(before, tmp_path), "--out", tmp_path / "again")
    assert result.code == 0, result.err
    after = read_inputs(tmp_path / "again")
    assert (after.year, after.settings.name) == (before.year, before.settings.name)
    assert after.assumptions.model_dump() == before.assumptions.model_dump()
    assert after.tables.keys() == before.tables.keys()
    for key, table in before.tables.items():
        one, other = (
            t.drop(columns="row").reset_index(drop=True) for t in (table, after.tables[key])
        )
        pd.testing.assert_frame_equal(one, other, rtol=1e-9)


def test_the_fit_is_the_same_with_units_in_headers_a_changed_key_and_a_name_like_a_formula(
    tmp_path, cli
):
    stock = exact_stock(
        tmp_path / "stock", indices={"=1+1": {"time": 0.5}}, terminal_f="selectivity"
    )
    edit_table(stock.folder, "index", lambda table: table.assign(index="=1+1"))
    edit_table(stock.folder, "weight", lambda t: t.assign(**{"weight (g)": 1000 * t.pop("weight")}))
    edit_settings(stock.folder, name="=HYPERLINK(1)")
    fit = stock.fit(m=0.35)
    path = workbook_of(fit.inputs, tmp_path)
    kinds = {c.data_type for sheet in openpyxl.load_workbook(path) for row in sheet for c in row}
    assert kinds == {"n", "s"}
    result = cli("import", path, "--out", tmp_path / "again")
    assert result.code == 0, result.err
    pd.testing.assert_frame_equal(
        stockbook.load(tmp_path / "again").fit().estimates, fit.estimates, rtol=1e-6
    )


def test_a_workbook_without_a_sheet_that_is_needed_is_refused(tmp_path, cli):
    path = workbook_of(read_inputs(exact_stock(tmp_path / "stock").folder), tmp_path)
    book = openpyxl.load_workbook(path)
    del book["catch.csv"]
    book.save(path)
    result = cli("import", path, "--out", tmp_path / "again")
    assert result.code == 2 and "no sheet 'catch.csv'" in result.err
    assert not (tmp_path / "again").exists()
