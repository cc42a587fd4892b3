"""Nothing that the author cannot see is published, in any file."""

import base64
import re
import zipfile

import pytest
from docx import Document
from quick_build import TEMPLATE

from stockbook.inputs.markdown import as_markdown, without_comments

CELLS = """
# %% [markdown]
# Shown in a cell. <!-- Private in a cell -->

# %%
import altair as alt
import pandas as pd
from IPython.display import HTML, Markdown, display

log = pd.read_csv(report.fit.inputs.folder.path / "logbook.csv")
sums = alt.Chart(log).mark_bar().encode(x="year:O", y="sum(kg)")
points = alt.Chart(log).mark_point().encode(x="year:O", y="kg")
report.add([sums, points], caption="Landings by year.")
display(sums, points, stockbook.Figure("Bare.", sums), HTML(sums.to_html()))
display({"application/vnd.vegalite.v5+json": sums.to_dict()}, raw=True)
display(Markdown(f"Shown. <!-- {log.vessel[0]} -->"))
report.add(f"Added. <!-- {log.vessel[0]} -->")
sums.show()
"""


def contents(path):
    """With what an Office file or a notebook packs inside it."""
    content = path.read_bytes()
    if path.suffix in (".docx", ".xlsx"):
        with zipfile.ZipFile(path) as packed:
            return b"".join(map(packed.read, packed.namelist()))
    pictures = re.findall(rb"svg\+xml;base64,([\w+/=]+)", content) * (path.suffix == ".ipynb")
    return b"".join([content, *map(base64.b64decode, pictures)])


@pytest.mark.slow
def test_no_file_holds_a_charts_rows_a_comment_or_a_path(cli, book):
    stock = book / "data/one"
    (stock / "logbook.csv").write_text("year,vessel,kg\n2020,Private Maru,3\n2020,Private II,4\n")
    (stock / "template.py").write_text(TEMPLATE + CELLS)
    (stock / "text").mkdir(exist_ok=True)
    (stock / "text/summary.md").write_text("Quotable.\n\n<!-- Private:\n\ndo not quote -->\n")
    result = cli("build", "one", "--docx", "--xlsx")
    assert result.code == 0, result.err
    folders = (
        "_build/html/book",
        "_build/html/_sources",
        "_build/docx",
        "_build/xlsx",
        "book/reports",
    )
    files = [path for folder in folders for path in (book / folder).rglob("*") if path.is_file()]
    files.remove(book / "book/reports/one/2003.json")  # the build's own record, which stays here
    files += book.glob("_build/html/**/search*.js")
    assert not [path for path in files if b"Private" in contents(path)]
    assert {path.suffix for path in files if b"Quotable" in contents(path)} >= {".docx", ".html"}

    (word,) = book.glob("_build/docx/one-*.docx")
    described = Document(word).element.body.xpath(".//pic:cNvPr/@descr")
    assert "Landings by year." in described
    assert not [text for text in described if re.search(r"[/\\]\w+\.png", text)]


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("a <!-- x --> b", "a  b"),
        ("a\n<!-- x\n\n`y` -->\nb", "a\nb"),
        ("<!-- x --> a <!-- y -->\nb", " a \nb"),
        ("a\n\n<!-- never closed\n\nx", "a\n\n"),
        ("it`s\n\n<!-- x -->\n`b`", "it`s\n\n`b`"),
        ("```{note}\n<!-- x -->\na\n```", "```{note}\na\n```"),
        ("`<!-- code -->` \\<!-- text -->", "`<!-- code -->` \\<!-- text -->"),
        ("```html\n<!-- code -->\n```\n<!-- x -->", "```html\n<!-- code -->\n```\n"),
    ],
)
def test_a_comment_is_dropped_unless_it_is_shown_as_code(text, shown):
    assert without_comments(text) == shown
    assert as_markdown(text) == as_markdown(shown)
