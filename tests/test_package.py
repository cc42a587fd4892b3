"""What the package offers someone in a notebook: quick imports, help, and completion."""

import ast
import inspect
import subprocess
import sys

import pytest
from helpers import ROOT
from IPython.core.completer import provisionalcompleter
from IPython.core.interactiveshell import InteractiveShell

import stockbook
from stockbook.report.report import Report
from stockbook.runtime.languages import PACKAGE
from stockbook.stocks.model import model_named, model_names


def test_importing_it_does_not_load_the_slow_libraries():
    program = "import sys, stockbook.cli; print({'jax', 'altair', 'sphinx'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"


def test_no_module_imports_a_private_name_of_another():
    found = [
        f"{path.relative_to(PACKAGE)}: {alias.name}"
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
        if alias.name.startswith("_") and alias.name != "_"
    ]
    assert not found


def test_every_public_name_has_a_docstring():
    public = {name: getattr(stockbook, name) for name in stockbook.__all__}
    for owner in (stockbook.Stock, stockbook.Fit, Report):
        for name, member in inspect.getmembers(owner):
            if not name.startswith("_") and (callable(member) or isinstance(member, property)):
                public[f"{owner.__name__}.{name}"] = member
    assert len(public) > 40
    assert not [name for name, member in public.items() if not inspect.getdoc(member)]


@pytest.mark.parametrize("name", model_names())
def test_a_model_describes_its_assumptions_and_ships_its_methods(name):
    model = model_named(name)
    fields = model.assumptions.model_fields
    assert not [key for key, field in fields.items() if not field.description]
    assert all((ROOT / f"book/methods/{page}.md").is_file() for page in model.methods)


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("fit.esti", "estimates"), ("fit.assumptions.natural_s", "natural_survival")],
)
def test_a_fit_and_its_assumptions_complete_in_a_notebook(typed, offered, tmp_path):
    fit = stockbook.load(ROOT / "data/mantis-shrimp").fit()
    shell = InteractiveShell(user_ns={"fit": fit}, ipython_dir=str(tmp_path))
    with provisionalcompleter():
        found = [one.text for one in shell.Completer.completions(typed, len(typed))]
    assert offered in [text.rpartition(".")[2] for text in found]
