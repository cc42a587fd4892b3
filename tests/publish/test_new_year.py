"""What a build does when a year is added."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from helpers import copy_stock, edit_settings
from quick_build import TEMPLATE
from site_checks import pdf_pages

import stockbook

pytestmark = pytest.mark.slow


@pytest.mark.usefixtures("no_kernels")
def test_a_new_year_explains_its_changes_and_the_last_report_can_be_kept(cli, book):
    folder = copy_stock("flying-squid-simulated", book / "data/squid", years=[2017], scenarios={})
    (folder / "template.py").write_text(TEMPLATE)
    tables = {name: pd.read_csv(folder / f"{name}.csv") for name in ("catch", "index")}
    for name, table in tables.items():
        table[table["year"] < table["year"].max()].to_csv(folder / f"{name}.csv", index=False)
    assert cli("build", "squid").code == 0
    old = book / "_build/html/book/reports/squid/2017/estimates.csv"
    before, pdf = old.read_bytes(), (book / "_build/pdf/squid-2017.pdf").read_bytes()

    tables["index"].loc[tables["index"]["year"] == 2016, "value"] *= 1.5
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    edit_settings(folder, years=[2017, 2018], assumptions={"m": 0.7})
    # The year was never closed, so it moves, and the build says how to have it back.
    result, kept = cli("build", "squid:2017"), Path("_build/inputs/squid/2017")
    assert result.code == 0 and f"copy the folder {kept} into the stock's" in result.err
    assert not (folder / "2017").exists() and old.read_bytes() != before
    assert "recomputed from today's tables" in pdf_pages(book / "_build/pdf/squid-2017.pdf")[0]
    advised = cli("advise", "squid", "--year", 2017, "--out", book / "advice")
    assert "2017 was not closed, so it is recomputed from today's tables" in advised.out
    shutil.copytree(book / kept, folder / "2017")
    assert cli("build").code == 0 and old.read_bytes() == before
    assert (book / "_build/superseded/squid-2017.pdf").read_bytes() == pdf

    steps = pd.read_csv(book / "_build/html/book/reports/squid/2018/table-c-1.csv")
    assert list(steps["What changed"][1:]) == [
        "Abundance index: 2 values",
        "data to 2018",
        "m: 0.7",
    ]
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


@pytest.mark.usefixtures("no_kernels", "unpublished")
def test_every_build_gives_the_warnings_that_advise_does(cli, book):
    folder = copy_stock("index-rule-simulated", book / "data/rule", scenarios={})
    edit_settings(folder, assumptions={"beta": {2040: 0.9}}, language="ja")
    (folder / "template.py").write_text(TEMPLATE)
    advised = cli("advise", "rule", "--out", book / "advice").out.splitlines()
    warnings = [line.removeprefix("Warning: ") for line in advised if line.startswith("Warning: ")]
    assert any("'beta' starts in 2040" in warning for warning in warnings)
    for _build in range(2):
        said = cli("build").err
        assert [said.count(warning) for warning in warnings] == [1] * len(warnings)
