"""The book's Python reference: its examples run, and the templates use nothing else."""

import ast
import doctest
import re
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
    assert set(stockbook.__all__) - {"sections", "charts", "parts", "words"} <= set(NAMES)


@pytest.mark.parametrize(
    "name",
    [
        name
        for name in ["sections", "charts", "words", *NAMES]
        if ">>>" in REFERENCE["named"](name).__doc__
    ],
)
def test_each_example_gives_what_it_shows(names, name):
    docstring = REFERENCE["named"](name).__doc__.replace(
        "InputError:", "stockbook.runtime.errors.InputError:"
    )
    example = doctest.DocTestParser().get_doctest(docstring, dict(names), name, None, 0)
    assert doctest.DocTestRunner().run(example) == (0, len(example.examples))


@pytest.mark.parametrize("template", TEMPLATES, ids=lambda path: path.stem)
def test_a_template_calls_only_what_the_page_has(template):
    code, page = ast.parse(template.read_text("utf-8")), REFERENCE["page"]()
    model = template.stem.removesuffix("-history").replace("-", "_")
    model = "age_structured" if model == "slides" else model  # for its closed loop
    modules = {node.module for node in ast.walk(code) if isinstance(node, ast.ImportFrom)}
    assert modules == {"stockbook", "stockbook.words", f"stockbook.models.{model}"}
    owners = {"stockbook": "", "report": "Report.", "fit": "Fit."}
    owners |= {name: f"{name}." for name in ("sections", "charts", "parts", "words", "results")}
    own = page.partition(f"### {model.replace('_', '-')}\n")[2].partition("\n### ")[0]
    for call in (node.func for node in ast.walk(code) if isinstance(node, ast.Call)):
        if (owner := getattr(getattr(call, "value", None), "id", "")) in owners:
            name = owners[owner] + call.attr
            assert re.search(rf"(### |`){name}\b", own if owner == "results" else page), name


def test_an_unknown_section_is_an_error_that_gives_the_nearest(names):
    with pytest.raises(stockbook.InputError, match="did you mean 'f_at_age'"):
        sections.own(names["fit"], "f_by_age")
