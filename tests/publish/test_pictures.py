"""Pictures in a stock's prose, and faults in one stock's text."""

import io
import zipfile

import pytest
import vl_convert
from helpers import copy_stock, edit_settings
from pypdf import PdfReader
from site_checks import article, pdf_pages, words

import stockbook

SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="{}" height="90"><circle r="80"/></svg>'


def png(width):
    return vl_convert.svg_to_png(SVG.format(width))


def write(stock, prose, **pictures):
    (stock / "text").mkdir(exist_ok=True)
    (stock / "text/summary.md").write_text(prose, "utf-8")
    for name, content in pictures.items():
        (stock / "text" / name).write_bytes(content)


@pytest.mark.slow
@pytest.mark.usefixtures("no_kernels")
def test_a_picture_and_its_caption_reach_all_three_formats_whatever_another_stock_has(cli, book):
    prose = "![Fishing *grounds*](map.png)\n\n![分布図](分布図.png)\n\n"
    prose += "```{figure} a b.svg\nA circle\n```"
    pictures = {"map.png": png(3000), "分布図.png": png(200), "a b.svg": SVG.format(90).encode()}
    write(book / "data/one", prose, **pictures)
    write(book / "data/two", "See [this](nowhere.md).")
    write(copy_stock(book / "data/two", book / "data/three"), "Text.\n\n![Map](map.png)")

    result = cli("build", "--docx")
    assert result.code == 2
    assert "three/text/summary.md, line 3: the picture 'map.png' is missing" in result.err
    assert (
        "two:2003 is published with a fault in its text" in result.err and "nowhere" in result.err
    )
    assert "See this." in " ".join(pdf_pages(book / "_build/pdf/two-2003.pdf"))

    figures = article(book, "reports/one/2003").select("figure:not(.sb-figure)")
    captions = ["Fishing grounds", "分布図", "A circle"]
    assert [words(figure.figcaption).rstrip("#") for figure in figures] == captions
    site = book / "_build/html/book/reports/one"
    assert [(site / one.img["src"]).read_bytes() for one in figures] == list(pictures.values())
    pdf, word = (
        book / "_build/pdf/one-2003.pdf",
        zipfile.ZipFile(book / "_build/docx/one-2003.docx"),
    )
    assert sum(len(page.images) for page in PdfReader(io.BytesIO(pdf.read_bytes())).pages) == 2
    assert png(3000) in map(word.read, word.namelist())
    for caption in captions:
        assert caption in " ".join(pdf_pages(pdf))
        assert caption.split()[-1] in word.read("word/document.xml").decode()

    # Without --docx, the Word file that no longer says the same is taken away.
    edit_settings(book / "data/one", name="Renamed")
    assert "one-2003.docx was out of date, and is removed" in cli("build", "one").err
    assert [path.name for path in book.glob("_build/docx/*.docx")] == ["two-2003.docx"]


@pytest.mark.parametrize(
    ("prose", "said"),
    [
        ("![Map](MAP.png) and ![Map](../text/map.png) and ![Map](text\\map.png)", None),
        ("`![Map](none.png)`", None),
        ("- a\n- ![Map](none.png)", "line 2: the picture 'none.png' is missing"),
        (":::{note}\n```{image} none.png\n```\n:::", "line 2: the picture 'none.png' is missing"),
        ("![Map](https://example.org/map.png)", "is missing; save it beside this file"),
        ("![Map](summary.md)", "'summary.md' is not PNG, JPEG, GIF or SVG"),
    ],
)
def test_check_names_a_picture_that_cannot_be_shown(tmp_path, prose, said):
    stock = copy_stock("snow-crab-index", tmp_path / "stock")
    write(stock, prose, **{"map.png": b"\x89PNG"})
    problems = stockbook.load(stock).check()
    assert [said in problem for problem in problems] == ([True] if said else [])
