"""Users' own Markdown, as the book's parser reads it once it has been written again."""

import pytest
from bs4 import BeautifulSoup
from helpers import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it.renderer import RendererHTML
from myst_parser.config.main import MdParserConfig
from myst_parser.parsers.mdit import create_md_parser

from stockbook.inputs.japanese_text import join_lines
from stockbook.inputs.markdown import as_markdown

CONFIG = MdParserConfig(
    enable_extensions={"colon_fence", "dollarmath"},
    dmath_allow_digits=False,
    dmath_allow_space=False,
)
MYST = create_md_parser(CONFIG, RendererHTML)


def shown(text):
    return BeautifulSoup(MYST.render(as_markdown(text)), "html.parser")


def texts(page, selector):
    return [element.get_text().strip() for element in page.select(selector)]


def test_a_japanese_paragraph_with_an_equation_code_and_a_tag():
    page = shown((ROOT / "tests/faults/prose.md").read_text("utf-8"))
    assert texts(page, "strong") == ["目標管理基準値（SBtarget）", "低位"]
    assert "である。この行は前の行の続きである。" in page.get_text()
    assert (texts(page, ".math"), texts(page, "code")) == (["F < F_{MSY}"], ["p < 0.05"])
    assert "<b>This tag is text.</b>" in page.get_text() and not page.b


@pytest.mark.parametrize(
    ("text", "selector", "expected"),
    [
        ("水準は**「低位」**、動向は**「減少」**だ", "strong", ["「低位」", "「減少」"]),
        ("比は**50%**で、**SB(t)**は*（暫定）*だ", "strong, em", ["50%", "SB(t)", "（暫定）"]),
        ("**低位**\nで、[資源](https://example.org)\nは10℃\nだ", "p", ["低位で、資源は10℃だ"]),
        ("two\nlines と\nABC", "p", ["two lines と ABC"]),
        ("- 前の\n  続き\n- 次", "li", ["前の続き", "次"]),
        ("> 前の\n> 続き", "blockquote", ["前の続き"]),
        ("$$\na<b\n$$", ".math", ["a<b"]),
        ("```r\nx <- 1\n```\n\n    y <- 2", "pre", ["x <- 1", "y <- 2"]),
        ("| a<b | c |\n|---|--:|\n| `x \\| y` | $a<b$ |", "th, td", ["a<b", "c", "x | y", "a<b"]),
        ("%SPR is 30, and costs $5 and $6", "p", ["%SPR is 30, and costs $5 and $6"]),
        ("a <svg:rect> &lt; b", "p", ["a <svg:rect> < b"]),
    ],
)
def test_what_is_meant_is_shown(text, selector, expected):
    assert texts(shown(text), selector) == expected


@pytest.mark.parametrize("path", sorted(ROOT.glob("data/*/text/*.md")), ids=lambda path: path.name)
def test_plain_english_reads_as_it_would_untouched(path):
    text = path.read_text("utf-8")
    assert MYST.render(as_markdown(text)).split() == MYST.render(text).split()


def live_parts(markdown):
    """The tags and directives that MyST would act on."""
    for block in MYST.parse(markdown):
        for token in [block, *(block.children or [])]:
            if token.type.startswith("html"):
                yield token.content
            elif token.type == "myst_role":
                yield token.meta["name"]
            elif token.type.endswith("fence") and token.info.strip().startswith("{"):
                yield token.info.split()[0]
                yield from live_parts(token.content)


@pytest.mark.parametrize("fence", ["```", "~~~", ":::"])
@pytest.mark.parametrize("name", ["{raw} html", "{include} stock.yml", "{eval-rst}", " {RAW} html"])
def test_a_directive_is_no_way_round(fence, name):
    text = f"{fence}{name}\n<b>x</b>\n{fence}"
    assert not list(live_parts(as_markdown(text)))
    assert "<b>x</b>" in shown(text).get_text()
    assert list(live_parts(as_markdown(f"````{{note}} <i>\n{text}\n````"))) == ["{note}"]


PIECES = [
    *"$`*\\|\n 1あ#[]()",
    "$$",
    "**",
    "\n\n",
    "> ",
    "- ",
    "    ",
    "```",
    ":::",
    "~~~",
    "[^1]: ",
]
PIECES += ["<b>", "<div ", "{raw}", "{note}", "{math}", "&#49;", "\n|-|\n", "---", "![a](b)"]


@settings(derandomize=True, max_examples=1500, deadline=None, database=None)
@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join))
def test_no_mixture_of_markup_lets_a_tag_through(text):
    allowed = {"<strong>", "</strong>", "<em>", "</em>", "{note}", "{figure}", "math"}
    assert set(live_parts(as_markdown(text))) <= allowed


def test_lines_are_joined_with_a_space_except_within_japanese():
    assert (
        join_lines(" 前の行の \r\n  続き。\n\nTwo\n lines\tと ABC\n")
        == "前の行の続き。 Two lines と ABC"
    )
    assert join_lines("資源 評価") == "資源 評価"
    assert join_lines("자원\n평가") == "자원 평가"
