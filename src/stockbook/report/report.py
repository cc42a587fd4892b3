"""A report in the writing: a fit, a page, and the sections that every model's report shares."""

from collections.abc import Iterable, Mapping
from functools import partial
from html import escape
from pathlib import Path
from urllib.parse import quote

from stockbook.diagnostics.bridging import changed_assumptions
from stockbook.inputs.files import read_text
from stockbook.inputs.markdown import as_markdown
from stockbook.runtime.hashes import digest
from stockbook.runtime.languages import ENGLISH, current, language_named, speaking
from stockbook.runtime.sentences import N_, _, paragraph
from stockbook.runtime.words import plain
from stockbook.stocks.closing import assess
from stockbook.stocks.fit import Fit
from stockbook.stocks.model import package_of
from stockbook.stocks.prose import read_picture
from stockbook.stocks.settings import Settings
from stockbook.stocks.vintages import read_inputs, read_scenarios
from stockbook.stocks.year import Inputs

from .card import Brief, Card
from .changes import past_assessments, past_verdict, show_changes
from .checklist import Check, Finding, checklist
from .comparison import MoreFigures, overlay, scenario_table, scenario_trouble, scenario_verdict
from .exhibits import as_url
from .first_checks import first_checks
from .page import Page, raw_html
from .parameters import parameter_table
from .passages import translated
from .provenance import assumption_table, hash_table
from .published import truth
from .sheet import Sheet, doubts_in_order, sheet_html, tally
from .small_charts import ON_FRONT_PAGE, ON_SHEET, shrink
from .words import in_words

DATA_KINDS = {
    "observed": N_("Observed data"),
    "rebuilt": N_("Data rebuilt from published tables"),
    "published": N_("Published estimates, not a new fit"),
    "calibrated": N_("Calibrated to published results"),
    "simulated": N_("Simulated data: not an assessment of the real stock"),
    None: N_("Origin of the data not stated"),
}
TROUBLES = {"boundary": N_("The fit is at a boundary"), "failed": N_("No usable fit")}


def _all_checks(fit: Fit, findings: Iterable[Finding]) -> list[Check]:
    return first_checks(fit) + [check for finding in findings for check in finding.checks]


def _own_wording(settings: Settings) -> dict[str, str]:
    usual = language_named(settings.language, package_of(settings.model)).wordings
    return {old: new for old, new in current().wordings.items() if new != usual.get(old)}


def _files(fit: Fit) -> tuple[dict[str, bytes], list[str]]:
    """The files for programs, and the warnings about the advice."""
    if not fit.inputs.model.advise:
        return fit.files(), []
    advice = fit.advice()
    return fit.files() | advice.files(), advice.warnings


