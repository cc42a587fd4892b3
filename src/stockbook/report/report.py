"""A report in the writing: a fit, a page, and the sections that every model's report shares."""

from collections.abc import Iterable, Mapping
from html import escape
from urllib.parse import quote

import pandas as pd

from stockbook.diagnostics.bridging import changed_assumptions, shown
from stockbook.inputs.files import read_text
from stockbook.runtime.sentences import N_, _, ngettext, paragraph
from stockbook.stocks.closing import moved
from stockbook.stocks.fit import Fit
from stockbook.stocks.vintages import read_inputs, read_scenarios
from stockbook.stocks.year import Inputs

from .card import Card
from .changes import past_assessments, show_changes
from .checklist import Check, Finding, checklist
from .comparison import MoreFigures, overlay, scenario_table
from .exhibits import Table, facts
from .page import Page, raw_html
from .prose import as_markdown
from .published import truth
from .words import plain, status_word

DATA_KINDS = {
    "observed": N_("Observed data"),
    "rebuilt": N_("Data rebuilt from published tables"),
    "published": N_("Published estimates, not a new fit"),
    "calibrated": N_("Calibrated to published results"),
    "simulated": N_("Simulated data: not an assessment of the real stock"),
    None: N_("Origin of the data not stated"),
}
TROUBLES = {"boundary": N_("The fit is at a boundary"), "failed": N_("No usable fit")}


def _convergence(fit: Fit) -> Check:
    return Check(
        name=_("Fit converged"),
        passed=fit.status == "converged" and not fit.cautions,
        found=fit.reason or paragraph(*fit.cautions) or status_word("converged"),
        remedy=_(
            """Read the warning at the top. Hold or drop what the data cannot determine, or add
            data."""
        ),
    )


def _plausibility(fit: Fit) -> Check:
    return Check(
        name=_("Data are plausible"),
        passed=not fit.doubts,
        found=_("see the warnings at the top") if fit.doubts else _("no value is in doubt"),
        remedy=_("Correct each value, or confirm it in stock.yml."),
    )


