"""A report in the writing: a fit, and the page that its sections are added to."""

import copy
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd
from IPython.display import display

from stockbook.diagnostics.bridging import changed_assumptions
from stockbook.inputs import InputError
from stockbook.inputs.equations import equations_in_words
from stockbook.inputs.files import read_text
from stockbook.inputs.markdown import as_markdown
from stockbook.inputs.table_names import table_in_words
from stockbook.runtime.hashes import digest
from stockbook.runtime.languages import ENGLISH, current, language_named, speak, speaking
from stockbook.runtime.messages import CLOSED_YEAR, DATA, FIT, Message, texts
from stockbook.runtime.notebook import VEGA_LITE, as_png, place_of_assumption, show_charts_by
from stockbook.runtime.process import PROCESS
from stockbook.runtime.running_cell import CELL
from stockbook.runtime.sentences import N_, _, paragraph, retold, with_commas, with_unit
from stockbook.runtime.variable import Variable
from stockbook.runtime.words import amount, plain, shown_unit
from stockbook.stocks.closing import assess, recomputed
from stockbook.stocks.fit import Fit, SeriesFit
from stockbook.stocks.input_sheets import INPUTS_FILE, as_sheets
from stockbook.stocks.model import package_of
from stockbook.stocks.prose import Picture, picture_at, read_picture
from stockbook.stocks.report_units import report_units
from stockbook.stocks.settings import Settings
from stockbook.stocks.vintages import read_inputs, scenario_problems
from stockbook.stocks.year import Inputs

from .card import Brief, Card, byline, title_of
from .checklist import all_checks
from .citations import with_results
from .comparison import beside_the_base, chief_lines, stocks_own
from .exhibits import Exhibit, Figure, Image, as_url
from .page import Page, raw_html
from .passages import sentences_translated, translated
from .section import Section
from .sheet import Sheet, doubts_in_order, sheet_html, tally
from .slide import slide_of
from .small_charts import ON_FRONT_PAGE, ON_SHEET, in_a_row, shrink
from .tables import Table
from .words import reason_in_words

DATA_KINDS = {
    "observed": N_("Observed data"),
    "rebuilt": N_("Data rebuilt from published tables"),
    "published": N_("Published estimates, not a new fit"),
    "calibrated": N_("Calibrated to published results"),
    "simulated": N_("Simulated data: not an assessment of the real stock"),
    None: N_("Origin of the data not stated"),
}
BEFORE_RESULTS = CLOSED_YEAR, DATA
TROUBLES = {"boundary": N_("The fit is at a boundary"), "failed": N_("No usable fit")}


def _own_wording(settings: Settings) -> dict[str, str]:
    usual = language_named(settings.language, package_of(settings.model)).wordings
    return {old: new for old, new in current().wordings.items() if new != usual.get(old)}


def _files(fit: Fit) -> dict[str, bytes]:
    """Return the files for programs."""
    if not fit.gives_advice:
        return fit.files()
    advice = fit.advice()
    with speaking(replace(current(), units={})):
        for_programs = replace(advice, warnings=list(map(retold, advice.warnings)))
    return fit.files() | for_programs.files()


def _warnings(files: Mapping[str, bytes]) -> list[str]:
    """Return the warnings that `advise` prints, in English, from the files for programs."""
    summary = json.loads(files.get("summary.json", "{}"))
    advice = json.loads(files["advice.json"]) if "advice.json" in files else summary
    at_boundary = [summary["reason"]] if summary.get("status") == "boundary" else []
    return [*at_boundary, *advice.get("warnings", [])]


def _sizes(fit: Fit) -> dict[str, dict[str, str]]:
    """Return the chief estimates in each year that has an assessment, for the card."""
    if not isinstance(fit, SeriesFit) or fit.status == "failed" or not fit.has_scale:
        return {}
    found = {}
    for line in chief_lines(fit):
        rows = fit.series(line.quantity, line.group)
        assessed = rows[rows.index.isin(fit.inputs.settings.years)]
        found[str(line.label)] = {
            str(year): str(amount(row["estimate"], row["unit"]))
            for year, row in assessed.iterrows()
        }
    return found


