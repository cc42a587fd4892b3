"""`stockbook keep`: a stock keeps the cells that it changed, and follows the template in the
rest."""

import shutil

import jupytext
import nbformat
import numpy as np
import pytest
from helpers import ROOT, copy_stock, replace_in
from nbformat.v4 import new_code_cell, new_markdown_cell
from quick_build import saved_page
from site_checks import pdf_pages

import stockbook
from stockbook.publish import kept_cells
from stockbook.publish.working_copy import working_copy

STOCK = "index-rule-simulated"


def usual_cells():
    cells = [new_code_cell("year = 0", metadata={"tags": ["parameters"], "name": "assumptions"})]
    for n in range(8):
        make = new_markdown_cell if n % 3 == 0 else new_code_cell
        cells.append(make(f"text_{n}", metadata={"name": f"cell {n}"}))
    return cells


@pytest.mark.parametrize("seed", range(40))
def test_any_edits_come_back_from_the_file_of_changes(seed):
    rng, cells = np.random.default_rng(seed), usual_cells()
    usual = {cell.metadata.name: kept_cells.fingerprint(cell) for cell in cells}
    for step in range(rng.integers(1, 6)):
        kind, (here, there) = rng.integers(5), rng.integers(1, len(cells), 2)
        if kind == 0:
            cells[here].source += (
                f"\n\n%time 変更_{step}" if cells[here].cell_type == "code" else " é"
            )
        elif kind == 1:
            cells.insert(here, [new_code_cell, new_markdown_cell][step % 2](f"new_{step}"))
        elif kind == 2:
            del cells[here]
        else:  # moved, or copied with its name as JupyterLab does
            cells.insert(there, cells.pop(here) if kind == 3 else nbformat.from_dict(cells[here]))
    changed = kept_cells.changes_in(cells, usual)
    read = jupytext.reads(kept_cells.as_template(changed, header=kept_cells.HEADER), "py:percent")
    assert kept_cells.are_changes(read) == bool(changed)
    merged = kept_cells.with_changes(usual_cells(), read)
    assert [(one.cell_type, one.source) for one in merged] == [
        (one.cell_type, one.source) for one in cells
    ]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('# %% name="cel 1"\nx = 1\n', "no cell 'cel 1'; did you mean 'cell 1'"),
        ('# %% name="cell 1"\nx = 1\n# %% name="cell 1"\nx = 2\n', "'cell 1' twice"),
    ],
)
def test_a_change_that_has_no_place_is_an_error(text, said):
    with pytest.raises(ValueError, match=said):
        kept_cells.with_changes(usual_cells(), jupytext.reads(text, "py:percent"))


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    book = stockbook.init(tmp_path_factory.mktemp("keep"))
    shutil.rmtree(book / "data")
    copy_stock(STOCK, book / "data" / STOCK)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(book)
        working_copy(STOCK)
    return book


@pytest.fixture
def book(opened, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(opened, tmp_path / "book"))
    return tmp_path / "book"


def edit(book, name, old, new):
    [path] = book.glob("book/notebooks/*/*.ipynb")
    notebook = nbformat.read(path, 4)
    [cell] = [one for one in notebook.cells if one.metadata.get("name") == name]
    assert old in cell.source
    cell.source = cell.source.replace(old, new)
    nbformat.write(notebook, path)


def as_a_later_release(book, old, new):
    (book / "book/templates").mkdir(exist_ok=True)
    template = shutil.copy(ROOT / "book/templates/index-rule.py", book / "book/templates")
    replace_in(book / template, old, new)


@pytest.mark.slow
@pytest.mark.usefixtures("no_kernels", "unpublished")
def test_a_correction_to_another_cell_reaches_the_stock_and_one_to_its_own_warns(book, cli):
    template = book / "data" / STOCK / "template.py"
    assert cli("keep", STOCK).code == 0 and not template.exists()
    edit(book, "catch", "The catch, and the ABC.", "Landings, and our proposal.")
    edit(book, "assumptions", '"beta": 1.0', '"beta": 0.5')
    kept = cli("keep", STOCK)
    assert "cells kept: 1" in kept.err and "not kept" in kept.err and "beta: 0.5" in kept.err
    assert template.read_text("utf-8").count("# %%") == 1

    as_a_later_release(book, "Had it been\nfollowed", "Had the rule been\nfollowed")
    built = cli("build")
    page = saved_page(book, f"{STOCK}/2024")
    assert "Landings, and our proposal." in page and "Had the rule been followed" in page
    assert built.code == 0 and "has changed since" not in built.err

    as_a_later_release(book, "len(recent) == 5", "len(recent) == 3")
    assert "standard cell 'catch' has changed since template.py" in cli("build").err


@pytest.mark.slow
def test_keeping_again_loses_nothing_and_a_closed_year_is_refused(book, cli):
    template = book / "data" / STOCK / "template.py"
    template.write_text(by_hand := '# %% after="catch"\nreport.add("By hand.")\n')
    edit(book, "index", "Abundance index (its own unit)", "CPUE")
    assert cli("keep", STOCK).code == 0 and "CPUE" in template.read_text("utf-8")
    assert [path.read_text() for path in book.glob("book/notebooks/*/template-before*")] == [
        by_hand
    ]
    assert any(
        "CPUE" in one.source for one in nbformat.read(working_copy(STOCK, new=True), 4).cells
    )
    kept = template.read_bytes()
    assert cli("keep", STOCK).code == 0 and template.read_bytes() == kept
    stockbook.load(STOCK).close(2024)
    assert "is closed" in cli("keep", STOCK).err


@pytest.mark.slow
def test_the_working_copy_is_a_pdf_that_says_what_it_changes_and_the_book_is_untouched(book, cli):
    edit(book, "catch", "The catch, and the ABC.", "Landings, and our proposal.")
    edit(book, "assumptions", '"beta": 1.0', '"beta": 0.5')
    result = cli("pdf", STOCK)
    assert result.code == 0, result.err
    text = " ".join(pdf_pages(book / f"book/notebooks/{STOCK}/{STOCK}-2024.pdf"))
    assert "Landings, and our proposal." in text and "not the assumptions of stock.yml" in text
    assert "stockbook keep" not in text and not (book / "_build/html").exists()
    assert len(list(book.glob("book/notebooks/*/*"))) == 2


@pytest.mark.slow
@pytest.mark.usefixtures("no_kernels", "unpublished")
def test_words_that_no_chapter_takes_are_a_warning(book, cli):
    (book / "data" / STOCK / "text").mkdir(exist_ok=True)
    (book / "data" / STOCK / "text/fishry.md").write_text("The catch was {{catch}}.")
    assert "text/fishry.md is in no chapter; did you mean 'fishery'" in cli("build").err


def test_without_a_working_copy_there_is_nothing_to_keep(tmp_path, monkeypatch, cli):
    monkeypatch.chdir(stockbook.init(tmp_path))
    result = cli("keep", STOCK)
    assert result.code == 2 and f"stockbook open {STOCK}" in result.err