class Report(Page):
    """Made by `stockbook.open_report`. Each method adds to the page, in the order of the calls."""

    fit: Fit
    """The fit that it is about."""

    def __init__(self, base: Inputs, assumptions: Mapping[str, object]) -> None:
        self._base = base
        self._stock = base.folder.path.resolve().name
        self.fit = base.assuming(assumptions, _("the parameters cell")).fit()
        super().__init__(self._stock, self.fit.year)

    def opening(self, headline: str, label: str | None = None) -> None:
        """The title, what the data are, any warning, and the downloads.

        `headline` is plain text, which the front page also shows. `label` replaces the usual words
        for the kind of data.
        """
        fit, settings = self.fit, self.fit.inputs.settings
        changes = changed_assumptions(self._base, fit.inputs)
        card = Card(
            name=settings.name,
            species=settings.species,
            title=_("{stock}, {year}", stock=settings.name, year=fit.year),
            data=label or _(DATA_KINDS[settings.data]),
            kind=settings.data or "",
            status=fit.status if fit.was_fitted else "none",
            headline=headline,
            moved="" if changes else paragraph(*moved(fit)),
        )
        text = f"# {plain(card['title'])}\n\n"
        if settings.species:
            text += f"*{plain(settings.species)}*"
        advice = fit.advice() if fit.inputs.model.advise else None
        files = fit.files() | (advice.files() if advice else {})
        self._emit(text, {"text/markdown": text}, files, card=card)
        self.note(
            card["data"], self._about_the_data(), warning=settings.data in ("simulated", None)
        )
        self._warnings(card["moved"], changes)
        for caution in advice.warnings if advice else []:
            self.note(_("About the advice"), caution, warning=True)
        if settings.assumptions_note:
            self.note(_("About the assumptions"), settings.assumptions_note)
        self._downloads(files)
        self.say(f"**{plain(headline)}**")

    def _about_the_data(self) -> str:
        settings = self.fit.inputs.settings
        if settings.data_note:
            return settings.data_note
        if settings.data is None:
            return _("Say what they are with the key 'data' in stock.yml.")
        return _("See the README in the stock's folder.")

    def _warnings(self, since_closing: str, changes: str) -> None:
        fit = self.fit
        if since_closing:
            title = _("Not the numbers that this year was closed with")
            self.note(title, since_closing, warning=True)
        for doubt in fit.doubts:
            self.note(_("Check the data"), doubt, warning=True)
        if changes:
            self.note(_("Not the assumptions of stock.yml"), changes, warning=True)
        if fit.status != "converged":
            why = _("Reason: {reason}.", reason=fit.reason)
            self.note(_(TROUBLES[fit.status]), why, warning=True)
        for caution in fit.cautions:
            self.note(_("Caution"), caution, warning=True)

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
        """The stock's own words from `text/<name>.md`, if it has them. HTML in them stays text."""
        if path := self.fit.inputs.folder.find(f"text/{name}", self.fit.year, [".md"]):
            text = f"{heading}\n\n" + as_markdown(read_text(path))
            self._emit(text, {"text/markdown": text})

    def notices(self) -> None:
        """What was left out of the data or filled in."""
        if self.fit.notices:
            self.note(_("Notices about the data"), paragraph(*self.fit.notices))

    def changes(self) -> None:
        """From the previous assessment to this one, a step at a time."""
        fit = self.fit
        earlier = [year for year in fit.inputs.settings.years if year < fit.year]
        if not earlier:
            self.say(_("This is the first assessment of this stock in the book."))
            return
        show_changes(self, read_inputs(self._base.folder.path, earlier[-1]), fit)
        if table := past_assessments(fit):
            text = _("@1 gives what each closed assessment said in its own year.")
            self.present("C", text, table)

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
            self.say(_("stock.yml names no scenarios to compare with the base."))
            return
        base = next(iter(fits.values()))
        chart = overlay(_("The base and the scenarios that did not fail."), fits, base, truth(base))
        if chart:
            text = _("@1 gives the headline numbers under other assumptions, and @2 draws them.")
        else:
            text = _("@1 gives the headline numbers under other assumptions.")
        reasons = [
            _(
                "{scenario} is `{status}`: {reason}.",
                scenario=plain(name),
                status=status_word(fit.status),
                reason=plain(fit.reason),
            )
            for name, fit in fits.items()
            if fit.reason
        ]
        self.present("S", paragraph(text, *reasons), scenario_table(fits, more), chart)

    def parameters(self, label: str) -> None:
        """The table of the parameters, under a label such as "Table 5"."""
        headings = {
            "parameter": _("Parameter"),
            "estimate": _("Estimate"),
            "se": _("Standard error"),
        }
        caption = _("Parameters. One that is held, or at a limit, has no standard error.")
        self.show(label, Table(caption, self.fit.parameters.rename(columns=headings)))

    def review(self, findings: Iterable[Finding] = ()) -> None:
        """The checklist, then the evidence for it."""
        findings = list(findings)
        checks = [_convergence(self.fit)] if self.fit.was_fitted else []
        checks.append(_plausibility(self.fit))
        for finding in findings:
            checks += finding.checks
        text = ngettext(
            "Of {checks} checks, {count} warns (@1).",
            "Of {checks} checks, {count} warn (@1).",
            len([check for check in checks if not check.passed]),
            checks=len(checks),
        )
        if len(checks) == 1:
            text = _("@1 has the one check that applies.")
        self.present("R", text, checklist(checks))
        for finding in findings:
            if finding.heading:
                self.heading(finding.heading)
            if finding.text:
                self.present("R", finding.text, *finding.exhibits)

    def provenance(self) -> None:
        """The hashes of the data and the code, the versions, and every assumption in force."""
        inputs, summary = self.fit.inputs, self.fit.summary
        rows = [
            (_("Data: {file}", file=inputs.folder.relative(inputs.tables[name].attrs["path"])), sha)
            for name, sha in inputs.data_hashes.items()
        ]
        versions = [f"{name} {version}" for name, version in summary["versions"].items()]
        rows += [
            (_("Model code"), inputs.code_hash),
            (_("Seed"), str(inputs.settings.seed)),
            (_("Versions"), ", ".join(versions)),
        ]
        assumptions = [(key, shown(value)) for key, value in summary["assumptions"].items()]
        self.present(
            "P",
            _("@1 and @2 hold what is needed to repeat this assessment."),
            facts(
                _("SHA-256 of the values read and of the code, with the seed and versions."), rows
            ),
            Table(
                _("Assumptions in force."),
                pd.DataFrame(assumptions, columns=[_("Key"), _("Value")]),
            ),
        )
