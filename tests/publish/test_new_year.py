"""What a build does when a year is added."""

import pandas as pd
import pytest
from helpers import copy_stock, edit_settings
from small_book import TEMPLATE

import stockbook
from stockbook.publish import plan, snapshots

pytestmark = pytest.mark.slow


def test_a_new_year_explains_its_changes_and_leaves_the_last_report_alone(cli, book):
    folder = copy_stock("flying-squid-simulated", book / "data/squid", years=[2017], scenarios={})
    (folder / "template.py").write_text(TEMPLATE)
    tables = {name: pd.read_csv(folder / f"{name}.csv") for name in ("catch", "index")}
    for name, table in tables.items():
        table[table["year"] < table["year"].max()].to_csv(folder / f"{name}.csv", index=False)
    assert cli("build", "squid").code == 0
    old = book / "_build/html/book/reports/squid/2017/estimates.csv"
    before = old.read_bytes()

    tables["index"].loc[tables["index"]["year"] == 2016, "value"] *= 1.5
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    edit_settings(folder, years=[2017, 2018], assumptions={"m": 0.7})
    result = cli("build")
    assert result.code == 0 and "Running squid:2018\n" in result.err and old.read_bytes() == before

    steps = pd.read_csv(book / "_build/html/book/reports/squid/2018/table-c-1.csv")
    assert list(steps["What changed"][1:]) == ["2 rows of index", "data to 2018", "m: 0.7"]
    fits = [
        stockbook.load(folder).fit(2017),
        stockbook.load(folder).fit(2018, m=0.6),
        stockbook.load(folder).fit(2018),
    ]
    expected = [fit.series("recruits", "autumn")["estimate"][2017] for fit in fits]
    assert (
        list(steps.iloc[[0, 2, 3], 3]) == pytest.approx(expected)
        and steps.iloc[:, 3].nunique() == 4
    )


def test_a_year_that_is_only_not_built_yet_is_not_a_new_year(book):
    folder = copy_stock("mantis-shrimp", book / "data/two-years", years=[2003, 2004])
    earlier = plan.plan(book, stockbook.load(folder))[0]
    snapshots.remember(earlier, earlier.input_files())
    snapshots.close_last_year(book, earlier.stock)
    assert not (folder / "2003").exists()
    edit_settings(folder, years=[2003, 2004, 2005])
    snapshots.close_last_year(book, earlier.stock)
    assert stockbook.load(folder / "2003").years == [2003, 2004]
