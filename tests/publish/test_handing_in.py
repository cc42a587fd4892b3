"""A Japanese book, with the documents that its author hands in."""

import re
import shutil
import subprocess
import zipfile

import docx
import openpyxl
import pytest
from bs4 import BeautifulSoup
from docx.shared import Mm, Pt
from helpers import ROOT, copy_stock, edit_settings
from pypdfium2 import PdfDocument
from site_checks import browser, run

import stockbook

pytestmark = pytest.mark.slow

NAME = "とても長い名前を持つ試験用のズワイガニ太平洋北部系群"
SIZES = [1.234e-7, 0.001234, 1234.0, 1234567.0, 41099689743.0]
TABLES = f"""
# %%
import pandas as pd

for size in {SIZES}:
    frame = pd.DataFrame(size, ["=1+1", "{NAME}"], range(1990, 2021))
    report.add(frame.rename_axis("名称"), caption="試験。", chapter="9")
"""


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    book = stockbook.init(tmp_path_factory.mktemp("ja"), "ja")
    shutil.rmtree(book / "data")
    stock = copy_stock("snow-crab-index", book / "data/kani")
    shutil.rmtree(stock / "text", ignore_errors=True)
    edit_settings(
        stock, name=NAME, species="", years=[2019, 2020], data_note="試験用。", authors="担当者"
    )
    edit_settings(stock, assumptions_note="", scenarios={})
    template = (ROOT / "book/templates/index-rule.py").read_text("utf-8")
    (stock / "template.py").write_text(template + TABLES, "utf-8")
    (stock / "2019").mkdir()
    (stock / "2019/template.py").write_text(template, "utf-8")
    result = run("build", "--docx", "--xlsx", cwd=book)
    assert result.returncode == 0, result.stderr
    return book


def by_libreoffice(path, kind, folder):
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", folder, path]
    subprocess.run(command, check=True, capture_output=True)
    return folder / path.with_suffix(f".{kind}").name


def assert_every_number_is_whole_and_apart(pdf):
    """A number that wrapped would not be found, and one that overprints would meet the next."""
    for written in ("1.23e−07", "0.00123", "1,234,567", "41,099,689,743"):
        count = 0
        for page in PdfDocument(pdf.read_bytes()):
            text, boxes = page.get_textpage(), []
            search = text.search(written)
            while found := search.get_next():
                first, last = (text.get_charbox(i) for i in (found[0], sum(found) - 1))
                assert last[2] < page.get_width() - 50
                boxes.append((round(first[1]), first[0], last[2]))
            boxes.sort()
            count += len(boxes)
            assert all(
                a[0] != b[0] or a[2] + 2 < b[1] for a, b in zip(boxes, boxes[1:], strict=False)
            )
        assert count == 62, written


def test_no_number_of_the_pdf_overprints(book):
    assert_every_number_is_whole_and_apart(book / "_build/pdf/kani-2020.pdf")


def test_no_number_of_the_word_file_wraps(book, tmp_path):
    assert_every_number_is_whole_and_apart(
        by_libreoffice(book / "_build/docx/kani-2020.docx", "pdf", tmp_path)
    )


def test_the_word_file_is_a4_with_a_title_an_author_and_real_captions(book):
    document = docx.Document(book / "_build/docx/kani-2020.docx")
    page = document.sections[0]
    assert (round(page.page_width.mm), round(page.page_height.mm)) == (210, 297)
    first = {}
    for paragraph in document.paragraphs:
        first.setdefault(paragraph.style.name, paragraph)
    assert (
        first["Title"].text == f"令和3（2021）年度{NAME}の資源評価"
        and first["Author"].text == "担当者"
    )
    assert "SEQ 表" in first["Table Caption"]._p.xml and "SEQ 図" in first["Image Caption"]._p.xml
    assert document.tables[0].cell(0, 0).paragraphs[0].style.name == "Table Text"
    assert not document.element.xpath("//w:tbl//w:drawing")  # whose cell would cut it


def test_an_institutes_reference_gives_its_page_and_styles(book, tmp_path, cli, monkeypatch):
    monkeypatch.chdir(book := shutil.copytree(book, tmp_path / "book"))
    (book / "reference.docx").write_text("not a document")
    result = cli("build", "kani:2019", "--docx")
    assert result.code == 2 and "reference.docx: is no Word document" in result.err
    own = docx.Document()
    own.sections[0].page_width, own.styles["Heading 1"].font.size = Mm(182), Pt(21)
    own.sections[0].header.paragraphs[0].text = "研究所"
    own.save(book / "reference.docx")
    assert cli("build", "kani:2019", "--docx").code == 0
    made = docx.Document(book / "_build/docx/kani-2020.docx")
    assert round(made.sections[0].page_width.mm) == 182
    assert made.sections[0].header.paragraphs[0].text == "研究所"
    assert (made.styles["Heading 1"].font.size.pt, made.styles["Table Text"].font.size.pt) == (
        21,
        8,
    )


def test_the_workbook_has_numbers_as_numbers_and_text_as_text(book, tmp_path):
    path = book / "_build/xlsx/kani-2020.xlsx"
    sheets = zipfile.ZipFile(path)
    assert not any(b"<f>" in sheets.read(name) for name in sheets.namelist())
    for saved in (path, lambda: by_libreoffice(path, "xlsx", tmp_path)):
        workbook = openpyxl.load_workbook(saved() if callable(saved) else saved, data_only=True)
        for number, size in enumerate(SIZES, 1):
            header, row = list(workbook[f"表9-{number}"].values)[4:6]
            assert header[:2] == ("名称", 1990) and row[:2] == ("=1+1", pytest.approx(size))


def test_import_reads_the_workbook_back_to_the_same_advice(book, tmp_path, cli):
    assert cli("import", book / "_build/xlsx/kani-2019.xlsx", "--out", tmp_path / "again").code == 0
    ours, again = (
        stockbook.load(book / "data/kani").fit(2019),
        stockbook.load(tmp_path / "again").fit(),
    )
    assert again.assessment().abc == pytest.approx(ours.assessment().abc)


def test_the_site_around_the_reports_shows_no_english(book):
    site = book / "_build/html"
    assert not list(site.glob("book/api.html")) and not list(site.glob("book/methods/*.html"))
    assert not list(site.glob("book/reports/*/*/.*"))  # the inputs are for the workbook alone
    for name in ("book/index", "book/reports/kani/index", "book/reports/kani/2019", "search"):
        page = BeautifulSoup((site / f"{name}.html").read_text("utf-8"), "html.parser")
        assert page.html["lang"] == "ja"
        for hidden in page.select(
            "head, script, noscript, kbd, article section section, .sb-downloads, details"
        ):
            hidden.extract()
        shown = page.get_text(" ") + " ".join(
            box.get("placeholder", "") for box in page.select("input")
        )
        assert set(re.findall(r"[A-Za-z]{4,}", shown)) <= {"Stockbook", "JASAM", "SAMUIKA"}, name


def test_on_a_phone_a_tap_shows_a_value_and_the_contents_close(book):
    with browser(width=390, touch=True) as (page, faults):
        page.goto((book / "_build/html/book/reports/kani/2020.html").as_uri())
        chart = page.locator(".sb-chart").first
        chart.scroll_into_view_if_needed()
        chart.locator("svg.marks .mark-rect path").nth(3).tap()
        assert "漁獲量" in page.locator("#vg-tooltip-element.visible").inner_text()
        page.locator("button.secondary-toggle:visible").tap()
        page.locator("dialog[open] a[href^='#']").nth(2).tap()
        assert not page.locator("dialog[open]").count()
    assert not faults
