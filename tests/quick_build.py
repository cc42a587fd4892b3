"""Builds that leave out what a test is not about: a kernel's start, or Sphinx and Typst.

As a program, this is the `stockbook` command, but takes the tests' short templates as standard.
"""

import sys
import threading
from contextlib import chdir, nullcontext
from dataclasses import replace
from unittest.mock import patch

SHORT_TEMPLATE = """# %% tags=["parameters"]
stock = ""
year = 0

# %%
import stockbook
from stockbook import sections
from stockbook.report.sheet import Glance, Sheet

report = stockbook.open_report(stock, year)
# In place of the summary sheet, whose review and charts take most of a short report's time.
report.add(Sheet(status="A headline.", advice="", charts=[], glance=Glance("", "", None)))
report.prose("summary")
report.add(sections.changes(report.fit), chapter="C")
"""
TEMPLATE = SHORT_TEMPLATE + 'report.add(sections.scenarios(report.fit), chapter="S")\n'
WITH_SEARCH = SHORT_TEMPLATE + 'report.add(sections.own(report.fit, "model_selection"))\n'
_one_at_a_time = threading.Lock()


def trust_the_short_templates():
    from stockbook.publish import notebooks, standard

    short = [
        notebooks.read_template(text, "a.py") for text in (SHORT_TEMPLATE, TEMPLATE, WITH_SEARCH)
    ]
    standard.HASHES.update(map(standard.code_hash, short))


def _run_here(notebook, name, book, is_standard):
    """In place of `kernel.run`, for a template that shows only what it adds to its report."""
    from nbformat.v4 import new_output

    from stockbook.publish.kernel import NotebookError
    from stockbook.runtime.languages import ENGLISH, speak, speaking
    from stockbook.runtime.process import PROCESS

    def display(data, raw):
        cell.outputs.append(new_output("display_data", data))

    names = {}
    with (
        _one_at_a_time,
        chdir(book),
        speaking(None),
        patch("stockbook.report.page.display", display),
    ):
        before = replace(PROCESS)
        PROCESS.builds_a_report, PROCESS.has_users_code = True, not is_standard
        try:
            for cell in notebook.cells:
                if cell.cell_type == "code":
                    exec(cell.source, names)
        except Exception as error:
            raise NotebookError(f"{name}: {type(error).__name__}: {error}") from error
        finally:
            vars(PROCESS).update(vars(before))
            speak(ENGLISH)
    return notebook


def without_kernels(monkeypatch):
    """Reports then run in this process."""
    for module in ("notebooks", "slides"):
        monkeypatch.setattr(f"stockbook.publish.{module}.run", _run_here)


def without_publishing(monkeypatch):
    """Reports are then saved under book/reports, and no site or PDF is made of them."""
    monkeypatch.setattr("stockbook.publish.site.Site.publish", lambda *_: None)
    monkeypatch.setattr("stockbook.publish.build.standing_by", nullcontext)


def saved_page(book, name):
    """The Markdown of a saved report, without its escapes."""
    import nbformat

    cells = nbformat.read(book / f"book/reports/{name}.ipynb", 4).cells
    return " ".join(one.source for one in cells if one.cell_type == "markdown").replace("\\", "")


if __name__ == "__main__":
    from stockbook.cli import main

    if "build" in sys.argv:
        trust_the_short_templates()
    sys.exit(main())
