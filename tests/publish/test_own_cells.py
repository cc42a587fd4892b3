"""The walkthrough's stock, with cells of a user's own, from its files to all three formats."""

import html
import re
import shutil
import zipfile

import pytest
from helpers import edit_settings
from site_checks import article, browser, pdf_pages, run, wake_charts, words

import stockbook

pytestmark = pytest.mark.slow

AFTER_THE_SUMMARY = """# %% after="summary"
report.add(fit.table("number").tail(), caption="Numbers at age.")
rows = fit.estimates.query("quantity == 'f'")
report.add(alt.Chart(rows).mark_point().encode(x="year:O", y="estimate"), caption="F at age.")
"""
CELLS = """
# %%
from pathlib import Path

import pandas as pd
from IPython.display import Markdown, display

print("Printed <b>as it is</b>\\n  *and* $5 or $6")
display(Markdown("A **displayed** sentence."))
pd.DataFrame({"港": ["Hachinohe <i>"], "landed": [1234.5]})

# %%
alt.Chart(rows, title="Bare chart").mark_line().encode(x="year:O", y="estimate")

# %%
fit.table("ssb").plot(title="親魚量");

# %%
report.add(fit.table("recruits").plot(), caption="By matplotlib.")
report.add(Path("map.svg"), caption="Fishing <grounds>.")
report.add(pd.DataFrame({"fixed": ["number"]}), labels=["Table 9"])
report.add(pd.Series({"north": 1.5}), caption="After it.")
report.add("Table 10 is *mine*:\\n\\n- one\\n  - within it")
"""
RULE = "def my_rule(spawners, points, beta):\n    return beta * (spawners > points.limit)  # <b>\n"


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    book = stockbook.init(tmp_path_factory.mktemp("own"))
    shutil.rmtree(book / "data")
    (stock := book / "data/my-stock").mkdir(parents=True)
    page = (book / "book/own-stock.md").read_text("utf-8")
    for name, content in re.findall(r":caption: (\S+)\n(.*?)```", page, re.DOTALL):
        (stock / name).write_text(content, "utf-8")
    edit_settings(stock, equations={"harvest_rule": "rules.py:my_rule"})
    (stock / "rules.py").write_text(RULE)
    (stock / "map.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>')
    added = CELLS.replace("# %%", '# %% after="provenance"', 1)
    (stock / "template.py").write_text(AFTER_THE_SUMMARY + added, "utf-8")
    for command in re.findall(r"```console\nstockbook (.*)", page):
        result = run(*command.replace("build", "build --docx").split(), cwd=book)
        assert result.returncode == 0 and "missing from" not in result.stderr, result.stderr
    return book


def test_all_three_formats_have_what_the_cells_add_print_and_display(book):
    page = article(book, "reports/my-stock/2024")
    word = zipfile.ZipFile(book / "_build/docx/my-stock-2024.docx").read("word/document.xml")
    texts = [words(page), " ".join(pdf_pages(book / "_build/pdf/my-stock-2024.pdf"))]
    texts.append(html.unescape(re.sub("<[^>]*>", "", word.decode())))
    for text in texts:
        for said in (
            "Table 4. Numbers at age.",
            "Figure 1. F at age.",
            "Figure 3. Fishing <grounds>.",
            "Table 10. After it.",
            "Printed <b>as it is</b>",
            "*and* $5 or $6",
            "A displayed sentence.",
            "Hachinohe <i>",
            "return beta * (spawners > points.limit)",
        ):
            assert said in text
    assert "Bare chart" in texts[1] and word.count(b"<pic:pic") >= len(page.select("img"))
    assert len(page.select(".sb-picture img")) == 4 and page.select("li li")
    assert "harvest_rule (rules.py:my_rule)" in texts[0].partition("State of the stock")[0]


def test_the_page_draws_offline(book):
    with browser() as (page, faults):
        page.goto((book / "_build/html/book/reports/my-stock/2024.html").as_uri())
        wake_charts(page)
        assert all(
            one.evaluate("i => i.naturalWidth") for one in page.locator(".sb-picture img").all()
        )
    assert not faults
