"""A report in the writing: a fit, a page, and the sections that every model's report shares."""

from collections.abc import Iterable, Mapping
from html import escape
from typing import Any
from urllib.parse import quote

import pandas as pd

from stockbook.inputs.files import read_text
from stockbook.stocks.closing import moved
from stockbook.stocks.vintages import read_inputs, read_scenarios
from stockbook.stocks.year import Inputs

from . import Table, plain
from . import comparison as compare
from .changes import past_assessments, show_changes
from .checklist import Check, Finding, checklist
from .exhibits import facts
from .page import Page, raw_html
from .prose import as_markdown

DATA_KINDS = {
    "observed": "Observed data",
    "rebuilt": "Data rebuilt from published tables",
    "published": "Published estimates, not a new fit",
    "calibrated": "Calibrated to published results",
    "simulated": "Simulated data: not an assessment of the real stock",
    None: "Origin of the data not stated",
}


class Report(Page):
    """Made by `stockbook.open_report`. `fit` is the fit that it is about."""

    def __init__(self, base: Inputs, assumptions: Mapping[str, object]) -> None:
        self._base = base
        self.fit: Any = self._base.assuming(assumptions, "the parameters cell").fit()
        super().__init__(base.folder.path.resolve().name, self.fit.year)

    def opening(self, headline: str, label: str | None = None) -> None:
        """The title, what the data are, any warning, and the downloads.

        `headline` is plain text, which the front page also shows.
        """
        fit, settings = self.fit, self.fit.inputs.settings
        title, kind = f"{settings.name}, {fit.year}", label or DATA_KINDS[settings.data]
        card = {"name": settings.name, "species": settings.species, "title": title}
        card |= {
            "data": kind,
            "status": fit.status if fit.statistics.get("fitted", True) else "none",
            "headline": headline,
        }
        changes = compare.changed_assumptions(self._base, fit.inputs)
        card["moved"] = "" if changes else " ".join(moved(fit))
        text = f"# {plain(title)}\n\n" + f"*{plain(settings.species)}*" * bool(settings.species)
        self._emit(text, {"text/markdown": text}, fit.files(), card=card)
        unstated = "Say what they are with the key 'data' in stock.yml." * (not settings.data)
        about = settings.data_note or unstated or "See the README in the stock's folder."
        self.note(kind, about, warning=settings.data in ("simulated", None))
        if card["moved"]:
            self.note("Not the numbers that this year was closed with", card["moved"], warning=True)
        for doubt in fit.doubts:
            self.note("Check the data", doubt, warning=True)
        if changes:
            self.note("Not the assumptions of stock.yml", changes, warning=True)
        if fit.status != "converged":
            heading = {"boundary": "The fit is at a boundary", "failed": "No usable fit"}[
                fit.status
            ]
            self.note(heading, f"{fit.reason[0].upper()}{fit.reason[1:]}.", warning=True)
        for caution in fit.cautions:
            self.note("Caution", caution, warning=True)
        if settings.assumptions_note:
            self.note("About the assumptions", settings.assumptions_note)
        pdf = quote(f"{self._base.folder.path.resolve().name}-{fit.year}.pdf")
        links = {"PDF": f"../../../pdf/{pdf}", "Notebook": f"{fit.year}/notebook.ipynb"}
        links |= {name: f"{fit.year}/{name}" for name in fit.files()}
        anchors = (f'<a href="{url}" download>{escape(name)}</a>' for name, url in links.items())
        self._emit(raw_html(f'<p class="sb-web sb-downloads">{" ".join(anchors)}</p>'), {})
        self.say(f"**{plain(headline)}**")

    def prose(self, name: str, heading: str = "") -> None:
        """The stock's own words from `text/<name>.md`, if it has them. HTML in them stays text."""
        if path := self.fit.inputs.folder.find(f"text/{name}", self.fit.year, [".md"]):
            text = f"{heading}\n\n" + as_markdown(read_text(path))
            self._emit(text, {"text/markdown": text})

    def notices(self) -> None:
        """What was left out of the data or filled in."""
        if self.fit.notices:
            self.note("Notices about the data", " ".join(self.fit.notices))

    def changes(self) -> None:
        """From the previous assessment to this one, a step at a time."""
        fit = self.fit
        if not (earlier := [year for year in fit.inputs.settings.years if year < fit.year]):
            return self.say("This is the first assessment of this stock in the book.")
        show_changes(self, read_inputs(self._base.folder.path, earlier[-1]), fit)
        if table := past_assessments(fit):
            self.present("C", "@1 gives what each closed assessment said in its own year.", table)

    def scenarios(self, more: compare.MoreFigures | None = None) -> None:
        """The scenarios of stock.yml beside the base. `more` gives further figures for a fit."""
        fits = {"Base": self._base.fit()}
        if compare.changed_assumptions(self._base, self.fit.inputs):
            fits["This notebook"] = self.fit
        for name, inputs in read_scenarios(self._base).items():
            fits[name if name not in fits else f"{name} (scenario)"] = inputs.fit()
        if len(fits) == 1:
            return self.say("stock.yml names no scenarios to compare with the base.")
        table = compare.scenario_table(fits, more)
        chart = compare.overlay("The base and the scenarios that did not fail.", fits, fits["Base"])
        text = (
            "@1 gives the headline numbers under other assumptions"
            + ", and @2 draws them" * bool(chart)
        )
        reasons = (
            f" {plain(n)} is `{f.status}`: {plain(f.reason)}." for n, f in fits.items() if f.reason
        )
        self.present("S", f"{text}.{''.join(reasons)}", table, *[chart] if chart else [])

    def parameters(self, label: str) -> None:
        frame = self.fit.parameters.rename(
            columns={"parameter": "Parameter", "estimate": "Estimate", "se": "Standard error"}
        )
        caption = "Parameters. One that is held, or at a limit, has no standard error."
        self.show(label, Table(caption, frame))

    def review(self, findings: Iterable[Finding] = ()) -> None:
        """The checklist, then the evidence for it."""
        fit, findings = self.fit, list(findings)
        plausible = Check(
            "Data are plausible",
            not fit.doubts,
            "see the warnings at the top" if fit.doubts else "no value is in doubt",
            "Correct each value, or confirm it in stock.yml.",
        )
        first = Check(
            "Fit converged",
            fit.status == "converged" and not fit.cautions,
            fit.reason or " ".join(fit.cautions) or "converged",
            (
                "Read the warning at the top. Hold or drop what the data cannot determine, "
                "or add data."
            ),
        )
        # Published estimates, and a matrix built from given rates, had no fit to converge.
        checks = [
            *[first] * fit.statistics.get("fitted", True),
            plausible,
            *(check for finding in findings for check in finding.checks),
        ]
        warnings = sum(not check.passed for check in checks)
        self.present(
            "R",
            f"Of {len(checks)} checks, {warnings} warn{'s' * (warnings == 1)} (@1).",
            checklist(checks),
        )
        for finding in findings:
            if finding.heading:
                self.heading(finding.heading)
            if finding.text:
                self.present("R", finding.text, *finding.exhibits)

    def provenance(self) -> None:
        summary, tables = self.fit.summary, self.fit.inputs.tables
        folder = self.fit.inputs.folder.path.as_posix()
        files = {
            name: table.attrs["path"].replace("\\", "/").removeprefix(f"{folder}/")
            for name, table in tables.items()
        }
        rows = [
            (f"Data: {files[name]}", value) for name, value in summary["hashes"]["data"].items()
        ]
        rows += [("Model code", summary["hashes"]["code"]), ("Seed", str(summary["seed"]))]
        rows += [("Versions", ", ".join(map(" ".join, summary["versions"].items())))]
        assumptions = [(key, compare.shown(value)) for key, value in summary["assumptions"].items()]
        self.present(
            "P",
            "@1 and @2 hold what is needed to repeat this assessment.",
            facts("SHA-256 of the values read and of the code, with the seed and versions.", rows),
            Table("Assumptions in force.", pd.DataFrame(assumptions, columns=["Key", "Value"])),
        )