class Report(Page):
    """Made by `stockbook.open_report`. Each method adds to the page, in the order of the calls."""

    fit: Fit
    """The fit that it is about."""

    def __init__(self, base: Inputs, assumptions: Mapping[str, object]) -> None:
        self._base, self._assumptions = base, assumptions
        self._stock = base.folder.path.resolve().name
        self.fit = self._fit_of(base)
        super().__init__(self._stock, self.fit.year)

    def _fit_of(self, base: Inputs) -> Fit:
        return assess(base, self._assumptions, _("the parameters cell"))

    def _files_and_cautions(self) -> tuple[dict[str, bytes], list[str]]:
        """The files are for programs, so they are the same whatever the report's language."""
        files, cautions = _files(self.fit)
        if current() is not ENGLISH:
            with speaking(ENGLISH):
                files = _files(self._fit_of(read_inputs(self._base.folder.path, self.fit.year)))[0]
        return files, cautions

    def _card(self, headline: str, label: str | None) -> Card:
        fit, settings = self.fit, self.fit.inputs.settings
        return Card(
            name=settings.name,
            species=settings.species,
            title=_("{stock}, {year}", stock=settings.name, year=fit.year),
            data=label or _(DATA_KINDS[settings.data]),
            kind=settings.data or "",
            status=fit.status if fit.was_fitted else "none",
            headline=headline,
            language=settings.language,
            wording=_own_wording(settings),
            moved=fit.moved,
        )

    def _title(self, card: Card, files: Mapping[str, bytes]) -> None:
        """With what the data are, and whatever makes this less than the stock's own assessment."""
        text = f"# {plain(card['title'])}\n\n"
        if card["species"]:
            text += f"*{plain(card['species'])}*"
        self._emit(text, {"text/markdown": text}, files, card=card)
        self.note(card["data"], self._about_the_data(), warning=card["kind"] in ("simulated", ""))
        if card["moved"]:
            self.note(
                _("Not the numbers that this year was closed with"), card["moved"], warning=True
            )
        for doubt in self.fit.doubts:
            self.note(_("Check the data"), doubt, warning=True)
        if changes := changed_assumptions(self._base, self.fit.inputs):
            self.note(_("Not the assumptions of stock.yml"), changes, warning=True)

    def _say_any_trouble(self) -> None:
        if self.fit.status != "converged":
            why = _("Reason: {reason}.", reason=in_words(self.fit.reason, self.fit))
            self.note(_(TROUBLES[self.fit.status]), why, warning=True)

    def summary_sheet(
        self, sheet: Sheet, findings: Iterable[Finding] = (), label: str | None = None
    ) -> None:
        """Open the report: its title, what the data are, the summary sheet and the downloads.

        `findings` are those that `review` is given later. `label` replaces the usual words for the
        kind of data.
        """
        fit, checks = self.fit, _all_checks(self.fit, findings)
        files, cautions = self._files_and_cautions()
        if not fit.was_fitted:  # otherwise the check of convergence has them
            cautions = [*fit.cautions, *cautions]
        others = [*cautions, fit.inputs.settings.assumptions_note, *sheet.doubts]
        doubts = doubts_in_order(checks, others)

        card = self._card(paragraph(sheet.status, sheet.advice), label)
        thumbnail = shrink(sheet.glance.chart, ON_FRONT_PAGE) if sheet.glance.chart else None
        card["brief"] = Brief(
            status=sheet.glance.status,
            advice=sheet.glance.advice,
            checks=tally(checks),
            warns=not all(check.passed for check in checks),
            chart=thumbnail.description if thumbnail else "",
        )
        self._title(card, files | ({"glance.svg": thumbnail.svg.encode()} if thumbnail else {}))
        if fit.status == "failed" or not fit.was_fitted:
            self._say_any_trouble()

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

    def opening(self, headline: str, label: str | None = None) -> None:
        """Open a report that has no summary sheet: its title, any warning, and the downloads.

        `headline` is plain text, which the front page also shows. `label` replaces the usual
        words for the kind of data.
        """
        files, cautions = self._files_and_cautions()
        self._title(self._card(headline, label), files)
        self._say_any_trouble()
        for caution in self.fit.cautions:
            self.note(_("Caution"), caution, warning=True)
        for caution in cautions:
            self.note(_("About the advice"), caution, warning=True)
        if note := self.fit.inputs.settings.assumptions_note:
            self.note(_("About the assumptions"), note)
        self._downloads(files)
        self.say(f"**{plain(headline)}**")

    def _about_the_data(self) -> str:
        settings = self.fit.inputs.settings
        if settings.data_note:
            return settings.data_note
        if settings.data is None:
            return _("Say what they are with the key 'data' in stock.yml.")
        return _("See the README in the stock's folder.")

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

        A Japanese report takes `text/<name>.ja.md` instead, if there is one.
        """
        find, year = self.fit.inputs.folder.find, self.fit.year
        names = (f"text/{name}.{current().code}", f"text/{name}")
        if path := find(names[0], year, [".md"]) or find(names[1], year, [".md"]):
            self._show_prose(path, translated(heading, as_markdown))

    def _show_prose(self, path: Path, heading: str) -> None:
        read = partial(read_picture, self.fit.inputs.folder, self.fit.year, path)
        text, files = read_text(path), {}

        def on_site(address: str) -> str:
            content, kind = read(address)
            name = f"picture-{digest(content)[:12]}.{kind}"  # which every program can take
            files[name] = content
            return f"{self.fit.year}/{name}"

        myst = as_markdown(text, on_site)
        inline = as_markdown(text, lambda address: as_url(*read(address)), myst=False)
        self._emit(f"{heading}\n\n{myst}", {"text/markdown": f"{heading}\n\n{inline}"}, files)

    def notices(self) -> None:
        """What was left out of the data or filled in."""
        if self.fit.notices:
            self.note(_("Notices about the data"), paragraph(*self.fit.notices))

    def changes(self) -> None:
        """From the previous assessment to this one, a step at a time, if there was one."""
        fit = self.fit
        earlier = [year for year in fit.inputs.settings.years if year < fit.year]
        if not earlier:
            return
        show_changes(self, read_inputs(self._base.folder.path, earlier[-1]), fit)
        if table := past_assessments(fit):
            self.present("C", past_verdict(fit), table)

    def _scenario_fits(self) -> dict[str, Fit]:
        """By name, with the base first."""
        fits = {_("Base"): self._base.fit()}
        if changed_assumptions(self._base, self.fit.inputs):
            fits[_("This notebook")] = self.fit
        for name, inputs in read_scenarios(self._base).items():
            unique = _("{name} (scenario)", name=name) if name in fits else name
            fits[unique] = inputs.fit()
        return fits

    def scenarios(self, more: MoreFigures | None = None) -> None:
        """The scenarios of stock.yml beside the base. `more` gives a fit's further figures, in
        place of the chief figures of its advice."""
        fits = self._scenario_fits()
        if len(fits) == 1:
            return
        base = next(iter(fits.values()))
        chart = overlay(_("The base and the scenarios that did not fail."), fits, base, truth(base))
        self.present("S", scenario_verdict(fits), scenario_table(fits, more), chart)
        self.say(paragraph(*(scenario_trouble(name, fit) for name, fit in fits.items())))

    def parameters(self, label: str) -> None:
        """The table of the parameters, under a label such as "Table 5"."""
        self.show(label, parameter_table(self.fit))

    def review(self, findings: Iterable[Finding] = ()) -> None:
        """The checklist, then the evidence for it."""
        findings = list(findings)
        checks = _all_checks(self.fit, findings)
        self.present("R", tally(checks), checklist(checks))
        for finding in findings:
            if finding.heading:
                self.heading(finding.heading)
            if finding.text:
                self.present("R", finding.text, *finding.exhibits)

    def provenance(self) -> None:
        """The hashes of the data and the code, the versions, and every assumption in force."""
        text = _("The same data, code and seed (@1) and assumptions (@2) give these numbers again.")
        self.present("P", text, hash_table(self.fit), assumption_table(self.fit))
