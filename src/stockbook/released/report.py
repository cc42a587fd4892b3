"""The methods of a report that `Report.add` has taken the place of."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from stockbook import sections
from stockbook.report.checklist import Finding
from stockbook.report.comparison import MoreFigures
from stockbook.report.parameters import parameter_table
from stockbook.report.passages import translated
from stockbook.report.report import Report
from stockbook.report.section import Note, Section
from stockbook.report.sheet import Sheet
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import plain
from stockbook.sections.estimates import review_of


class ReleasedReport(Report):
    """A report, which also has the methods that earlier templates call."""

    def say(self, markdown: str, *more: str) -> None:
        self.add(_unindented(paragraph(*map(translated, (markdown, *more)))))

    def heading(self, title: str) -> None:
        self.add(Section(heading=title))

    def note(self, title: str, text: str, *, warning: bool = False) -> None:
        self._note(Note(title, text, warning))

    def show(self, label: str, exhibit: Any) -> None:
        self.tell("", {label: exhibit})

    def tell(self, markdown: str, exhibits: Mapping[str, Any]) -> None:
        shown = {
            label: self._exhibit(one, "") for label, one in exhibits.items() if one is not None
        }
        self._tell(_unindented(markdown), shown)

    def present(self, series: str, markdown: str, *exhibits: Any) -> None:
        shown = [self._exhibit(one, "") for one in exhibits if one is not None]
        self.add(Section(_unindented(markdown), *shown), chapter=series)

    def summary_sheet(
        self, sheet: Sheet, findings: Iterable[Finding] = (), label: str | None = None
    ) -> None:
        self.add(replace(sheet, findings=list(findings), data_label=label))

    def opening(self, headline: str, label: str | None = None) -> None:
        files, warnings = self._files_and_cautions()
        self._title(self._card(headline, label), files)
        self._say_any_trouble()
        for caution in self.fit.cautions:
            self.note(_("Caution"), caution, warning=True)
        for warning in warnings:
            self.note(_("About the advice"), warning, warning=True)
        if note := self.fit.inputs.settings.assumptions_note:
            self.note(_("About the assumptions"), note)
        self._downloads(files)
        self.add(f"**{plain(headline)}**")

    def notices(self) -> None:
        self.add(sections.notices(self.fit))

    def changes(self) -> None:
        self.add(sections.changes(self.fit), chapter="C")

    def scenarios(self, more: MoreFigures | None = None) -> None:
        self.add(sections.scenarios(self.fit, more), chapter="S")

    def parameters(self, label: str) -> None:
        self.show(label, parameter_table(self.fit))

    def review(self, findings: Iterable[Finding] = ()) -> None:
        self.add(review_of(self.fit, findings), chapter="R")

    def provenance(self) -> None:
        self.add(sections.provenance(self.fit), chapter="P")


def _unindented(markdown: str) -> str:
    return paragraph("\n".join(line.strip() for line in translated(markdown).strip().splitlines()))
