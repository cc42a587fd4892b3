"""Every standard template is made of named cells that a scientist can read and run one by one."""

import ast
import re

import jupytext
import pytest
from helpers import ROOT
from standard_templates import EXAMPLES, text_of

import stockbook
from stockbook import sections
from stockbook.runtime.languages import catalogue, language_named, speaking
from stockbook.runtime.stale_names import _names
from stockbook.runtime.templates import code_cells, name_of

MOST_LINES = 60
pytestmark = pytest.mark.parametrize("template", EXAMPLES)


def test_each_cell_has_a_name_of_its_own_and_is_short(template):
    cells = jupytext.reads(text_of(template), "py:percent").cells
    names = list(map(name_of, cells))
    assert all(names) and len(set(names)) == len(names)
    lengths = {name_of(one): len(one.source.splitlines()) for one in cells}
    assert {name: count for name, count in lengths.items() if count > MOST_LINES} == {}


def test_no_cell_changes_a_name_that_the_opening_gives_the_others(template):
    made = {
        name: _names(ast.parse(code))[1] for name, code in code_cells(text_of(template)).items()
    }
    shared = made.pop("assumptions") | made.pop("opening")
    clashes = {name: own & shared - {"report.sheet_charts"} for name, own in made.items()}
    assert {name: own for name, own in clashes.items() if own} == {}


def test_each_chapter_takes_the_authors_words(template):
    chapters = re.split(r"(?m)^# ## ", text_of(template))[1:]
    assert [one.partition("\n")[0] for one in chapters if "report.prose(" not in one] == []


def test_each_of_the_releases_sections_is_still_there(template):
    released = (ROOT / f"tests/releases/048ffde/templates/{template}.py").read_text("utf-8")
    known = code_cells(text_of(template)) | code_cells(text_of("depletion-history"))
    assert set(re.findall(r'own\(fit, "(\w+)"', released)) <= known.keys()


@pytest.mark.slow
@pytest.mark.parametrize("language", ["en", "ja"])
def test_each_cell_runs_alone_and_speaks_the_reports_language(template, language):
    stock = stockbook.load(ROOT / "data" / EXAMPLES[template])
    package = stock.settings.model.replace("-", "_")
    english = [one for one, other in catalogue("ja", package).items() if one != other]
    said = []

    def hear(section):
        said.extend([section.heading, section.text, *(one.caption for one in section.exhibits)])
        for exhibit in section.exhibits:
            is_table = isinstance(exhibit, stockbook.Table)
            said.extend(exhibit.blocks()[0].columns if is_table else [exhibit.spec["description"]])
        for part in section.parts:
            hear(part) if isinstance(part, stockbook.Section) else None

    with speaking(language_named(language, package)):
        fit = stock.fit()
        for name in code_cells(text_of(template)):
            if name.partition(".")[0] not in ("assumptions", "opening", "sheet"):
                hear(sections.own(fit, name))
    assert len(said) > 50
    assert bool(set(said) & set(english)) == (language == "en")
    assert bool(re.search("[ぁ-ん]", "".join(said))) == (language == "ja")