class Report(Page):
    """A report in the writing, made by `stockbook.open_report`. Its `fit` is the one it is about.

    >>> report.fit.year
    2024
    """

    fit: Fit
    """The fit that it is about."""

    def __init__(self, base: Inputs, assumptions: Mapping[str, object]) -> None:
        self._base, self._assumptions = base, assumptions
        self._stock = base.folder.path.resolve().name
        CELL.errors.clear()
        show_charts_by(lambda chart: Figure("", chart).spec)
        self.fit = self._fit_of(base)
        units = report_units(base.settings.units, self.fit.estimates, current().code)
        if units or current().units:
            speak(replace(current(), units=units))
        super().__init__(self._stock, self.fit.year)
        self.sheet_charts: dict[str, Any] = {}
        """Small charts for `sections.summary_sheet`, by any names."""

    def series(self, quantity: str, group: str = "total") -> pd.DataFrame:
        """Return `Fit.series` in the `unit` that this report shows, which is that of its charts.

        >>> mean = report.series("recruits")["estimate"].mean()
        """
        rows, unit = self.fit.series(quantity, group), self.fit.unit_of(quantity, group)
        return Variable(with_unit("", _(unit)), rows).values.assign(unit=shown_unit(unit).name)

    def show_errors(self) -> None:
        """Raise the error of any cell that has failed since the report was opened, with its line.

        A working copy ends with this, since that is what is in view after Run All.
        """
        if CELL.errors:
            raise InputError(*CELL.errors.values())

    def add(
        self, content: Any, caption: str = "", *, chapter: str = "", labels: Sequence[str] = ()
    ) -> None:
        """Add something to the report: its page, PDF and Word file.

        `content` is a section, Markdown, a DataFrame, an Altair chart, a matplotlib plot, or the
        `Path` of a picture in the stock's folder. Tables and figures take the `caption`, and are
        numbered next in their `chapter`: "4" gives Table 4-2, "Supplementary 2" gives Supplementary
        Table 2-1, and none gives Table 2. To fix their numbers instead, give `labels`.

        >>> report.add(fit.table("number").tail(), caption="Numbers at age.")
        >>> ssb = fit.series("ssb").reset_index()
        >>> report.add(alt.Chart(ssb).mark_line().encode(x="year:O", y="estimate"), caption="SSB.")
        >>> report.add("The survey of **2024** was a month late.")
        >>> report.add(sections.abc(assessment), labels=["Table 9"])
        """
        if not isinstance(caption, str) or (caption and isinstance(content, str)):
            raise InputError(
                _(
                    """Give report.add the table or figure first, and then its caption. A picture
                    is given as Path("map.png")."""
                )
            )
        if isinstance(content, Sheet):
            self._open_with(content)
        elif isinstance(content, Section):
            self._add(content, str(chapter), [labels] if isinstance(labels, str) else list(labels))
        elif isinstance(content, str):
            self._say(content)
        elif isinstance(content, list | tuple):
            for item in content:
                self.add(item, "" if isinstance(item, str) else caption, chapter=chapter)
        elif content is not None:
            self.add(Section("", self._exhibit(content, caption)), chapter=chapter, labels=labels)

    def _exhibit(self, content: Any, caption: str) -> Exhibit:
        caption = translated(caption)
        if isinstance(content, Table | Figure | Image):
            content = copy.copy(content)
            content.caption = caption or content.caption
            if isinstance(content, Table):
                content.as_given = True
            return content
        if isinstance(content, pd.DataFrame | pd.Series):
            return replace(Table.of(caption, content), as_given=True)
        if isinstance(content, os.PathLike):
            return Image(caption, picture_at(self.fit.inputs.folder, self.fit.year, Path(content)))
        if hasattr(content, "gcf"):  # pyplot itself
            content = content.gcf()
        if hasattr(getattr(content, "figure", None), "savefig"):
            return Image(caption, Picture(as_png(content.figure), "png"))
        if type(content).__module__.startswith("altair") or (
            isinstance(content, dict) and "data" in content
        ):
            return Figure(caption, content)
        raise InputError(
            _(
                """A report cannot take a {kind}. Give it a section, Markdown, a DataFrame, a chart,
                or the Path of a picture.""",
                kind=type(content).__name__,
            )
        )

    def _fit_of(self, base: Inputs) -> Fit:
        return assess(base, self._assumptions, place_of_assumption)

    def _files_for_programs(self) -> dict[str, bytes]:
        """They are the same whatever the report's language."""
        if current().wordings and PROCESS.builds_a_report:  # only a build keeps them
            with speaking(ENGLISH):
                return _files(self._fit_of(read_inputs(self._base.folder.path, self.fit.year)))
        return _files(self.fit)

    def slide(self, title: str, *contents: Any) -> None:
        """Add a slide, in a template of slides. The report's own pages do not show it.

        Each string of the `contents` is a paragraph of plain text. Up to three tables, charts or
        pictures, of any kind that `add` takes, stand side by side below the text.

        >>> report.slide("The survey", "It was a month late.", fit.table("number").tail(3))
        """
        texts = [paragraph(translated(one)) for one in contents if isinstance(one, str)]
        exhibits = [self._exhibit(one, "") for one in contents if not isinstance(one, str | None)]
        self._emit("", {}, slide=slide_of(translated(str(title)), texts, exhibits))

    def doubts(self, sheet: Sheet) -> list[str]:
        """Return the doubts that a summary sheet lists. The first is the main one.

        >>> len(report.doubts(sections.summary_sheet(fit))) > 0
        True
        """
        fit = self.fit
        cautions = fit.advice().warnings if fit.gives_advice else []
        if not fit.was_fitted:  # otherwise the check of convergence has them
            cautions = [*texts(fit.messages, "warning", FIT), *cautions]
        note = sentences_translated(fit.inputs.settings.assumptions_note)
        return doubts_in_order(all_checks(fit, sheet.findings), [*cautions, note, *sheet.doubts])

    @property
    def warnings(self) -> list[str]:
        """The warnings about its data, or about a closed year, that come before its results."""
        return [
            one for about in BEFORE_RESULTS for one in texts(self.fit.messages, "warning", about)
        ]

    def data_in_words(self, sheet: Sheet) -> str:
        """Return sentences on the tables that the fit has, and on where they come from.

        >>> report.data_in_words(sections.summary_sheet(fit))[:31]
        'This assessment has these data,'
        """
        inputs = self.fit.inputs
        tables = _(
            "This assessment has these data, up to {year}: {tables}.",
            year=self.fit.year,
            tables=with_commas(map(table_in_words, inputs.tables)),
        )
        origin = _("{origin}.", origin=sheet.data_label or _(DATA_KINDS[inputs.settings.data]))
        note = sentences_translated(inputs.settings.data_note)
        return paragraph(tables if inputs.tables else "", origin, note)

    def _card(self, sheet: Sheet, brief: Brief) -> Card:
        fit, settings = self.fit, self.fit.inputs.settings
        unused = fit.inputs.model.review.unused_methods
        return Card(
            data_key=digest(settings.model, fit.inputs.data_hashes, fit.summary["assumptions"]),
            name=settings.name,
            species=settings.species,
            title=title_of(settings, fit.year),
            byline=byline(settings, fit.year),
            data=sheet.data_label or _(DATA_KINDS[settings.data]),
            kind=settings.data or "",
            headline=paragraph(sheet.status, sheet.advice),
            brief=brief,
            language=settings.language,
            wording=_own_wording(settings),
            sizes=_sizes(fit),
            other_methods=[*fit.inputs.model.other_methods(fit.assumptions), *unused(fit)],
            moved=paragraph(*texts(fit.messages, "warning", CLOSED_YEAR)),
        )

    def _title(self, card: Card, files: Mapping[str, bytes]) -> None:
        """Add the title, what the data are, and any warning that must come before the results."""
        text = f"# {plain(card['title'])}\n\n"
        if card["species"]:
            text += f"*{plain(card['species'])}*"
        data = Message(
            "warning" if card["kind"] in ("simulated", "") else "notice",
            card["data"],
            self._about_the_data(),
        )
        if changes := changed_assumptions(self._base, self.fit.inputs):
            # The label is on the front page, the PDF's cover and each of its pages.
            card["data"] = _("{data}; not the assumptions of stock.yml", data=card["data"])
            card["changes"] = changes
        if is_recomputed := recomputed(self._base):
            card["data"] = _("{data}; recomputed from today's tables", data=card["data"])
            card["recomputed"] = True
        card["warnings"] = _warnings(files)
        if PROCESS.builds_a_report:
            with speaking(ENGLISH):  # for the terminal
                card["warnings"] += map(self._base.folder.shorten, scenario_problems(self._base))
            files = {**files, INPUTS_FILE: json.dumps(as_sheets(self.fit.inputs)).encode()}
        self._emit(text, {"text/markdown": text}, files, card=card)
        if lines := card["byline"]:
            html = f'<p class="sb-byline">{"<br>".join(map(escape, lines))}</p>'
            self._emit(raw_html(html), {"text/html": html})
        self._note(data)
        if is_recomputed:
            self._note(Message("notice", _("Recomputed from today's tables"), is_recomputed))
        for subject in BEFORE_RESULTS:
            for warning in texts(self.fit.messages, "warning", subject):
                self._note(Message("warning", _(subject), warning))
        if own := self.fit.inputs.named_equations.own:
            text = _(
                "These replace the usual ones: {equations}.", equations=equations_in_words(own)
            )
            self._note(Message("warning", _("Equations of its own"), text))
        if changes:
            self._note(Message("warning", _("Not the assumptions of stock.yml"), changes))
            with suppress(InputError):  # the changes may be what makes it fit at all
                self._add(beside_the_base(self.fit.once(stocks_own), self.fit), "N", [])

    def _open_with(self, sheet: Sheet) -> None:
        """The title, what the data are, the summary sheet and the downloads."""
        fit, checks = self.fit, all_checks(self.fit, sheet.findings)
        files, doubts = self._files_for_programs(), self.doubts(sheet)

        # Only a build has a front page.
        glance = sheet.glance.chart if PROCESS.builds_a_report else None
        thumbnail = shrink(glance, ON_FRONT_PAGE) if glance else None
        brief = Brief(
            status=sheet.glance.status,
            advice=sheet.glance.advice,
            checks=tally(checks),
            warns=any(check.warns for check in checks),
            chart=thumbnail.description if thumbnail else "",
        )
        picture = {"glance.svg": thumbnail.svg.encode()} if thumbnail else {}
        self._title(self._card(sheet, brief), files | picture)
        if fit.status == "failed" or (fit.status == "boundary" and not fit.was_fitted):
            why = _("Reason: {reason}.", reason=reason_in_words(fit.reason, fit))
            self._note(Message("warning", _(TROUBLES[fit.status]), why))

        if not PROCESS.builds_a_report:  # the browser draws them, which is far quicker
            self._emit("", {"text/html": sheet_html(sheet, [], checks, doubts)})
            if sheet.charts:
                display({VEGA_LITE: in_a_row(sheet.charts), "text/plain": _("Figure")}, raw=True)
            return
        charts = {
            f"sheet-{n}.svg": shrink(chart, ON_SHEET) for n, chart in enumerate(sheet.charts, 1)
        }
        on_site = [(f"{fit.year}/{name}", one.description) for name, one in charts.items()]
        inline = [(as_url(one.svg), one.description) for one in charts.values()]
        self._emit(
            raw_html(sheet_html(sheet, on_site, checks, doubts)),
            {"text/html": sheet_html(sheet, inline, checks, doubts)},
            {name: one.svg.encode() for name, one in charts.items()},
        )
        self._downloads(files)

    def _about_the_data(self) -> str:
        settings = self.fit.inputs.settings
        if settings.data_note:
            return sentences_translated(settings.data_note)
        if settings.data is None:
            return _("Say what they are with the key 'data' in stock.yml.")
        has_readme = self.fit.inputs.folder.find("README", self.fit.year, [".md"])
        return _("See the README in the stock's folder.") if has_readme else ""

    def _downloads(self, files: Iterable[str]) -> None:
        year = self.fit.year
        links = {
            _("PDF"): "../../../pdf/" + quote(f"{self._stock}-{year}.pdf"),
            _("Notebook"): f"{year}/notebook.ipynb",
            **{name: f"{year}/{name}" for name in files},
        }
        anchors = (f'<a href="{url}" download>{escape(name)}</a>' for name, url in links.items())
        self._emit(raw_html(f'<p class="sb-web sb-downloads">{" ".join(anchors)}</p>'), {})

    def prose(self, name: str, heading: str = "") -> None:
        """The stock's own words from `text/<name>.md`, if it has them. HTML in them stays text.

        A Japanese report takes `text/<name>.ja.md` instead, if there is one. The `heading` shows
        only with the words. They may cite a result by name, as in `{{ssb}}` or `{{recruits 2013}}`.

        >>> report.prose("comments", "## Additional comments")
        """
        find, year = self.fit.inputs.folder.find, self.fit.year
        names = (f"text/{name}.{current().code}", f"text/{name}")
        if path := find(names[0], year, [".md"]) or find(names[1], year, [".md"]):
            self._show_prose(path, translated(heading, as_markdown))

    def _show_prose(self, path: Path, heading: str) -> None:
        read = partial(read_picture, self.fit.inputs.folder, self.fit.year, path)
        text, files = with_results(read_text(path), path, self.fit), {}

        def on_site(address: str) -> str:
            content, kind = read(address)
            name = f"picture-{digest(content)[:12]}.{kind}"  # which every program can take
            files[name] = content
            return f"{self.fit.year}/{name}"

        myst = as_markdown(text, on_site)
        inline = as_markdown(text, lambda address: as_url(*read(address)), myst=False)
        self._emit(f"{heading}\n\n{myst}", {"text/markdown": f"{heading}\n\n{inline}"}, files)
