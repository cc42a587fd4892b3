"""The book's Python reference: its examples run, and the templates use nothing else."""

import ast
import doctest
import runpy

import pytest
from helpers import ROOT

import stockbook
from stockbook import sections

REFERENCE = runpy.run_path(str(ROOT / "docs/make_reference.py"))
NAMES = " ".join(REFERENCE["GROUPS"].values()).split()
TEMPLATES = sorted((ROOT / "book/templates").glob("*.py"))


@pytest.fixture(scope="module")
def names():
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(ROOT)
        patch.setattr("stockbook.report.page.display", lambda *shown, **how: None)
        exec(REFERENCE["SETUP"], made := {})
        yield made


def test_the_page_is_what_the_docstrings_say():
    assert REFERENCE["PAGE"].read_text("utf-8") == REFERENCE["page"](), "run `make reference`"


def test_it_has_every_public_name():
    assert set(stockbook.__all__) - {"sections"} <= set(NAMES)


@pytest.mark.parametrize(
    "name", [name for name in ["sections", *NAMES] if ">>>" in REFERENCE["named"](name).__doc__]
)
def test_each_example_gives_what_it_shows(names, name):
    docstring = REFERENCE["named"](name).__doc__.replace(
        "InputError:", "stockbook.runtime.errors.InputError:"
    )
    example = doctest.DocTestParser().get_doctest(docstring, dict(names), name, None, 0)
    assert doctest.DocTestRunner().run(example) == (0, len(example.examples))


@pytest.mark.parametrize("template", TEMPLATES, ids=lambda path: path.stem)
def test_a_template_uses_only_those_names(template):
    code = ast.parse(template.read_text("utf-8"))
    imports = {
        ast.unparse(node)
        for node in ast.walk(code)
        if isinstance(node, ast.Import | ast.ImportFrom)
    }
    assert imports == {"import stockbook", "from stockbook import sections"}
    owners = {"stockbook": "", "sections": "sections.", "report": "Report.", "fit": "Fit."}
    calls = [node.func for node in ast.walk(code) if isinstance(node, ast.Call)]
    assert {owners[call.value.id] + call.attr for call in calls} <= set(NAMES)


def test_an_unknown_section_is_an_error_that_gives_the_nearest(names):
    with pytest.raises(stockbook.InputError, match="did you mean 'f_at_age'"):
        sections.own(names["fit"], "f_by_age")
