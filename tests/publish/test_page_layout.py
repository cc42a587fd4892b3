"""A page has its title first and no empty section."""

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from stockbook.publish.page_layout import link_citations, page_cells
from stockbook.report.page import MIME


def code(source, *said, **more):
    outputs = [
        new_output("display_data", {MIME: {"myst": text, "files": {}, **more}}) for text in said
    ]
    return new_code_cell(source, outputs=outputs)


def laid_out(*cells):
    cells = [new_markdown_cell(cell) if isinstance(cell, str) else cell for cell in cells]
    opening = [code("year = 1"), code("open", "# Title", card={})]
    return [cell.source for cell in page_cells(new_notebook(cells=[*opening, *cells]), 1)[0]]


def test_the_code_before_the_title_is_folded_after_it():
    assert laid_out() == ["# Title", "year = 1\n\nopen"]


@pytest.mark.parametrize(
    ("cells", "kept"),
    [
        (["## A", code("a"), "## B", code("b", "Text.")], ["## B", "b", "Text."]),
        (["## A\n\n### A1", code("a"), "### A2", code("b")], []),
        (["## A", "### A1", code("a"), "### A2\n\nText."], ["## A", "### A2\n\nText."]),
        (["## A\n\nText.\n\n## B", code("b")], ["## A\n\nText."]),
    ],
)
def test_a_section_with_nothing_to_read_is_dropped(cells, kept):
    assert laid_out(*cells)[2:] == kept


def test_only_whole_labels_become_links_in_either_language():
    cell = new_markdown_cell("Table 4-1, Table 4-12 and 補足表4-1と表4-1に")
    link_citations([cell], {"Table 4-1": "a", "表4-1": "b"})
    assert (
        cell.source
        == '<a href="#a">Table 4-1</a>, Table 4-12 and 補足表4-1と<a href="#b">表4-1</a>に'
    )
