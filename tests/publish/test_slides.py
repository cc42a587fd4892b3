"""`stockbook build --pptx`: the slides against the report, and as their author changes them."""

import re
import shutil

import pandas as pd
import pytest
from helpers import copy_stock, edit_settings, replace_in
from pptx import Presentation
from pptx.util import Pt
from quick_build import saved_page, without_kernels, without_publishing

import stockbook
from stockbook.runtime.templates import standard_template

pytestmark = pytest.mark.slow
TEXT = "<b>A & B</b> *x* $1$ {year} =1+1 [a](b) ズワイ"
OWN = '# %% name="stock"\nreport.slide("Ours", "One line.", fit.series("catch").tail(2))\n'


@pytest.fixture
def book(tmp_path, monkeypatch):
    book = stockbook.init(tmp_path / "book")
    shutil.rmtree(book / "data")
    copy_stock("index-rule-simulated", book / "data/index")
    monkeypatch.chdir(book)
    without_kernels(monkeypatch)
    without_publishing(monkeypatch)
    return book


def deck(name="index"):
    [path] = (one for one in stockbook.build(name, pptx=True) if one.suffix == ".pptx")
    return Presentation(path)


def titles(slides):
    return [slide.shapes.title.text for slide in slides.slides]


def text_of(slide):
    return " ".join(shape.text for shape in slide.shapes if shape.has_text_frame)


def table_of(slide):
    [table] = (shape.table for shape in slide.shapes if getattr(shape, "has_table", False))
    head, *rows = ([cell.text for cell in row.cells] for row in table.rows)
    cells = pd.DataFrame(rows, columns=head).set_index(head[0])
    return cells.replace(",", "", regex=True).astype(float)


def assert_nothing_overlaps(slides):
    for slide in slides.slides:
        boxes = [(s.left, s.top, s.left + s.width, s.top + s.height) for s in slide.shapes]
        for i, (left, top, right, bottom) in enumerate(boxes):
            assert min(left, top, slides.slide_width - right, slides.slide_height - bottom) >= 0
            if "Slide Number" not in slide.shapes[i].name:
                assert not any(
                    min(right, other[2]) - max(left, other[0]) > 1
                    and min(bottom, other[3]) - max(top, other[1]) > 1
                    for other in boxes[:i]
                )


def test_each_number_is_the_reports(book):
    folder = copy_stock("age-structured-simulated", book / "data/ages")
    slides = deck("ages")
    assert titles(slides)[1:] == [
        "State of the stock",
        "The rule, and the ABC",
        "What lies ahead",
        "The choices",
        "How sure it is",
    ]
    assert_nothing_overlaps(slides)
    figures = re.compile(r"\d[\d,.]*\d%?")
    in_report = set(figures.findall(saved_page(book, "ages/2024")))
    for slide in slides.slides:
        assert set(figures.findall(text_of(slide))) <= in_report
        assert "Simulated data" in text_of(slide)
    assessment = stockbook.load(folder).fit().assessment()
    assert f"{assessment.abc.value:,.0f} t" in text_of(slides.slides[2])
    lower = assessment.forecast.by_beta[0.7]
    expected = [*lower["catch"][[2026, 2036]], 100 * lower["above_target_with_fit_error"][2036]]
    assert list(table_of(slides.slides[3]).loc["β = 0.7"]) == pytest.approx(expected, abs=1)
    saved = pd.read_csv(folder / "evaluation/2024/performance.csv")
    saved = saved.query("procedure == 'Beta 0.7'").set_index(["world", "measure"])["estimate"]
    shares = saved["base"][["catch_variation", "above_target", "ever_below_limit"]]
    worst = saved[:, "ever_below_limit"].max()
    expected = [saved["base", "mean_catch"], *(100 * shares), 100 * worst]
    assert list(table_of(slides.slides[4]).loc["Beta 0.7"]) == pytest.approx(expected, abs=0.51)


@pytest.mark.parametrize("language", ["en", "ja"])
def test_users_text_stays_text_and_a_model_leaves_out_what_it_lacks(book, language):
    edit_settings(
        book / "data/index", name=TEXT, data_note=TEXT + " 長い。" * 80, language=language
    )
    slides = deck()
    assert len(slides.slides) == 4 and TEXT in titles(slides)[0]
    assert text_of(slides.slides[0]).count(TEXT) == 3  # in the title, the note and the foot
    assert (titles(slides)[1] == "資源の状態") == (language == "ja")
    assert_nothing_overlaps(slides)


def test_the_slides_follow_the_stock_and_an_edited_deck_is_kept(book):
    before, path = text_of(deck().slides[2]), book / "_build/pptx/index-2024.pptx"
    edit_settings(book / "data/index", assumptions={"beta": 0.5})
    stockbook.build()
    assert not path.exists()
    assert text_of(deck().slides[2]) != before
    path.write_text("edited")
    edit_settings(book / "data/index", assumptions={"beta": 0.6})
    stockbook.build()
    assert [one.read_text() for one in path.parent.glob("*.pptx")] == ["edited"]


def test_a_stock_replaces_one_cell_or_the_whole_template(book):
    (book / "data/index/slides.py").write_text(OWN)
    assert titles(deck())[:2] == ["Ours", "State of the stock"]
    (book / "data/index/slides.py").write_text('# %%\nreport.slide("Alone", "One line.")\n')
    assert titles(deck()) == ["Alone"]


@pytest.mark.parametrize(
    ("code", "said"),
    [
        (OWN.replace('"stock"', '"stok"'), "did you mean 'stock'"),
        ("# %%\n1 / 0", "ZeroDivisionError"),
        ("# %%\npass", "it never calls report.slide"),
        ('# %%\nreport.slide("Long", "word " * 9000)', "the slide 'Long' has more than fits"),
    ],
)
def test_a_fault_in_the_template_is_named_and_leaves_no_old_deck(book, cli, code, said):
    deck()
    (book / "data/index/slides.py").write_text(code)
    result = cli("build", "--pptx")
    assert result.code and "has no PPTX file" in result.err and said in result.err
    assert not list(book.glob("_build/pptx/*.pptx"))


def test_the_slides_have_the_assumptions_of_the_reports_own_template(book):
    usual = text_of(deck().slides[2])
    own = shutil.copy(standard_template("index-rule"), "data/index/template.py")
    replace_in(book / own, "assumptions = {}", 'assumptions = {"beta": 0.5}')
    abc = stockbook.load("index").fit(beta=0.5).assessment().abc.value
    assert f"{abc:,.0f} t" in text_of(deck().slides[2]) and f"{abc:,.0f} t" not in usual


def test_an_institutes_reference_gives_the_look_and_none_of_its_slides(book, cli):
    theirs = Presentation()
    theirs.slides.add_slide(theirs.slide_layouts[0]).shapes.title.text = "Private"
    theirs.save(book / "reference.pptx")
    slides = deck()
    assert slides.slide_width == Pt(720) and len(slides.slides) == 4
    assert_nothing_overlaps(slides)
    assert not any(b"Private" in part.blob for part in slides.part.package.iter_parts())
    (book / "reference.pptx").write_text("not slides")
    result = cli("build", "--pptx")
    assert result.code and "reference.pptx: is no PowerPoint file" in result.err
