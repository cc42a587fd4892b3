"""The commands that are not about one stock's fit, as functions.

Each imports what it needs when called, so that the others start quickly.
"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from stockbook.runtime.languages import ENGLISH, Code, current, speak, speaking
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import write_files

if TYPE_CHECKING:
    from stockbook.report import Figure, Table
    from stockbook.report.report import Report
    from stockbook.stocks.fit import Fit


def build(
    *targets: str,
    docx: bool = False,
    xlsx: bool = False,
    pptx: bool = False,
    scheduler: str | None = None,
) -> list[Path]:
    """Build the book that the working directory lies in, and return the paths to open.

    A target is `STOCK` or `STOCK:YEAR`; with none, everything that is out of date runs. Raises
    InputError or FitError at the end if any stock had one, after publishing the others. `docx`,
    `xlsx` and `pptx` also write each report's Word file, its workbook of tables, and its slides.
    """
    from stockbook.publish import unchanged

    kinds = ["docx"] * docx + ["xlsx"] * xlsx + ["pptx"] * pptx
    with speaking(ENGLISH):
        if not (targets or kinds) and (paths := unchanged.repeat_last_build()):
            return paths
        from stockbook.publish.build import build

        return build(targets, kinds, scheduler)


def open_report(
    stock: str | Path, year: int | None = None, assumptions: Mapping[str, object] | None = None
) -> "Report":
    """Fit a stock, and give a template the report to write in.

    From then on, this Python writes its sentences in that stock's language.

    >>> stockbook.open_report("age-structured-simulated", 2024, {"beta": 0.5}).fit.assumptions.beta
    0.5
    """
    from stockbook.report.report import Report
    from stockbook.runtime import notebook
    from stockbook.stocks.stock import load
    from stockbook.stocks.vintages import read_inputs
    from stockbook.stocks.wording import language_of

    notebook.set_up()
    notebook.refuse_repeated_keys()
    speak(replace(current(), units={}))  # those of the report before this one
    path = load(stock).path
    inputs = read_inputs(path, year)
    if (language := language_of(inputs.settings)) != current():
        speak(language)
        inputs = read_inputs(path, year)  # again, since notices are written as the data are read
    return Report(inputs, assumptions or {})


def lines_to_keep(stock: str | Path, year: int | None, assumptions: Mapping[str, object]) -> str:
    """The lines of stock.yml that would make these assumptions the stock's own.

    >>> "beta: 0.5" in stockbook.lines_to_keep("age-structured-simulated", 2024, {"beta": 0.5})
    True
    """
    from stockbook.publish.assumptions_cell import lines_to_keep
    from stockbook.stocks.stock import load
    from stockbook.stocks.vintages import read_inputs
    from stockbook.stocks.wording import language_of

    inputs = read_inputs(load(stock).path, year)
    with speaking(language_of(inputs.settings)):
        return lines_to_keep(inputs, assumptions)


def keep(target: str) -> Path | None:
    """Keep the cells that you changed in the working copy of `STOCK` or `STOCK:YEAR`, as last
    saved.

    They go in the stock's template.py, whose path is returned; or None if no cell differs. The
    other cells still follow the standard template. Assumptions are not kept: `lines_to_keep` gives
    those.
    """
    from stockbook.publish.working_copy import keep

    with speaking(ENGLISH):
        return keep(target)


def pdf(target: str) -> Path:
    """Run the working copy of `STOCK` or `STOCK:YEAR`, as last saved, and write its PDF beside
    it."""
    from stockbook.publish.build import working_copy_pdf

    with speaking(ENGLISH):
        return working_copy_pdf(target)


def compare(fits: Mapping[str, "Fit"]) -> tuple["Table", "Figure | None"]:
    """A table of headline numbers and a chart of the series, for fits by name. The first is the
    base. There is no chart if every fit failed.

    >>> table, figure = stockbook.compare({"Base": fit, "Lower M": stock.fit(m=0.3)})
    >>> table.frame["Changed"].tolist()
    ['', 'm: 0.3']
    """
    from stockbook.report.comparison import overlay, scenario_table

    caption = _("The fits side by side, without any that failed.")
    return scenario_table(fits), overlay(caption, fits, next(iter(fits.values())))


def fetch(stock: str | Path, source: str | Path | None = None) -> list[Path]:
    """Download the data that Stockbook may not carry, or read them from the folder `source`."""
    from stockbook.importers import fetching
    from stockbook.stocks.stock import load

    return fetching.fetch(load(stock).path, None if source is None else Path(source))


def init(directory: str | Path, language: Code = "en") -> Path:
    """Start a book with the methods and the example stocks. No file is overwritten.

    With `language="ja"` its site and reports are in Japanese, and so are its examples.
    """
    from stockbook.publish.starter import files

    target = Path(directory)
    wanted = {target / name: content for name, content in files(language).items()}
    write_files({path: content for path, content in wanted.items() if not path.exists()})
    return target
